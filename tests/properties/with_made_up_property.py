"""Run fluidfit commands after adding one record. `test_new_property.py` starts this file as a separate process.

Standard input is a JSON list of commands. Standard output is a JSON list of [exit status, output, errors].
"""

import contextlib
import io
import json
import sys

from fluidfit.properties.quantities import PROPERTIES, QUANTITIES, Property

# A property that does not exist. It may have either sign, needs no pressure, and has a unit that no other one has.
RECORD = Property(
    name="imbalance",
    symbol="imbalance",
    si_unit="J/kg",
    unit="kJ/kg",
    scale=1e3,
    latex=r"\xi",
    letter="ξ",
    ambiguous_symbols=("xi", "sigma"),
    thermoml_name="Made-up imbalance, kJ/kg",
    thermoml_scale=1e3,
    routine_uncertainty=1e-2,
    is_positive=False,
    needs_pressure=False,
    deviations="absolute",
)

if __name__ == "__main__":
    # No other part of fluidfit has been imported yet, so this is the same as writing the record into the source.
    QUANTITIES[RECORD.name] = PROPERTIES[RECORD.name] = RECORD
    from fluidfit.cli.main import run

    results = []
    for command in json.load(sys.stdin):
        with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()) as err:
            status = run(command)
        results.append([status, out.getvalue(), err.getvalue()])
    print(json.dumps(results))
