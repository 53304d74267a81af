"""Running the examples of one page of the manual, and checking the output that it shows: see docs/testing.md."""

import re
import shlex
import shutil
from decimal import Decimal
from pathlib import Path

from fluidfit.archive import local_files
from fluidfit.papers import shipped

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
DOI = re.compile(r"""(?<![:/\w])10\.\d{4}/""")
NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?")
# Spaces, line breaks and the rules of tables are no words, so a page may wrap a long line.
WORD = re.compile(rf"{NUMBER.pattern}|\w+|[^\s─]")


def examples(page):
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [block for block in blocks if block[1] or block[0] in ("console", "python")]


def commands(console_block):
    """Return the arguments of each `$ fluidfit` line, with the output that the page shows below it."""
    entries = re.split(r"(?m)^\$ ", console_block.replace("\\\n", " "))[1:]
    return [entry.removeprefix("fluidfit ").split("\n", 1) for entry in entries if entry.startswith("fluidfit ")]


def same_word(shown, printed):
    """Words and whole numbers must be equal. Another machine may change a decimal's last digit, or its sixth."""
    if not (NUMBER.fullmatch(shown) and NUMBER.fullmatch(printed)) or shown.lstrip("-").isdigit():
        return shown == printed
    number = Decimal(shown)
    last_digit = Decimal(10) ** number.as_tuple().exponent
    return abs(number - Decimal(printed)) <= max(last_digit, abs(number) / 100_000)


def missing_part(shown, printed):
    """Return the first part of `shown` that does not follow in `printed`, or None. `...` divides the parts."""
    words = WORD.findall(printed)
    position = 0
    for part in shown.split("..."):
        wanted = WORD.findall(part)
        starts = range(position, len(words) - len(wanted) + 1)
        start = next((i for i in starts if all(map(same_word, wanted, words[i : i + len(wanted)]))), None)
        if start is None:
            return part
        position = start + len(wanted)
    return None


def request_data(code, request):
    """Ask for the ThermoML files that this code reads. Without them, the rest of the page is skipped."""
    if "literature:" in code:
        request.getfixturevalue("literature")
    if DOI.search(code):
        lacks_one = any(doi in code and not local_files.find(doi) for doi in shipped.dois(list(shipped.papers())))
        request.getfixturevalue("paper_files" if lacks_one else "thermoml")


def run_examples(page, cli, request):
    assert examples(page)
    for folder in ("datasets", "fits"):
        shutil.copytree(ROOT / folder, folder)
    names = {}
    for language, title, text in examples(page):
        if title:
            request_data(text, request)
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(text, encoding="utf-8")
        elif language == "python":
            request_data(text, request)
            exec(text, names)  # noqa: S102 - the project's own manual
        else:
            for line, shown in commands(text):
                request_data(line, request)
                done = cli(*shlex.split(line, comments=True))
                assert done.status == 0, f"{line}\n{done.err}"
                printed = done.out + done.err
                part = missing_part(shown, printed)
                assert part is None, f"{page.name} shows:\n{part}\nbut `fluidfit {line}` prints:\n{printed}"
