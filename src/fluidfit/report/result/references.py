"""The papers that a result cites, as text and as BibTeX."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any

from fluidfit.core.files import slug
from fluidfit.report.document import Block, BulletList, Heading, Link, ListItem

ARCHIVE_LIMITS = (
    "The literature here is the ThermoML Archive (doi:10.18434/mds2-2422). It covers only five journals (J. Chem. Eng. "
    "Data, J. Chem. Thermodyn., Fluid Phase Equilib., Thermochim. Acta and Int. J. Thermophys.), and has nothing after "
    "2019. Search for other papers yourself."
)
TEXT_FILE, BIBTEX_FILE = "references.txt", "references.bib"

Entry = Mapping[str, Any]  # one of the `inputs` of result.json

_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_"},
    "\\": r"\textbackslash{}",
    "{": r"\textbraceleft{}",  # BibTeX counts a brace even after a backslash
    "}": r"\textbraceright{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
}


def cited(summary: Mapping[str, Any]) -> list[Entry]:
    """Return the inputs that have a citation and points in the result, if it uses the literature or compares data."""
    inputs = summary.get("inputs", ())
    if not (summary.get("comparison") or any(entry.get("literature") for entry in inputs)):
        return []
    used = {entry["source"] for entry in summary["sources"]}
    return list({entry["name"]: entry for entry in inputs if entry["citation"] and entry["name"] in used}.values())


def reference_blocks(summary: Mapping[str, Any]) -> list[Block]:
    if not (entries := cited(summary)):
        return []
    items = []
    for entry in entries:
        doi = entry.get("doi")
        text = entry["citation"].removesuffix(f", doi:{doi}")
        items.append(
            ListItem(entry["name"], f": {text}", Link(f"doi:{doi}", f"https://doi.org/{doi}") if doi else None)
        )
    where = f"This list is also in the files {TEXT_FILE} and {BIBTEX_FILE} (BibTeX), beside this page."
    return [Heading("References"), where, BulletList(items)]


def reference_files(summary: Mapping[str, Any]) -> dict[str, bytes]:
    if not (entries := cited(summary)):
        return {}
    lines = [" ".join(f"{entry['name']}: {entry['citation']}".split()) for entry in entries]
    keys: list[str] = []
    for entry in entries:
        key = stem = slug(entry["name"]).replace("-", "")
        while key in keys:
            key = f"{stem}-{len(keys) + 1}" if key == stem else f"{key}x"
        keys.append(key)
    records = [_bibtex(key, entry) for key, entry in zip(keys, entries, strict=True)]
    return {TEXT_FILE: "\n".join([*lines, ""]).encode(), BIBTEX_FILE: "\n".join(records).encode()}


def _bibtex(key: str, entry: Entry) -> str:
    """Return an article if the parts of the citation are known, and otherwise the citation as a note."""
    if article := entry.get("article"):
        fields = {
            "author": " and ".join(map(_author, entry["authors"])),
            # The inner braces keep the capitals of names and formulas.
            "title": article["title"] and f"{{{_escaped(article['title'])}}}",
            **{name: _escaped(article[name]) for name in ("journal", "year", "volume")},
            "pages": re.sub(r"\s*[-–]+\s*", "--", _escaped(article["pages"])),
        }
    else:
        fields = {"key": _escaped(entry["name"]), "note": _escaped(entry["citation"])}
    # Styles print a DOI verbatim, so it is not escaped. No DOI of a journal has the signs that are removed.
    fields["doi"] = re.sub(r"[{}\\%\s]", "", entry.get("doi") or "")
    body = "".join(f"  {name} = {{{text}}},\n" for name, text in fields.items() if text)
    return f"@{'article' if article else 'misc'}{{{key},\n{body}}}\n"


def _author(name: str) -> str:
    """BibTeX splits a list at the word "and", and allows two commas in a name. Braces keep any other name whole."""
    is_usual = name.count(",") <= 2 and not re.search(r"(?i)\band\b|,$", name)
    return _escaped(name) if is_usual else f"{{{_escaped(name)}}}"


def _escaped(text: str) -> str:
    r"""Return text that LaTeX prints as it stands.

    >>> print(_escaped("5 % of C_12 & {x}"))
    5 \% of C\_12 \& \textbraceleft{}x\textbraceright{}
    """
    return "".join(_LATEX.get(sign, sign) for sign in " ".join(unicodedata.normalize("NFC", text).split()))
