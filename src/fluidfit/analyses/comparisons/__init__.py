"""Several correlations, each compared with its own data, in one report."""
