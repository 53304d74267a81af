"""The vibrating-tube densimeter: calibration with reference fluids, and a sample's periods as densities."""
