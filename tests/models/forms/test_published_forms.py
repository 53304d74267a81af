"""The forms that papers print. Expected values come from papers, or from scipy and the equations typed here."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares

import fluidfit
from tests.samples import codes, values

T_GRID, P_GRID = (axis.ravel() for axis in np.meshgrid(np.arange(280.0, 381, 20), [0.1, 20, 50, 90, 140]))
T_LINE = np.arange(280.0, 421, 10)


def tammann_tait(T, p, A0, A1, A2, B0, B1, B2, C):
    B = B0 + B1 * T + B2 * T**2
    return (A0 + A1 * T + A2 * T**2) / (1 - C * np.log((B + p) / (B + 0.1)))


def comunas(T, p, A, B, T0, D, E0, E1, E2):
    E = E0 + E1 * T + E2 * T**2
    return A * np.exp(B / (T - T0)) * ((p + E) / (0.1 + E)) ** D


# Synthetic: invented liquids. The model, its settings, the heading, its SI value, T, p, the equation, its coefficients.
CASES = {
    "tammann-tait": ({}, "rho/(kg/m3)", 1, T_GRID, P_GRID, tammann_tait, [1050, -0.5, -5e-4, 420, -1.5, 1.3e-3, 0.085]),
    "comunas": ({}, "eta/(mPa s)", 1e-3, T_GRID, P_GRID, comunas, [0.05, 800, 130, 5, -300, 3.2, -3.5e-3]),
    "density-isotherm": (
        *({}, "rho/(kg/m3)", 1, np.full(12, 300.0), np.linspace(0.1, 150, 12)),
        lambda T, p, rho0, B, C: rho0 / (1 - C * np.log((B + p) / (B + 0.1))),
        [850, 90, 0.08],
    ),
    "antoine": ({}, "psat/kPa", 1e3, T_LINE, None, lambda T, p, A, B, C: 10 ** (A - B / (T + C)), [6.1, 1350, -55]),
    "extended-antoine": (
        *({"E": 2}, "psat/kPa", 1e3, T_LINE, None),
        lambda T, p, A, B, C, D: np.exp(A + B / T + C * np.log(T) + D * T**2),
        [70, -6700, -8.2, 5.3e-6],
    ),
    "walther": (
        *({}, "kinematic viscosity/(mm2/s)", 1e-6, T_LINE, None),
        lambda T, p, A, B: 10 ** (10 ** (A - B * np.log10(T))) - 0.7,
        [9.4, 3.68],
    ),
    "vft": (
        *({}, "kinematic viscosity/(mm2/s)", 1e-6, T_LINE, None),
        lambda T, p, A, B, T0: A * np.exp(B / (T - T0)),
        [0.08, 900, 170],
    ),
    "polynomial": (
        *({"degree": 1, "p_degree": 2, "total_degree": 2}, "speed of sound/(m/s)", 1, T_GRID, P_GRID),
        lambda T, p, A00, A10, A01, A11, A02: A00 + A10 * T + A01 * p + A11 * T * p + A02 * p**2,
        [2400, -3.6, 1.5, 0.012, -0.01],
    ),
}
SCATTER = 1e-4


def data(model):
    _, heading, _, T, p, equation, truth = CASES[model]
    measured = equation(T, p, *truth) * (1 + np.random.default_rng(0).normal(0, SCATTER, len(T)))
    return pd.DataFrame({"T/K": T, **({} if p is None else {"p/MPa": p}), heading: measured}), measured


@pytest.mark.parametrize("model", CASES)
def test_the_optimum_is_found_with_no_start(model):
    settings, _, _, T, p, equation, truth = CASES[model]
    frame, measured = data(model)
    expected = least_squares(
        lambda x: equation(T, p, *(x * truth)) / measured - 1, np.ones(len(truth)), xtol=1e-15, ftol=1e-15, gtol=1e-15
    )
    result = fluidfit.fit(frame, model, settings=settings)
    assert list(values(result).values()) == pytest.approx(expected.x * truth, rel=1e-4)
    textbook = np.linalg.pinv(expected.jac) * np.sqrt(2 * expected.cost / (len(T) - len(truth)))
    if p is None:  # a surface's uncertainties also allow for errors that an isotherm shares
        u = [c.u for c in result.coefficients.values()]
        assert u == pytest.approx(np.linalg.norm(textbook, axis=1) * np.abs(truth), rel=1e-3)
    assert codes(result) <= {"assumed-pressure"}


@pytest.mark.parametrize("model", CASES)
def test_odr_against_a_fit_with_every_input_as_an_unknown(model):
    settings, heading, _, T, p, equation, truth = CASES[model]
    frame, measured = data(model)
    u, u_T, u_p, count = SCATTER * measured, 0.01, 0.02, len(T)
    frame[f"u({heading.split('/')[0]})/{heading.split('/', 1)[1]}"], frame["u(T)/K"] = u, u_T
    if p is not None:
        frame["u(p)/MPa"] = u_p

    def residuals(x):
        shift_T, shift_p = x[:count], x[count : 2 * count]
        calculated = equation(T + u_T * shift_T, p if p is None else p + u_p * shift_p, *(x[2 * count :] * truth))
        return np.concatenate([(calculated - measured) / u, shift_T, shift_p])

    start = np.concatenate([np.zeros(2 * count), np.ones(len(truth))])
    expected = least_squares(residuals, start, jac="3-point", x_scale="jac", xtol=1e-14, ftol=1e-14).x[2 * count :]
    result = fluidfit.fit(frame, model, settings=settings, method="odr")
    assert equation(T, p, *values(result).values()) == pytest.approx(equation(T, p, *(expected * truth)), rel=2e-6)


@pytest.mark.parametrize("model", CASES)
def test_a_stored_result_and_its_exports_give_the_equation(model, cli):
    settings, _, scale, T, p, equation, _ = CASES[model]
    data(model)[0].to_csv("data.csv", index=False)
    flags = [part for name, value in settings.items() for part in ("--set", f"{name}={value}")]
    result = cli("fit", "data.csv", "--model", model, *flags, "--no-report", "--json")
    Path("result.json").write_text(result.out, encoding="utf-8")
    coefficients = [c["value"] for c in result.json["coefficients"].values()]
    expected = scale * equation(T, p, *coefficients)
    state = {"T": T, **({} if p is None else {"p": p * 1e6})}
    assert fluidfit.load("result.json")(**state) == pytest.approx(expected, rel=1e-10)
    check = result.json["check_values"][-1]
    at_check = equation(check["state"].get("T"), check["state"].get("p", 0) / 1e6, *coefficients)
    assert check["value"] == pytest.approx(scale * at_check, rel=1e-10)
    for target, name in (("python", "exported.py"), ("excel", "a.xlsx"), ("latex", "a.tex")):
        assert cli("export", "result.json", "--to", target, "--out", name).status == 0
    exported = runpy.run_path("exported.py")[result.json["property"]]
    assert exported(**({"p": p * 1e6} if model == "density-isotherm" else state)) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("doi", "block", "statistic", "expected"),
    [
        # An independent fit of the same blocks gave these. The abstracts print 0.03, 0.09, 0.15 and 0.017.
        ("10.1021/je049580w", 1, "sigma", pytest.approx(0.032, abs=5e-4)),
        ("10.1021/je049580w", 3, "sigma", pytest.approx(0.090, abs=5e-4)),
        ("10.1021/je0500936", 1, "sigma", pytest.approx(0.136, abs=5e-4)),
        ("10.1021/acs.jced.6b00192", 1, "aard", pytest.approx(0.0166, abs=5e-5)),
    ],
)
def test_tammann_tait_gives_the_figures_of_papers(thermoml, cli, doi, block, statistic, expected):
    done = cli(
        "fit", doi, "--block", block, "--model", "tammann-tait", "--weights", "absolute", "--no-report", "--json"
    )
    assert done.json["statistics"][statistic] == expected


def test_a_high_degree_over_a_narrow_range_keeps_its_precision():
    T = np.linspace(295, 315, 21)
    measured = 1400 - 3 * (T - 305) + np.random.default_rng(1).normal(0, 0.1, len(T))
    result = fluidfit.fit(
        pd.DataFrame({"T/K": T, "w/(m/s)": measured}), "polynomial", settings={"degree": 5}, weights="absolute"
    )
    assert result.correlation(T=T) == pytest.approx(np.polynomial.Polynomial.fit(T, measured, 5)(T), abs=1e-4)


@pytest.mark.parametrize(
    ("model", "case", "arguments", "message"),
    [
        ("tammann-tait", "density-isotherm", {"settings": {"degree": 2}}, "needs at least 3 temperatures"),
        ("density-isotherm", "tammann-tait", {}, "--model tammann-tait"),
        ("polynomial", "polynomial", {"settings": {"degree": 1, "p_degree": 5}}, "needs at least 6 pressures"),
        ("polynomial", "polynomial", {"fix": {"A00": 1}}, "Give its degrees"),
        ("antoine", "tammann-tait", {}, "holds no vapour_pressure"),
        ("andrade", "tammann-tait", {}, "holds no viscosity"),
    ],
)
def test_refusals(model, case, arguments, message):
    with pytest.raises(fluidfit.InputError, match=message):
        fluidfit.fit(data(case)[0], model, **arguments)
