"""The registry of features: which module provides each kind of study, each measure and each instrument.

The modules are named as text and imported only when they are used. So the general code does not depend on any
feature, and a feature is removed by deleting its folder and its lines here.
"""

from collections.abc import Mapping
from importlib import import_module
from types import ModuleType

from fluidfit.core.errors import InputError, suggest

# The `kind` of a study file. The module has `Spec`, a subclass of `workflows.study.Study`, and `run(spec) -> Outcome`.
STUDY_KINDS = {
    "blend": "analyses.blends.study",
    "budget": "analyses.budget_review.study",
    "claims": "papers.study",
    "clouding": "analyses.clouding.study",
    "compare": "workflows.compare",
    "comparisons": "analyses.comparisons.study",
    "fit": "workflows.fit",
    "group-contribution": "analyses.group_contribution.study",
    "normalised-viscosity": "analyses.normalised_viscosity.study",
    "piston-calibration": "instruments.piston.calibration_study",
    "piston-repeatability": "instruments.piston.repeatability_study",
    "viscosity-of-fluids": "analyses.viscosity_of_fluids.study",
}

# The `kind` of a claim's measure. The module has `Spec`, a subclass of `core.schema.Strict`, and
# `measure(spec, outcome)`, which returns our figure for the claim. Calling `outcome()` runs the study that holds
# the claim, once. If `measure` raises `MissingDataError`, the verdict is "needs data".
MEASURES = {
    "acentric-factor": "papers.measures.acentric_factor",
    "additive-bias": "instruments.vibrating_tube.additive_bias",
    "chung": "papers.measures.chung",
    "cloud-line": "analyses.clouding.cloud_line",
    "deviation": "papers.measures.deviation",
    "extrapolation": "papers.measures.extrapolation",
    "largest": "papers.measures.largest",
    "piston-correction": "instruments.piston.correction_measure",
    "result": "papers.measures.result",
    "value": "papers.measures.value",
}

# The instruments of `fluidfit reduce`. The module has `command`, a click command that returns an `Outcome`. Its
# function takes `units` besides its own flags. The command line adds --units, --out, --no-report and --json.
INSTRUMENTS = {
    "hot-wire": "instruments.hot_wire.command",
    "piston": "instruments.piston.command",
    "vibrating-tube": "instruments.vibrating_tube.command",
}

# `Correlation.export` calls this module, which lies above it. It has `export_correlation(correlation, target, path)`.
EXPORTING = "fluidfit.workflows.exporting"


def load(registry: Mapping[str, str], name: str, what: str) -> ModuleType:
    """Import the module that one of the tables above gives for `name`. `what` names the table in an error."""
    if name not in registry:
        raise InputError(f"Unknown {what} {name!r}. {suggest(name, registry)}")
    return import_module(f"fluidfit.{registry[name]}")
