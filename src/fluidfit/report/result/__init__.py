"""The report of one correlation and its points, from a fit or a comparison."""
