"""Fitting any form to data: the methods, the search for the optimum, the covariance and the warnings about a fit."""
