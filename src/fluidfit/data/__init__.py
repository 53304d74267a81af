"""The measurement table, units, and one reader for each file format."""
