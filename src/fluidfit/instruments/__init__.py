"""From raw instrument readings to measured properties."""
