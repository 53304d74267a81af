"""How long the workbench takes from excluding a point to the new plots. The baseline is a whole command."""

import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import sync_playwright

import fluidfit
from benchmarks import _process
from benchmarks.table import Row
from fluidfit.core.shipped import DATASETS
from tests.web.driving import running_workbench, until_shown, upload

# Click the button, and wait until the plots have been drawn and the browser has shown them.
TIMED_CLICK = """() => new Promise(done => {
    const start = performance.now();
    const stop = () => done((performance.now() - start) / 1000);
    addEventListener("plotted", () => requestAnimationFrame(stop), {once: true});
    document.getElementById("exclude").click();
})"""


def seconds_to_exclude(page):
    times = []
    for row in range(5):
        page.locator("#point-table [data-row]:not(.excluded)").nth(row).click()
        page.fill("#reason", "a test")
        with until_shown(page, "fit"):
            times.append(page.evaluate(TIMED_CLICK))
    return float(np.median(times))


def rows():
    with tempfile.TemporaryDirectory() as name, running_workbench(name) as url, sync_playwright() as playwright:
        random, large = np.random.default_rng(0), Path(name) / "synthetic.csv"
        T, p = random.uniform(280, 460, 20_000), random.uniform(0.5, 50, 20_000)
        density = fluidfit.load("outcalt-2011/methyl-oleate")(T=T, p=p * 1e6) * (1 + random.normal(0, 1e-4, len(T)))
        pd.DataFrame({"T/K": T, "p/MPa": p, "rho/(kg/m3)": density}).to_csv(large, index=False)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for what, path, target in (
            ("121", DATASETS / "outcalt-2011" / "methyl-oleate.csv", 0.5),
            ("20,000", large, 3.0),
        ):
            page = browser.new_page(viewport={"width": 1280, "height": 900})
            page.goto(url)
            upload(page, path)
            seconds = seconds_to_exclude(page)
            page.close()
            start = time.perf_counter()
            _process.fluidfit("fit", path, "--json", "--no-report")
            command = time.perf_counter() - start
            yield Row(
                f"workbench: from excluding a point to the new plots, {what} points",
                f"{seconds:.2f} s: {seconds / command:.2f} times",
                f"`fit` with no report: {command:.2f} s",
                f"at most {target} s",
                seconds <= target,
            )
        browser.close()
