"""Sources and study files, and the general jobs: read, fit, compare, evaluate, export and survey."""
