"""From raw readings to measured properties. Each instrument is one folder, and imports no other."""
