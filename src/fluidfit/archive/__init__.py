"""The ThermoML Archive: finding the file of a DOI on this machine, and downloading it."""
