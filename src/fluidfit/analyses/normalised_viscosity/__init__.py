"""The rise of viscosity with pressure, fitted to several fuels together."""
