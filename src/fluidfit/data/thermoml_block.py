"""One block of a ThermoML file: its states, its values and their uncertainties."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fluidfit._messages import Notice
from fluidfit.data.dataset import Compound, DataSet, Skipped
from fluidfit.data.table import Table

NS = "{http://www.iupac.org/namespaces/ThermoML}"

# ThermoML's name: (ours, its unit in SI)
PROPERTY_NAMES = {
    "Mass density, kg/m3": ("density", 1.0),
    "Viscosity, Pa*s": ("viscosity", 1.0),
    "Thermal conductivity, W/m/K": ("conductivity", 1.0),
    "Speed of sound, m/s": ("speed_of_sound", 1.0),
    "Vapor or sublimation pressure, kPa": ("vapour_pressure", 1e3),
}
_STATES = {"Temperature, K": ("T", 1.0), "Pressure, kPa": ("p", 1e3), **PROPERTY_NAMES}
_FRACTIONS = {"Mole fraction": ("mole", "x"), "Mass fraction": ("mass", "w"), "Volume fraction": ("volume", "phi")}
_PHASES = {"Liquid": "liquid", "Gas": "gas", "Ideal gas": "gas", "Fluid (supercritical or subcritical phases)": ""}


def text_of(element: Any, tag: str) -> str:
    found = None if element is None else next(element.iter(NS + tag), None)
    return "" if found is None else (found.text or "").strip()


def compound_key(element: Any) -> str:
    return text_of(element, "nCompIndex") or text_of(element, "nOrgNum") or text_of(element, "nCASRNum")


def read_block(
    block: Any, number: int, compounds: Mapping[str, Compound], file: str
) -> tuple[list[DataSet], list[Skipped]]:
    datasets, skipped = [], []
    keys = [compound_key(c) for c in block.iterchildren(NS + "Component")]
    members = tuple(compounds[key] for key in keys)
    rows = list(block.iterchildren(NS + "NumValues"))
    for prop in block.iterchildren(NS + "Property"):
        name = text_of(prop, "ePropName")
        phase = text_of(prop, "ePropPhase")
        if name not in PROPERTY_NAMES or phase not in _PHASES:
            skipped.append(Skipped(f"{file}, block {number}", f"{name} is not read"))
            continue
        ours, scale = PROPERTY_NAMES[name]
        values, fractions, basis = {}, {}, None
        for state in block.iterchildren(NS + "Constraint", NS + "Variable"):
            kind = next(state.iter(NS + "ConstraintType", NS + "VariableType"))[0].text
            column, factor = _STATES.get(kind, (kind, 1.0))
            if kind in _FRACTIONS:
                basis, letter = _FRACTIONS[kind]
                column = f"{letter}{keys.index(compound_key(state)) + 1}"
                fractions[compounds[compound_key(state)].name] = column
            if state.tag == NS + "Constraint":
                values[column] = np.full(len(rows), float(text_of(state, "nConstraintValue")) * factor)
            else:
                n = text_of(state, "nVarNumber")
                values[column] = factor * np.array(
                    [float(v[1].text) for r in rows for v in r if v[0].text == n and v.tag == NS + "VariableValue"]
                )
        values[ours] = scale * np.array([float(text_of(r, "nPropValue")) for r in rows])
        u = {ours: scale * np.array([float(text_of(r, "nCombExpandUncertValue")) for r in rows]) / 2}
        fluid = " + ".join(m.name for m in members)
        table = Table(values, u).with_labels(
            file=file,
            block=number,
            property=ours,
            phase=_PHASES[phase],
            combined=True,
            row=np.arange(1, len(rows) + 1).tolist(),
        )
        notice = Notice(
            "assumed-coverage", f"{file} gives its uncertainties at 95 % with no coverage factor: k = 2 is assumed."
        )
        datasets.append(
            DataSet(
                table,
                ours,
                fluid,
                number,
                members,
                fractions,
                basis,
                text_of(prop, "eMethodName") or None,
                {},
                (notice,),
            )
        )
    return datasets, skipped
