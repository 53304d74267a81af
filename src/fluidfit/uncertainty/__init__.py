"""Uncertainty budgets: reading them, propagating them, and checking the result by Monte Carlo."""
