"""What every export is given, and what it returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice, is_routine, most_serious_first, notices_from_json
from fluidfit.core.number_formats import significant
from fluidfit.models.correlation import Correlation, citation_of, form_of, gaps_in, lasting_warnings
from fluidfit.properties.quantities import quantity
from fluidfit.properties.symbols import unit_text
from fluidfit.report.document import synthetic_title
from fluidfit.report.result import phrases, tables
from fluidfit.report.result.record import Record


class UnsuitedTargetError(InputError):
    """The form cannot be written in the format of this target."""


@dataclass(frozen=True)
class Exported:
    content: bytes
    usage: str  # how to use the file, for the terminal
    notices: Sequence[Notice] = ()


@dataclass(frozen=True, eq=False)
class ExportItem:
    """A correlation to export, with what is known about its origin."""

    correlation: Correlation
    summary: Mapping[str, Any] = field(default_factory=dict)  # its result.json; empty for a published correlation
    record: Record | None = None  # its points, if they were saved in the result's folder

    @property
    def is_fit(self) -> bool:
        return self.summary.get("kind") == "fit"

    @property
    def title(self) -> str:
        title = phrases.properties_of_fluid([form_of(self.correlation).measurand], self.correlation.fluid)
        return synthetic_title(title) if self.summary.get("synthetic") else title

    @property
    def notices(self) -> list[Notice]:
        """The warnings that go into the export. Those of a comparison are about its data, so they are left out."""
        notices = lasting_warnings(self.correlation)
        if self.is_fit:
            compared = [each["source"] for each in self.summary.get("sources", ()) if each["role"] == "compared"]
            others = tuple(f"{label}: " for label in (*compared, *(self.summary.get("overlays") or ())))
            stored = notices_from_json(self.summary.get("warnings", ()))
            notices += tuple(notice for notice in stored if not notice.message.startswith(others))
        return list(dict.fromkeys(notices))  # the two stored lists overlap, and each message is kept as it was stored

    def facts(self) -> list[tuple[str, str]]:
        """Return, as pairs of a label and a text, what a reader must know before using the correlation."""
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
            fit = f"{n} points, AARD {aard} %, largest deviation {largest} %, from {formula}"
            if (sigma := tables.sigma_in_papers_unit(summary)) is not None:
                unit = unit_text(quantity(summary["sources"][0]["property"]).unit)
                fit += f"; standard deviation {significant(sigma)} {unit}"
            facts.append(("Fit", fit))
            for entry in summary.get("inputs", ()):
                facts.append(("Data", ", ".join(filter(None, (entry["name"], entry["citation"] or entry["doi"])))))
        facts += [
            ("Note" if is_routine(notice) else "Warning", f"{notice.message} [{notice.code}]")
            for notice in most_serious_first(self.notices)
        ]
        gap_messages = [gap.message for gap in gaps_in(correlation) if gap.notice not in self.notices]
        facts += [("Note", message) for message in dict.fromkeys(gap_messages)]
        return [(name, " ".join(text.split())) for name, text in facts]

    def refusal(self, target: str, cause: str) -> InputError:
        """Return the error which says that the correlation cannot be exported to `target`."""
        return UnsuitedTargetError(f"{form_of(self.correlation).name} cannot be exported to {target}: {cause}")
