"""The surface from the printed digits is calculated here by hand, from the paper's equations."""

import numpy as np
import pytest

from fluidfit.core.number_formats import rounded
from fluidfit.models.correlation import from_dict
from fluidfit.report.result.digits import printed
from fluidfit.report.result.document import result_document
from fluidfit.report.tables import ReportTable


def tait(c, T, p):
    D = c["D1"] + c["D2"] * T / 273.15 + c["D3"] * (T / 273.15) ** 2
    rackett = c["beta1"] * c["beta2"] ** -(1 + (1 - T / c["beta3"]) ** c["beta4"])
    return rackett / (1 - c["C"] * np.log((p + D) / (0.1 + D)))


def shown(record, title):
    return next(
        b for b in result_document(record).blocks if isinstance(b, ReportTable) and b.title.startswith(title)
    ).rows


@pytest.mark.parametrize("keys", [{"fix": {"beta3": 764.0}}, {"restrain": False}])
def test_printed_digits_keep_the_surface_where_rounding_to_the_uncertainty_loses_it(record_of, oleate, keys):
    record = record_of(oleate, **keys)
    T, p, rms = record.table["T"], record.table["p"] / 1e6, record.summary["statistics"]["rms"]

    def moved(texts):
        values = {name: float(text) for name, text in texts.items()}
        return 100 * np.abs(tait(values, T, p) / record.calculated - 1).max() / rms

    in_terminal = {name: text for name, text, *_ in shown(record, "Coefficients")}
    assert moved(in_terminal) < 0.01
    assert moved(printed(record.correlation, rms)) < 0.01  # as for LaTeX, with no points at hand
    assert max(map(len, in_terminal.values())) <= 11
    assert moved({name: rounded(c.value, c.u)[0] for name, c in record.correlation.coefficients.items()}) > 0.1
    for T, p, density in shown(record, "Check values"):
        assert density == f"{tait({n: float(t) for n, t in in_terminal.items()}, float(T), float(p)):.4f}"


def test_digits_for_values_that_pass_through_zero(record_of, table_file):
    x = np.linspace(1000, 1010, 41)
    y = (x - 1005) ** 3 / 10 + np.random.default_rng(0).normal(0, 0.01, 41)
    record = record_of(table_file("cubic.csv", {"x": x, "y": y}), model="y = a + b*x + c*x^2 + d*x^3")
    by_hand = np.polyval([float(row[1]) for row in shown(record, "Coefficients")][::-1], x)
    assert np.abs(by_hand - record.calculated).max() < 0.01 * np.std(y - record.calculated)


def test_digits_of_an_equation_of_state_keep_its_vapour_pressure_too(record_of, oleate):
    record = record_of(oleate, model="helmholtz")
    typed = {**record.summary, "coefficients": {name: float(text) for name, text, *_ in shown(record, "Coefficients")}}
    exact, again = (one.properties(T=[300.0, 460.0], p=1e6) for one in (record.correlation, from_dict(typed)))
    for name in ("density", "speed_of_sound", "vapour_pressure"):
        assert again[name] == pytest.approx(exact[name], rel=0.01 * record.summary["statistics"]["rms"] / 100, abs=0)
    header = next(
        b for b in result_document(record).blocks if isinstance(b, ReportTable) and b.title == "Check values"
    ).header
    assert header[2:5] == ["ρ/(kg·m⁻³)", "w/(m·s⁻¹)", "p_sat/kPa"]
