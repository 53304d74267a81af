"""Finding a form by its name, or choosing the default form for some data."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from fluidfit.core import plugins
from fluidfit.core.errors import InputError, suggest
from fluidfit.data.table import Table
from fluidfit.models.form import Form
from fluidfit.models.formula import Formula
from fluidfit.models.liquid import LiquidForm
from fluidfit.properties.quantities import PROPERTIES

_PACKAGE = "fluidfit.models.forms"
AUTO = "auto"  # in place of a form's name, it lets the data choose the form


@cache
def forms() -> dict[str, type[Form]]:
    """Return the forms by name. Each file in `models/forms/` lists its own in `FORMS`."""
    modules = (plugins.plugin(_PACKAGE, name, "form") for name in plugins.names(_PACKAGE))
    return {form.name: form for module in modules for form in module.FORMS}


def build(model: str, settings: Mapping[str, Any], context: Mapping[str, Any] | None = None) -> Form:
    """Return the form named `model`. If `model` contains "=", it is a formula."""
    if "=" in model:
        return Formula(model, settings, context)
    if model not in forms():
        known = [*(name for name, form in forms().items() if form.is_fittable), AUTO]
        raise InputError(f"Unknown model {model!r}. {suggest(model, known)} A formula is written as 'y = a + b*x'.")
    return forms()[model](settings, context)


def build_for(measurand: str, model: str, settings: Mapping[str, Any]) -> Form:
    """Return the form named `model`. If it serves several properties, and `measurand` is one, it is for that one."""
    is_served = model in forms() and measurand in forms()[model].serves
    return build(model, settings, {"property": measurand} if is_served else None)


def candidates(measurand: str, table: Table) -> Iterator[Form]:
    """Yield the forms that `auto` tries on these data, each with each of its settings."""
    is_gas = "gas" in table.label("phase")
    for name, form in forms().items():
        is_for_property = form.is_fittable and measurand in (form.measurand, *form.serves)
        if is_for_property and not (is_gas and issubclass(form, LiquidForm)):
            yield from (build_for(measurand, name, settings) for settings in form.candidates(table, measurand))


def default_model(measurand: str | None, table: Table) -> str:
    """Return the name of the usual form for these data, or `AUTO`. `measurand` is None for plain numbers."""
    if measurand not in PROPERTIES:
        hint = ". If p is the vapour pressure, give --property vapour_pressure" if "T" in table and "p" in table else ""
        raise InputError(
            f"No built-in form is the default for the columns {', '.join(table.values)}. Give --model a formula such "
            "as 'y = a + b*x'. `fluidfit show` says how a file was read. If the columns hold a property, name them, as "
            f"in --columns T=A,density=B{hint}"
        )
    for_property = [form for form in forms().values() if form.is_fittable and form.measurand == measurand]
    best = max(for_property, key=lambda form: form.suitability(table), default=None)
    return best.name if best and best.suitability(table) > 0 else AUTO
