"""One file for each command, which it offers under the name `command`."""
