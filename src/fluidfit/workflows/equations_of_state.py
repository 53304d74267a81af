"""Correlations that have no coefficients: a fluid of CoolProp, and a fuel that is given by its composition."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, model_validator

from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice, notices_to_json
from fluidfit.core.schema import Versioned, checked, read_toml, synthetic_label
from fluidfit.eos import esters, lookup
from fluidfit.eos.composition import mole_fractions
from fluidfit.eos.equation import EquationOfState
from fluidfit.models.correlation import Correlation, from_dict

Fractions = dict[str, Annotated[float, Field(ge=0, allow_inf_nan=False, strict=True)]]


class Fuel(Versioned):
    """The contents of a fuel's TOML file."""

    name: str | None = None
    mole_fractions: Fractions | None = None
    mass_fractions: Fractions | None = None

    @model_validator(mode="after")
    def _one_basis(self) -> "Fuel":
        if bool(self.mole_fractions) == bool(self.mass_fractions):
            raise ValueError(
                'a fuel needs one table, [mole_fractions] or [mass_fractions], of lines like "C18:1" = 0.3.'
            )
        return self


def coolprop_correlation(name: str) -> Correlation:
    """Return the correlation for a name such as "coolprop/toluene"."""
    equation = lookup.named(name)
    citation = (
        f"CoolProp {equation.version}: I. H. Bell et al., Ind. Eng. Chem. Res. 53 (2014) 2498, doi:10.1021/ie4033999"
    )
    return _correlation("coolprop", equation, equation.fluid, citation, {}, [])


def fuel_correlation(path: Path) -> Correlation:
    """Read a fuel's composition from a TOML file, and return the mixture model for it."""
    fuel = checked(Fuel, read_toml(path), path)
    given = fuel.mole_fractions or fuel.mass_fractions or {}
    try:
        fractions, notices = mole_fractions(given, by_mass=not fuel.mole_fractions)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    blend, notices = esters.blend(fractions), [*notices, *synthetic_label(path)]
    return _correlation("ester-blend", blend, fuel.name, esters.CITATION, {"mole_fractions": fractions}, notices)


def _correlation(
    model: str,
    equation: EquationOfState,
    fluid: str | None,
    citation: str,
    context: dict[str, Any],
    notices: list[Notice],
) -> Correlation:
    limits = equation.constants
    return from_dict(
        {
            "model": model,
            "fluid": fluid,
            "citation": citation,
            "equation_of_state": equation.record,
            "context": context,
            "range": {"T": (limits.T_min, limits.T_max), "p": (0.0, limits.p_max)},
            "cautions": notices_to_json(notices),
        }
    )
