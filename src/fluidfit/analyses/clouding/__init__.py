"""Clouding under pressure: pressure raises a fuel's cloud point, so a cold isotherm's viscosity rises suddenly.

    study.py       a study of the kind `clouding`, which finds those points and shows how to exclude them
    cloud_line.py  the measure `cloud-line` of a paper's claim
    report.py      the tables and figures

The search itself is in `models/viscosity/clouding.py`, because every fit of viscosity uses it too.
"""
