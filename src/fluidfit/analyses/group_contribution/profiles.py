"""From a fatty-acid profile, which gives the fraction of each fatty acid in an oil, to a correlation."""

from pathlib import Path

from fluidfit.core.errors import InputError, suggest
from fluidfit.core.notices import Notice, notices_to_json
from fluidfit.core.schema import checked, read_toml, synthetic_label
from fluidfit.models.conductivity import groups
from fluidfit.models.correlation import Correlation, from_dict
from fluidfit.workflows import catalogue
from fluidfit.workflows.equations_of_state import Fuel
from fluidfit.workflows.provenance import Provenance


def load_profile(
    provenance: Provenance, profile: str, liquid: str, T_range: tuple[float, float]
) -> tuple[str, Correlation]:
    """Return the profile's name, and the correlation of its oil or its biodiesel, as `liquid` says.

    `profile` is the name of one of the paper's profiles, or a file. A file's correlation gets the range `T_range`.
    """
    if profile in groups.PROFILES:
        return profile, catalogue.load(f"sastri-rao/{profile}-{liquid}")
    path = Path(profile)
    if not path.suffix and not path.is_file():
        raise InputError(f"There is no fatty-acid profile named {profile!r}. {suggest(profile, groups.PROFILES)}")
    fuel = checked(Fuel, read_toml(path), path)
    provenance.other_paths.append(path)
    provenance.notices.extend(synthetic_label(path))
    name = fuel.name or path.stem
    try:
        mole_fractions = _mole_fractions(fuel, is_ester=liquid == "biodiesel")
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    stored = {
        "model": "sastri-rao",
        "fluid": f"{name} {liquid}",
        "settings": {"liquid": liquid},
        "context": {"mole_fractions": mole_fractions},
        "range": {"T": T_range},
        "cautions": notices_to_json([*_check_sum(fuel, name), *synthetic_label(path)]),
    }
    return name, from_dict(stored)


def _given_fractions(fuel: Fuel) -> dict[str, float]:
    return fuel.mole_fractions or fuel.mass_fractions or {}


def _mole_fractions(fuel: Fuel, is_ester: bool) -> dict[str, float]:
    """Return mole fractions that sum to one."""
    amounts = _given_fractions(fuel)
    molar_masses = {acid: groups.chain(acid, is_ester).molar_mass for acid in amounts}  # this also checks the names
    if fuel.mass_fractions:
        amounts = {acid: mass / molar_masses[acid] for acid, mass in amounts.items()}
    total = sum(amounts.values())
    if not total > 0:
        raise InputError("every fraction is zero.")
    return {acid: amount / total for acid, amount in amounts.items()}


def _check_sum(fuel: Fuel, name: str) -> list[Notice]:
    """Warn unless the fractions sum to about 1, or to about 100 percent."""
    total = sum(_given_fractions(fuel).values())
    if 0.98 <= total <= 1.02 or 98 <= total <= 102:
        return []
    message = f"The fractions of {name} sum to {total:.4g}, and are normalised. Check that none is missing."
    return [Notice("normalised", message)]
