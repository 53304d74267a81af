"""The ThermoML Archive: downloading it, finding the file of a DOI, and its index of fluids and papers."""
