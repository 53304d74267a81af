"""Fluids: names, constants and equations of state."""
