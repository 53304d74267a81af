"""The entries of a legend that say whose uncertainty a band or an error bar shows."""

from collections.abc import Sequence

from fluidfit.report.result.plots.contents import FigureContents
from fluidfit.report.result.points import COVERAGE

_AUTHORS = "the authors"
_PHRASES = {
    _AUTHORS: "stated by the authors",
    "the study": "assigned in this study",
    "the budget": "from the budget",
    "the file": "stated with the data",
}


def uncertainty_labels(contents: FigureContents, sources: Sequence[str]) -> list[str]:
    """Return one label for each origin that the uncertainties of these sources have."""
    by_origin: dict[tuple[str, ...], list[str]] = {}
    for source in sources:
        by_origin.setdefault(_origins(contents, source), []).append(contents.name_of(source))
    count = len(contents.points.distinct("source"))
    labels = []
    for origins, names in by_origin.items():
        phrase = " or ".join(_PHRASES.get(origin, f"estimated by {origin}") for origin in origins)
        listed = names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"
        if origins == (_AUTHORS,) and len(names) <= 2:
            label = f"uncertainty stated by {listed}"
        elif len(names) == count or (len(by_origin) == 1 and len(names) > 1):
            label = f"uncertainty {phrase or 'of the data'}"
        else:
            label = f"uncertainty of {listed}, {phrase}".removesuffix(", ")
        labels.append(f"{label} (k = {COVERAGE})")
    return labels


def _origins(contents: FigureContents, source: str) -> tuple[str, ...]:
    """Return who gave a source's uncertainties. An older result does not say, and then nobody is named."""
    summary = contents.record.summary
    origins = summary.get("uncertainty_origins", {}).get(source, {}).get(contents.measurand, ())
    # A table that cites a paper has that paper's uncertainties. A ThermoML file may have those of its compiler.
    cites_a_paper = any(
        entry["name"] == source and entry["citation"] and not (entry["doi"] or entry["synthetic"])
        for entry in summary.get("inputs", ())
    )
    return tuple(dict.fromkeys(_AUTHORS if origin == "the file" and cites_a_paper else origin for origin in origins))
