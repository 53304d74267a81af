"""The figures of a fit or a comparison."""
