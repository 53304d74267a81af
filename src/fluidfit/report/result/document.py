"""A fit or a comparison as the terminal shows it. Nothing heavy is imported here."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from fluidfit.core.number_formats import significant
from fluidfit.fitting.deviations import has_absolute_deviations
from fluidfit.fitting.methods import method_title
from fluidfit.report.document import Block, Document, synthetic_blocks, synthetic_title
from fluidfit.report.result import phrases, tables
from fluidfit.report.result.coefficient_tables import check_table, coefficient_table
from fluidfit.report.result.comparison import comparison_blocks
from fluidfit.report.result.digits import printed
from fluidfit.report.result.mixture import isotherm_table
from fluidfit.report.result.points import Points
from fluidfit.report.result.record import Record

_MAX_LEFT_OUT = 10  # points that are listed as excluded, and again as not read
_MAX_ISOTHERMS = 12  # of a mixture
_MAX_READ = 5  # data sets of which the terminal says how they were read


def result_document(record: Record) -> Document:
    summary, correlation = record.summary, record.correlation
    read = summary.get("read", [])
    more = [f"Read {len(read) - _MAX_READ} more data sets, which result.json lists."] if len(read) > _MAX_READ else []
    blocks: list[Block] = [*read[:_MAX_READ], *more, *method_sentences(record), *summary.get("notes", ())]
    if summary["kind"] == "fit":
        coefficients = printed_coefficients(record)
        blocks += [
            coefficient_table(correlation, coefficients, u_independent(summary)),
            check_table(correlation, coefficients),
            isotherm_table(record, _MAX_ISOTHERMS),
        ]
    blocks += [
        tables.source_table(summary, most=tables.MAX_SOURCES_IN_TERMINAL),
        tables.other_correlations_table(summary),
        *tables.detail_tables(summary, tables.MAX_SOURCES_IN_TERMINAL),
        *tables.left_out_tables(summary, _MAX_LEFT_OUT),
        *comparison_blocks(summary),
    ]
    return as_document(record, blocks)


def as_document(record: Record, blocks: Sequence[Block]) -> Document:
    """Put the result's title and warnings on these blocks, and label them if the data are synthetic."""
    is_synthetic = record.summary.get("synthetic")
    return Document(title(record.summary), synthetic_blocks(blocks) if is_synthetic else blocks, record.notices)


def title(summary: Mapping[str, Any]) -> str:
    """Return the study's own title, or else one that names the property, the fluid and the model."""
    # The properties are those of the data, since an equation of state gives several.
    what = phrases.properties_of_fluid([entry["property"] for entry in summary["sources"]], summary["fluid"])
    job = "fit of" if summary["kind"] == "fit" else "comparison with"
    text = summary.get("title") or f"{what}: {job} {textwrap.shorten(summary['model'], 60, placeholder=' …')}"
    return synthetic_title(text) if summary.get("synthetic") and "synthetic" not in text.casefold() else text


def printed_coefficients(record: Record) -> dict[str, str]:
    """Return each coefficient as text. A comparison keeps every digit, since it does not know the fit's scatter."""
    if record.summary["kind"] != "fit":
        return printed(record.correlation, None)
    return printed(record.correlation, record.summary["statistics"]["rms"], Points.of(record).counted)


def u_independent(summary: Mapping[str, Any]) -> Mapping[str, float | None] | None:
    """Return the coefficients' uncertainties for independent errors, if they differ from the reported ones."""
    found: Mapping[str, float | None] | None = summary.get("covariance", {}).get("u_independent")
    return found


def method_sentences(record: Record) -> list[str]:
    """Say what the model and its range are, and how it was fitted."""
    summary = record.summary
    settings = ", ".join(phrases.setting_texts(record.correlation) if summary["kind"] == "fit" else ())
    sentences = [f"Model: {summary['model']}{f', with {settings}' if settings else ''}."]
    if span := phrases.range_text(record.correlation, summary):
        sentences.append(f"Range: {span}.")
    if fit := summary.get("fit"):
        parts = [method_title(fit["method"]), f"{fit['weights']} weights"]
        if fit.get("loss") not in (None, "squared"):
            parts.append(f"{fit['loss']} loss")
        parts.append(f"{fit['dof']:.0f} degree{'s' * (round(fit['dof']) != 1)} of freedom")
        if fit["weights"] == "uncertainty" and fit.get("reduced_chi_square") is not None:
            parts.append(f"reduced chi-square {significant(fit['reduced_chi_square'], 6)}")
        scaled = "scaled" if summary["covariance"].get("scaled") else "not scaled"
        which = "textbook uncertainties" if u_independent(summary) else "uncertainties"
        how = (
            f" The {which} are {scaled} by the reduced chi-square." if fit["dof"] and "consensus" not in summary else ""
        )
        sentences.append(f"Fit: {', '.join(parts)}.{how}")
        if not has_absolute_deviations(summary["property"]):
            sentences += phrases.shared_error_sentences(summary["covariance"])
        elif summary["covariance"].get("shared_errors"):
            sentences.append("The uncertainties include the errors that the points of one sample or isotherm share.")
        if fit.get("cross_validated_aard") is not None:
            sentences.append(f"Cross-validated AARD: {significant(fit['cross_validated_aard'])} %.")
    return sentences
