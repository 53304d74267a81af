"""What a result says about the choice among forms: the candidates side by side, and why one of them won."""

from __future__ import annotations

from typing import Any

import numpy as np

from fluidfit.core.errors import ComputationError, InputError
from fluidfit.fitting.choice import Candidate, Comparison
from fluidfit.fitting.health import may_be_improved
from fluidfit.fitting.weights import routine_uncertainty
from fluidfit.models import registry
from fluidfit.models.form import Form
from fluidfit.workflows.fit.forms import FormFit, FormFitter

TITLE = "Forms that were tried"
_ROWS_OF_ONE_FORM = 3
_MOST_POINTS_FOR_A_HINT = 1000  # with more, trying the other forms takes seconds


def chosen_settings(form: Form) -> dict[str, Any]:
    """Return the settings that differ from their defaults."""
    return {s.name: form.settings[s.name] for s in form.declared_settings if form.settings[s.name] != s.default}


def _settings_text(form: Form) -> str:
    settings = chosen_settings(form)
    if form.inputs == ("T",):
        settings.pop("p_degree", None)
    texts = {name: f"{value:g}" if isinstance(value, float) else str(value) for name, value in settings.items()}
    return ", ".join(f"{name}={text.lower() if text == 'True' else text}" for name, text in texts.items())


def _name(form: Form) -> str:
    return f"{form.name} ({text})" if (text := _settings_text(form)) else form.name


def summary(comparison: Comparison, winner: Candidate) -> dict[str, Any]:
    """Return what `result.json` holds under the key `choice`."""
    return {
        "reason": reason(comparison, winner),
        "left_out": None if winner.aic is not None else "isotherm" if comparison.left_out.is_by_isotherm else "point",
        "candidates": [
            {
                "model": each.form.name,
                "settings": chosen_settings(each.form),
                "free_coefficients": each.free,
                "aard": each.aard,
                "prediction_aard": each.prediction_error,
                **({} if each.aic is None else {"aic": each.aic}),
                "chosen": each is winner,
                "fault": each.fault,
            }
            for each in _shown(comparison, winner)
        ],
    }


def rows(comparison: Comparison, winner: Candidate) -> list[dict[str, Any]]:
    """Return the table for the report."""
    return [
        {
            "model": each.form.name,
            "settings": _settings_text(each.form),
            "coefficients": each.free,
            "AARD/%": float(f"{each.aard:.3g}"),
            **_criterion(each, winner),
            "remark": "chosen" if each is winner else each.fault or _remark(each),
        }
        for each in _shown(comparison, winner)
    ]


def _criterion(candidate: Candidate, winner: Candidate) -> dict[str, float | None]:
    if candidate.aic is not None and winner.aic is not None:
        return {"AIC above that of the chosen form": round(candidate.aic - winner.aic, 1)}
    return {"AARD of left-out points/%": candidate.prediction_error and float(f"{candidate.prediction_error:.3g}")}


def _remark(candidate: Candidate) -> str:
    return "needs every point, so it cannot be tested" if candidate.score == np.inf else ""


def _shown(comparison: Comparison, winner: Candidate) -> list[Candidate]:
    """Return the winner, the best sound candidate, and the best few of each form. The best predictions come first."""
    ordered = sorted(comparison.candidates, key=lambda c: (c.score == np.inf, c.aic or c.prediction_error or 0, c.free))
    shown: list[Candidate] = []
    best = comparison.best()
    for each in ordered:
        if each in (winner, best) or sum(other.form.name == each.form.name for other in shown) < _ROWS_OF_ONE_FORM:
            each.is_sound()
            shown.append(each)
    return shown


def reason(comparison: Comparison, winner: Candidate) -> str:
    """Return the sentence that says why this candidate won."""
    name, best, error = _name(winner.form), comparison.best(), winner.prediction_error
    if winner.fault:
        return f"No form behaves well between these points, so the simplest one was taken: {name}."
    if winner.aic is not None:
        return f"{name} was chosen, because it follows the laboratories best for its number of coefficients (by AIC)."
    if error is None or best is None:
        return f"These data have too few states to test a prediction, so the simplest usual form was taken: {name}."
    left_out = f"a left-out {'isotherm' if comparison.left_out.is_by_isotherm else 'point'}"
    tested = sum(each.prediction_error is not None for each in comparison.candidates)
    if tested == 1:
        return f"{name} was chosen, as the only form that these data can test. It predicts {left_out} to {error:.2g} %."
    sound = [each for each in _shown(comparison, winner) if each.fault is None and each.prediction_error is not None]
    lowest = sound[0]
    if lowest.prediction_error == error:
        is_lowest = all(each.score == np.inf or (each.prediction_error or 0) >= error for each in comparison.candidates)
        among = f"the {tested} candidates" if is_lowest else "the candidates that have no fault"
        return f"{name} was chosen, because it predicts {left_out} best of {among}, to {error:.2g} % on average."
    if error <= 1.1 * comparison.rounding:
        why = f"it is the simplest form that predicts {left_out} as closely as the rounding of the data allows"
    elif lowest.aard > winner.aard and lowest.aard > (lowest.prediction_error or 0):
        why = f"it follows the ends of the range better, and predicts {left_out} nearly as well as any form"
    elif winner.free < lowest.free:
        why = f"it is the simplest of the forms that predict {left_out} about equally well"
    elif lowest.form.is_general and not winner.form.is_general:
        why = f"it is a named equation, and predicts {left_out} about as well as a polynomial"
    else:
        why = f"no simpler form predicts {left_out} about as well"
    against = f"{lowest.prediction_error:.2g} % for {_name(lowest.form)}"
    return f"{name} was chosen, because {why}: to {error:.2g} % on average, against {against}."


def better_form_notes(fitter: FormFitter, default: FormFit) -> list[str]:
    """Return a sentence if another form predicts clearly better than the default. A quick test usually ends this."""
    form, solution, table = default.prepared.form, default.fit.solution, default.prepared.table
    negligible = 0.1 * routine_uncertainty(form.measurand)
    is_quick = set(form.inputs) <= {"T", "p"} and len(table) <= _MOST_POINTS_FOR_A_HINT
    if not is_quick or not may_be_improved(form, solution.values, table, negligible):
        return []
    try:
        comparison, _ = fitter.compare([*registry.candidates(form.measurand, table), form])
    except (InputError, ComputationError):
        return []
    own = next((each.prediction_error for each in comparison.candidates if each.form is form), None)
    winner = next(comparison.winners(), None)
    if own is None or winner is None or winner.prediction_error is None:
        return []
    if own < max(2 * winner.prediction_error, winner.prediction_error + 100 * negligible):
        return []
    return [
        f"Another form suits these data better: {winner.form.name} predicts left-out points to "
        f"{winner.prediction_error:.2g} %, and {form.name} to {own:.2g} %. Give --model auto to use it."
    ]
