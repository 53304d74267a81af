"""The result that `fluidfit.fit` and `fluidfit.run` return."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fluidfit.core.files import write_folder
from fluidfit.core.jsontext import json_text
from fluidfit.core.notices import Notice, notices_from_json
from fluidfit.fitting.deviations import ResultStatistics
from fluidfit.models.correlation import Correlation, Value, with_result
from fluidfit.workflows.compare import Comparison, outcome_of_comparison
from fluidfit.workflows.fit import Fitted, outcome_of_fit

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The result of a fit, or of a comparison with an existing correlation. `fit` and `run` return one.

    - `model` and `fluid` are their names.
    - `coefficients` gives each coefficient by name. It has a `value` and a standard uncertainty `u`, both in its
      `unit`, which is not always SI. `fixed` is True if it was not fitted.
    - `statistics` has the number of points `n`. Its `aard`, `bias`, `rms` and `max` are in percent. Its `sigma`, the
      standard deviation of the fit, is in the SI unit of the property.
    - `warnings` each have a `code` and a `message`. Read them before you use the fit.
    - `correlation` calculates the property, in SI.

    >>> import fluidfit, pandas
    >>> made_up = pandas.DataFrame({"x": [0, 1, 2, 3], "y": [1.1, 2.9, 4.9, 7.1]})
    >>> result = fluidfit.fit(made_up, "y = a + b*x")
    >>> result.statistics.n, round(result.coefficients["b"].value, 6)
    (4, 2.0)
    """

    model: str
    fluid: str | None
    coefficients: Mapping[str, Value]
    statistics: ResultStatistics
    warnings: tuple[Notice, ...]
    correlation: Correlation
    _fitted: Fitted | Comparison

    def report(self, folder: str | os.PathLike[str]) -> Path:
        """Write the report folder, as `fluidfit fit` does, and return its path.

        For example, `result.report("reports/oleate")` writes `reports/oleate/report.html` and the files beside it.
        """
        done = self._fitted
        outcome = outcome_of_fit(done) if isinstance(done, Fitted) else outcome_of_comparison(done)
        write_folder(Path(folder), outcome.files(Path(folder)), outcome.inputs)
        return Path(folder)

    def figures(self) -> dict[str, Figure]:
        """Draw the report's figures and return them by name, so that you can show them or change their style.

        For example, `result.figures()["property"].savefig("oleate.svg")`. The axes are in the units that papers print.
        """
        from fluidfit.report.result.plots.pictures import figures

        return figures(self._fitted.record)

    def to_frame(self) -> DataFrame:
        """Return the points with their deviations, as a pandas DataFrame with one row for each point.

        The state is in SI, under headings such as `T/K` and `p/Pa`. The columns `measured`, `u(measured)` and
        `calculated` are in the SI unit that the column `unit` names. `deviation/%` is in percent, and its formula is
        in `frame.attrs["deviation"]`. The column `role` says whether a point was "fitted", "excluded" or only
        "compared", or was "added" by the form to guide the fit.

        For example, `result.to_frame().query("role == 'fitted'").plot.scatter("T/K", "deviation/%")`.
        """
        from fluidfit.workflows.display import result_frame

        return result_frame(self._fitted.record)

    def to_dict(self) -> dict[str, Any]:
        """Return the contents of `result.json`. For example, `result.to_dict()["range"]["p"]` is in Pa."""
        return dict(json.loads(json_text(self._fitted.record.summary)))

    def __reduce__(self) -> tuple[Any, ...]:
        return result_of, (self._fitted,)

    def __repr__(self) -> str:
        job = "fit of" if isinstance(self._fitted, Fitted) else "compared with"
        fluid = f" of {self.fluid}" if self.fluid else ""
        aard = "" if self.statistics.aard is None else f", AARD {self.statistics.aard:.3g} %"
        codes = "".join(f", {code}" for code in dict.fromkeys(notice.code for notice in self.warnings))
        return f"<{self.model} {job} {self.statistics.n} points{fluid}{aard}{codes}>"

    def _repr_html_(self) -> str:
        from fluidfit.report.render.html import notebook_html
        from fluidfit.report.result.document import result_document

        return notebook_html(result_document(self._fitted.record))


def result_of(done: Fitted | Comparison) -> Result:
    summary = done.record.summary
    correlation = with_result(done.record.correlation, summary, done.record)
    notices = notices_from_json(summary["warnings"])
    statistics = ResultStatistics(**summary["statistics"])
    return Result(summary["model"], summary["fluid"], correlation.coefficients, statistics, notices, correlation, done)
