"""The transient hot wire: from traces of temperature rise against time to thermal conductivities.

command.py          the flags of `fluidfit reduce hot-wire`
run.py              the steps of that command, its JSON and its files
apparatus.py        the file that describes the wire and the cell
traces.py           reads the folder of runs
resistance.py       converts the wire's resistance to its temperature rise
heat_capacities.py  finds the fluid's heat capacity per volume, which the corrections need
corrections.py      the differences between a real wire and an ideal line source
reduction.py        fits one trace, which gives one conductivity
checks.py           the warnings about single traces
power.py            checks that the conductivity does not depend on the power
report.py           the tables and figures
"""
