"""A study that fits one correlation. `fluidfit fit`, `fluidfit.fit`, the workbench and the survey all use it."""

from fluidfit.workflows.fit.keys import Spec
from fluidfit.workflows.fit.study import Fitted, fit_study, outcome_of_fit, run

__all__ = ["Fitted", "Spec", "fit_study", "outcome_of_fit", "run"]
