"""Compounds, their names, and the composition of mixtures."""
