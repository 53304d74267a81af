"""What is exported: a correlation, with all that must travel with it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice, notices_from_json
from fluidfit.models.correlation import (
    _MARGIN,
    _MARGIN_OF_SPAN,
    Correlation,
    citation_of,
    form_of,
    gaps_in,
    lasting_warnings,
)
from fluidfit.report.document import synthetic_title
from fluidfit.report.result import phrases, tables
from fluidfit.report.result.record import Record


class UnsuitedTargetError(InputError):
    """The target cannot hold this form."""


@dataclass(frozen=True)
class Exported:
    content: bytes
    usage: str  # how to use the file, for the terminal
    notices: Sequence[Notice] = ()


@dataclass(frozen=True, eq=False)
class ExportItem:
    correlation: Correlation
    summary: Mapping[str, Any] = field(default_factory=dict)  # result.json; a published set has none
    record: Record | None = None  # if the points lie beside the result

    @property
    def is_fit(self) -> bool:
        return self.summary.get("kind") == "fit"

    @property
    def title(self) -> str:
        title = phrases.properties_of_fluid([form_of(self.correlation).measurand], self.correlation.fluid)
        return synthetic_title(title) if self.summary.get("synthetic") else title

    @property
    def notices(self) -> list[Notice]:
        """The warnings of a comparison are about its data, and stay behind."""
        return list(
            dict.fromkeys(
                [
                    *lasting_warnings(self.correlation),
                    *(notices_from_json(self.summary.get("warnings", ())) if self.is_fit else ()),
                ]
            )
        )

    def facts(self) -> list[tuple[str, str]]:
        """What a stranger needs to know before using the numbers."""
        correlation, summary = self.correlation, self.summary
        facts = [
            ("Model", form_of(correlation).name),
            ("Range", phrases.range_text(correlation, summary) or "not stated"),
        ]
        if citation := citation_of(correlation):
            facts.append(("Source", citation))
        if self.is_fit:
            n = summary["statistics"]["n"]
            aard, largest = (tables.statistic_text(key, summary["statistics"]) for key in ("aard", "max"))
            formula = summary["deviation"]["formula"]
            facts.append(("Fit", f"{n} points, AARD {aard} %, largest deviation {largest} %, from {formula}"))
            for entry in summary.get("inputs", ()):
                facts.append(("Data", ", ".join(filter(None, (entry["name"], entry["citation"] or entry["doi"])))))
        facts += [("Warning", f"{notice.message} [{notice.code}]") for notice in self.notices]
        unsaid = [gap.message for gap in gaps_in(correlation) if gap.notice not in self.notices]
        facts += [("Note", message) for message in dict.fromkeys(unsaid)]
        return [(name, " ".join(text.split())) for name, text in facts]

    def refusal(self, target: str, cause: str) -> InputError:
        return UnsuitedTargetError(f"{form_of(self.correlation).name} cannot be exported to {target}: {cause}")


def tolerated(correlation: Correlation, name: str) -> tuple[float, float]:
    """The limits of a variable, in SI, beyond which `eval` warns of extrapolation."""
    low, high = correlation.range[name]
    margin = max(_MARGIN_OF_SPAN * (high - low), _MARGIN.get(name, 0.0))
    return low - margin, high + margin
