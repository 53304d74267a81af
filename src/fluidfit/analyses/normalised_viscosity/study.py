"""A study that fits normalised viscosity to pools of fuels, and predicts fuels and blends with it."""

from pathlib import Path

from pydantic import Field

from fluidfit.analyses.normalised_viscosity.pools import PoolSpec, fit_pool
from fluidfit.analyses.normalised_viscosity.predictions import PredictionSpec, overall_statistics, predict
from fluidfit.analyses.normalised_viscosity.report import pool_blocks, prediction_blocks, prediction_csv
from fluidfit.core.files import slug
from fluidfit.core.jsontext import json_text
from fluidfit.report.document import Block
from fluidfit.substances.fractions import distinct
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.viscosity_lookup import ViscosityStudy

_POOL_KEYS = ("coefficients", "statistics", "sources", "notes")  # what the summary repeats of each pool's fit


class Spec(ViscosityStudy):
    pools: list[PoolSpec] = Field(min_length=1)
    predictions: list[PredictionSpec] = Field([])


def run(spec: Spec) -> Outcome:
    provenance = Provenance(spec)
    distinct([slug(pool.name) for pool in spec.pools], "pools")
    fits = {pool.name: fit_pool(provenance, pool, spec.deviation) for pool in spec.pools}
    correlations = {name: fit.correlation for name, fit in fits.items()}
    predictions = [predict(provenance, prediction, correlations, spec.convention) for prediction in spec.predictions]
    summary = provenance.summary(
        {
            "deviation": spec.deviation_summary(),
            "pools": [{"name": name, **{key: fit.summary[key] for key in _POOL_KEYS}} for name, fit in fits.items()],
            "predictions": predictions,
            "prediction_statistics": overall_statistics(predictions, spec.convention),
        }
    )
    blocks: list[Block] = [block for name, fit in fits.items() for block in pool_blocks(name, fit)]
    blocks += prediction_blocks(summary)

    def other_files(folder: Path) -> dict[str, bytes]:
        files = {f"{slug(name)}/result.json": json_text(fit.summary).encode() for name, fit in fits.items()}
        if spec.predictions:
            files["predictions.csv"] = prediction_csv(summary)
        return files

    return provenance.outcome("Normalised viscosity", summary, blocks, other_files)
