"""Studies that answer one special question. Each is one folder, and imports no other."""
