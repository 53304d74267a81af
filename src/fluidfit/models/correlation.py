"""A correlation: a form together with the values of its coefficients. `fluidfit.load` returns one."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fluidfit import features
from fluidfit.core.arrays import Array
from fluidfit.core.errors import FluidfitWarning, InputError, suggest
from fluidfit.core.notices import Notice, notices_from_json, notices_to_json
from fluidfit.core.number_formats import span
from fluidfit.data.table import Table, concatenate, isotherms
from fluidfit.models import registry
from fluidfit.models.derived import from_slopes, needs_slope_in
from fluidfit.models.differences import propagate_by_differences
from fluidfit.models.equation_form import EquationForm
from fluidfit.models.form import Form
from fluidfit.models.gaps import Gap
from fluidfit.models.misfit import Misfit
from fluidfit.models.python_states import has_unit, in_si, pressure_unit_warnings
from fluidfit.models.spread import Spread
from fluidfit.properties.quantities import must_be_positive, quantity, users_name

# A state that is only just outside the range gives no warning: 50 MPa when 49.97 MPa was measured, or 0.1 MPa when one
# atmosphere was. The margin is the larger of these two: a fraction of the range, and a fixed amount in SI.
_MARGIN_OF_SPAN = 0.002
_MARGIN = {"T": 0.05, "p": 0.025e6}
_UNSURE = 3.0  # a consensus warns where its uncertainty is this many times the spread between laboratories


@dataclass(frozen=True)
class Value:
    """The value of one coefficient, in the unit that its form declares."""

    value: float
    u: float | None  # the standard uncertainty, if it is known
    unit: str
    fixed: bool  # True if it was not fitted


@dataclass(frozen=True, eq=False, repr=False)
class Correlation:
    """An equation with its coefficients. Call it with numbers or arrays in SI: T in K and p in Pa.

    `fluidfit.load` returns one, and every result has one. `coefficients` gives each coefficient by name, in its own
    `unit`. `fluid` is the fluid's name. `range` gives the lowest and the highest valid value of each variable, in SI.

    >>> import fluidfit
    >>> density = fluidfit.load("outcalt-2011/methyl-oleate")
    >>> round(density(T=350.0, p=20e6))  # in kg/m3; Table 2 of that paper has 848.8
    849
    """

    _form: Form
    coefficients: Mapping[str, Value]
    fluid: str | None = None
    range: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # where it is valid, in SI
    # Each covariance is kept as a factor F, with one row for each coefficient and covariance = F Fᵀ. When the
    # coefficients are strongly correlated, the matrix itself loses the variances of calculated values to rounding.
    _factor: Array | None = None  # from the scatter of the points
    _systematic_factor: Array | None = None  # from the errors that all points of a source share
    _citation: str | None = None
    _lasting_warnings: tuple[Notice, ...] = ()  # repeated at every evaluation
    _restraint_factor: Array | None = None  # from fixing coefficients at conventional values
    _gaps: tuple[Gap, ...] = ()
    _spread: Spread | None = None  # between the laboratories of a consensus
    _misfit: Misfit | None = None  # it widens the uncertainties of the derived quantities
    # An export states the statistics and the warnings of the result that the correlation came from.
    _summary: Mapping[str, Any] | None = None  # the content of its result.json
    _points: object = None  # its record, or the path of its result.json, beside which the points are stored

    def __post_init__(self) -> None:
        object.__setattr__(self, "coefficients", MappingProxyType(dict(self.coefficients)))
        object.__setattr__(self, "range", MappingProxyType(dict(self.range)))

    def __reduce__(self) -> tuple[Any, ...]:
        return from_dict, (to_dict(self),), {"_summary": self._summary}

    def __repr__(self) -> str:
        return f"<{self._form.measurand} of {self.fluid or 'an unnamed fluid'}: {self._form.name}>"

    def __call__(self, T: ArrayLike | None = None, p: ArrayLike | None = None, **state: Any) -> Any:
        """Return the property in SI. Give `phase="liquid"` or `"gas"` to get that phase and not the stable one."""
        table, shape = self._states({"T": T, "p": p, **state})
        calculated = self._form.calculate(values_of(self), table)
        self._warn(table, calculated, p)
        return calculated.reshape(shape) if shape else float(calculated[0])

    def properties(self, T: ArrayLike | None = None, p: ArrayLike | None = None, **state: Any) -> dict[str, Any]:
        """Return the property, its uncertainties and derived quantities in SI, as `fluidfit eval --json` does.

        For example, `correlation.properties(T=350.0, p=20e6)["isothermal_compressibility"]` is in 1/Pa. A name that
        begins with `u_` is a standard uncertainty, in the unit of its quantity.
        """
        table, shape = self._states({"T": T, "p": p, **state})
        columns = evaluate(self, table)
        self._warn(table, columns[self._form.measurand], p)
        return {
            users_name(name): column.reshape(shape) if shape else column[0].item() for name, column in columns.items()
        }

    def export(self, to: str, path: str | os.PathLike[str]) -> Path:
        """Write the correlation for use elsewhere, as `fluidfit export` does, and return the file's path.

        `to` is "python", "excel", "latex" or "coolprop". For example, `correlation.export("python", "oleate.py")`
        writes a module that needs only numpy, and takes and gives SI. The file states its units, the range, and the
        warnings of the fit. An existing file is replaced only if it is an earlier export.
        """
        for notice in import_module(features.EXPORTING).export_correlation(self, to, Path(path)):
            warnings.warn(f"{notice.code}: {notice.message}", FluidfitWarning, stacklevel=2)
        return Path(path)

    def _states(self, given: Mapping[str, Any]) -> tuple[Table, tuple[int, ...]]:
        """Return the given states as a table, and the shape that the result must have."""
        state = {name: value for name, value in given.items() if value is not None}
        phase = state.pop("phase", "") if "phase" not in self._form.inputs else ""
        try:
            arrays = np.broadcast_arrays(*(in_si(name, value) for name, value in state.items()))
        except InputError:
            raise
        except (TypeError, ValueError) as error:
            raise InputError(f"Give the state as numbers in SI, or as arrays of matching shapes ({error}).") from error
        columns = {name: array.ravel() for name, array in zip(state, arrays, strict=True)}
        return states(self, columns, phase), arrays[0].shape

    def _warn(self, table: Table, calculated: Array, given_p: Any) -> None:
        about_unit = [] if has_unit(given_p) else pressure_unit_warnings(table, self.range)
        for notice in (*about_unit, *warnings_at(self, table, calculated)):
            warnings.warn(f"{notice.code}: {notice.message}", FluidfitWarning, stacklevel=3)


# `Correlation` is public, so every attribute without an underscore is a promise to users. The rest of fluidfit
# reaches the other parts of a correlation through the functions below.


def form_of(correlation: Correlation) -> Form:
    """Return the form: the equation and its settings, without the coefficients."""
    return correlation._form


def covariance_factor(correlation: Correlation) -> Array | None:
    """Return the matrix F, with one row for each coefficient, for which the covariance is F Fᵀ. None if unknown."""
    return correlation._factor


def systematic_factor(correlation: Correlation) -> Array | None:
    """Return the same as `covariance_factor`, for the errors that all points of a source share."""
    return correlation._systematic_factor


def citation_of(correlation: Correlation) -> str | None:
    return correlation._citation


def gaps_in(correlation: Correlation) -> tuple[Gap, ...]:
    """Return the parts of the correlation's range in which it had no data."""
    return correlation._gaps


def lasting_warnings(correlation: Correlation) -> tuple[Notice, ...]:
    """Return the warnings of the fit that are repeated at every evaluation."""
    return correlation._lasting_warnings


def with_lasting_warnings(correlation: Correlation, notices: Sequence[Notice]) -> Correlation:
    return replace(correlation, _lasting_warnings=(*correlation._lasting_warnings, *notices))


def with_result(correlation: Correlation, summary: Mapping[str, Any], points: object) -> Correlation:
    return replace(correlation, _summary=summary, _points=points)


def summary_and_points(correlation: Correlation) -> tuple[Mapping[str, Any] | None, object]:
    """Return what `with_result` was given. A published correlation has neither."""
    return correlation._summary, correlation._points


def spread_of(correlation: Correlation) -> Spread | None:
    return correlation._spread


def with_spread(correlation: Correlation, spread: Spread) -> Correlation:
    return replace(correlation, _spread=spread)


def values_of(correlation: Correlation) -> dict[str, float]:
    return {name: coefficient.value for name, coefficient in correlation.coefficients.items()}


def states(correlation: Correlation, columns: Mapping[str, Array], phase: str = "") -> Table:
    """Check the states at which a user asks for values. Return them as a table with all inputs of the form."""
    form = correlation._form
    aliases = {quantity(name).symbol: name for name in form.inputs}
    columns = {aliases.get(name, name): column for name, column in columns.items()}
    allowed = dict.fromkeys((*form.state, *form.inputs, "T", "p"))
    for name, column in columns.items():
        if name not in allowed:
            raise InputError(f"{form.name} does not depend on {name!r}. {suggest(name, allowed)}")
        if not np.isfinite(column).all() or (name == "T" and (column <= 0).any()):
            raise InputError(f"{name} must be a finite number{' above 0 K' if name == 'T' else ''}.")
    missing = [name for name in form.state if name not in columns]
    if not columns or (missing and not set(form.inputs) <= set(columns)):
        raise InputError(f"{form.name} needs {' and '.join(missing) or 'a state'} in order to be evaluated.")
    if phase not in ("", "liquid", "gas"):
        raise InputError(f"The phase is 'liquid' or 'gas', not {phase!r}.")
    return form.complete(Table(columns).with_labels(property=form.measurand, phase=phase))


def evaluate(correlation: Correlation, table: Table) -> dict[str, Array]:
    """Return the property, the derived quantities, and their standard uncertainties where they are known."""
    form, values = correlation._form, values_of(correlation)
    columns = {form.measurand: form.calculate(values, table)}
    for prefix, factor in (("u", band_factor(correlation)), ("u_systematic", correlation._systematic_factor)):
        if factor is not None:
            columns[f"{prefix}_{form.measurand}"] = propagate(correlation, table, factor)
    if correlation._spread:
        columns[f"spread_{form.measurand}"] = correlation._spread.at(table, columns[form.measurand])
    return {**columns, **derived_with_uncertainties(correlation, table)}


def derived_at(correlation: Correlation, table: Table) -> dict[str, Array]:
    """Return the derived quantities by name, without those that the correlation's data cannot have determined."""
    form = correlation._form
    derived = form.derived(values_of(correlation), table)
    # On one isotherm, an explicit equation has its slope in T from fixed values. An equation of state has it from the
    # equation that was refitted.
    is_one_isotherm = "T" in correlation.range and not isotherms(np.array(correlation.range["T"])).any()
    if is_one_isotherm and isinstance(form, EquationForm):
        unknown = [known.name for known in form.derived_quantities if needs_slope_in("T", known)]
        return {name: column for name, column in derived.items() if name not in unknown}
    return derived


def derived_with_uncertainties(correlation: Correlation, table: Table) -> dict[str, Array]:
    """Return each derived quantity, followed by `u_` and its name if the correlation has a covariance."""
    form, factor, derived = correlation._form, band_factor(correlation), derived_at(correlation, table)
    if factor is None or not derived:
        return derived
    values = {name: correlation.coefficients[name].value for name in form.names}
    u = propagate_by_differences(lambda varied: form.derived(varied, table), values, factor)
    if correlation._misfit:
        calculated, slopes = form.derivatives(values, table, form.inputs)
        missed = correlation._misfit.slopes(table)
        of_data = {name: slope / calculated + missed[name] for name, slope in zip(form.inputs, slopes.T, strict=True)}
        corrected = from_slopes(form.measurand, of_data, table)
        u = {name: np.hypot(u[name], corrected[name] - derived[name]) for name in derived if name in u}
    columns = {}
    for name, column in derived.items():
        columns[name] = column
        if column.dtype.kind == "f":  # the name of a phase has no uncertainty
            # An excess property is exactly zero for a pure liquid, whatever the coefficients are.
            columns[f"u_{name}"] = np.where(column == 0, 0.0, u.get(name, np.nan))
    return columns


def calculated_at(correlation: Correlation, table: Table) -> tuple[Table, Array]:
    """Return the table with the form's inputs added, and the correlation's value at each point.

    The value is NaN if the point is of another property, or if its inputs cannot be found. No error is raised, because
    the table may hold excluded points that were excluded for that very reason.
    """
    form = correlation._form
    known = np.isin(table.label("property"), [form.measurand, *form.other_measurands])
    calculated = np.full(len(table), np.nan)
    if not known.all():
        calculated[known] = calculated_at(correlation, table.take(known))[1] if known.any() else []
        return table, calculated
    try:
        table = form.complete(table)
    except InputError:  # halve the table until the points that cause the error stand alone
        if len(table) > 1:
            halves = [calculated_at(correlation, table.take(rows)) for rows in np.array_split(np.arange(len(table)), 2)]
            return concatenate([half[0] for half in halves]), np.concatenate([half[1] for half in halves])
        return table, calculated
    return table, form.calculate(values_of(correlation), table)


def band_factor(correlation: Correlation) -> Array | None:
    """Return the covariance factor of the fit's own uncertainty, which includes the effect of any restraints."""
    if correlation._factor is None or correlation._restraint_factor is None:
        return correlation._factor
    return np.hstack([correlation._factor, correlation._restraint_factor])


def propagate(correlation: Correlation, table: Table, factor: Array) -> Array:
    """Return the standard uncertainty of the calculated values, given a covariance factor of the coefficients."""
    form = correlation._form
    varied = np.abs(factor).sum(axis=1) > 0
    by = [name for name, varies in zip(form.names, varied, strict=True) if varies]
    _, slopes = form.derivatives(values_of(correlation), table, by)
    with np.errstate(all="ignore"):
        return np.linalg.norm(slopes @ factor[varied], axis=1)


def range_with_margin(correlation: Correlation, name: str) -> tuple[float, float]:
    """Return the limits of the quantity `name`, in SI, beyond which the correlation warns of extrapolation."""
    low, high = correlation.range[name]
    margin = max(_MARGIN_OF_SPAN * (high - low), _MARGIN.get(name, 0.0))
    return low - margin, high + margin


def warnings_at(correlation: Correlation, table: Table, calculated: Array) -> list[Notice]:
    """Return the warnings that go with the values `calculated` at the states in `table`."""
    form = correlation._form
    notices = [*correlation._lasting_warnings, *form.warnings_at(values_of(correlation), table)]
    for name, limits in correlation.range.items():
        if name not in table:
            continue
        low, high = range_with_margin(correlation, name)
        outside = (table[name] < low) | (table[name] > high)
        if outside.any():
            known = quantity(name)
            described = f"{span(np.array(limits) / known.scale)} {known.unit}".strip()
            message = f"{name} is outside the correlation's range of {described} at {_count(outside)}."
            notices.append(Notice("extrapolation", f"{message} Values there may be far off."))
    notices += dict.fromkeys(gap.notice for gap in correlation._gaps if gap.contains(table).any())
    if correlation._spread and (factor := band_factor(correlation)) is not None:
        usual = np.maximum(correlation._spread.at(table, calculated), 1e-4 * np.abs(calculated))
        if (is_unsure := propagate(correlation, table, factor) > _UNSURE * usual).any():
            message = f"The consensus is far more uncertain at {_count(is_unsure)} than a measurement would be."
            notices.append(Notice("extrapolation", f"{message} Too few laboratories measured nearby. See u(fit)."))
    if (undefined := ~np.isfinite(calculated)).any():
        notices.append(Notice("undefined", f"The equation has no value at {_count(undefined)}."))
    # A formula may calculate T or p, which are not properties but are positive too.
    is_positive = must_be_positive(form.measurand) or form.measurand in ("T", "p")
    if is_positive and (negative := calculated <= 0).any():
        notices.append(Notice("unphysical", f"The equation gives no positive value at {_count(negative)}."))
    return notices


def _count(mask: Array) -> str:
    return "this state" if len(mask) == 1 else f"{mask.sum()} of {len(mask)} states"


def to_dict(correlation: Correlation) -> dict[str, Any]:
    """Return the correlation as `result.json` stores it."""
    form, factor, systematic = correlation._form, correlation._factor, correlation._systematic_factor
    restraint = correlation._restraint_factor
    return {
        "model": form.name,
        "fluid": correlation.fluid,
        "property": users_name(form.measurand),
        "coefficients": {name: dict(vars(value)) for name, value in correlation.coefficients.items()},
        "settings": dict(form.settings),
        "equation_of_state": form.context.get("equation_of_state"),
        "context": {key: value for key, value in form.context.items() if key != "equation_of_state"},
        "range": {users_name(name): list(limits) for name, limits in correlation.range.items()},
        "gaps": [dict(vars(gap)) for gap in correlation._gaps],
        "covariance": {
            "names": list(form.names),
            "matrix": None if factor is None else (factor @ factor.T).tolist(),
            "factor": None if factor is None else factor.tolist(),
            "systematic_factor": None if systematic is None else systematic.tolist(),
            "restraint_factor": None if restraint is None else restraint.tolist(),
        },
        **({"spread": dict(vars(correlation._spread))} if correlation._spread else {}),
        **({"misfit": dict(vars(correlation._misfit))} if correlation._misfit else {}),
        "citation": correlation._citation,
        "cautions": notices_to_json(correlation._lasting_warnings),
    }


def from_dict(stored: Mapping[str, Any]) -> Correlation:
    """Build a correlation from what `to_dict` returned, or from a published file.

    Only `model` and the values of the coefficients are required.
    """
    context = dict(stored.get("context", {}))
    if stored.get("equation_of_state"):
        context["equation_of_state"] = stored["equation_of_state"]
    form = registry.build(stored["model"], stored.get("settings", {}), context)
    given = stored.get("coefficients", {})
    if set(given) != set(form.names):
        raise InputError(f"{form.name} has the coefficients {', '.join(form.names)}, not {', '.join(given)}.")
    coefficients = {}
    for declared in form.coefficients:
        entry = given[declared.name]
        entry = entry if isinstance(entry, Mapping) else {"value": entry}
        fixed = bool(entry.get("fixed", False))
        coefficients[declared.name] = Value(float(entry["value"]), entry.get("u"), declared.unit, fixed)

    def factor(key: str) -> Array | None:
        rows = stored.get("covariance", {}).get(key)
        return None if rows is None else np.array(rows, float, ndmin=2)[np.arange(len(form.names))]

    return Correlation(
        form,
        coefficients,
        stored.get("fluid"),
        {form.column_name(name): (float(low), float(high)) for name, (low, high) in stored.get("range", {}).items()},
        factor("factor"),
        factor("systematic_factor"),
        stored.get("citation"),
        notices_from_json(stored.get("cautions", ())),
        factor("restraint_factor"),
        tuple(Gap(**gap) for gap in stored.get("gaps", ())),
        Spread(**stored["spread"]) if stored.get("spread") else None,
        Misfit(**stored["misfit"]) if stored.get("misfit") else None,
    )
