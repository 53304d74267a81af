"""Weighted least squares, in which the inputs (T, p and so on) are taken as exact."""

from fluidfit.fitting.method import Method


class LeastSquares(Method):
    """The base class does all the work, because every method starts from least squares."""

    name = "ls"
    title = "least squares"
    supports_stages = True


METHOD = LeastSquares()
