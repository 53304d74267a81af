"""A study that finds pressure-induced clouding, and offers its exclusion."""

from pathlib import Path
from typing import Any

import numpy as np
import tomli_w
from pydantic import Field

from fluidfit.analyses.clouding.report import clouding_blocks
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.table import Table
from fluidfit.models.viscosity.clouding import FEWEST_PRESSURES, Onset, cloud_line_slope, onsets, testable_isotherms
from fluidfit.properties.typed_values import Kelvin
from fluidfit.workflows import fit
from fluidfit.workflows.outcome import Outcome
from fluidfit.workflows.pool import refuse_varying_composition
from fluidfit.workflows.provenance import Provenance
from fluidfit.workflows.sources import Exclusion, Source
from fluidfit.workflows.study import Study, study_file
from fluidfit.workflows.viscosity_lookup import viscosity_pool

OFFER = "without-clouding.toml"


class Spec(Study):
    sources: list[Source] = Field(min_length=1)
    exclude: list[Exclusion] = Field([])
    ambient_cloud_point: Kelvin | None = None


def run(spec: Spec) -> Outcome:
    provenance = Provenance(spec)
    pool = viscosity_pool(provenance, spec.sources)
    table = provenance.exclude(pool.table, spec.exclude)
    refuse_varying_composition(pool, table, "the search for clouding")
    tested = testable_isotherms(table)
    if not tested:
        raise InputError(
            f"Clouding shows only on an isotherm of a liquid of 0.2 mPa s or more, with {FEWEST_PRESSURES} "
            "pressures or more, and these data have none. They can still be fitted with `fluidfit fit`."
        )
    found = sorted(onsets(table), key=lambda onset: onset.T)
    exclusions = [_exclusion(table, onset) for onset in found]
    content = {
        "fluid": pool.fluid.name if pool.fluid else None,
        "isotherms_tested": len(tested),
        "onsets": [_described(table, onset) for onset in found],
        "cloud_line": _cloud_line(provenance, spec.ambient_cloud_point, found),
        "exclude": [exclusion.model_dump(exclude_defaults=True) for exclusion in exclusions],
    }
    summary = provenance.summary(content)
    blocks = clouding_blocks(summary, table, found)
    if found:
        offer = "\n".join(f"[[exclude]]\n{_toml(entry)}" for entry in summary["exclude"])
        blocks.append(f"Nothing was dropped. To fit without these points, run the report's {OFFER}, or add to a study:")
        blocks += [line for line in offer.splitlines() if line]

    def files(folder: Path) -> dict[str, bytes]:
        offered = fit.Spec(sources=spec.sources, exclude=[*spec.exclude, *exclusions])
        return {OFFER: study_file(offered, folder)} if found else {}

    return provenance.outcome(
        f"Clouding of {summary['fluid'] or 'an unnamed fluid'} under pressure", summary, blocks, files
    )


def _described(table: Table, onset: Onset) -> dict[str, Any]:
    return {
        "source": table.label("source")[onset.clouded[0]],
        **{name: float(getattr(onset, name)) for name in ("T", "p", "last_smooth", "first_clouded")},
        "excess": 100 * onset.excess,
        "n": len(onset.clouded),
        "places": [table.place(row) for row in onset.clouded.tolist()],
    }


def _exclusion(table: Table, onset: Onset) -> Exclusion:
    clouded = table.take(onset.clouded)
    T, p = clouded["T"], clouded["p"] / 1e6
    where = {name: (float(f"{x.min():.11g}"), float(f"{x.max():.11g}")) for name, x in (("T", T), ("p", p))}
    reason = f"clouded above about {onset.p / 1e6:.3g} MPa at {onset.T:.5g} K"
    return Exclusion(
        reason=reason, source=clouded.label("source")[0], block=clouded.label("block")[0] or None, where=where
    )


def _toml(exclusion: dict[str, Any]) -> str:
    """With its ranges on one line, as a person would write them."""
    ranges = ", ".join(f"{name} = [{low}, {high}]" for name, (low, high) in exclusion["where"].items())
    rest = {key: value[0] if key == "block" else value for key, value in exclusion.items() if key != "where"}
    return f"{tomli_w.dumps(rest)}where = {{ {ranges} }}"


def _cloud_line(provenance: Provenance, ambient: float | None, found: list[Onset]) -> dict[str, float] | None:
    if ambient is None or not found:
        return None
    coldest = found[0].T
    if coldest <= ambient:
        message = f"The break at {coldest:.5g} K is not above the ambient cloud point, {ambient:.5g} K. Check both."
        provenance.notices.add(Notice("no-cloud-line", message))
        return None
    T, p = np.array([(onset.T, onset.p) for onset in found]).T
    slope = cloud_line_slope(ambient, T, p)
    if not 0.04e-6 < slope < 0.6e-6:
        message = f"The cloud line rises by {1e6 * slope:.2g} K/MPa, where organic liquids have about 0.1 to 0.3."
        provenance.notices.add(Notice("doubtful-cloud-line", f"{message} Check the cloud point, and the break."))
    return {"T": ambient, "slope": slope}
