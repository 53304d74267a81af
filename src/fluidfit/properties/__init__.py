"""One record for each property, and the units in which people give them."""
