"""From a budget file to a budget in SI, or to an error that names the place."""

import math
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

import numpy as np

from fluidfit.core.errors import InputError, suggest
from fluidfit.core.notices import Notice
from fluidfit.core.schema import checked, read_toml
from fluidfit.models.correlation import Correlation
from fluidfit.models.equation import Equation
from fluidfit.properties.quantities import QUANTITIES
from fluidfit.uncertainty import amounts
from fluidfit.uncertainty.amounts import Amount, Unit, read_amount, read_unit, read_value, split
from fluidfit.uncertainty.budget import Budget, Claim, Component, Input
from fluidfit.uncertainty.covariance import correlation_matrix
from fluidfit.uncertainty.inputs import read_component, read_input, refuse_total, state_of, unit_of
from fluidfit.uncertainty.layout import MAX_COMPONENTS, BudgetFile, at

# The rows of a workbook: of an input under (name, 0), and of its components under (name, 1), (name, 2), ...
Rows = Mapping[tuple[str, int], str]


def read_budget(path: Path, load: Callable[[str], Correlation], correlation: str | None = None) -> Budget:
    """The budget in a TOML file or a workbook. `correlation` replaces the one that the file names."""
    rows: Rows = {}
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        from fluidfit.uncertainty.sheet import read_sheet

        content, rows = read_sheet(path)
    elif path.suffix.lower() in (".xls", ".ods", ".csv"):
        raise InputError(f"{path}: a budget is a TOML file or an .xlsx workbook. Save this one as .xlsx.")
    else:
        content = read_toml(path)
        if "sources" in content or "kind" in content:
            raise InputError(f"{path} is a study, not a budget. Run it with `fluidfit run`.")
    file = checked(BudgetFile, content, path)
    with at(str(path)):
        file = file.model_copy(update={"correlation": correlation or file.correlation})
        return _budget(file, path, rows, load(file.correlation) if file.correlation else None)


def _budget(file: BudgetFile, path: Path, rows: Rows, correlation: Correlation | None) -> Budget:
    measurand, equation = _equation(file)
    with at("unit"):
        unit = unit_of(file.unit or None, file.value) or read_unit("")
    with at("value"):
        value = None if file.value is None else read_value(file.value, unit)
    if value is None and not (equation or correlation):
        raise InputError(f"give a typical value of {measurand} as 'value', or an equation or a correlation for it.")
    inputs: dict[str, Input] = {}
    components: list[Component] = []
    entries = {unicodedata.normalize("NFKC", name): (name, entry) for name, entry in file.inputs.items()}
    for name in equation.names if equation else ():
        if name not in entries:
            hint = suggest(name, entries)
            raise InputError(f"the equation uses {name!r}, which is not among the inputs. Add it. {hint}")
    for name, (written, entry) in entries.items():
        place = f"input {name!r}"
        with at(rows.get((written, 0), place)):
            state = state_of(name, entry, entries)
            inputs[name] = read_input(name, entry, state, unit, equation, correlation is not None)
        for number, part in enumerate([entry, *entry.components]):
            if number or part.sizes or part.distribution or part.dof:
                with at(rows.get((written, number), f"{place}, component {number}" if number else place)):
                    components.append(read_component(inputs[name], part, entry.full_scale))
                    if len(components) > 1:
                        refuse_total(inputs[name], components[-1])
    if not (components or file.claimed):
        raise InputError("nothing in this budget is uncertain. Give an input its u, U, half_width or readings.")
    if len(components) > MAX_COMPONENTS:
        raise InputError(f"{len(components)} components are too many: the limit is {MAX_COMPONENTS}.")
    if equation:
        with at("equation"):
            _check_units(equation, inputs, unit)
    r, groups = correlation_matrix(components, file.correlated, file.simultaneous)
    return Budget(
        place=str(path),
        title=file.title or path.stem,
        measurand=measurand,
        unit=unit,
        value=value,
        equation=equation,
        solve_for=_solve_for(file.solve_for, equation, inputs),
        correlation=correlation,
        correlation_name=file.correlation,
        inputs=inputs,
        components=tuple(components),
        r=r,
        groups=groups,
        k=file.k,
        coverage=_coverage(file.coverage),
        claim=_claim(file, unit),
        biases=tuple(_biases(file, unit)),
        remarks=tuple(filter(None, (file.citation and f"Source: {file.citation}", file.note))),
        notices=tuple(_identical_readings(components)),
    )


def _equation(file: BudgetFile) -> tuple[str, Equation | None]:
    """The measurand, by a property's name where it is one, and its equation."""
    left, _, right = (part.strip() for part in (file.equation or "").rpartition("="))
    name = file.measurand or left or "y"
    measurand = next((known.name for known in QUANTITIES.values() if name == known.symbol), name)
    if not file.equation:
        return measurand, None
    if left and not left.isidentifier():
        raise InputError(f"write the equation as 'name = expression', with one name on the left, not {left!r:.60}.")
    equation = Equation(f"{left or 'y'} = {right}")
    if left in equation.names:
        raise InputError(f"{left} stands on both sides of the equation. Give the reading another name.")
    return measurand, equation


def _solve_for(name: str | None, equation: Equation | None, inputs: Mapping[str, Input]) -> str | None:
    free = [each for each in equation.names if not inputs[each].state] if equation else []
    if name is not None and name not in free:
        raise InputError(f"solve_for: {name!r} must be an input of the equation, and not T or p. {suggest(name, free)}")
    return name


def _check_units(equation: Equation, inputs: Mapping[str, Input], unit: Unit) -> None:
    found = amounts.dimensions_of(equation.steps[0][1], {name: inputs[name].unit for name in equation.names})
    if found != unit.dimensions:
        raise InputError(
            f"the units do not agree: it gives {found}, but the budget's unit is {unit} ({unit.dimensions}). "
            "Check the inputs' units and the budget's 'unit'."
        )
    # -0.1 degC may be a temperature or a difference, and 10 barg may await its barometer. Where it matters, ask.
    scales = [n for n in equation.names if inputs[n].unit.offset and (inputs[n].state != "T" or n == "t")]
    absolute = {name: inputs[name].value or 0.0 for name in equation.names}
    differences = {**absolute, **{name: absolute[name] - inputs[name].unit.offset for name in scales}}
    (one, slopes), (other, other_slopes) = (equation.differentiate(x, equation.names) for x in (absolute, differences))
    if scales and not np.allclose([one - unit.offset, *slopes], [other, *other_slopes], rtol=1e-7, atol=1e-12):
        if gauges := [name for name in scales if inputs[name].unit.measures("Pa")]:
            raise InputError(
                f"the answer depends on whether an atmosphere is added to the gauge pressure {', '.join(gauges)}. "
                'To add none, write unit = "bar". To add a standard one, write that with a value such as "10 barg".'
            )
        raise InputError(
            f"the answer depends on whether {', '.join(scales)} is a temperature or a difference. Write a "
            'difference with unit = "K", and a temperature with unit = "K" and a value such as "25 degC".'
        )


def _coverage(figure: str | None) -> float:
    with at("coverage"):
        number, text = split(figure or "95 %")
        probability = number / 100 if text == "%" or number > 1 else number
        if text not in ("", "%") or not 0.5 <= probability <= 0.9999:
            raise InputError(f'write a probability from "50 %" to "99.99 %", not {figure}. A coverage factor is k.')
    return probability


def _claim(file: BudgetFile, unit: Unit) -> Claim | None:
    if file.claimed is None:
        return None
    with at("claimed"):
        number = split(file.claimed.U)[0]
        if number <= 0:
            raise InputError(f"U = {file.claimed.U} is not positive, and an uncertainty must be.")
        rounding = 0.05 * 10 ** math.floor(math.log10(number)) / number
        return Claim(read_amount(file.claimed.U, unit), file.claimed.k, rounding)


def _biases(file: BudgetFile, unit: Unit) -> Iterator[tuple[str, Amount]]:
    for bias in file.biases:
        with at(f"bias {bias.name!r}"):
            yield bias.name, read_amount(bias.value, unit)


def _identical_readings(components: list[Component]) -> list[Notice]:
    advice = "are all the same, so they show no scatter. Add the display's resolution as a rectangular component."
    return [
        Notice("no-scatter", f"The readings of {part.label} {advice}")
        for part in components
        if len(set(part.readings)) == 1
    ]
