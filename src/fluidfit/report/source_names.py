"""What a figure calls each source of data. A journal's figure names authors, and not files."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import PurePath
from typing import Any

from fluidfit.data.dataset import Origin

_YEAR = r"(1[89]\d\d|20\d\d)"
_LONGEST_SURNAME = 3  # words, as in "van der Waals"


def names_in_figures(inputs: Iterable[Mapping[str, Any]]) -> dict[str, str]:
    """Return a name for each source that is so far named after its file. A label that the user gave is not changed.

    Each of `inputs` has the keys `name`, `file` and `citation`.

    >>> names_in_figures([{"name": "run_2.csv", "file": "run_2.csv", "citation": None}])
    {'run_2.csv': 'run 2'}
    """
    names, file_words = {}, {}
    for entry in inputs:
        name, file = entry["name"], entry["file"]
        names[name] = name
        # Different files of the same name are told apart by a number, as in "data.csv (2)".
        if file and (found := re.fullmatch(rf"{re.escape(file)}( \(\d+\))?", name)):
            file_words[name] = _without_extension(file) + (found[1] or "")
            names[name] = author_and_year(entry["citation"] or "") or file_words[name]
    uses = Counter(names.values())
    for name, words in file_words.items():
        if uses[names[name]] > 1 and names[name] != words:
            names[name] += f", {words}"
    taken = {shown for name, shown in names.items() if name not in file_words}
    for name in file_words:
        shown, number = names[name], 1
        while names[name] in taken:
            number += 1
            names[name] = f"{shown} ({number})"
        taken.add(names[name])
    return {name: names[name] for name in file_words}


def names_of_origins(origins: Iterable[Origin]) -> dict[str, str]:
    """Return the same as `names_in_figures`, for the sources as they were read."""
    return names_in_figures(
        {"name": origin.name, "file": origin.path and origin.path.name, "citation": origin.citation}
        for origin in origins
    )


def _without_extension(file: str) -> str:
    """Return the words of a file's name. A hyphen between digits stays, as in a date."""
    return " ".join(re.sub(r"_|(?<!\d)-|-(?!\d)", " ", PurePath(file).stem).split()) or file


def author_and_year(citation: str) -> str:
    """Return the first author and the year of a citation, or "" if it does not give both.

    >>> author_and_year("M. L. Huber et al., Energy Fuels 23 (2009) 3790")
    'Huber 2009'
    """
    text = re.sub(r"(?i)(doi:|https?:|10\.\d{4,}/)\S+", "", citation)
    year = re.search(rf"\({_YEAR}\)", text) or re.search(rf"(?<![\w.–-]){_YEAR}(?![\w–])", text)
    first_author = re.split(r"[,;(\d&]| and | et al", text)[0]
    words = [word for word in first_author.split() if not _is_initials(word)]
    if not year or not 0 < len(words) <= _LONGEST_SURNAME or not words[-1][0].isupper() or "." in "".join(words):
        return ""
    return f"{' '.join(words)} {year[1]}"


def _is_initials(word: str) -> bool:
    return word.isupper() and ("." in word or len(word) <= 2)
