import json

import click

from fluidfit.cli.options import json_option


@click.command("workbench")
@click.argument("data", required=False)
@click.option("--port", type=click.IntRange(0, 65535), default=0, metavar="NUMBER", help="Default: any free port.")
@click.option("--no-browser", is_flag=True, help="Only print the address, and open no browser.")
@json_option
def command(data: str | None, port: int, no_browser: bool, as_json: bool) -> int:
    """Open the workbench, a page in your browser on which to fit data and judge them by eye.

    DATA is a file, a DOI, literature:FLUID, a study or a budget. Only this computer can reach the page.
    """
    import webbrowser

    from fluidfit.web.server import serve

    def announce(url: str) -> None:
        click.echo(json.dumps({"url": url}) if as_json else f"The workbench is at {url}\nPress Ctrl+C to stop it.")
        if not no_browser:
            webbrowser.open(url)

    serve(data, port, announce)
    return 0
