import subprocess
import sys
from pathlib import Path

import pytest

from tests.samples import OLEATE

PUBLISHED = "outcalt-2011/methyl-oleate"


def test_eval_takes_lists_ranges_and_units_with_T_outermost(cli):
    points = cli("eval", PUBLISHED, "-T", "300:350:25", "-p", "100bar,20MPa", "--json").json["points"]
    assert [(point["T"], point["p"]) for point in points] == [(T, p) for T in (300, 325, 350) for p in (1e7, 2e7)]
    assert points[-1]["density"] == pytest.approx(848.8, abs=0.3)  # Outcalt's Table 2
    assert cli("eval", PUBLISHED, "-T", "25degC", "-p", "1", "--json").json["points"][0]["T"] == 298.15


def test_eval_warns_outside_the_range_and_fails_where_there_is_no_value(cli):
    assert "extrapolation" in cli("eval", PUBLISHED, "-T", "500", "-p", "1").out
    done = cli("eval", PUBLISHED, "-T", "900", "-p", "1", "--json")
    assert (done.status, done.json["points"][0]["density"]) == (1, None)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["fit", "absent.csv"], "absent.csv"),
        (["fit", "no-unit.csv"], "--units"),
        (["fit", "text.csv"], "87O.1"),
        (["fit", "few.csv", "--model", "rho = a + b*T + c*T^2"], "too few points"),
        (["fit", OLEATE, "--fix", "beta3"], "NAME=VALUE"),
        (["fit", OLEATE, "--fix", "beta3=high"], "beta3"),
        (["fit", OLEATE, "--bound", "C=2:1"], "lower limit"),
        (["fti", OLEATE], "Did you mean 'fit'?"),
        (["compare", "outcalt-2011/methyl-olate", OLEATE], PUBLISHED),
        (["compare", "few.csv", OLEATE], "not a result.json"),
        (["eval", PUBLISHED, "-T", "300"], "needs -p"),
        (["eval", PUBLISHED, "-T", "-5", "-p", "1"], "above 0 K"),
        (["eval", PUBLISHED, "-T", "300", "-p", "0bar:100bar:10"], "every number its unit"),
        (["eval", PUBLISHED, "-T", "300:400:0", "-p", "1"], "above zero"),
        (["survey", "few.csv"], "not a folder"),
    ],
)
def test_bad_input_exits_2_with_its_cause_and_writes_nothing(cli, arguments, said):
    Path("no-unit.csv").write_text("T,rho\n300,870.1\n310,863.0\n")
    Path("text.csv").write_text("T/K,rho/(kg/m3)\n290,877.5\n300,87O.1\n310,863.0\n")
    Path("few.csv").write_text("T/K,rho/(kg/m3)\n300,870.1\n310,863.0\n")
    done = cli(*arguments)
    assert done.status == 2
    assert said in done.err
    assert not Path("reports").exists()


def test_list_gives_the_papers_units(cli):
    found = cli("list", "--json").json
    assert next(form for form in found["forms"] if form["name"] == "rackett-tait")["coefficients"]["D1"] == "MPa"
    assert PUBLISHED in cli("list").out


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"numpy", "pydantic"}),
        (["fit", str(OLEATE), "--no-report"], {"CoolProp", "pint", "GTC", "openpyxl"}),
    ],
)
def test_heavy_libraries_load_only_when_needed(arguments, unwanted):
    code = "import sys; from fluidfit.cli.main import run; assert run(sys.argv[1:]) == 0; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, encoding="utf-8", check=True)
    assert not unwanted & set(loaded.stdout.splitlines()[-1].split())
