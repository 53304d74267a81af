import numpy as np

from fluidfit.analyses.group_contribution.report import CELSIUS, Estimate, document
from fluidfit.report.marks import Curve, Ordered


def test_calculated_lines_have_no_markers_and_are_ordered_by_value():
    invented = {"middle": 0.17, "high": 0.2, "low": 0.15}
    estimates = [Estimate(name, "oil", np.full(len(CELSIUS), A), A, 0.0, None) for name, A in invented.items()]
    marks = document("", estimates, None, []).blocks[-1].panels[0].marks
    assert all(isinstance(mark, Curve) and mark.label_at_end for mark in marks)
    assert {mark.label: mark.series for mark in marks} == {
        name: Ordered(index, 3) for index, name in enumerate(("low", "middle", "high"))
    }
