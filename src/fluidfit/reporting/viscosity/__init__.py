"""The tables and figures of the viscosity studies."""
