import numpy as np

from fluidfit.analyses.comparisons.report import ComparedData, picture
from fluidfit.data.table import Table


def test_the_scale_and_the_kind_of_deviation_follow_the_data():
    def axes_for(name, measured):
        table = Table({"T": np.array([300.0, 350.0]), name: np.array(measured)}).with_labels(property=name)
        data = ComparedData("a", None, "b", "c", name, table, table[name] - 0.5)
        above, below = picture("d", "", name, [data], {}).panels
        return above.y.scale, below.marks[0].y.tolist()

    assert axes_for("density", [1.0, 50.0]) == ("log", [50.0, 1.0])  # in percent
    assert axes_for("density", [-1.0, 50.0]) == ("linear", [0.5, 0.5])  # in kg/m3
