"""The register of warnings: every code, how serious it is, and whether it stays with a correlation.

A code is part of the public interface, so it is never renamed. The manual says what each one means.
"""

from dataclasses import dataclass
from enum import IntEnum


class Severity(IntEnum):
    NOTE = 1  # fluidfit assumed something or left something out, which is usually right
    DOUBT = 2  # the result may be wrong, and someone should check
    FAILURE = 3  # the result must not be used as it is


@dataclass(frozen=True)
class WarningCode:
    severity: Severity
    stays_with_correlation: bool = False  # stored with a fit, and repeated whenever it is evaluated or exported


_NOTE, _DOUBT, _FAILURE = (WarningCode(severity) for severity in Severity)

WARNING_CODES = {
    # Anywhere
    "synthetic-data": WarningCode(Severity.DOUBT, stays_with_correlation=True),
    "different-fluid": _DOUBT,
    "incomplete": _DOUBT,
    "missing-data": _NOTE,
    "mixed-units": _DOUBT,
    "other-properties": _NOTE,
    "points-left-out": _NOTE,
    "skipped-rows": _DOUBT,
    # Reproducing the papers
    "study-failed": _FAILURE,
    "unused-file": _DOUBT,
    # Reading
    "assumed-atmosphere": _NOTE,
    "assumed-column": _DOUBT,
    "assumed-condition": _DOUBT,
    "assumed-coverage": _NOTE,
    "assumed-encoding": _NOTE,
    "assumed-factor": _DOUBT,
    "assumed-fluid": _DOUBT,
    "assumed-pressure": _NOTE,
    "assumed-thousands": _DOUBT,
    "asymmetric-uncertainty": _NOTE,
    "doubtful-unit": _DOUBT,
    "doubtful-trend": _DOUBT,
    "hidden-rows": _DOUBT,
    "marked-rows": _DOUBT,
    "not-measured": WarningCode(Severity.DOUBT, stays_with_correlation=True),
    "pooled-tables": _DOUBT,
    "saturated-liquid": _NOTE,
    "uneven-rows": _DOUBT,
    "unit-ignored": _DOUBT,
    "unknown-composition": _DOUBT,
    "unused-column": _DOUBT,
    "unused-condition": _DOUBT,
    "unused-table": _DOUBT,
    "unused-uncertainty": _NOTE,
    # Workbooks
    "doubtful-formula": _DOUBT,
    "footnote-marks": _NOTE,
    "number-format": _DOUBT,
    # Fitting
    "not-converged": WarningCode(Severity.FAILURE, stays_with_correlation=True),
    "unphysical": WarningCode(Severity.FAILURE, stays_with_correlation=True),
    "exact-fit": WarningCode(Severity.DOUBT, stays_with_correlation=True),
    "few-laboratories": WarningCode(Severity.DOUBT, stays_with_correlation=True),
    "one-path": WarningCode(Severity.DOUBT, stays_with_correlation=True),
    "far-from-parent": WarningCode(Severity.DOUBT, stays_with_correlation=True),
    "sharp-bend": WarningCode(Severity.DOUBT, stays_with_correlation=True),
    "unidentifiable": WarningCode(Severity.DOUBT, stays_with_correlation=True),
    "anchors-tightened": _NOTE,
    "at-bound": _DOUBT,
    "clouding": _DOUBT,
    "density-mismatch": _DOUBT,
    "doubtful-name": _DOUBT,
    "doubtful-weights": _DOUBT,
    "missing-uncertainty": _DOUBT,
    "no-ambient-limit": _DOUBT,
    "outlier": _DOUBT,
    "poor-fit": _DOUBT,
    "pressure-ignored": _DOUBT,
    # Binary mixtures
    "assumed-pure-liquid": WarningCode(Severity.DOUBT, stays_with_correlation=True),
    "component-order": _NOTE,
    "composition-gap": WarningCode(Severity.DOUBT, stays_with_correlation=True),
    "large-excess": WarningCode(Severity.DOUBT, stays_with_correlation=True),
    "missing-pure-liquid": _DOUBT,
    # Evaluating
    "edited-result": WarningCode(Severity.DOUBT, stays_with_correlation=True),
    "equation-version": _NOTE,
    "estimate": _DOUBT,
    "extrapolation": _DOUBT,
    "impossible-phase": _FAILURE,
    "metastable": _NOTE,
    "missing-esters": _DOUBT,
    "normalised": _NOTE,
    "phase-doubtful": _DOUBT,
    "two-phase": _DOUBT,
    "undefined": _FAILURE,
    "unmeasured-property": _DOUBT,
    "wrong-phase": _DOUBT,
    # Uncertainty budgets
    "claim-exceeded": _DOUBT,
    "low-coverage": _DOUBT,
    "monte-carlo-wider": _DOUBT,
    "no-scatter": _DOUBT,
    "no-sensitivity": _DOUBT,
    "sources-disagree": _DOUBT,
    "state-not-followed": _DOUBT,
    "total-as-component": _DOUBT,
    # Clouding
    "doubtful-cloud-line": _DOUBT,
    "no-cloud-line": _NOTE,
    # Hot wire
    "bath-drift": _DOUBT,
    "correlated-noise": _DOUBT,
    "curvature": _DOUBT,
    "intercept-mismatch": _DOUBT,
    "large-correction": _DOUBT,
    "noisy-trace": _DOUBT,
    "power-dependence": _DOUBT,
    "scatter-only": _DOUBT,
    "wrong-zero": _DOUBT,
    # Vibrating tube
    "assumed-uncertainty": _NOTE,
    "averaged-lines": _NOTE,
    "few-readings": _DOUBT,
    "repeated-lines": _DOUBT,
    "undetermined": _DOUBT,
    # Piston viscometer
    "ambient-only": _NOTE,
    "discordant-repeat": _DOUBT,
    "incomplete-uncertainty": _DOUBT,
    "outside-calibration": _DOUBT,
    "outside-piston-range": _DOUBT,
    "references-disagree": _DOUBT,
}
