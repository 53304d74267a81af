from types import SimpleNamespace

import numpy as np
import pytest

from fluidfit.instruments.hot_wire.report import residual_pictures


def state(*powers):
    """Invented runs, whose residuals in mK are their powers."""
    runs = [SimpleNamespace(q=q, t=np.array([0.1, 1.0]), residuals=np.full(2, q / 1e3)) for q in powers]
    return SimpleNamespace(T=300.0, p=1e6, runs=runs)


@pytest.mark.parametrize(
    ("second", "labels"), [((0.2, 0.5), ["0.2 W/m", "0.5 W/m"]), ((0.3, 0.6), ["run 1 (lowest power)", "run 2"])]
)
def test_one_legend_holds_for_every_state(second, labels):
    (picture,) = residual_pictures([state(0.5, 0.2), state(*second)])
    assert [[mark.label for mark in panel.marks] for panel in picture.panels] == [labels, labels]
    assert [mark.y[0] for mark in picture.panels[0].marks] == pytest.approx([0.2, 0.5])
