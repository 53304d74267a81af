"""Several correlations, each compared with its own data, in one report.

study.py   a study of the kind `comparisons`: its keys, the calculation and its JSON
report.py  the tables and figures
"""
