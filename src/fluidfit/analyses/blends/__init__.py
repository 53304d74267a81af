"""The viscosity of blends: mixing rules against measurements, and predictions."""
