"""What the viscosity studies share, and the reduction of piston readings."""
