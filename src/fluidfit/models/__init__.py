"""The forms and formulas: pure, vectorised, with no input or output."""
