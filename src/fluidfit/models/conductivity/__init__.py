"""The parts of the forms for thermal conductivity."""
