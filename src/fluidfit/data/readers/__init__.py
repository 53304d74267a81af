"""One reader for each file format: text tables, workbooks and ThermoML."""
