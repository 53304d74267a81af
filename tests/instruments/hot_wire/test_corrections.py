"""Each correction against the Laplace-domain solution of datasets/synthetic/hot_wire_traces.py."""

from dataclasses import replace

import mpmath
import numpy as np
import pytest
from scipy.linalg import eigh

from datasets.synthetic.hot_wire_traces import Cell, rise
from fluidfit.instruments.hot_wire import corrections
from fluidfit.instruments.hot_wire.corrections import Material

t = np.linspace(0.2, 1.5, 14)
CELL = Cell()
WIRE = Material(CELL.conductivity, CELL.heat_capacity)
LIQUID, GAS, THIN_GAS = Material(0.14, 1.7e6), Material(0.015, 2e4), Material(0.026, 2.4e3)


def solution(fluid, T=300.0, **cell):
    return rise(t, 1.0, replace(CELL, **cell), fluid.conductivity, fluid.heat_capacity, T)


def test_the_reference_solution_agrees_with_mpmath():
    def transform(s):  # a perfect conductor, written apart from the reference
        x = CELL.radius * mpmath.sqrt(s / GAS.diffusivity)
        into_fluid = 2 * GAS.conductivity * x * mpmath.besselk(1, x) / mpmath.besselk(0, x)
        return 1 / (mpmath.pi * s * (CELL.radius**2 * CELL.heat_capacity * s + into_fluid))

    expected = float(mpmath.invertlaplace(transform, 0.2, method="stehfest", degree=16))
    assert solution(GAS, conductivity=1e6)[0] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("fluid", [LIQUID, GAS, THIN_GAS])
def test_heat_capacity(fluid):
    corrected = solution(fluid) + corrections.heat_capacity(t, 1.0, CELL.radius, WIRE, fluid)
    assert corrected == pytest.approx(corrections.line_source(t, 1.0, CELL.radius, fluid), rel=1e-5)


def test_heat_capacity_tends_to_the_first_order_correction():
    # The expansion in 1/t of Healy, de Groot and Kestin (1976).
    late, r2, k = 20 * t, CELL.radius**2, LIQUID.conductivity
    ideal = corrections.line_source(late, 1.0, CELL.radius, LIQUID)
    first = ideal * r2 * (WIRE.heat_capacity - LIQUID.heat_capacity) / (2 * k * late)
    first -= r2 / (2 * LIQUID.diffusivity * late) / (4 * np.pi * k)
    ours = corrections.heat_capacity(late, 1.0, CELL.radius, replace(WIRE, conductivity=np.inf), LIQUID)
    assert ours == pytest.approx(first, rel=0.01)


def test_outer_boundary():
    light = {"heat_capacity": THIN_GAS.heat_capacity}
    lost = solution(THIN_GAS, **light) - solution(THIN_GAS, cavity_radius=4e-3, **light)
    assert lost[-1] > 1
    assert corrections.outer_boundary(t, 1.0, 4e-3, THIN_GAS) == pytest.approx(lost, abs=1e-3)
    assert not corrections.outer_boundary(t, 1.0, 4e-3, LIQUID).any()


def test_radiation():
    radiating = solution(LIQUID, 500.0, emissivity=1.0)
    lost = solution(LIQUID) - radiating
    ours = corrections.radiation(radiating, 1.0, CELL.radius, 1.0, 500.0)
    assert np.diff(ours) == pytest.approx(np.diff(lost), rel=0.02)  # an offset does not reach the slope


@pytest.mark.parametrize("fluid", [LIQUID, GAS])
def test_end_losses_against_the_sum_of_sines(fluid):
    lost = solution(fluid) - solution(fluid, length=0.1)
    assert corrections.end_losses(t, 1.0, CELL.radius, 0.1, WIRE, fluid) == pytest.approx(lost, rel=5e-3)


def test_end_losses_against_finite_volumes():
    """Half a wire and its fluid on a grid in r and z, which shares nothing with the transforms."""
    length = 0.02
    r = np.append(0.0, np.geomspace(CELL.radius, 2e-3, 24))
    z = np.append(0.0, np.geomspace(2e-5, length / 2, 26))
    area, dz = np.pi * np.diff(r**2), np.diff(z)
    in_wire = np.arange(len(area)) == 0
    conductivity = np.where(in_wire, WIRE.conductivity, LIQUID.conductivity)
    capacity = area * np.where(in_wire, WIRE.heat_capacity, LIQUID.heat_capacity)

    def network(links):
        return np.diag(np.append(links, 0) + np.append(0, links)) - np.diag(links, 1) - np.diag(links, -1)

    def mean_rise(stiffness, capacities, heated):
        rates, modes = eigh(stiffness + 1e-9 * np.diag(capacities), np.diag(capacities))
        return -np.expm1(-np.outer(t, rates)) / rates @ (modes.T @ heated) ** 2 / heated.sum()

    radial = network(2 * np.pi * LIQUID.conductivity / np.diff(np.log(np.append(r[1], np.sqrt(r[1:-1] * r[2:])))))
    axial = network(2 / (dz[1:] + dz[:-1]))
    axial[0, 0] += 2 / dz[0]
    stiffness = np.kron(np.diag(dz), radial) + np.kron(axial, np.diag(conductivity * area))
    lost = mean_rise(radial, capacity, 1.0 * in_wire) - mean_rise(
        stiffness, np.kron(dz, capacity), np.kron(dz, in_wire)
    )
    assert corrections.end_losses(t, 1.0, CELL.radius, length, WIRE, LIQUID) == pytest.approx(lost, rel=0.02)
