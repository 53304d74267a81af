"""The five published equations of Huber et al., Energy Fuels 23 (2009) 3790."""

import tomllib
from functools import cache

from fluidfit._shipped_files import FITS
from fluidfit.fluids.constants import Fluid
from fluidfit.fluids.helmholtz import HelmholtzEquation

SOURCE = "huber-2009"


@cache
def published(ester: Fluid) -> HelmholtzEquation:
    stored = tomllib.loads((FITS / "published" / f"{ester.equation}.toml").read_text(encoding="utf-8"))
    version, parameters = stored["equation_of_state"]["version"], stored["context"]["equation"]
    return HelmholtzEquation(ester.equation, version, parameters, list(stored["coefficients"].values()))
