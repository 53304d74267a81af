"""The viscosity of blends: mixing rules compared with measurements, predictions, and crossover pressures.

    study.py       the steps of a study of the kind `blend`, and its JSON
    components.py  each component's viscosity, from a correlation or from measurements
    points.py      each blend's states and mole fractions
    rules.py       applies the mixing rules, and fits the interaction parameters
    crossover.py   the pressures at which two components have the same viscosity, and their figure
    report.py      the tables
    figures.py     the figures of the blends

The equations of the mixing rules are in `models/mixtures/rules.py`.
"""
