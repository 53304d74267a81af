"""Runs the examples of the manual: see docs/testing.md."""

import re

import pytest

from tests.manual import BLOCK, ROOT, examples, run_examples

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# An instrument's page is run by that instrument's own tests.
INSTRUMENT_PAGES = ("hot-wire.md", "piston-viscometer.md", "vibrating-tube.md")
GENERAL_PAGES = [page for page in PAGES if examples(page) and page.name not in INSTRUMENT_PAGES]


@pytest.mark.parametrize("page", GENERAL_PAGES, ids=lambda page: page.name)
def test_examples_run(cli, request, page):
    run_examples(page, cli, request)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", BLOCK.sub("", page.read_text(encoding="utf-8")))
    assert not [target for target in targets if not (page.parent / target).exists()]
