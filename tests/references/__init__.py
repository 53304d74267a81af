"""Independent calculations that give the expected values of other tests.

Each module is written from the equations of a paper, and uses no code of fluidfit's. A mistake in fluidfit therefore
cannot also be in the expected value. `test_references.py` checks that the modules give the numbers that the other
tests expect.

Run a module from the top folder of the repository, for example `python -m tests.references.density`. A module that
reads ThermoML files needs the variable FLUIDFIT_THERMOML (see docs/testing.md).
"""
