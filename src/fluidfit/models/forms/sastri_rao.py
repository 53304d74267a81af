"""The conductivity of an oil or a biodiesel, estimated from its fatty-acid profile."""

from collections.abc import Mapping
from functools import cached_property

from fluidfit.core.errors import InputError, suggest
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.models.conductivity import groups
from fluidfit.models.declarations import Setting, Values
from fluidfit.models.equation import Equation
from fluidfit.models.equation_form import EquationForm

LIQUIDS = ("oil", "biodiesel")


class SastriRao(EquationForm):
    """The profile is `mole_fractions` in the context, or else that of Lima Neto's oil in the setting `profile`."""

    name = "sastri-rao"
    title = "thermal conductivity of an oil or a biodiesel, estimated from its fatty acids"
    measurand = "conductivity"
    inputs = ("T",)
    is_fittable = False
    declared_settings = (
        Setting("profile", None, "one of Lima Neto's oils", "text"),
        Setting("liquid", "biodiesel", "the fatty acids, or their methyl esters", "text", choices=LIQUIDS),
    )

    @cached_property
    def profile(self) -> Mapping[str, float]:
        name = str(self.settings["profile"])
        if "mole_fractions" not in self.context and name not in groups.PROFILES:
            raise InputError(f"There is no fatty-acid profile named {name!r}. {suggest(name, groups.PROFILES)}")
        return self.context.get("mole_fractions") or groups.PROFILES[name]

    @cached_property
    def equation(self) -> Equation:  # type: ignore[override]
        return groups.equation(self.profile, self.settings["liquid"] == "biodiesel")

    def warnings_at(self, values: Values, table: Table) -> list[Notice]:
        messages = [
            "This is an estimate by group contribution. It is about 6 % above measured C10 to C14 methyl esters, "
            "and 16 % above methyl oleate at 302 K."
        ]
        if any(amount and groups.chain(name, False).hydroxyls for name, amount in self.profile.items()):
            messages.append(
                "The increment of a hydroxy acid's >CH- is taken from isobutane and isopentane, and the constants for "
                "alcohols are not used. This has not been checked against measurements of such an acid."
            )
        notices = [Notice("estimate", message) for message in messages]
        if "p" in table and (table["p"] > 1e6).any():
            notices.append(
                Notice("pressure-ignored", "This estimate is for ambient pressure, and ignores the given pressure.")
            )
        return notices


FORMS = [SastriRao]
