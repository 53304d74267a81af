"""Reading ThermoML, IUPAC's XML format for measured properties: its compounds, its citation and its blocks."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from fluidfit.core.errors import InputError
from fluidfit.data.dataset import DataSet, Measurements, Origin, Skipped
from fluidfit.data.readers.thermoml_block import NS, Block, compound_key, text_of
from fluidfit.properties.quantities import PROPERTIES, is_added_property
from fluidfit.substances.compound import Compound

_NO_ENTITIES = "uses XML entities, which fluidfit never expands. Write their values in place."


def may_hold(content: bytes, properties: Sequence[str] = tuple(PROPERTIES)) -> bool:
    """Return False if a ThermoML file certainly has none of these properties for a pure fluid.

    This is much faster than reading the file.
    """
    if not re.search(rb"</DataReport>\s*$", content[-200:]):  # truncated, in UTF-16, or with prefixed tags
        return True
    names = [PROPERTIES[name].thermoml_name.partition(",")[0].encode() for name in properties]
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
    """Read every block. If `pure` names properties, read only the blocks that give one for a pure fluid."""
    root, file = parse(content, str(origin.path)), origin.name
    origin = _cited(origin, root)
    compounds = {compound_key(element): _compound(element) for element in root.iterchildren(f"{NS}Compound")}
    datasets: list[DataSet] = []
    added_datasets: list[DataSet] = []
    unused: list[Skipped] = []
    unreadable: dict[str, str] = {}
    for position, element in enumerate(root.iterchildren(f"{NS}PureOrMixtureData"), 1):
        number = text_of(element, "nPureOrMixtureDataNumber") or str(position)
        if not re.fullmatch("[0-9]{1,9}", number):
            raise InputError(f"{file}, line {element.sourceline}: {number!r:.40} is not a block number. Correct it.")
        block = Block(element, int(number), compounds, file)
        properties = [name for name in block.properties() if name in pure or not pure]
        if pure and not (properties and len(block.compounds) == 1):
            continue
        found, left_out = block.read()
        datasets += found
        unused += left_out
        for name in filter(is_added_property, properties):
            try:
                found, left_out = block.read(added=name)
            except InputError as error:
                unreadable.setdefault(name, str(error))
            else:
                added_datasets += found
                unused += left_out
    return Measurements(
        origin, (*datasets, *added_datasets), unused=tuple(unused), remarks=("A ThermoML file.",), unreadable=unreadable
    )


def _compound(element: Any) -> Compound:
    names = [name.text.strip() for name in element.iterchildren(f"{NS}sCommonName", f"{NS}sIUPACName") if name.text]
    digits = text_of(element, "nCASRNum")
    return Compound(
        name=names[0] if names else text_of(element, "sFormulaMolec") or f"compound {compound_key(element)}",
        inchikey=text_of(element, "sStandardInChIKey") or None,
        cas=f"{digits[:-3]}-{digits[-3:-1]}-{digits[-1]}" if digits else None,
        synonyms=tuple(names[1:]),
    )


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
    return replace(origin, name=name, doi=doi, citation=", ".join(filter(None, parts)) or None)
