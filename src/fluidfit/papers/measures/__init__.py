"""One file for each `kind` of measure: a way to compute our figure for a paper's claim.

Each offers `Spec`, a subclass of `_schema.Strict`, and `measure(spec, outcome) -> studies.study.Ours`, where
`outcome()` runs the study that holds the claim, once. `MissingDataError` gives the verdict "needs data".
"""
