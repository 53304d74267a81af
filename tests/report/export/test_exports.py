"""Each export is run by its real consumer. The expected values are `eval`'s, by another route through the code."""

import ast
import doctest
import importlib.util
import json
import re
import subprocess
import sys

import numpy as np
import openpyxl
import pytest

import fluidfit
from fluidfit.models import registry
from fluidfit.models.correlation import form_of, to_dict
from fluidfit.models.expression import FUNCTIONS
from tests.stored_files import FORMATS

LIQUID = {"T": np.array([290.0, 350.0, 460.0]), "p": np.array([1e6, 20e6, 45e6])}
EVERY_FUNCTION = " + ".join(f"{name}(b*x/{index + 4})" for index, name in enumerate(FUNCTIONS))
# Excel reads -x^2 as (-x)^2 and a^b^c from the left, and `np` is taken in a Python module.
TRICKY = f"y = np*-x^2 + 2^b^2 - x/(b*x) - (x - b) + x^-b + pi + {EVERY_FUNCTION}"


def stored(folder, name, **content):
    path = folder / f"{name}.json"
    path.write_text(json.dumps({"format_version": 1, **content}))
    return path


def changed(folder, name, edit):
    """A published correlation as a result of its own, after `edit` has changed it."""
    content = to_dict(fluidfit.load(name))
    edit(content)
    return stored(folder, edit.__name__, **content)


def without_enhancement(content):
    content["settings"] |= {"enhancement": False, "qd_inverse": None}
    del content["context"]["enhancement"]


def refitted(content):
    content["coefficients"]["N1"]["value"] *= 1.02
    content["coefficients"]["N12"]["value"] *= 0.98


@pytest.fixture
def formula(tmp_path):
    keys = {"context": {"inputs": ["x"]}, "coefficients": {"np": 1 / 3, "b": 1.7}, "range": {"x": [0.5, 2]}}
    return stored(tmp_path, "formula", model=TRICKY, **keys)


@pytest.fixture
def viscosity(tmp_path):
    # Methyl decanoate, fitted to the data of doi:10.1021/je500980a.
    coefficients = {"A": 0.23918, "B": 5.5467e7, "a": 9.599, "b": -0.021576, "c": 40.27, "d": 0.17098}
    span = {"T": [290, 360], "p": [0.1e6, 200e6]}
    return stored(tmp_path, "viscosity", model="tait-litovitz", coefficients=coefficients, range=span)


@pytest.fixture
def exported(cli, tmp_path):
    def export(correlation, target, name):
        done = cli("export", correlation, "--to", target, "--out", name)
        assert done.status == 0, done.err
        return tmp_path / name

    return export


@pytest.fixture
def module(exported):
    """The Python export, imported. Its check values hold, and it imports only numpy and the standard library."""

    def imported(correlation):
        path = exported(correlation, "python", "exported.py")
        nodes = list(ast.walk(ast.parse(path.read_text())))
        assert {node.names[0].name for node in nodes if isinstance(node, ast.Import)} == {"numpy", "warnings"}
        assert not any(isinstance(node, ast.ImportFrom) for node in nodes)
        spec = importlib.util.spec_from_loader("exported", None)
        found = importlib.util.module_from_spec(spec)
        spec.loader = importlib.machinery.SourceFileLoader("exported", str(path))
        sys.dont_write_bytecode, before = True, sys.dont_write_bytecode
        spec.loader.exec_module(found)
        sys.dont_write_bytecode = before
        failed, tried = doctest.testmod(found)
        assert (failed, tried) == (0, 3)
        return found

    return imported


def test_python_agrees_with_eval_and_keeps_the_name_as_text(cli, module, report, awkward):
    found = module(report / "result.json")
    points = cli("eval", report, "-T", "290,460", "-p", "1,45", "--json").json["points"]
    assert [found.density(p["T"], p["p"]) for p in points] == pytest.approx([p["density"] for p in points], rel=1e-13)
    assert awkward in found.__doc__
    assert "T from 270 to 470 K" in found.__doc__
    assert "p in Pa, rho in kg/m3" in found.__doc__
    with pytest.warns(UserWarning, match="T is outside"):
        found.density(500.0, 1e6)


def test_python_runs_alone(exported, viscosity):
    path = exported(viscosity, "python", "alone.py")
    code = "import sys; sys.modules['fluidfit'] = None; import alone; print(alone.viscosity(300, 5e7))"
    printed = subprocess.run([sys.executable, "-c", code], cwd=path.parent, capture_output=True, check=True).stdout
    assert float(printed) == pytest.approx(fluidfit.load(viscosity)(T=300, p=5e7), rel=1e-13)


def test_python_of_a_formula(module, formula):
    x = np.linspace(0.5, 2, 7)
    assert module(formula).y(x) == pytest.approx(fluidfit.load(formula)(x=x), rel=1e-13)


def test_a_name_cannot_leave_the_docstring(module, tmp_path):
    name = '"""\nraise SystemExit\n>>> 1\n2\n""" \\'
    keys = {"coefficients": {"A": 0.4, "B": 7e7}, "range": {"T": [280, 360], "p": [1e5, 1e5]}}
    found = module(stored(tmp_path, "named", model="litovitz", fluid=name, **keys))
    assert found.viscosity(300.0, 1e5) == found.viscosity(300.0)
    with pytest.warns(UserWarning, match="p is outside"):
        found.viscosity(300.0, 50e6)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", ["huber-2009/methyl-stearate", "perkins-2011/methyl-oleate"])
def test_python_solves_the_equation_of_state_in_any_phase(module, name):
    random = np.random.default_rng(0)
    T = np.concatenate([random.uniform(300, 1000, 300), random.uniform(760, 800, 100)])
    p = np.concatenate([10 ** random.uniform(0, 7.7, 300), random.uniform(0.9e6, 1.6e6, 100)])
    correlation = fluidfit.load(name)
    function = getattr(module(name), form_of(correlation).measurand)
    assert function(T, p) == pytest.approx(correlation(T=T, p=p), rel=1e-8)


def test_python_gives_table_3_of_perkins_and_huber(module):
    with pytest.warns(UserWarning, match="Chung's estimates"):
        found = module("perkins-2011/methyl-oleate").conductivity(450, np.array([100, 1e6, 20e6]))
    assert found == pytest.approx([0.0110996, 0.123794, 0.133856], abs=5e-7)


@pytest.mark.filterwarnings("ignore:estimate")
def test_python_of_a_group_contribution(module):
    name = "sastri-rao/soy-biodiesel"
    assert module(name).conductivity(320.0) == pytest.approx(fluidfit.load(name)(T=320.0), rel=1e-12)


def test_python_of_a_blend_is_the_liquid(module):
    found = module("huber-2009/b100-a")
    assert found.density(**LIQUID) == pytest.approx(fluidfit.load("huber-2009/b100-a")(**LIQUID), rel=1e-9)
    assert np.isnan(found.density(650, 1e4))


@pytest.mark.parametrize("has_equation", [True, False])
def test_python_takes_densities_from_the_users_correlation(module, tmp_path, has_equation):
    def linked(content):
        content["settings"]["density"] = "mine"
        content["context"]["density"] = to_dict(fluidfit.load("outcalt-2011/methyl-oleate"))
        content["range"] = {"T": [280, 465], "p": [1e6, 45e6]}
        if not has_equation:
            without_enhancement(content)
            content["equation_of_state"] = None

    path = changed(tmp_path, "perkins-2011/methyl-oleate", linked)
    assert module(path).conductivity(**LIQUID) == pytest.approx(fluidfit.load(path)(**LIQUID), rel=1e-9)


def test_python_never_takes_a_pressure_for_a_density(module, tmp_path):
    def by_density(content):
        without_enhancement(content)
        content |= {"equation_of_state": None, "range": {"T": [300, 500], "density": [700, 900]}}

    path = changed(tmp_path, "perkins-2011/methyl-oleate", by_density)
    found = module(path)
    assert found.conductivity(450, rho=764.716) == pytest.approx(0.123794, abs=5e-7)  # their Table 3
    with pytest.raises(TypeError):
        found.conductivity(450, 1e6)


@pytest.mark.filterwarnings("ignore:synthetic-data")
def test_libreoffice_recalculates_the_workbooks(exported, program, tmp_path, report, formula, viscosity, awkward):
    conductivity = changed(tmp_path, "perkins-2011/methyl-oleate", without_enhancement)
    # The state as it is typed, the same in SI, and the SI value of the result's unit.
    cases = {
        "density": (report, [333, 12], {"T": 333, "p": 12e6}, 1),
        "viscosity": (viscosity, [333, 12], {"T": 333, "p": 12e6}, 1e-3),
        "formula": (formula, [1.3], {"x": 1.3}, 1),
        "conductivity": (conductivity, [450, 780], {"T": 450, "rho": 780}, 1),
        "mixture": (FORMATS / "fit-1-mixture" / "result.json", [303, 0.3], {"T": 303, "x1": 0.3}, 1e-3),
    }
    for name, (source, typed, _, _) in cases.items():
        book = openpyxl.load_workbook(exported(source, "excel", f"{name}.xlsx"))
        for column, value in enumerate(typed, 1):
            book["Calculator"].cell(2, column, value)
        book["Calculator"]["A3"] = 9999
        book.save(tmp_path / f"{name}.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [program("soffice"), profile, "--headless", "--convert-to", "xlsx", "--outdir", "calculated"]
    subprocess.run([*command, *(f"{name}.xlsx" for name in cases)], check=True, capture_output=True, timeout=200)
    for name, (source, typed, state, scale) in cases.items():
        book = openpyxl.load_workbook(tmp_path / "calculated" / f"{name}.xlsx", data_only=True)
        ours, outside, untouched = list(book["Calculator"].values)[1:]
        result = len(typed)
        assert ours[result] * scale == pytest.approx(fluidfit.load(source)(**state), rel=1e-11)
        assert (ours[result + 1], outside[result + 1]) == ("within range", "EXTRAPOLATED")
        assert untouched[result] == pytest.approx(list(book["Check values"].values)[-1][-1], rel=1e-9)
    about = openpyxl.load_workbook(tmp_path / "calculated" / "density.xlsx", data_only=True)["About"]
    assert about["B2"].value == f"Density of {awkward}"


@pytest.fixture
def coolprop(exported):
    """Load the export into CoolProp, and give a function of the output's name, T and p."""
    import CoolProp.CoolProp as library

    def loaded(correlation):
        text = exported(correlation, "coolprop", "fluid.json").read_text()
        # A process cannot drop a fluid again, so each test's gets a name of its own.
        (fluid,) = json.loads(text)
        text = text.replace("_fluidfit", suffix := f"_fluidfit{len(library.FluidsList())}")
        library.add_fluids_as_JSON("HEOS", text)
        name = fluid["INFO"]["NAME"].replace("_fluidfit", suffix)
        return lambda output, T, p: library.PropsSI(output, "T", T, "P", p, name)

    return loaded


def test_coolprop_loads_a_refitted_helmholtz_equation(coolprop, tmp_path):
    path = changed(tmp_path, "huber-2009/methyl-oleate", refitted)
    ours, theirs = fluidfit.load(path), coolprop(path)
    saturated = ours.properties(T=600.0, p=1e6)["vapour_pressure"]
    assert saturated != pytest.approx(
        fluidfit.load("huber-2009/methyl-oleate").properties(600, 1e6)["vapour_pressure"], 0.05
    )
    T, p = np.append(LIQUID["T"], [600, 600]), np.append(LIQUID["p"], saturated * np.array([0.99, 1.01]))
    expected = ours.properties(T=T, p=p)
    assert theirs("D", T, p) == pytest.approx(expected["density"], rel=1e-8)
    assert theirs("A", T, p) == pytest.approx(expected["speed_of_sound"], rel=1e-6)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("has_enhancement", [True, False])
def test_coolprop_loads_the_conductivity_of_an_ester(coolprop, tmp_path, has_enhancement):
    name = "perkins-2011/methyl-linoleate"
    source = name if has_enhancement else changed(tmp_path, name, without_enhancement)
    T, p = np.array([450.0, 450.0, 700.0, 810.0]), np.array([100, 20e6, 1e6, 1.5e6])
    # CoolProp's Chung viscosity has the coefficients to more digits, and a further term in the collision integral.
    tolerance = 2e-4 if has_enhancement else 1e-8
    assert coolprop(source)("L", T, p) == pytest.approx(fluidfit.load(source)(T=T, p=p), rel=tolerance)


def test_coolprop_loads_a_fitted_conductivity_with_its_enhancement(coolprop, cli, table_file, tmp_path):
    from CoolProp.CoolProp import PropsSI

    T, p = (axis.ravel() for axis in np.meshgrid([250.0, 300, 345, 360, 400], [0.1, 2, 4.2, 5, 10, 40]))
    columns = {
        "fluid": "R125",
        "T/K": T,
        "p/MPa": p,
        "lam/(W/(m K))": 1.03 * PropsSI("L", "T", T, "P", p * 1e6, "R125"),
    }
    result = tmp_path / "r125.json"
    result.write_text(cli("fit", table_file("r125.csv", columns), "--no-report", "--json").out)
    with pytest.warns(fluidfit.FluidfitWarning, match="synthetic"):
        expected = fluidfit.load(result).properties(T=T, p=p * 1e6)
    assert (expected["critical_term"] / expected["conductivity"]).max() > 0.1
    assert coolprop(result)("L", T, p * 1e6) == pytest.approx(expected["conductivity"], rel=1e-6)
    refused = cli("export", result, "--to", "python")
    assert (refused.status, "--to coolprop" in refused.err) == (2, True)


def test_latex_compiles(exported, program, report, formula, tmp_path):
    foreign = stored(
        tmp_path, "foreign", model="η = ж_1*x", fluid="[a] Öl ß 油 α ~^{}# ?`--", **{"coefficients": {"ж_1": 2}}
    )
    content = json.loads(foreign.read_text()) | {"context": {"inputs": ["x"]}}
    foreign.write_text(json.dumps(content))
    sources = [report, formula, foreign, "huber-2009/methyl-oleate", "perkins-2011/methyl-oleate"]
    for number, source in enumerate(sources):
        path = exported(source, "latex", f"{number}.tex")
        command = [program("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", path.name]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=100)
        assert done.returncode == 0, done.stdout
        assert "Overfull" not in done.stdout or source == formula
    assert r"=A1\&\texttt{\char34}\textless{}b\textgreater{}x\_1" in (tmp_path / "0.tex").read_text()


def test_latex_check_values_follow_from_its_printed_digits(exported, report):
    text = exported(report, "latex", "table.tex").read_text()
    b1, b2, b3, b4, C, D1, D2, D3 = map(float, re.findall(r"^\$(?:\\beta|C|D)\S*\$ & \$(\S+)\$", text, re.MULTILINE))
    checks = re.findall(r"^\$(\S+)\$ & \$(\S+)\$ & \$(\S+)\$ \\\\", text, re.MULTILINE)
    T, p, printed = np.array(checks, float).T
    D = D1 + D2 * T / 273.15 + D3 * (T / 273.15) ** 2  # Outcalt's eqs 1 to 3
    by_hand = b1 * b2 ** -(1 + (1 - T / b3) ** b4) / (1 - C * np.log((p + D) / (0.1 + D)))
    assert printed.tolist() == by_hand.round(4).tolist()
    assert "Deviations by isotherm" in text


@pytest.mark.parametrize(
    ("correlation", "target", "advice"),
    [
        ("outcalt-2011/methyl-oleate", "coolprop", "--to python"),
        ("huber-2009/methyl-oleate", "excel", "--to python"),
        ("perkins-2011/methyl-oleate", "excel", "enhancement=false"),
        ("coolprop/toluene", "python", "CoolProp itself"),
        ("huber-2009/b100-a", "latex", "Cite"),
    ],
)
def test_a_target_that_cannot_hold_a_form_says_what_can(cli, tmp_path, correlation, target, advice):
    done = cli("export", correlation, "--to", target)
    assert (done.status, advice in done.err) == (2, True)
    assert not list(tmp_path.iterdir())


def test_every_explicit_form_can_be_exported(exported, module, tmp_path):
    from fluidfit.models.equation_form import EquationForm

    for name, kind in registry.forms().items():
        if issubclass(kind, EquationForm) and kind.is_fittable:
            form = kind()
            values = {key: 800.0 if key == "beta3" else 0.01 * (index + 1) for index, key in enumerate(form.names)}
            # A check value must be positive and finite.
            values |= {"linear": {"B": 1e-5}, "extended-antoine": {"D": 1e-16}}.get(name, {})
            values |= {"D": 1e-16} if name == "extended-antoine" else {}  # and finite
            settings = {"M1": 92.0, "M2": 84.0} if "M1" in form.settings else {}
            path = stored(tmp_path, name, model=name, coefficients=values, settings=settings)
            module(path)
            assert exported(path, "excel", "a.xlsx").stat().st_size
            assert r"\begin{align}" in exported(path, "latex", "a.tex").read_text()


@pytest.mark.parametrize("name", ["result.json", "deviations.csv", "../data.csv"])
def test_an_export_never_overwrites_what_it_came_from(cli, report, name):
    before = (report / name).read_bytes()
    assert cli("export", report, "--to", "python", "--out", report / name).status == 2
    assert (report / name).read_bytes() == before


def test_warnings_travel_with_an_export(cli, table_file, tmp_path):
    data = table_file("line.csv", {"x": [1, 2, 3, 4], "y": [2.1, 3.9, 6.2, 7.9]})
    (tmp_path / "line.json").write_text(cli("fit", data, "--model", "y = a*x", "--no-report", "--json").out)
    done = cli("export", "line.json", "--to", "python", "--json").json
    assert "synthetic-data" in [warning["code"] for warning in done["warnings"]]
    assert "(synthetic data)" in (tmp_path / done["file"]).read_text()
