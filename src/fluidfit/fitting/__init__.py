"""Least squares, ODR, covariance, diagnostics and deviation statistics."""
