"""Running the examples of one page of the manual: see docs/testing.md."""

import re
import shlex
import shutil
from pathlib import Path

from fluidfit.archive import local_files
from fluidfit.papers import shipped

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
DOI = re.compile(r"""(?<![:/\w])10\.\d{4}/""")


def examples(page):
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [block for block in blocks if block[1] or block[0] in ("console", "python")]


def run_examples(page, cli, request):
    assert examples(page)
    for folder in ("datasets", "fits"):
        shutil.copytree(ROOT / folder, folder)
    names = {}
    for language, title, text in examples(page):
        if "literature:" in text:
            request.getfixturevalue("literature")
        if DOI.search(text):
            lacks_one = any(doi in text and not local_files.find(doi) for doi in shipped.dois(list(shipped.papers())))
            request.getfixturevalue("paper_files" if lacks_one else "thermoml")
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, names)  # noqa: S102 - the project's own manual
        else:
            for line in re.findall(r"(?m)^\$ fluidfit (.*)$", text.replace("\\\n", " ")):
                done = cli(*shlex.split(line, comments=True))
                assert done.status == 0, f"{line}\n{done.err}"
