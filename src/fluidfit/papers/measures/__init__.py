"""The general ways to compute our figure for a paper's claim. `fluidfit/features.py` lists them."""
