"""A fit or a comparison as the terminal shows it. Nothing heavy is imported here."""

import textwrap
from collections.abc import Mapping
from typing import Any

from fluidfit.core.notices import Notice
from fluidfit.core.number_formats import significant
from fluidfit.report.document import Document
from fluidfit.report.result import tables
from fluidfit.report.result.digits import printed
from fluidfit.report.result.points import Points
from fluidfit.report.result.record import Record

_LISTED = 10  # of the points left out


def result_document(record: Record) -> Document:
    summary, correlation = record.summary, record.correlation
    grids = []
    if summary["kind"] == "fit":
        texts = printed_coefficients(record)
        grids += [tables.coefficient_table(correlation, texts), tables.check_table(correlation, texts)]
    grids += [
        tables.source_table(summary),
        tables.other_correlations_table(summary),
        *tables.detail_tables(summary),
        tables.left_out_table("Excluded points", summary.get("excluded", ()), _LISTED),
        tables.left_out_table("Rows that were not read", summary.get("skipped", ()), _LISTED),
    ]
    paragraphs = [*method_sentences(record), *summary.get("notes", ())]
    return Document(title(summary), [*paragraphs, *tables.all_labelled(grids, summary)], notices(summary))


def title(summary: Mapping[str, Any]) -> str:
    # An equation of state may be laid beside data of another property than its own.
    subject = tables.subject([entry["property"] for entry in summary["sources"]], summary["fluid"])
    deed = "fit of" if summary["kind"] == "fit" else "comparison with"
    given = summary.get("title") or f"{subject}: {deed} {textwrap.shorten(summary['model'], 60, placeholder=' …')}"
    return given if "synthetic" in given.casefold() else tables.labelled(given, summary)


def notices(summary: Mapping[str, Any]) -> list[Notice]:
    return [Notice(warning["code"], warning["message"]) for warning in summary.get("warnings", ())]


def printed_coefficients(record: Record) -> dict[str, str]:
    """A comparison says nothing about the scatter of its correlation's own fit, so there every digit stays."""
    if record.summary["kind"] != "fit":
        return printed(record.correlation, None)
    return printed(record.correlation, record.summary["statistics"]["rms"], Points.of(record).counted)


def method_sentences(record: Record) -> list[str]:
    summary = record.summary
    settings = ", ".join(tables.setting_texts(record.correlation) if summary["kind"] == "fit" else ())
    sentences = [f"Model: {summary['model']}{f', with {settings}' if settings else ''}."]
    if span := tables.range_text(record.correlation, summary):
        sentences.append(f"Range: {span}.")
    if fit := summary.get("fit"):
        method = {"ls": "least squares", "odr": "orthogonal distance regression"}.get(fit["method"], fit["method"])
        parts = [method, f"{fit['weights']} weights"]
        if fit.get("loss") not in (None, "squared"):
            parts.append(f"{fit['loss']} loss")
        parts.append(f"{fit['dof']:.0f} degrees of freedom")
        if fit["weights"] == "uncertainty" and fit.get("reduced_chi_square") is not None:
            parts.append(f"reduced chi-square {significant(fit['reduced_chi_square'], 6)}")
        scaled = "scaled" if summary["covariance"].get("scaled") else "not scaled"
        sentences.append(f"Fit: {', '.join(parts)}. The uncertainties are {scaled} by the reduced chi-square.")
        if fit.get("cross_validated_aard") is not None:
            sentences.append(f"Cross-validated AARD: {significant(fit['cross_validated_aard'])} %.")
    return sentences
