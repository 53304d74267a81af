import click

from fluidfit.cli.options import json_option


@click.command("list")
@json_option
def command(as_json: bool) -> int:
    """List the forms and the published correlations."""
    from fluidfit.cli.output import deliver
    from fluidfit.workflows.listing import listing

    return deliver(listing(), None, True, as_json)
