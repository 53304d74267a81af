"""Reading one block of a ThermoML file: its states, its values and their uncertainties."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from statistics import NormalDist
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notices
from fluidfit.data.dataset import DataSet, Skipped
from fluidfit.data.table import Table
from fluidfit.properties.quantities import ATMOSPHERE, PROPERTIES, QUANTITIES, is_added_property, must_be_positive
from fluidfit.substances.compound import Compound

NS = "{http://www.iupac.org/namespaces/ThermoML}"

PROPERTIES_BY_THERMOML_NAME = {record.thermoml_name: record for record in PROPERTIES.values() if record.thermoml_name}
# The variables and constraints that are converted, by ThermoML's name: (our name, ThermoML's unit in SI).
_STATES = {
    "Frequency, MHz": ("frequency", 1.0),
    **{record.thermoml_name: (name, record.thermoml_scale) for name, record in QUANTITIES.items()},
}
# ThermoML's name: (the basis, the column's letter). Any other measure of composition keeps its name.
_FRACTIONS = {
    "Mole fraction": ("mole", "x"),
    "Mass fraction": ("mass", "w"),
    "Volume fraction": ("volume", "phi"),
    "Molality, mol/kg": ("molality", "m"),
    "Amount concentration (molarity), mol/dm3": ("molarity", "c"),
}
_COMPOSITIONS = (NS + "eComponentComposition", NS + "eSolventComposition")
_VALUES = {NS + "nVarValue", NS + "nPropValue"}
_COMBINED = NS + "CombinedUncertainty"
_ASSESSMENTS = {_COMBINED, NS + "PropUncertainty", NS + "VarUncertainty"}
# For each tag of an uncertainty: whether that uncertainty is expanded.
_UNCERTAINTIES = {
    NS + "nCombStdUncertValue": False,
    NS + "nCombExpandUncertValue": True,
    NS + "nStdUncertValue": False,
    NS + "nExpandUncertValue": True,
}


def text_of(element: Any, tag: str) -> str:
    found = None if element is None else next(element.iter(NS + tag), None)
    return "" if found is None else (found.text or "").strip()


def compound_key(element: Any) -> str:
    return text_of(element, "nCompIndex") or text_of(element, "nOrgNum") or text_of(element, "nCASRNum")


@dataclass
class _Column:
    """The entries of one variable or property, by row."""

    values: dict[int, float] = field(default_factory=dict)
    # The key is the kind of assessment, its number, and whether the uncertainty is expanded.
    u: dict[tuple[str, str, bool], dict[int, float]] = field(default_factory=lambda: defaultdict(dict))
    limits: set[int] = field(default_factory=set)


def _phase(name: str) -> str | None:
    """Return "liquid" or "gas", or "" if the phase may be either. Return None for a solid or a liquid crystal."""
    if name in ("Gas", "Ideal gas"):
        return "gas"
    if name.startswith(("Liquid", "Solution")) and "crystal" not in name:
        return "liquid"
    return "" if name.startswith("Fluid") or not name else None


class Block:
    def __init__(self, element: Any, number: int, compounds: Mapping[str, Compound], file: str) -> None:
        self.element, self.number, self.file = element, number, file
        self.place = f"{file}, block {number}"
        self.keys = [compound_key(component) for component in self._children("Component")]
        if not self.keys or not set(self.keys) <= compounds.keys():
            raise InputError(f"{self.place}: it names no compound that the file describes. Get a new copy of the file.")
        self.compounds = tuple(compounds[key] for key in self.keys)
        self.count = 0
        self.columns: dict[tuple[str, str], _Column] = defaultdict(_Column)

    def properties(self) -> list[str]:
        """Return our names of the known properties that the block holds."""
        records = (PROPERTIES_BY_THERMOML_NAME.get(text_of(e, "ePropName")) for e in self._children("Property"))
        return list(dict.fromkeys(record.name for record in records if record))

    def read(self, added: str | None = None) -> tuple[list[DataSet], list[Skipped]]:
        """Return a data set for each original property, or for the `added` one, and the reasons for leaving any out."""
        originals, chosen, unused = [], [], []
        for element in self._children("Property"):
            record = PROPERTIES_BY_THERMOML_NAME.get(text_of(element, "ePropName"))
            added_name = record.name if record and not record.is_original else None
            reason = self._reason_to_leave_out(element)
            if not reason and added_name is None:
                originals.append(element)
            if added_name != added:
                continue
            if reason:
                unused.append(Skipped(self.place, reason))
            else:
                chosen.append(element)
        if not chosen:
            return [], unused
        self._read_rows()
        states = self._states(added)
        if "T" not in states.table or not self.count:
            return [], [*unused, Skipped(self.place, "it gives no temperatures")]
        return [self._dataset(element, states, originals) for element in chosen], unused

    def _children(self, *tags: str) -> list[Any]:
        return list(self.element.iterchildren(*(NS + tag for tag in tags)))

    def _reason_to_leave_out(self, element: Any) -> str:
        """Say why a property of the block cannot be read, or return "" if it can."""
        name, phase = text_of(element, "ePropName"), text_of(element, "ePropPhase")
        presentation = text_of(element, "ePresentation")
        if name not in PROPERTIES_BY_THERMOML_NAME:
            return f"{name or 'its property'} is not a property that fluidfit reads"
        if presentation not in ("", "Direct value, X"):
            return f"{name} is given as: {presentation}"
        return f"{name} is of the phase {phase}" if _phase(phase) is None else ""

    def _number(self, element: Any) -> float:
        try:
            if math.isfinite(value := float(element.text)):
                return value
        except (TypeError, ValueError):
            pass
        text = repr(element.text or "")[:40]
        raise InputError(f"{self.place}, line {element.sourceline}: {text} is not a number. Correct the file.")

    def _read_rows(self) -> None:
        for row, entries in enumerate(self.element.iterchildren(NS + "NumValues")):
            self.count = row + 1
            for entry in entries:
                column = None
                for part in entry:
                    tag = part.tag
                    if column is None:  # the schema puts the variable's or the property's number first
                        column = self.columns[tag, (part.text or "").strip()]
                    elif tag in _VALUES:
                        column.values[row] = self._number(part)
                    elif tag in _ASSESSMENTS:
                        for figure in part:
                            if (is_expanded := _UNCERTAINTIES.get(figure.tag)) is not None:
                                column.u[tag, part[0].text, is_expanded][row] = self._number(figure)
                    elif tag == NS + "PropLimit":
                        column.limits.add(row)

    def _array(self, entries: Mapping[int, float]) -> Array:
        array = np.full(self.count, np.nan)
        array[list(entries)] = list(entries.values())
        return array

    def _entries(self, element: Any) -> _Column:
        tag = "nPropNumber" if element.tag == NS + "Property" else "nVarNumber"
        return self.columns[NS + tag, text_of(element, tag)]

    def _uncertainty(self, element: Any, notices: Notices) -> tuple[Array, Array]:
        """Return each row's standard uncertainty, and whether it is a combined one. A combined one is preferred."""
        u, is_combined = np.full(self.count, np.nan), np.zeros(self.count, bool)
        stated = self._entries(element).u
        for key in sorted(stated, key=lambda key: (key[0] != _COMBINED, key[2])):
            tag, assessment, is_expanded = key
            figures = np.abs(self._array(stated[key]))
            if (fills := np.isnan(u) & ~np.isnan(figures)).any():
                described = [d for d in element.iterchildren(tag) if len(d) and d[0].text == assessment]
                k = self._coverage(described[0] if described else None, notices) if is_expanded else 1.0
                u[fills], is_combined[fills] = figures[fills] / k, tag == _COMBINED
        return u, is_combined

    def _coverage(self, description: Any, notices: Notices) -> float:
        """Return the coverage factor that is stated, or else one that suits the level of confidence."""

        def stated(*tags: str) -> float | None:
            parts = () if description is None else description.iterchildren(*(NS + tag for tag in tags))
            return next((self._number(part) for part in parts), None)

        if (k := stated("nCombCoverageFactor", "nCoverageFactor")) and k > 0:
            return k
        level = stated("nCombUncertLevOfConfid", "nUncertLevOfConfid")
        k = 2.0  # the convention for 95 %
        if level and 50 <= level < 100 and level != 95:
            k = round(NormalDist().inv_cdf(0.5 + level / 200), 2)
        given = f"expanded uncertainties{f' at {level:g} %' if level else ''} with no coverage factor"
        notices.warn("assumed-coverage", f"{self.file} gives {given}, so k = {k:g} is assumed.")
        return k

    def _constraint(self, element: Any, notices: Notices) -> tuple[Array, Array]:
        """Return the value of a constraint and its standard uncertainty, repeated for each row."""
        value, u = element.find(NS + "nConstraintValue"), math.nan
        for part in element.iterchildren(NS + "ConstrUncertainty"):
            for figure in part:
                if math.isnan(u) and (is_expanded := _UNCERTAINTIES.get(figure.tag)) is not None:
                    u = abs(self._number(figure)) / (self._coverage(part, notices) if is_expanded else 1.0)
        return np.full(self.count, math.nan if value is None else self._number(value)), np.full(self.count, u)

    def _states(self, added: str | None) -> DataSet:
        """Return the block's constraints and variables, as a data set that has no property yet."""
        values, uncertainties, units, fractions, bases = {}, {}, {}, {}, set()
        notices = Notices()
        for element in self._children("Constraint", "Variable"):
            kind = next((t[0] for t in element.iter(NS + "ConstraintType", NS + "VariableType") if len(t)), None)
            if kind is None or not kind.text:
                raise InputError(f"{self.place}, line {element.sourceline}: a state has no name. Correct the file.")
            name, scale = _STATES.get(kind.text.strip(), (kind.text.strip(), 1.0))
            if is_added_property(name) and not added:
                name, scale = kind.text.strip(), 1.0
            if kind.tag in _COMPOSITIONS:
                key = compound_key(kind.getparent().getparent())
                index = self.keys.index(key) if key in self.keys else 0
                basis, letter = _FRACTIONS.get(name, (name, f"{name} "))
                name = f"{letter}{index + 1}"
                if name in values:
                    name += "'"
                compound = self.compounds[index].name
                fractions[name if compound in fractions else compound] = name
                bases.add(basis)
            if element.tag == NS + "Constraint":
                column, u = self._constraint(element, notices)
            else:
                column, u = self._array(self._entries(element).values), self._uncertainty(element, notices)[0]
            values[name], uncertainties[name] = column * scale, u * scale
            units[name] = kind.text.partition(", ")[2].strip()
        basis = " and ".join(sorted(bases)) or None
        lacking = [index for index, compound in enumerate(self.compounds) if compound.name not in fractions]
        if basis in ("mole", "mass", "volume") and len(lacking) == 1 and len(fractions) == len(self.keys) - 1:
            name = f"{_FRACTIONS[f'{basis.title()} fraction'][1]}{lacking[0] + 1}"
            values[name] = 1 - np.sum([values[column] for column in fractions.values()], axis=0)
            fractions[self.compounds[lacking[0]].name] = name
        table = Table(values, {name: u for name, u in uncertainties.items() if not np.isnan(u).all()})
        fluid = " + ".join(compound.name for compound in self.compounds)
        return DataSet(table, None, fluid, self.number, self.compounds, fractions, basis, None, units, tuple(notices))

    def _dataset(self, element: Any, states: DataSet, siblings: list[Any]) -> DataSet:
        """Return the data set of one property. The `siblings` of the same phase become further columns."""
        stated = text_of(element, "ePropName")
        record = PROPERTIES_BY_THERMOML_NAME[stated]
        name, scale = record.name, record.thermoml_scale
        phase, notices = _phase(text_of(element, "ePropPhase")), Notices(states.notices)
        table = states.table
        for other in [*siblings, element]:
            other_record = PROPERTIES_BY_THERMOML_NAME[text_of(other, "ePropName")]
            # The vapour pressure is the same in both phases.
            if other_record.name == "vapour_pressure" or _phase(text_of(other, "ePropPhase")) == phase:
                values = other_record.thermoml_scale * self._array(self._entries(other).values)
                table = table.with_values({other_record.name: values})
        u, is_combined = self._uncertainty(element, notices)
        table = table if np.isnan(u).all() else table.with_u({name: scale * u})
        table = table.with_labels(
            file=self.file,
            block=self.number,
            row=list(range(1, self.count + 1)),
            property=name,
            phase=phase,
            combined=is_combined.tolist(),
        )
        if "p" not in table and record.needs_pressure:
            table = self._with_pressure(table, notices)
        reasons = self._reasons_to_skip(table, list(states.table.values), name, self._entries(element).limits)
        if len(self.compounds) > 1 and not states.fractions:
            notices.warn("unknown-composition", f"{self.place} is a mixture, and gives no composition.")
        return replace(
            states,
            table=table.take(reasons == "") if reasons.any() else table,
            property=name,
            method=text_of(element, "eMethodName") or text_of(element, "sMethodName") or None,
            units={**states.units, name: stated.partition(", ")[2]},
            notices=tuple(notices),
            skipped=tuple(Skipped(table.place(row), reasons[row]) for row in np.flatnonzero(reasons != "").tolist()),
        )

    def _with_pressure(self, table: Table, notices: Notices) -> Table:
        """Add p to a block that gives none: the vapour pressure if the block has it, or else one atmosphere."""
        phases = {text_of(phase, "ePhase") for phase in self._children("PhaseID")}
        is_saturated = "Gas" in phases and len(phases) > 1
        if is_saturated and "vapour_pressure" in table and not np.isnan(table["vapour_pressure"]).any():
            return table.with_values({"p": table["vapour_pressure"]}).with_labels(saturated=True)
        if is_saturated:
            message = f"{self.place} is at saturation and gives no pressure, so 101.325 kPa is used instead."
            notices.warn("saturated-liquid", f"{message} Above the boiling point, the true pressure is higher.")
        elif "Air at 1 atmosphere" not in phases:
            notices.warn("assumed-pressure", f"{self.place} gives no pressure, so 101.325 kPa is assumed.")
        return table.with_values({"p": ATMOSPHERE}).with_labels(saturated=is_saturated)

    def _reasons_to_skip(self, table: Table, states: list[str], property: str, limits: set[int]) -> Array:
        reasons = np.full(self.count, "", dtype=object)
        for name in (*states, property):
            reasons[~np.isfinite(table[name])] = f"no value of {name}"
        for name in ("T", property) if must_be_positive(property) else ("T",):
            reasons[table[name] <= 0] = f"its {name} is not positive"
        reasons[list(limits)] = "only a limit is given, and no value"
        return reasons
