"""One file for each `kind` of study file.

Each offers `Spec`, a subclass of `studies.study.Study`, and `run(spec) -> Outcome`.
"""
