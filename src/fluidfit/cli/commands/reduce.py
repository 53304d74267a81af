from pathlib import Path
from typing import Any

import click

from fluidfit import features
from fluidfit.cli.main import LazyGroup
from fluidfit.cli.options import output_options, units_option


def _instrument_command(name: str) -> click.Command:
    """Return an instrument's own command, with the flags and the output that all instruments share."""
    own = features.load(features.INSTRUMENTS, name, "instrument").command

    @click.command(name, params=list(own.params), help=own.help)
    @units_option
    @output_options
    def complete(out: Path | None, no_report: bool, as_json: bool, **flags: Any) -> int:
        from fluidfit.cli.output import deliver

        return deliver(own.callback(**flags), out, no_report, as_json)

    return complete


command = LazyGroup(
    "reduce",
    names=list(features.INSTRUMENTS),
    load=_instrument_command,
    help="Turn raw instrument readings into a table that fit reads.",
)
