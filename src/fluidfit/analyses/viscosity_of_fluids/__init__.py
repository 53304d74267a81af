"""The viscosities of several fluids side by side. Each is fitted alone, and they are drawn together.

study.py    the steps of a study of the kind `viscosity-of-fluids`, its table, its JSON and its files
figures.py  the fluids on one isobar or on one isotherm
"""
