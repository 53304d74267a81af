"""What every study file has, whatever its kind: a title, and a paper's claims."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import tomli_w
from pydantic import Field, PrivateAttr, ValidationInfo, model_validator

from fluidfit import features
from fluidfit.core.errors import InputError
from fluidfit.core.schema import Strict, Versioned, checked, read_toml


@dataclass(frozen=True)
class Ours:
    """What fluidfit calculates for a figure that a paper prints, in the unit of the claim."""

    value: float
    synthetic: bool = False  # then it proves nothing about the claim


class Claim(Strict):
    """A figure that a paper prints. `measure` says how we compute ours; without one, `needs` says why we cannot."""

    claim: str
    where: str
    published: float
    unit: str = ""
    relation: Literal["equal", "at-most", "at-least"] = "equal"
    tolerance: float = Field(0.0, ge=0)
    expect: Literal["matches", "differs"] = "matches"
    reason: str | None = None  # why it differs, or a remark on a match
    needs: str | None = None  # what to supply
    measure: dict[str, Any] | None = None
    _spec: Any = PrivateAttr(None)

    @property
    def measure_spec(self) -> Any:
        """`measure`, checked against the `Spec` of its kind."""
        return self._spec

    @model_validator(mode="after")
    def _check_and_read_measure(self, info: ValidationInfo) -> "Claim":
        if self.expect == "differs" and not self.reason:
            raise ValueError("a claim that is expected to differ needs its reason.")
        if self.measure is None:
            if not self.needs:
                raise ValueError("a claim needs a measure, or 'needs' to say what data are missing.")
            return self
        keys = dict(self.measure)
        spec_class = features.load(features.MEASURES, str(keys.pop("kind", "result")), "kind of measure").Spec
        self._spec = spec_class.model_validate(keys, context=info.context)
        return self


class Study(Versioned):
    kind: str = "fit"
    title: str | None = None
    claims: list[Claim] = Field([])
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
    options: dict[str, Any] = {"exclude_defaults": True, "by_alias": True, "context": {"folder": folder}}
    content = study.model_dump(exclude={"claims"}, exclude_none=True, **options)
    claims = [claim.model_dump(**options) for claim in study.claims]
    for stored, claim in zip(claims, study.claims, strict=True):
        if claim.measure is not None:
            stored["measure"] = {
                "kind": claim.measure.get("kind", "result"),
                **claim.measure_spec.model_dump(**options),
            }
    head = {"format_version": study.format_version, "kind": study.kind}
    return tomli_w.dumps({**head, **content, **({"claims": claims} if claims else {})}).encode()
