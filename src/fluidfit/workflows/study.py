"""What every study file has, whatever its kind: a title, a paper's claims, and checks of one's own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any, Literal

import tomli_w
from pydantic import (
    Field,
    PlainSerializer,
    PlainValidator,
    PrivateAttr,
    SerializationInfo,
    ValidationInfo,
    model_validator,
)

from fluidfit import features
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice, is_synthetic
from fluidfit.core.schema import Strict, Versioned, checked, read_toml
from fluidfit.properties.units import conversion, is_familiar, is_unit_of

Basis = Literal["refitted", "published equation", "arithmetic"]


@dataclass(frozen=True)
class Ours:
    """What fluidfit calculates for a claim or a check."""

    value: float
    notices: Sequence[Notice] = ()  # the warnings that go with the value
    si_unit: str = ""  # if the value is still in this unit, and must be converted to that of the claim
    is_difference: bool = False  # it is then converted without the unit's offset
    why_none: str = ""  # what is known of the cause, if the value is NaN

    @property
    def synthetic(self) -> bool:
        """Whether the value rests on synthetic data, and so proves nothing about the claim."""
        return is_synthetic(self.notices)

    def in_unit(self, unit: str) -> "Ours":
        """Convert the value to a claim's unit. A text that fluidfit does not know as a unit is only a label."""
        if self.si_unit in ("", "1") or not unit:
            return self
        if is_unit_of(unit, self.si_unit):
            scale, offset = conversion(unit, self.si_unit)
            return replace(self, value=(self.value - (0 if self.is_difference else offset)) / scale, si_unit="")
        if is_familiar(unit):
            raise InputError(
                f"A measure gives a value in {self.si_unit}, which cannot be converted to {unit!r:.60}. Correct the "
                "unit, or give the measure a 'scale' that multiplies its value."
            )
        return self


@dataclass(frozen=True)
class Measure:
    """How one number is calculated: a kind from `features.MEASURES`, and the keys of that kind."""

    kind: str
    spec: Strict

    def calculate(self, outcome: Callable[[], Any]) -> Ours:
        """`outcome()` gives the `Outcome` of the study that holds the measure."""
        ours: Ours = _measure_module(self.kind).measure(self.spec, outcome)
        return ours


def _measure_module(kind: str) -> ModuleType:
    return features.load(features.MEASURES, kind, "kind of measure")


def _read_measure(given: Any, info: ValidationInfo) -> Measure:
    if not isinstance(given, dict):
        raise ValueError('write a table of keys, as in { key = "statistics.aard" }.')
    keys = dict(given)
    kind = str(keys.pop("kind", "result"))
    return Measure(kind, _measure_module(kind).Spec.model_validate(keys, context=info.context))


def _write_measure(measure: Measure, info: SerializationInfo) -> dict[str, Any]:
    return {"kind": measure.kind, **measure.spec.model_dump(exclude_defaults=True, context=info.context)}


MeasureKeys = Annotated[Measure, PlainValidator(_read_measure), PlainSerializer(_write_measure)]


class Claim(Strict):
    """A figure that a paper prints. `measure` says how we compute ours; without one, `needs` says why we cannot."""

    claim: str
    """What the paper says."""
    where: str
    """Where the paper says it, such as `"Table 3"`."""
    basis: Basis | None = None
    """What our figure rests on."""
    published: float
    """The figure that the paper prints."""
    unit: str = ""
    """The unit of that figure."""
    relation: Literal["equal", "at-most", "at-least"] = "equal"
    """Whether our figure should equal the published one, or stay below or above it."""
    tolerance: float = Field(0.0, ge=0)
    """How far our figure may be from the published one."""
    rounding: float = Field(0.0, ge=0)
    """How far the rounding of the paper's inputs can move our figure. A claim that misses by no more than this still
    differs, and is counted as differing "by rounding"."""
    expect: Literal["matches", "differs", "unknown"] = "matches"
    """The verdict that you expect. Write `"unknown"` while nobody has had the data. This key changes the exit status,
    but never the verdict."""
    reason: str | None = None
    """Why the claim differs, or a remark on a match. It is required with `expect = "differs"`."""
    needs: str | None = None
    """What must be supplied, for a claim that has no `measure` or has only synthetic data."""
    measure: MeasureKeys | None = None
    """How our figure is calculated."""

    @model_validator(mode="after")
    def _check_keys(self) -> "Claim":
        if self.expect == "differs" and not self.reason:
            raise ValueError("a claim that is expected to differ needs its reason.")
        if self.measure is None and not self.needs:
            raise ValueError("a claim needs a measure, or 'needs' to say what data are missing.")
        return self


class Check(Strict):
    """A figure that no paper prints. It is calculated and shown, and gets no verdict."""

    check: str
    """What the figure is."""
    unit: str = ""
    """The unit of the figure."""
    note: str = ""
    """A remark that is shown with it."""
    measure: MeasureKeys
    """How the figure is calculated."""


class Study(Versioned):
    kind: str = "fit"
    """What the study does. The kinds are listed below."""
    title: str | None = None
    """The heading of the report."""
    claims: list[Claim] = Field([])
    """Figures that a paper prints, to be calculated again and judged."""
    checks: list[Check] = Field([])
    """Figures of your own, to be calculated and shown."""
    _path: Path | None = PrivateAttr(None)

    @property
    def file(self) -> Path | None:
        """The file that the study was read from, if it was."""
        return self._path

    def name(self) -> str | None:
        """Return the default name of its report folder. A saved `study.toml` takes the name of its own folder."""
        if self._path is None:
            return None
        return self._path.parent.name if self._path.name == "study.toml" else self._path.stem


def read_study(path: Path) -> Study:
    content = read_toml(path)
    try:
        spec_class = features.load(features.STUDY_KINDS, str(content.get("kind", "fit")), "kind of study").Spec
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    study: Study = checked(spec_class, content, path)
    study._path = path.resolve()
    return study


def study_file(study: Study, folder: Path) -> bytes:
    """Return `study.toml` for a report in `folder`. If the study was read from that very file, it is not changed."""
    if study.file == (folder / "study.toml").resolve():
        return (folder / "study.toml").read_bytes()
    content = study.model_dump(exclude_none=True, exclude_defaults=True, by_alias=True, context={"folder": folder})
    last: dict[str, Any] = {key: content.pop(key) for key in ("claims", "checks") if key in content}
    return tomli_w.dumps({"format_version": study.format_version, "kind": study.kind, **content, **last}).encode()
