"""Reading ThermoML, IUPAC's XML format for measured properties. The manual's page on it explains each element."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.dataset import Article, Measurements, Origin
from fluidfit.data.readers.thermoml.blocks import read_blocks
from fluidfit.data.readers.thermoml.descriptions import PROPERTIES_BY_THERMOML_NAME
from fluidfit.data.readers.thermoml.elements import NS, text_of
from fluidfit.properties.quantities import PROPERTIES

_NO_ENTITIES = "uses XML entities, which fluidfit never expands. Write their values in place."


def may_hold(content: bytes, properties: Sequence[str] = tuple(PROPERTIES)) -> bool:
    """Return False if a ThermoML file certainly has none of these properties for a pure fluid.

    This is much faster than reading the file.
    """
    if not re.search(rb"</DataReport>\s*$", content[-200:]):  # truncated, in UTF-16, or with prefixed tags
        return True
    stated = (name for name, record in PROPERTIES_BY_THERMOML_NAME.items() if record.name in properties)
    names = [name.partition(",")[0].encode() for name in stated]
    for block in content.split(b"<PureOrMixtureData")[1:]:
        head = block[: block.find(b"<NumValues")]
        if head.count(b"</Component>") < 2 and any(name in head for name in names):
            return True
    return False


def parse(content: bytes, name: str) -> Any:
    """Return the root element. Raise `InputError` if the content is not valid ThermoML."""
    from lxml import etree

    parser = etree.XMLParser(
        resolve_entities=False,
        no_network=True,
        load_dtd=False,
        remove_blank_text=True,
        remove_comments=True,
        remove_pis=True,
        collect_ids=False,
    )
    try:
        root = etree.fromstring(content, parser)
    except etree.XMLSyntaxError as error:
        if "entit" in str(error).lower() and b"<!ENTITY" in content:
            raise InputError(f"{name}: {_NO_ENTITIES}") from error
        raise InputError(
            f"{name}: damaged or incomplete XML (line {error.lineno}). "
            "Get a new copy; for a DOI, run 'fluidfit download'."
        ) from error
    if root.tag != f"{NS}DataReport":
        raise InputError(f"{name} is XML, but not ThermoML. Save the table as CSV or as an .xlsx workbook.")
    if root.getroottree().docinfo.doctype and next(root.iter(etree.Entity), None) is not None:
        raise InputError(f"{name}: {_NO_ENTITIES}")
    return root


def doi_of(root: Any) -> str | None:
    return text_of(root.find(f"{NS}Citation"), "sDOI") or None


def read_thermoml(content: bytes, origin: Origin, pure: Sequence[str] = ()) -> Measurements:
    """Read every block. If `pure` names properties, read only the blocks that state one for a pure fluid."""
    notices = []
    try:
        root = parse(content, str(origin.path))
    except InputError:
        # A few files of the archive have a broken character in a name. Within a number, it still stops the block.
        repaired = content.decode("utf-8", "replace").encode()
        if repaired == content or b"\0" in content[:200]:
            raise
        root = parse(repaired, str(origin.path))
        line = repaired.partition("\ufffd".encode())[0].count(b"\n") + 1
        message = (
            f"{origin.name} has characters that are not UTF-8, first in line {line}. "
            "Each is read as \ufffd, so a name may be misspelt."
        )
        notices.append(Notice("assumed-encoding", message))
    return replace(read_blocks(root, _cited(origin, root), origin.name, pure), notices=tuple(notices))


def _cited(origin: Origin, root: Any) -> Origin:
    """Return the origin with the paper's short name, its DOI and its citation."""
    citation = root.find(f"{NS}Citation")
    if citation is None:
        return origin
    authors = [author.text.partition("[")[0].strip() for author in citation.iterchildren(f"{NS}sAuthor") if author.text]
    title, journal, volume, year, pages = (
        text_of(citation, tag) for tag in ("sTitle", "sPubName", "sVol", "yrPubYr", "sPage")
    )
    doi = doi_of(root)
    where = " ".join(filter(None, [journal, volume, year and f"({year})", pages]))
    parts = ["; ".join(authors), title, where, doi and f"doi:{doi}"]
    name = f"{authors[0].partition(',')[0]} {year}" if authors and year else origin.name
    text, article = ", ".join(filter(None, parts)) or None, Article(title, journal, volume, year, pages)
    return replace(origin, name=name, doi=doi, citation=text, authors=tuple(authors), article=article)
