"""Mixing rules, and what the forms for binary mixtures share. `binary.py` has the base class of those forms."""
