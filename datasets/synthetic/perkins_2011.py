"""Makes perkins-2011/: synthetic stand-ins for the ester measurements of Perkins and Huber (2011).

The real tables are in the paper's Supporting Information. These have its isotherms, its range of pressure, its five
power levels and its counts of points. Each value is the published correlation with seeded noise, so they show how a
study runs, and prove nothing about the paper. Run it with no arguments.
"""

from pathlib import Path

import numpy as np

import fluidfit

ESTERS = {"oleate": ((302, 352, 404, 455, 507), 395), "linoleate": ((302, 352, 401, 453, 504), 350)}
PRESSURES = (0.1, 42.0, 31.0, 21.0, 10.0)  # MPa
WARMINGS = (0.1, 0.3, 0.5, 0.7, 0.9)  # K, one for each power level
NOISE = 0.005
HEAD = """\
# synthetic: made by perkins_2011.py from the published correlation, with 0.5 % of seeded noise
# coverage factor: 2
fluid,T/K,U(T)/K,p/MPa,U(p)/MPa,conductivity/(W/(m K)),Ur(conductivity)/%,phase
"""


def main() -> None:
    random = np.random.default_rng(2011)
    for ester, (isotherms, count) in ESTERS.items():
        states = sorted((isotherms[n % 5], PRESSURES[n // 5 % 5]) for n in range(count // 5))
        T, p = np.array([(T + warming, p) for T, p in states for warming in WARMINGS]).T
        values = fluidfit.load(f"perkins-2011/methyl-{ester}")(T=T, p=1e6 * p) * random.normal(1, NOISE, count)
        rows = (
            f"methyl {ester},{a:.1f},0.005,{b:g},0.007,{c:.5f},1,liquid\n" for a, b, c in zip(T, p, values, strict=True)
        )
        (Path(__file__).with_name("perkins-2011") / f"methyl-{ester}.csv").write_text(HEAD + "".join(rows))


if __name__ == "__main__":
    main()
