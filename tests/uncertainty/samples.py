"""Inputs that the tests of budgets share."""

from fluidfit.core.shipped import DATASETS

OLEATE = DATASETS / "outcalt-2011" / "methyl-oleate.csv"
QUIET = ("--json", "--no-report")
DENSITY = 'measurand = "density"\nvalue = "870 kg/m3"\nk = 2\n'


def write_points(path, T, p, density, u=None):
    rows = [f"{a},{b},{c}" + ("" if u is None else f",{u}") for a, b, c in zip(T, p, density, strict=True)]
    header = "T/K,p/MPa,rho/(kg/m3)" + ("" if u is None else ",u(rho)/(kg/m3)")
    path.write_text("\n".join(["# synthetic: for a test", header, *rows]))
    return path
