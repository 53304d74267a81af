"""A comparison of many sources with an equation of state, where one source is at saturation and gives no pressure."""

from pathlib import Path

import pandas as pd
from CoolProp.CoolProp import PropsSI
from pytest import approx

from tests.data import thermoml_text as x


def test_saturated_points_get_the_vapour_pressure_and_isobars_are_drawn_against_T(cli):
    phases = x.phases("Liquid", "Gas")
    toluene = x.substance(1, "toluene")
    Path("saturated.xml").write_text(x.document(x.isobar(conditions=phases), compounds=[toluene]))
    for number, p in enumerate((0.1, 0.1, 5)):
        rows = "".join(f"{T + number},{p},{870 - number - (T - 290)}\n" for T in (290, 300, 310))
        Path(f"{number}.csv").write_text(f"# synthetic: a test\nT/K,p/MPa,rho/(kg/m3)\n{rows}")
    done = cli("compare", "coolprop/toluene", "saturated.xml", "0.csv", "1.csv", "2.csv", "--out", "out", "--json")
    assert done.status == 0, done.err
    assert "saturated-liquid" not in [warning["code"] for warning in done.json["warnings"]]
    assert "at saturation" in done.json["read"][0]
    points = pd.read_csv("out/deviations.csv", comment="#")[:2]
    assert points["p/MPa"].tolist() == approx(1e-6 * PropsSI("P", "T", points["T/K"].to_numpy(), "Q", 0, "toluene"))
    assert "against temperature: the data" in Path("out/report.html").read_text("utf-8")
