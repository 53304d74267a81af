"""The review of an uncertainty budget, alone or against measured data."""
