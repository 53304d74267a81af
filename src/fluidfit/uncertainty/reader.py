"""Reading a budget file. The result is a budget in SI, or an error that names the place in the file."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from fluidfit.core.errors import InputError, suggest
from fluidfit.core.notices import Notice
from fluidfit.core.schema import checked, read_toml, synthetic_label
from fluidfit.data.readers.inputs import WORKBOOK_SUFFIXES
from fluidfit.models.correlation import Correlation
from fluidfit.models.equation import Equation
from fluidfit.properties.amounts import Amount, Unit, read_amount, read_unit
from fluidfit.properties.quantities import QUANTITIES
from fluidfit.properties.units import number_and_unit
from fluidfit.uncertainty.budget import Budget, Claim, Component, Input
from fluidfit.uncertainty.conversions import refuse_second_conversion
from fluidfit.uncertainty.covariance import correlation_matrix
from fluidfit.uncertainty.dimensions import dimensions_of
from fluidfit.uncertainty.inputs import read_component, read_input, refuse_total, state_of, typed_unit, unit_of
from fluidfit.uncertainty.layout import MAX_COMPONENTS, BudgetFile, errors_at
from fluidfit.uncertainty.offsets import check_offsets

# Where each entry stands in a workbook, for messages. The key of an input is (name, 0), and the keys of its
# components are (name, 1), (name, 2) and so on.
Places = Mapping[tuple[str, int], str]


def read_budget(path: Path, load: Callable[[str], Correlation], correlation: str | None = None) -> Budget:
    """Read the budget in a TOML file or a workbook.

    `load` finds a correlation by its name. If `correlation` is given, it replaces the one that the file names.
    """
    places: Places = {}
    notices: list[Notice] = []
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        from fluidfit.uncertainty.sheet import read_sheet

        content, places, notices = read_sheet(path)
    elif path.suffix.lower() == ".csv":
        raise InputError(f"{path}: a budget is a TOML file or a workbook. Save this one as .xlsx.")
    else:
        content = read_toml(path)
        if "sources" in content or "kind" in content:
            raise InputError(f"{path} is a study, not a budget. Run it with `fluidfit run`.")
    file = checked(BudgetFile, content, path)
    with errors_at(str(path)):
        file = file.model_copy(update={"correlation": correlation or file.correlation})
        budget = _budget(file, path, places, load(file.correlation) if file.correlation else None)
    return replace(budget, notices=(*notices, *synthetic_label(path), *budget.notices))


def _budget(file: BudgetFile, path: Path, places: Places, correlation: Correlation | None) -> Budget:
    measurand, equation = _equation(file)
    with errors_at("unit"):
        unit = unit_of(file.unit or None, file.value) or read_unit("")
    with errors_at("value"):
        value = None if file.value is None else unit.read_value(file.value)
    if value is None and not (equation or correlation):
        raise InputError(f"give a typical value of {measurand} as 'value', or an equation or a correlation for it.")
    inputs, components = _inputs_and_components(file, places, unit, equation, correlation is not None)
    if not (components or file.claimed):
        raise InputError("nothing in this budget is uncertain. Give an input its u, U, half_width or readings.")
    if len(components) > MAX_COMPONENTS:
        raise InputError(f"{len(components)} components are too many: the limit is {MAX_COMPONENTS}.")
    notices = list(_no_scatter_warnings(components))
    if equation:
        with errors_at("equation"):
            _check_units(equation, inputs, unit)
            typed = _typed_units(file, equation, inputs)
            refuse_second_conversion(equation, inputs, typed, unit)
            notices += check_offsets(equation, inputs, typed, unit)
    r, groups = correlation_matrix(components, file.correlated, file.simultaneous)
    remarks = [f"Source: {file.citation}"] if file.citation else []
    if file.note:
        remarks.append(file.note)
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
        remarks=tuple(remarks),
        notices=tuple(notices),
    )


def _inputs_and_components(
    file: BudgetFile, places: Places, unit: Unit, equation: Equation | None, has_correlation: bool
) -> tuple[dict[str, Input], list[Component]]:
    # The equation's parser normalises its names in this way, so that the two kinds of µ, for example, are one name.
    entries = {unicodedata.normalize("NFKC", name): (name, entry) for name, entry in file.inputs.items()}
    for name in equation.names if equation else ():
        if name not in entries:
            hint = suggest(name, entries)
            raise InputError(f"the equation uses {name!r}, which is not among the inputs. Add it. {hint}")
    inputs: dict[str, Input] = {}
    components: list[Component] = []
    for name, (name_in_file, entry) in entries.items():
        with errors_at(places.get((name_in_file, 0), f"input {name!r}")):
            state = state_of(name, entry, entries)
            inputs[name] = read_input(name, entry, state, unit, equation, has_correlation)
        numbered = list(enumerate(entry.components, 1))
        if entry.uncertainty_keys or entry.distribution or entry.dof:  # the input holds a component's keys itself
            numbered.insert(0, (0, entry))
        for number, component in numbered:
            place = f"input {name!r}, component {number}" if number else f"input {name!r}"
            with errors_at(places.get((name_in_file, number), place)):
                components.append(read_component(inputs[name], component, entry.full_scale))
                if len(components) > 1:
                    refuse_total(inputs[name], components[-1])
    return inputs, components


def _equation(file: BudgetFile) -> tuple[str, Equation | None]:
    """Return the measurand's name and its equation. A property's symbol is replaced by the property's name."""
    left, _, right = (part.strip() for part in (file.equation or "").rpartition("="))
    name = file.measurand or left or "y"
    measurand = next((record.name for record in QUANTITIES.values() if name == record.symbol), name)
    if not file.equation:
        return measurand, None
    if left and not left.isidentifier():
        raise InputError(f"write the equation as 'name = expression', with one name on the left, not {left!r:.60}.")
    if re.search(r"\b(radians|deg2rad|degrees|rad2deg|sind|cosd|tand) ?\(", right):
        raise InputError('the equation needs no conversion of an angle. Give the angle unit = "deg", and write sin(a).')
    equation = Equation(f"{left or 'y'} = {right}")
    if left in equation.names:
        raise InputError(f"{left} stands on both sides of the equation. Give the reading another name.")
    return measurand, equation


def _solve_for(name: str | None, equation: Equation | None, inputs: Mapping[str, Input]) -> str | None:
    allowed = [other for other in equation.names if not inputs[other].state] if equation else []
    if name is not None and name not in allowed:
        hint = suggest(name, allowed)
        raise InputError(f"solve_for: {name!r} must be an input of the equation, and not T or p. {hint}")
    return name


def _check_units(equation: Equation, inputs: Mapping[str, Input], unit: Unit) -> None:
    dimensions = dimensions_of(equation.steps[0][1], {name: inputs[name].unit for name in equation.names})
    if dimensions != unit.dimensions:
        raise InputError(
            f"the units do not agree: it gives {dimensions}, but the budget's unit is {unit} ({unit.dimensions}). "
            "Check the inputs' units and the budget's 'unit'."
        )


def _typed_units(file: BudgetFile, equation: Equation, inputs: Mapping[str, Input]) -> dict[str, Unit]:
    """Return the unit in which each input of the equation is typed. Its value may have a unit of its own."""
    entries = {unicodedata.normalize("NFKC", name): entry for name, entry in file.inputs.items()}
    return {name: typed_unit(entries[name], inputs[name].unit) for name in equation.names}


def _coverage(text: str | None) -> float:
    """Return the coverage probability as a fraction. It may be written as "95 %", 95 or 0.95."""
    with errors_at("coverage"):
        number, unit = number_and_unit(text or "95 %")
        probability = number / 100 if unit == "%" or number > 1 else number
        if unit not in ("", "%") or not 0.5 <= probability <= 0.9999:
            raise InputError(f'write a probability from "50 %" to "99.99 %", not {text}. Give a coverage factor as k.')
    return probability


def _claim(file: BudgetFile, unit: Unit) -> Claim | None:
    if file.claimed is None:
        return None
    with errors_at("claimed"):
        number = number_and_unit(file.claimed.U)[0]
        if number <= 0:
            raise InputError(f"U = {file.claimed.U} is not positive. Give the claimed total as a positive amount.")
        rounding = 0.05 * 10 ** math.floor(math.log10(number)) / number
        return Claim(read_amount(file.claimed.U, unit), file.claimed.k, rounding)


def _biases(file: BudgetFile, unit: Unit) -> Iterator[tuple[str, Amount]]:
    for bias in file.biases:
        with errors_at(f"bias {bias.name!r}"):
            yield bias.name, read_amount(bias.value, unit)


def _no_scatter_warnings(components: list[Component]) -> Iterator[Notice]:
    for component in components:
        if len(set(component.readings)) == 1:
            yield Notice(
                "no-scatter",
                f"The readings of {component.label} are all the same, so they show no scatter. "
                "Add the display's resolution as a rectangular component.",
            )
