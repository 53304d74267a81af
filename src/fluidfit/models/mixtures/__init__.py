"""What the forms for binary mixtures share. `binary.py` has their base class."""
