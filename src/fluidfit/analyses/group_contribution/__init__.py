"""The thermal conductivity of oils and biodiesels, estimated from their fatty acids as Lima Neto et al. do.

    study.py     a study of the kind `group-contribution`: its keys, its JSON and its files
    profiles.py  turns a fatty-acid profile, the paper's or a user's, into a correlation
    report.py    the tables and figures

The method's equations are in `models/conductivity/groups.py`.
"""
