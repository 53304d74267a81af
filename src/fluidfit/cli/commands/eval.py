import click

from fluidfit.cli.options import json_option
from fluidfit.core.flags import pairs_option


@click.command("eval")
@click.argument("correlation")
@click.option("-T", "temperatures", multiple=True, metavar="VALUES", help="In K, or with a unit: 25degC.")
@click.option("-p", "pressures", multiple=True, metavar="VALUES", help="In MPa, or with a unit: 100bar.")
@pairs_option("--at", metavar="NAME=VALUES", help="Any other input, such as a formula's x.")
@click.option("--phase", type=click.Choice(["liquid", "gas"]), help="Default: the stable phase.")
@click.option("--no-report", is_flag=True, hidden=True, expose_value=False)
@json_option
def command(
    correlation: str,
    temperatures: tuple[str, ...],
    pressures: tuple[str, ...],
    at: dict[str, str],
    phase: str | None,
    as_json: bool,
) -> int:
    """Calculate values, with their uncertainty where it is known.

    CORRELATION is a result.json, or a name from `fluidfit list`. VALUES is a number, a list (0.1,1,20) or a range with
    both its ends (300:400:25).
    """
    from fluidfit.cli.output import deliver
    from fluidfit.workflows.evaluation import evaluate_grid

    typed = {name: ",".join(given) for name, given in (("T", temperatures), ("p", pressures)) if given}
    for name in typed.keys() & at.keys():
        raise click.UsageError(f"{name} is given twice, by -{name} and by --at. Give it once.")
    return deliver(evaluate_grid(correlation, {**typed, **at}, phase or ""), None, True, as_json)
