"""What the user chooses about a fit, and the checks of those choices."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError, UnsuitableFormError, suggest
from fluidfit.data.table import Table
from fluidfit.fitting.methods.ls import LeastSquares
from fluidfit.models.declarations import Bounds, Values
from fluidfit.models.form import Form
from fluidfit.substances.compound import Compound

DEFAULT_METHOD = LeastSquares.name

Loss = Literal["squared", "huber"]


@dataclass(frozen=True, eq=False)
class Options:
    method: str = DEFAULT_METHOD
    weights: str | None = None  # None leaves the choice to the method
    loss: Loss = "squared"
    fix: Values = field(default_factory=dict)
    start: Values = field(default_factory=dict)
    bound: Bounds = field(default_factory=dict)
    restrain: bool = True  # whether coefficients that the data cannot determine are fixed at conventional values
    point_weights: Array | None = None  # each multiplies a point's squared residual
    fluid: Compound | None = None
    allows_exact_fit: bool = False  # whether as many points as free coefficients are enough


def check_coefficients(form: Form, options: Options) -> None:
    """Raise `InputError` if the options name an unknown coefficient, or contradict each other."""
    given: Mapping[str, Mapping[str, object]] = {"fix": options.fix, "start": options.start, "bound": options.bound}
    for flag, entries in given.items():
        for name in entries:
            if name not in form.names:
                raise InputError(f"{flag}: {form.name} has no coefficient {name!r}. {suggest(name, form.names)}")
    for name, (low, high) in options.bound.items():
        if not low < high:
            raise InputError(
                f"bound: the lower limit of {name} must be below the upper limit. To give it one value, use --fix."
            )
        for flag, values in (("fix", options.fix), ("start", options.start)):
            if not low <= values.get(name, low) <= high:
                raise InputError(f"{flag}: {name} = {values[name]:g} is outside its bounds, {low:g} to {high:g}.")


def check_point_count(form: Form, table: Table, options: Options) -> None:
    """Raise `InputError` unless there are free coefficients, and enough points for them."""
    free = len(form.names) - len(options.fix)
    if not free:
        raise InputError(
            "Every coefficient is fixed, so there is nothing to fit. Leave one free, or use `fluidfit compare`."
        )
    measured, needed = int((~table.is_added).sum()), max(free + (not options.allows_exact_fit), 2)
    if len(table) < needed or measured < 2:
        file = table.label("file")[0]
        place = f"{file}: " if file else ""
        simpler = "let --model auto choose a simpler form" if measured > 1 else "choose a simpler --model"
        raise UnsuitableFormError(
            f"{place}too few points. The {free} free coefficients of {form.name} need at least {needed} points, "
            f"and the data have {measured}. Add points, fix coefficients with --fix, or {simpler}."
        )
