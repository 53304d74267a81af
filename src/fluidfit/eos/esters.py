"""The five published equations of Huber et al., Energy Fuels 23 (2009) 3790."""

import tomllib
from collections.abc import Mapping
from functools import cache

from fluidfit.core.errors import InputError
from fluidfit.core.shipped import FITS
from fluidfit.eos.blend import Blend
from fluidfit.eos.helmholtz import HelmholtzEquation
from fluidfit.substances.known_fluids import Fluid, identify

SOURCE = "huber-2009"
CITATION = (
    "M. L. Huber, E. W. Lemmon, A. Kazakov, L. S. Ott and T. J. Bruno, Energy Fuels 23 (2009) 3790, "
    "doi:10.1021/ef900159g"
)


@cache
def published(ester: Fluid) -> HelmholtzEquation:
    stored = tomllib.loads((FITS / "published" / f"{ester.equation}.toml").read_text(encoding="utf-8"))
    version, parameters = stored["equation_of_state"]["version"], stored["context"]["equation"]
    return HelmholtzEquation(ester.equation, version, parameters, list(stored["coefficients"].values()))


def named(name: str) -> HelmholtzEquation:
    if ester := identify(name, SOURCE):
        return published(ester)
    raise InputError(f"{name!r} is not one of the five esters of {SOURCE}.")


def blend(mole_fractions: Mapping[str, float]) -> Blend:
    """Return the mixture model. The fractions must be above zero, and need not sum to 1."""
    return Blend(f"{SOURCE}/mixture-model", "1", [named(name) for name in mole_fractions], [*mole_fractions.values()])
