"""One file for each instrument of `fluidfit reduce`, offered under the name `command`."""
