"""Runs the examples of the manual: see docs/testing.md.

The tutorials' own commands draw their figures. To write those to docs/figures/ again, run

    UPDATE_FIGURES=1 python -m pytest tests/test_docs.py -k "examples_run and tutorials"
"""

import os
import re

import pytest
from PIL import Image

from tests.manual import BLOCK, ROOT, commands, examples, missing_part, run_examples

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# An instrument's page is run by that instrument's own tests.
INSTRUMENT_PAGES = ("hot-wire.md", "piston-viscometer.md", "vibrating-tube.md")
GENERAL_PAGES = [page for page in PAGES if examples(page) and page.name not in INSTRUMENT_PAGES]
# For each tutorial: its figures in docs/figures/, and the files that its commands write.
FIGURES = {
    "docs/tutorials/refit.md": {"methyl-oleate-deviations.png": "reports/oleate/figures/deviations-p.png"},
    "docs/tutorials/comparison.md": {"comparison.png": "reports/comparison/figures/comparison.png"},
    "docs/tutorials/regenerate.md": {"outcalt-figure-2b.png": "reports/figure-2/figures/figure-2b.png"},
    "docs/tutorials/budget-review.md": {
        "budget-contributions.png": "reports/tube/figures/contributions.png",
        "budget-residuals.png": "reports/tube/figures/residuals.png",
    },
    "docs/tutorials/mixture.md": {"mixture-excess.png": "reports/mixture/figures/excess.png"},
}


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def save_small(figure, path):
    """A report's figure has the resolution of print. A screen needs only half of that."""
    figure.convert("RGB").reduce(2).save(path, optimize=True)


@pytest.mark.parametrize("page", GENERAL_PAGES, ids=name_of)
def test_examples_run(cli, request, page):
    run_examples(page, cli, request)
    for name, written in FIGURES.get(name_of(page), {}).items():
        assert f"(../figures/{name})" in page.read_text(encoding="utf-8")
        with Image.open(written) as figure:
            if os.environ.get("UPDATE_FIGURES"):
                save_small(figure, ROOT / "docs" / "figures" / name)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", BLOCK.sub("", page.read_text(encoding="utf-8")))
    assert not [target for target in targets if not (page.parent / target).exists()]


PRINTED = "Fit of 121 points\nname   value\n────────────\nA   173.1116\nB   -0.0000\nC   1.8e-6\nThe fit is good.\n"


@pytest.mark.parametrize(
    "shown",
    [
        "",
        PRINTED,
        "Fit of\n121 points\n...\nC 1.8e-6",
        "name value\n───\nA 173.1121\nB 0.0000\nC 1.9e-6",
        "The ... good.",
    ],
)
def test_output_may_be_cut_and_wrapped_and_differ_in_a_last_digit(shown):
    assert missing_part(shown, PRINTED) is None


@pytest.mark.parametrize(
    "shown",
    [
        "120 points",
        "A 173.1216",
        "A -173.1116",
        "C 1.8e-5",
        "The fit is poor.",
        "A 173.1116\nC 1.8e-6",
        "C ... A",
        "good. So",
    ],
)
def test_output_that_is_not_true_is_found(shown):
    assert missing_part(shown, PRINTED) is not None


def test_output_belongs_to_the_command_above_it():
    block = "$ fluidfit show \\\na.csv\n3 points\n$ ls\na.csv\n$ fluidfit list\n"
    assert commands(block) == [["show  a.csv", "3 points\n"], ["list", ""]]
