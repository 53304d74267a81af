"""Normalised viscosity: a fuel's viscosity divided by its viscosity at ambient pressure and the same temperature.

Fuels of one kind have nearly the same normalised viscosity. A study fits it to a pool of such fuels, and then predicts
other fuels and blends from their ambient viscosity alone (chapter 7 of the Kansas dissertation).

    study.py        the steps of a study of the kind `normalised-viscosity`, its JSON and its files
    pools.py        fits the normalised viscosity of a pool of fuels
    predictions.py  predicts a fuel or a blend from those fits
    ambient.py      a fuel's ambient viscosity, from its own measurements
    report.py       the tables and figures
"""
