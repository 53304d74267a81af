"""Uncertainty budgets and their Monte Carlo check."""
