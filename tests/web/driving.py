"""Starting the workbench and using its page, for the tests and the benchmark."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import fluidfit


@contextmanager
def running_workbench(folder, *arguments):
    """Yield the address of a workbench that runs in this folder."""
    command = [sys.executable, "-m", "fluidfit", "workbench", "--no-browser", "--json", *map(str, arguments)]
    environment = {**os.environ, "PYTHONPATH": str(Path(fluidfit.__file__).parents[1])}
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=folder, env=environment) as process:
        try:
            yield json.loads(process.stdout.readline())["url"]
        finally:
            process.terminate()


@contextmanager
def until_shown(page, view):
    """Wait until what is done inside has led to a complete view."""
    page.evaluate("document.body.dataset.ready = ''")
    yield
    page.wait_for_selector(f'body[data-ready="{view}"]')


def upload(page, path, view="fit"):
    page.wait_for_selector('body[data-ready="open"]')
    with until_shown(page, view):
        page.set_input_files("#file", path)


def go_to(page, view):
    with until_shown(page, view):
        page.click(f'nav [data-view="{view}"]')


def highest_marker(page):
    """Return the place on the screen of the largest deviation in the first plot."""
    boxes = (
        page.locator(".plot").first.locator("path.point").evaluate_all("all => all.map(m => m.getBoundingClientRect())")
    )
    box = min(boxes, key=lambda each: each["y"])
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def exclude_selected(page, reason):
    page.fill("#reason", reason)
    with until_shown(page, "fit"):
        page.click("#exclude")


def point_count(page):
    return int(page.inner_text('[data-statistic="n"] b').replace(",", ""))
