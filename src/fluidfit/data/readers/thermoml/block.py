"""Reading one block of a ThermoML file: a data set for each of its properties."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notices
from fluidfit.data.dataset import DataSet, Skipped
from fluidfit.data.readers.thermoml import descriptions, molar_values, phases, states, uncertainties, volumes
from fluidfit.data.readers.thermoml.compounds import Substance, Substances
from fluidfit.data.readers.thermoml.descriptions import OF_TWO_PHASES, Description
from fluidfit.data.readers.thermoml.elements import NS, Damage, Unusable, children, own_text
from fluidfit.data.readers.thermoml.rows import Rows
from fluidfit.data.table import Table
from fluidfit.properties.quantities import ATMOSPHERE, must_be_positive

_PARTS = [NS + tag for tag in ("Component", "AuxiliarySubstance", "Property", "PhaseID", "Variable", "Equation")]
_REFERENCE_STATE = {"eRefStateType", "nRefTemp", "nRefPressure", "RefPhaseID"}
_NOT_MEASURED = {
    "predicted": "predicted values",
    "evaluated": "values from a critical evaluation",
    "ideal-gas": "values for the ideal gas",
}


class Block:
    """One `PureOrMixtureData` element. Its parts are read when a property first needs them."""

    def __init__(self, element: Any, number: int, known: Substances, file: str) -> None:
        self.element, self.number, self.known, self.file = element, number, known, file
        self.place = f"{file}, block {number}"
        self.unused: list[Skipped] = []  # parts of the properties that were read

    @cached_property
    def parts(self) -> dict[str, list[Any]]:
        return children(self.element, _PARTS)

    @cached_property
    def phases(self) -> list[str]:
        return list(dict.fromkeys(own_text(phase, "ePhase") for phase in self.parts["PhaseID"]))

    @cached_property
    def components(self) -> list[Substance]:
        named = [self.known.named_in(component) for component in self.parts["Component"]]
        if not named or not all(named):
            raise Damage(self.element, "it names no compound that the file describes")
        components = [first for first, *_ in named]
        for substance in components:
            if substance.is_single_species:
                raise Unusable(f"it is of one species of {substance.name}, and not of the substance at equilibrium")
        if len(components) == 1 and components[0].is_ion:
            raise Unusable(f"it is of the ion {components[0].name} alone, which is not a fluid")
        for auxiliary in self.parts["AuxiliarySubstance"]:
            if (role := own_text(auxiliary, "eFunction", "sFunction")) != "Inert":
                role = f"an auxiliary substance ({role or 'with no stated function'})"
                descriptions.require_among(self.known.named_in(auxiliary), components, role)
        return components

    @cached_property
    def rows(self) -> Rows:
        rows = Rows(self.element, [*self.parts["Variable"], *self.parts["Property"]])
        if not rows.count:
            raise Unusable(f"it gives {'an equation and ' if self.parts['Equation'] else ''}no values")
        return rows

    @cached_property
    def states(self) -> list[states.State]:
        elements = self.element.iterchildren(NS + "Constraint", NS + "Variable")
        found = [states.describe(element, self.known) for element in elements]
        for state in found:
            descriptions.require_among(state.of, self.components, f"the compound of {state.stated!r}")
            descriptions.require_among(state.solvent, self.components, "the solvent")
        return found

    def describe(self, element: Any) -> Description:
        return descriptions.describe(element, self.components, self.phases, self.known)

    def read(self, described: Description) -> DataSet:
        """Return the data set of one property. Raise `Unusable` or `Damage` if there is none."""
        record, name, rows = described.record, described.record.name, self.rows
        reader = states.StateReader(
            rows, self.components, self._phase_of_states(described), self.phases, self.file, self.place,
            for_added_property=not record.is_original,
        )  # fmt: skip
        conditions = reader.read(self.states)
        if name in conditions.table:
            raise Unusable(f"it gives the {record.in_words} both as a condition and as its property")
        notices, headings = Notices(conditions.notices), dict(conditions.headings)
        column = rows.column(described.element)
        stated_values = rows.array(column.values)
        uncertainty = uncertainties.of_column(described.element, rows, self.file, notices)
        stated_u = uncertainty.u if uncertainty else np.full(rows.count, np.nan)
        labels: dict[str, Any] = {"kind": described.kind} if described.kind else {}
        if described.is_converted:
            values, u, headings[name] = volumes.as_density(
                described.stated, stated_values, stated_u, conditions, self.components
            )
            labels["converted_from"] = volumes.CONVERTED_TO_DENSITY[described.stated]
        else:
            values, u = record.thermoml_scale * stated_values, record.thermoml_scale * stated_u
        if described.is_molar:
            M, quoted = molar_values.molar_mass_of_rows(described.stated, conditions, self.components)
            values, u, headings[name] = values / M, u / M, f"converted from the molar value with {quoted}"
        if uncertainty and (words := uncertainties.heading(uncertainty)):
            headings[f"u({name})"], labels["u_evaluator"] = words, uncertainty.evaluator
        if described.phase == "Metastable liquid":
            labels["metastable"] = True
        if details := self._details(described):
            labels["details"] = details
        table = conditions.table.with_values(self._columns_of_properties(described, values))
        table = table if np.isnan(u).all() else table.with_u({name: u})
        table = table.with_labels(
            file=self.file,
            block=self.number,
            row=np.arange(1, rows.count + 1),
            property=name,
            phase=phases.state_of_matter(described.phase),
            combined=uncertainty.is_combined if uncertainty else False,
            **labels,
        )
        if "p" not in table and record.needs_pressure:
            table = self._with_pressure(table, name, notices, has_density="density" in conditions.table)
        self._warn(described, conditions, notices)
        self._list_unused(described, has_uncertainty=name in table.u, notices=notices)
        reasons = self._reasons_to_skip(table, list(conditions.table.values), name, stated_values, column.limits)
        skipped = tuple(Skipped(table.place(row), reasons[row]) for row in sorted(reasons))
        return replace(
            conditions,
            table=table.take(np.delete(np.arange(rows.count), list(reasons))) if reasons else table,
            property=name,
            block=self.number,
            method=described.method,
            units={**conditions.units, name: described.stated.partition(", ")[2]},
            notices=tuple(notices),
            headings=headings,
            skipped=skipped,
            varying=tuple(reader.other_conditions),
        )

    def _phase_of_states(self, described: Description) -> str:
        """Return the phase whose composition counts. For a property of two phases, that is the liquid."""
        if described.record.name in OF_TWO_PHASES and phases.state_of_matter(described.phase) != "liquid":
            stated = [state.phase for state in self.states if state.is_composition]
            return next(iter(phases.liquids(stated)), described.phase)
        return described.phase

    def _columns_of_properties(self, described: Description, values: Array) -> dict[str, Array]:
        """Return the property's values, with those of the block's other properties of the same phase and kind."""
        columns = {}
        for element in self.parts["Property"] if len(self.parts["Property"]) > 1 else ():
            try:
                other = described if element is described.element else self.describe(element)
                # The vapour pressure is the same in both phases.
                is_same_phase = other.record.name == "vapour_pressure" or not (
                    phases.are_different(other.phase, described.phase, self.phases)
                    or other.phase_details != described.phase_details
                )
                is_plain = other.record.is_original and not other.is_converted
                if is_plain and is_same_phase and other.kind == described.kind:
                    entries = self.rows.column(element).values
                    columns[other.record.name] = other.record.thermoml_scale * self.rows.array(entries)
            except (Unusable, Damage):
                continue  # it is reported when that property is read
        return {**columns, described.record.name: values}

    def _details(self, described: Description) -> str:
        """Return sentences with what else the file says of the fluid."""
        sentences = [f"{each.name} is {each.nature}." for each in self.components if each.nature]
        if described.phase not in ("", "Liquid", "Gas") or described.phase_details:
            phase = ", ".join(filter(None, [described.phase, described.phase_details]))
            sentences.append(f"The file calls the phase {phase!r}.")
        for auxiliary in self.parts["AuxiliarySubstance"]:
            if own_text(auxiliary, "eFunction", "sFunction") == "Inert":
                sentences += [f"{each.name} was present, and is inert." for each in self.known.named_in(auxiliary)]
        return " ".join(sentences)

    def _with_pressure(self, table: Table, property: str, notices: Notices, has_density: bool) -> Table:
        """Add p to a block that gives none: the vapour pressure if the block has it, or else one atmosphere."""
        is_saturated = "Gas" in self.phases and len(self.phases) > 1
        if is_saturated and "vapour_pressure" in table and not np.isnan(table["vapour_pressure"]).any():
            return table.with_values({"p": table["vapour_pressure"]}).with_labels(saturated=True)
        if has_density and property == "conductivity":  # its forms use the density, which 1 atm would contradict
            return table.with_labels(saturated=is_saturated)
        if is_saturated:
            message = f"{self.place} is at saturation and gives no pressure, so 101.325 kPa is used instead."
            notices.warn("saturated-liquid", f"{message} Above the boiling point, the true pressure is higher.")
        elif has_density:
            message = f"{self.place} gives the density in place of the pressure, so 101.325 kPa is assumed."
            notices.warn("assumed-pressure", f"{message} The true pressure may be far from that.")
        elif "Air at 1 atmosphere" not in self.phases:
            notices.warn("assumed-pressure", f"{self.place} gives no pressure, so 101.325 kPa is assumed.")
        return table.with_values({"p": ATMOSPHERE}).with_labels(saturated=is_saturated)

    def _warn(self, described: Description, conditions: DataSet, notices: Notices) -> None:
        if described.kind:
            method = f" ({described.method})" if described.method else ""
            message = f"{self.place} holds {_NOT_MEASURED[described.kind]}{method}. They are not measurements."
            notices.warn("not-measured", message)
        if len(self.components) > 1 and not conditions.fractions:
            message = f"{self.place} is a mixture, and gives no composition."
            if any(state.is_composition for state in self.states):
                message = (
                    f"{self.place} is a mixture, and the composition that it gives is not that of the phase "
                    f"{described.phase!r}. So the composition that belongs to these values is unknown."
                )
            notices.warn("unknown-composition", message)
        if any(described.parts.get(tag) for tag in _REFERENCE_STATE):
            message = (
                f"{self.place} names a reference state, but says that its values are direct ones. They are read as "
                "they stand. Check in the paper that they are not differences or ratios."
            )
            notices.warn("unused-condition", message)

    def _list_unused(self, described: Description, has_uncertainty: bool, notices: Notices) -> None:
        """List the equations, and the figures that are only a part of an uncertainty."""
        if self.parts["Equation"]:
            self.unused.append(Skipped(self.place, "its equation, since only the values in its rows are read"))
        for state in self.states:
            column = self.rows.column(state.element) if state.element.tag == NS + "Variable" else None
            self._list_parts(uncertainties.parts_stated(state.element, column), state.stated)
        parts = uncertainties.parts_stated(described.element, self.rows.column(described.element))
        self._list_parts(parts, described.stated)
        if parts and not has_uncertainty:
            message = (
                f"{self.place} gives no uncertainty, only the {' and the '.join(parts)}. That is just a part of an "
                "uncertainty, so it is not used. To state one, use the key 'uncertainty' in a study's source."
            )
            notices.warn("unused-uncertainty", message)

    def _list_parts(self, parts: Sequence[str], stated: str) -> None:
        for words in parts:
            self.unused.append(Skipped(self.place, f"the {words} for {stated!r}, which is not a whole uncertainty"))

    def _reasons_to_skip(
        self, table: Table, conditions: list[str], property: str, stated_values: Array, limits: set[int]
    ) -> dict[int, str]:
        """Return the reason for each row that gives no point. Of several reasons, the last one is kept."""
        checks = {
            "its fractions do not sum to one, so its molar mass is unknown": ~np.isnan(table[property]),
            **{f"no value of {name}": np.isfinite(table[name]) for name in conditions},
            f"no value of {property}": np.isfinite(stated_values) & ~np.isinf(table[property]),
            "its T is not positive": ~(table["T"] <= 0),
        }
        if must_be_positive(property):
            checks[f"its {property} is not positive"] = ~(stated_values <= 0)
        reasons = {}
        if not np.all(list(checks.values())):
            reasons = {row: reason for reason, passes in checks.items() for row in np.flatnonzero(~passes).tolist()}
        return reasons | dict.fromkeys(limits, "only a limit is given, and no value")
