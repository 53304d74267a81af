"""The physics that the viscosity forms and studies share: the pressure factor, mixing rules and clouding."""
