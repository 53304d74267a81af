"""Fitting every suitable data set under a folder, unattended."""
