"""The oscillating-piston viscometer, as appendix B of the Kansas dissertation treats it."""
