"""Read the measurements for the reference calculations, and summarise deviations from them.

The tables are those in datasets/. ThermoML files are read with lxml, by the element names of the ThermoML schema. The
other modules import this one; it is not run by itself.
"""

import os
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from lxml import etree

DATASETS = Path(__file__).parents[2] / "datasets"

# ThermoML's name of a quantity: the name used here, and the factor that converts to the unit used here.
QUANTITIES = {
    "Temperature, K": ("T", 1),
    "Pressure, kPa": ("p", 1e-3),  # MPa
    "Mole fraction": ("x", 1),
    "Mass density, kg/m3": ("density", 1),
    "Speed of sound, m/s": ("speed_of_sound", 1),
    "Thermal conductivity, W/m/K": ("conductivity", 1),
    "Vapor or sublimation pressure, kPa": ("vapour_pressure", 1e3),  # Pa
    "Viscosity, Pa*s": ("viscosity", 1e3),  # mPa s
}


def read_csv(name, *headings):
    """Return the columns with these headings from a table in datasets/."""
    lines = (DATASETS / name).read_text(encoding="utf-8").splitlines()
    header, *rows = (line.split(",") for line in lines if not line.startswith("#"))
    return [np.array([float(row[header.index(heading)]) for row in rows]) for heading in headings]


@cache
def _blocks(doi):
    root = etree.parse(Path(os.environ["FLUIDFIT_THERMOML"]) / f"{doi}.xml").getroot()
    return {int(block.findtext("{*}nPureOrMixtureDataNumber")): block for block in root.iter("{*}PureOrMixtureData")}


def read_thermoml(doi, number):
    """Return a block of a ThermoML file as a dict of columns, in the units of the papers (see QUANTITIES).

    The block must hold one property. The key "phase" gives that property's phase, in ThermoML's words.
    """
    block = _blocks(doi)[number]
    (measured,) = block.findall("{*}Property")
    rows = [row for row in block.findall("{*}NumValues") if row.find(".//{*}nPropValue") is not None]
    texts = {measured.findtext(".//{*}ePropName"): [row.findtext(".//{*}nPropValue") for row in rows]}
    for constraint in block.findall("{*}Constraint"):
        value = constraint.findtext("{*}nConstraintValue")
        texts[constraint.find(".//{*}ConstraintType")[0].text] = [value] * len(rows)
    for variable in block.findall("{*}Variable"):
        path = f"{{*}}VariableValue[{{*}}nVarNumber='{variable.findtext('{*}nVarNumber')}']/{{*}}nVarValue"
        texts[variable.find(".//{*}VariableType")[0].text] = [row.findtext(path) for row in rows]

    columns = {"phase": measured.findtext(".//{*}ePropPhase")}
    for quantity, (name, factor) in QUANTITIES.items():
        if quantity in texts:
            columns[name] = factor * np.array(texts[quantity], dtype=float)
    return columns


class Statistics(NamedTuple):
    """The number of points, and their mean absolute, root-mean-square and largest deviation, in percent."""

    n: int
    aard: float
    rms: float
    max: float


def statistics(measured, calculated):
    """Return the statistics of the deviations, which are in percent of the measured value."""
    size = 100 * np.abs(1 - np.asarray(calculated) / measured)
    return Statistics(len(size), float(size.mean()), float(np.sqrt(np.mean(size**2))), float(size.max()))
