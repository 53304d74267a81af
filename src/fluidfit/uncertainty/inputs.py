"""One input of a budget file, and its components: what each is in, and how it acts on the measurand."""

import math
import re
import statistics
from collections.abc import Iterable
from dataclasses import replace

from fluidfit.core.errors import InputError, suggest
from fluidfit.models.equation import Equation
from fluidfit.properties.quantities import QUANTITIES
from fluidfit.uncertainty.amounts import (
    PARTS,
    Amount,
    Unit,
    read_amount,
    read_sensitivity,
    read_unit,
    read_value,
    split,
)
from fluidfit.uncertainty.budget import DIVISORS, Component, Input
from fluidfit.uncertainty.layout import ComponentEntry, InputEntry

_STATE_NAMES = {"T": ("t", "temp", "temperature"), "p": ("p", "press", "pressure")}
_TOTAL = re.compile(r"(?:(?:combined|total|expanded|overall|standard|relative|uncertainty|rss|sum|u_?c)\b\W*)+(?:k.*)?")


def unit_of(stated: str | None, value: str | None) -> Unit | None:
    text = stated if stated is not None else split(value)[1] or None if value else None
    return None if text is None else read_unit(text)


def state_of(name: str, entry: InputEntry, names: Iterable[str]) -> str | None:
    """T or p, if this input is the one at which the measurand is reported. Of two such names, the symbol wins."""
    for state, spellings in _STATE_NAMES.items():
        alike = [other for other in names if other.casefold() in spellings]
        unit = unit_of(entry.unit, entry.value)
        if alike and name == (state if state in alike else alike[0]) and unit:
            return state if unit.measures(QUANTITIES[state].si_unit) else None
    return None


def read_input(
    name: str, entry: InputEntry, state: str | None, result: Unit, equation: Equation | None, has_correlation: bool
) -> Input:
    unit = unit_of(entry.unit, entry.value)
    if equation and name in equation.names:
        unit = unit or read_unit("")
        if entry.sensitivity is not None:
            raise InputError("its sensitivity follows from the equation. Remove the stated one.")
        if (value := _value(entry, unit)) is None:
            raise InputError("the equation needs its value. Give it, or give readings.")
        return Input(name, value, unit, state=state)
    if unit is None and name in ("T", "p"):
        raise InputError(f"give its unit, such as {QUANTITIES[name].unit!r}.")
    is_exact = not (entry.sizes or entry.components)
    if unit and state and entry.sensitivity is None and (has_correlation or is_exact):
        found = Input(name, _value(entry, unit), unit)
    elif equation and entry.sensitivity is None and not state:
        hint = suggest(name, equation.names)
        raise InputError(f"the equation never uses it. Put it in, give its sensitivity, or remove it. {hint}")
    elif is_exact:
        raise InputError(
            "it has no uncertainty, and so no effect. Give its u, U, half_width or readings, or remove it."
        )
    elif state and entry.sensitivity is None and unit and unit.dimensions != result.dimensions:
        raise InputError("give its sensitivity, or name a correlation from which to take it.")
    else:
        found = _with_sensitivity(name, entry, unit, result)
    if state and has_correlation and found.value is None:
        raise InputError("the correlation needs its value. Give a typical one.")
    return replace(found, state=state, is_direct=False) if state else found


def _with_sensitivity(name: str, entry: InputEntry, unit: Unit | None, result: Unit) -> Input:
    number, per = split(entry.sensitivity or "1")
    if per.replace(" ", "") == "%/%":
        unit = unit or read_unit("")
        if (value := _value(entry, unit)) is None and not unit.dimensions:
            return Input(name, None, unit, Amount(relative=number))
        if not value:
            raise InputError("a sensitivity in %/% needs the input's value, which cannot be zero.")
        return Input(name, value, unit, Amount(relative=number), is_power=True)
    if unit and unit.text in PARTS and result.text not in PARTS and not per:
        if number != 1 or _value(entry, unit) is not None:
            raise InputError(
                f'a bare sensitivity is ambiguous for an input in {unit.text}. Write "{number:g} %/%", or give '
                f'its unit, as in "{number:g} {result.text or 1}/{unit.text}".'
            )
        return Input(name, None, unit, Amount(relative=1.0))
    # An effect with no unit of its own is a difference in the measurand.
    unit = unit or (read_unit("") if per or (entry.value and number != 1) else result)
    if entry.sensitivity is None and unit.dimensions != result.dimensions:
        raise InputError(f"it is in {unit} and the measurand in {result}, so it needs a sensitivity.")
    sensitivity = Amount(1.0) if entry.sensitivity is None else read_sensitivity(entry.sensitivity, result, unit)
    value = _value(entry, unit)
    return Input(name, value, unit, sensitivity, value is None and not per and unit.dimensions == result.dimensions)


def _value(entry: InputEntry, unit: Unit) -> float | None:
    series = [part.readings for part in (entry, *entry.components) if part.readings]
    if entry.value is not None:
        return read_value(entry.value, unit)
    if len(series) > 1:
        raise InputError("it has several series of readings, so state its value.")
    return unit.to_si(statistics.fmean(series[0])) if series else None


def read_component(of: Input, entry: ComponentEntry, full_scale: str | None) -> Component:
    name = entry.name or ""
    if entry.readings:
        count = len(entry.readings)
        u = Amount(statistics.stdev(entry.readings) / math.sqrt(count) * of.unit.scale)
        return Component(of.name, name, u, "normal", count - 1, "A", bool(entry.shared), tuple(entry.readings))
    if not entry.sizes:
        raise InputError("give one of u, U with k, half_width or readings.")
    key = entry.sizes[0]
    figure = getattr(entry, key)
    span = None if full_scale is None else abs(read_amount(full_scale, of.unit).absolute) or None
    is_fraction = of.value is None and not (of.is_direct or of.unit.dimensions)  # itself a relative change
    size = read_amount(figure, of.unit, span, is_fraction)
    if size.absolute < 0 or size.relative < 0:
        raise InputError(f"{key} = {figure} is negative, and an uncertainty cannot be. A known offset is a bias.")
    if size.relative and not (of.is_direct or (of.value is not None and size.at(of.value, of.unit))):
        raise InputError(f"{key} = {figure} is relative, but the input has no value, or zero. Give one, or a unit.")
    distribution = entry.distribution or "normal"
    divisor = DIVISORS[distribution] if key == "half_width" else entry.k or 1.0
    kind = entry.type or "B"
    shared = kind == "B" if entry.shared is None else entry.shared
    return Component(of.name, name, size.over(divisor), distribution, entry.dof or math.inf, kind, shared)


def refuse_total(of: Input, component: Component) -> None:
    """Most laboratories' sheets end with such a row, which would count everything twice."""
    names = (component.name, of.name if of.sensitivity else "")
    if any(_TOTAL.fullmatch(name.casefold()) for name in names):
        raise InputError("this looks like the total of the others, and no component. Remove it, or make it 'claimed'.")
