"""From raw readings to measured properties. Each instrument is one folder, and imports no other.

The smallest instrument has an `__init__.py`, a `command.py` and its line in `features.py`, which says what the command
must be. The command takes these steps:

1. Read the readings with `read_columns` (`data/reader.py`), which converts them to SI.
2. Record them in a `Provenance` (`workflows/provenance.py`) with `add_columns`. Add any warnings to its `notices`.
3. Calculate the property.
4. Return `provenance.outcome(title, provenance.summary(results), blocks, other_files)`. `blocks` are the paragraphs,
   tables and figures of the report. `other_files` is a function that returns further files, such as the table of
   results that `fit` reads. `measurements_csv` (`workflows/reduce.py`) makes that table.

`fluidfit reduce --help` imports every `command.py`, so import numpy and the science inside the command's function.
"""
