"""The measurement table, and the readers that fill it from files."""
