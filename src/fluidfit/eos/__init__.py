"""Equations of state, ours and CoolProp's, behind one interface."""
