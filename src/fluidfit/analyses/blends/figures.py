"""The figures of a study's blends: against composition, against pressure, and their deviations from each rule."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fluidfit.analyses.blends.components import Component
from fluidfit.analyses.blends.points import mole_fractions
from fluidfit.analyses.blends.report import RULES
from fluidfit.analyses.blends.rules import Interaction, apply_rules
from fluidfit.core.arrays import Array
from fluidfit.data.table import Table, isotherms
from fluidfit.fitting.deviations import Convention
from fluidfit.models.mixtures.rules import kay
from fluidfit.report.figures import COLUMN_WIDTH, Axis, Panel, Picture
from fluidfit.report.labels import axis_label, deviation_label
from fluidfit.report.levels import levels
from fluidfit.report.marks import BLACK, Curve, Mark, Ordered, Scatter, Series, legend_hollow, legend_line
from fluidfit.workflows.viscosity_lookup import points_at, states_at

_P_AXIS, _VISCOSITY_AXIS = Axis(axis_label("p")), Axis(axis_label("viscosity"))
_SAME_ISOBAR = 0.5e6  # Pa
_MAX_SHAPES = 11  # a legend cannot tell more compositions apart


@dataclass(frozen=True, eq=False)
class _Composition:
    """One composition of one of the study's blends."""

    label: str
    x: Array  # the mole fractions
    members: Array  # true for its rows of the table


def blend_pictures(
    table: Table, components: list[Component], pure: Array, interactions: Sequence[Interaction], convention: Convention
) -> Iterator[Picture]:
    """Yield each figure that the points allow. `pure` has the components' viscosities in each row of `table`."""
    x, first = mole_fractions(table, len(components)), components[0].name
    if (is_measured := np.isfinite(table["viscosity"])).any():
        measured = table.take(is_measured)
        compositions = _compositions(measured, x[is_measured], first)
        calculated = apply_rules(x[is_measured], pure[is_measured], interactions)
        yield _residual_picture(measured, compositions, calculated, convention, first)
        # Points at scattered temperatures form no isotherms, so no line would belong to them.
        if _has_several_pressures(measured) and not levels("T", measured["T"])[0].is_range:
            yield _isotherm_picture(measured, compositions, components)
            if len(compositions) <= _MAX_SHAPES:
                yield _pressure_picture(measured, compositions, components)
    if len(components) == 2:
        yield _composition_picture(first, table, pure, interactions)


def _has_several_pressures(table: Table) -> bool:
    return bool(np.ptp(table["p"]) > _SAME_ISOBAR)


def _compositions(table: Table, x: Array, first: str) -> list[_Composition]:
    """Group the points by composition, in the order of the mole fraction of the component `first`.

    A blend that has one composition is labelled with its name, and any other with its mole fractions.
    """
    names, rounded = table.label("blend"), x.round(3)
    groups = sorted(set(zip(map(tuple, rounded), names, strict=True)))
    counts = Counter(name for _, name in groups)
    compositions = []
    for fractions, name in groups:
        members = (names == name) & (rounded == fractions).all(axis=1)
        if counts[name] == 1:
            label = name
        elif len(fractions) == 2:
            label = f"x({first}) = {fractions[0]:.3f}"
        else:
            label = f"x = {', '.join(f'{fraction:.3f}' for fraction in fractions)}"
        compositions.append(_Composition(label, x[members].mean(axis=0), members))
    return compositions


def _residual_picture(
    table: Table, compositions: list[_Composition], calculated: Mapping[str, Array], convention: Convention, first: str
) -> Picture:
    """Return the deviations with a panel for each rule: against pressure, or against composition on one isobar."""
    is_against_p = _has_several_pressures(table)
    x_axis, along = (_P_AXIS, table["p"] / 1e6) if is_against_p else (Axis(f"mole fraction of {first}"), table["x1"])
    has_shapes = is_against_p and 1 < len(compositions) <= _MAX_SHAPES
    groups = [composition.members for composition in compositions] if has_shapes else [np.ones(len(table), bool)]
    temperatures, nowhere = levels("T", table["T"]), np.empty(0)
    panels = []
    for rule, values in calculated.items():
        deviations = convention.percent(table["viscosity"], values)
        marks: list[Mark] = []
        for index, isotherm in enumerate(temperatures):
            series = Ordered(index, len(temperatures))
            for shape, members in enumerate(groups):
                rows = isotherm.members & members
                label = "" if has_shapes else isotherm.label
                marks.append(Scatter(along[rows], deviations[rows], series, label, shape=shape if has_shapes else None))
            if has_shapes:  # every marker stands for a composition, so the legend shows a colour as a line
                marks.append(Curve(nowhere, nowhere, series, isotherm.label))
        if has_shapes:
            marks += [
                Scatter(nowhere, nowhere, None, composition.label, shape=shape, hollow=True)
                for shape, composition in enumerate(compositions)
            ]
        y_axis = Axis(deviation_label("viscosity", convention))
        panels.append(Panel(x_axis, y_axis, marks, title=RULES[rule], has_zero_line=True))
    listed = ", ".join(f"({letter}) {RULES[rule]}" for letter, rule in zip("abc", calculated, strict=False))
    caption = f"The blends' deviations from each mixing rule: {listed}."
    if has_shapes:
        caption += " A colour stands for a temperature, and a shape for a composition."
    return _stacked("residuals", caption, panels, row_height=2.1)


def _stacked(name: str, caption: str, panels: list[Panel], row_height: float = 2.4) -> Picture:
    """Return panels one above the other, with their common x axis labelled once. `row_height` is in inches."""
    panels = [*(replace(panel, x=Axis()) for panel in panels[:-1]), panels[-1]]
    return Picture(name, caption, panels, columns=1, size=(COLUMN_WIDTH, row_height * len(panels)), shared_axis="x")


def _with_kay(points: Table, x: Array, components: list[Component], series: Series, label: str) -> list[Mark]:
    """Return the points of one composition on one isotherm, and the line of Kay's rule over their pressures."""
    if not len(points):
        return []
    p = np.linspace(points["p"].min(), points["p"].max(), 40)
    states = states_at(points["T"].mean(), p)
    pure = np.column_stack([component.viscosity_at(states)[0] for component in components])
    return [
        Scatter(points["p"] / 1e6, 1e3 * points["viscosity"], series, label),
        Curve(p / 1e6, 1e3 * kay(x, pure), series),
    ]


def _isotherm_picture(table: Table, compositions: list[_Composition], components: list[Component]) -> Picture:
    """Return the isotherms of the two blends that have the least and the most of the first component."""
    shown = [compositions[0], compositions[-1]][: len(compositions)]
    temperatures = levels("T", table["T"])
    panels = []
    for composition in shown:
        marks: list[Mark] = []
        for index, isotherm in enumerate(temperatures):
            points = table.take(isotherm.members & composition.members)
            marks += _with_kay(points, composition.x, components, Ordered(index, len(temperatures)), isotherm.label)
        panels.append(Panel(_P_AXIS, _VISCOSITY_AXIS, [*marks, legend_line("Kay")], title=composition.label))
    names = shown[0].label if len(shown) == 1 else f"(a) {shown[0].label} and (b) {shown[1].label}"
    caption = f"Viscosity against pressure for {names}. The lines are Kay's rule, from the components alone."
    return _stacked("isotherms", caption, panels)


def _pressure_picture(table: Table, compositions: list[_Composition], components: list[Component]) -> Picture:
    """Return all blends and their components on the isotherm that has the most points; of several, the coldest."""
    T = max(levels("T", table["T"]), key=lambda isotherm: isotherm.members.sum()).centre
    marks: list[Mark] = []
    for index, composition in enumerate(compositions):
        points = points_at(table.take(composition.members), "T", T)
        marks += _with_kay(points, composition.x, components, Ordered(index, len(compositions)), composition.label)
    p = np.linspace(table["p"].min(), table["p"].max(), 40)
    marks.append(legend_line("Kay"))
    for dashes, component in enumerate(components, 1):
        viscosity, _ = component.viscosity_at(states_at(T, p))
        marks.append(Curve(p / 1e6, 1e3 * viscosity, BLACK, component.name, dashes=dashes))
    caption = f"Viscosity against pressure at {T:.5g} K: the measured blends, Kay's rule, and the pure components."
    return Picture("pressure", caption, [Panel(_P_AXIS, _VISCOSITY_AXIS, marks, title=f"{T:.5g} K")])


def _composition_picture(first: str, table: Table, pure: Array, interactions: Sequence[Interaction]) -> Picture:
    """Return the viscosity of a binary blend against the mole fraction of `first`, at up to four states."""
    marks: list[Mark] = []
    fractions = np.linspace(0, 1, 41)
    for index, rows in enumerate(_extreme_states(table)):
        series = index if index < BLACK else index + 1  # black is kept for the rules in the legend
        label = f"{table['T'][rows].mean():.5g} K, {table['p'][rows].mean() / 1e6:.3g} MPa"
        measured, of_components = table["viscosity"][rows], pure[rows].mean(axis=0)
        is_measured = not np.isnan(measured).all()
        marks.append(Scatter(np.array([1, 0]), 1e3 * of_components, series, "" if is_measured else label, hollow=True))
        if is_measured:
            marks.append(Scatter(table["x1"][rows], 1e3 * measured, series, label))
        curves = apply_rules(np.column_stack([fractions, 1 - fractions]), of_components, interactions)
        marks += [Curve(fractions, 1e3 * y, series, dashes=dashes) for dashes, y in enumerate(curves.values())]
    marks.append(legend_hollow("pure components"))
    marks += [legend_line(RULES[key], dashes) for dashes, key in enumerate(curves)]
    caption = "Viscosity against composition. The lines are the mixing rules, between the pure components."
    return Picture("composition", caption, [Panel(Axis(f"mole fraction of {first}"), _VISCOSITY_AXIS, marks)])


def _extreme_states(table: Table) -> Iterator[Array]:
    """Yield the rows at the lowest and the highest pressure, on the coldest and then the warmest isotherm."""
    isotherm = isotherms(table["T"])
    for coldest_or_warmest in np.unique([0, isotherm.max()]):
        rows = np.flatnonzero(isotherm == coldest_or_warmest)
        isobar = isotherms(table["p"][rows], _SAME_ISOBAR)
        for lowest_or_highest in np.unique([0, isobar.max()]):
            yield rows[isobar == lowest_or_highest]
