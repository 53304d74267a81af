"""The vibrating-tube densimeter: calibrate the tube with reference fluids, and turn a sample's periods into densities.

command.py        the flags of `fluidfit reduce vibrating-tube`
run.py            the steps of that command, its JSON and its files
readings.py       reads the tables of periods
references.py     finds the density of the reference fluid at each calibration reading
calibration.py    fits the tube's equation to those readings
reduction.py      the sample's densities and their uncertainties
checks.py         the warnings about the calibration and the sample
additive_bias.py  the effect of an additive on a density
report.py         the tables and figures
"""
