"""The interface of a method of fitting.

Each method is one file in `methods/`. The file defines a subclass of `Method`, and holds an instance of it as `METHOD`.
"""

from typing import ClassVar

from fluidfit.core.arrays import Array
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.fitting.problem import Attempt, Problem
from fluidfit.fitting.weights import default_weights, residual_scale
from fluidfit.models.declarations import Values
from fluidfit.models.form import Form


class Method:
    """Every fit is first solved by weighted least squares. A method overrides the steps in which it differs.

    A point's "scale" is its expected error, by which its residual is divided. The engine takes these steps:

    1. `choose_weights` and `initial_scale` check the data, and give the scale for the search for the optimum.
    2. The fit is repeated `reweightings` times, each time with a new scale from `updated_scale`.
    3. `final_fit` turns the converged least-squares fit into the method's own answer.
    """

    name: ClassVar[str]  # for --method and study files; the name of its file, with "-" in place of "_"
    title: ClassVar[str]  # for reports, in the middle of a sentence
    supports_stages: ClassVar[bool] = False  # whether it can be used with the setting procedure=staged
    reweightings: ClassVar[int] = 0
    # True if `problem` and `error_scale` model the errors. The residuals of single points are then not judged.
    has_own_errors: ClassVar[bool] = False

    def choose_weights(self, form: Form, table: Table, requested: str | None) -> str:
        """Return the kind of weights to use. `requested` is the user's choice, if any.

        Override it if the method has another default, or must refuse some kinds.
        """
        return requested or default_weights(form, table)

    def initial_scale(self, form: Form, table: Table, weights: str) -> Array:
        """Return each point's scale for this kind of weights, or raise `InputError` if a point cannot have one.

        Override it to make further checks of the data.
        """
        return residual_scale(form, table, weights)

    def warnings(self, form: Form, table: Table) -> list[Notice]:
        """Return warnings about data that the method can use only by assuming something. Override it to give some."""
        return []

    def problem(self, plain: Problem, point_weights: Array) -> Problem:
        """Return the problem that is solved, given that of weighted least squares. Override it to correlate points."""
        return plain

    def error_scale(self, problem: Problem, chi_square: float) -> float:
        """Return the size of the errors in units of the problem's scale. It is used only with `has_own_errors`."""
        return 1.0

    def updated_scale(self, form: Form, values: Values, table: Table, scale: Array) -> Array:
        """Return each point's scale, given the coefficients found so far and the initial `scale`.

        Override it, and set `reweightings`, if the expected errors depend on the fit.
        """
        return scale

    def final_fit(self, least_squares: Attempt, table: Table, scale: Array, point_weights: Array) -> Attempt:
        """Return the fit that is reported, given the converged least-squares fit and the initial `scale`.

        The covariance and the warnings are calculated from the `Problem` of the returned attempt. So a method that
        minimises something else returns the least-squares problem that has the same optimum and the same curvature
        there. `point_weights` multiply the squared residuals.
        """
        return least_squares

    def bootstrap_scales(
        self, form: Form, values: Values, table: Table, weights: str, final_scale: Array
    ) -> tuple[Array, dict[str, Array]]:
        """Return the sizes of the errors that the bootstrap adds: to the property, and to each input by its name.

        `table` and `final_scale` are those of the problem that `final_fit` returned. Override it if the method
        allows for errors in the inputs.
        """
        return final_scale, {}
