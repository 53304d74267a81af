"""A correlation for use elsewhere. Each target is a file with a `SUFFIX` and `export(subject) -> Exported`."""
