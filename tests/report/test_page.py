"""The pages, in headless Chromium."""

import json

import pytest

from fluidfit.core.notices import Notice
from fluidfit.report.document import Document, Heading, Link, Verdict
from fluidfit.report.render.html import document_files
from fluidfit.report.tables import ReportTable


@pytest.fixture
def opened(browser):
    """Open a file, offline. When the test ends, the page has logged no error and asked for nothing else."""
    page, faults = browser.new_page(offline=True), []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))

    def open_file(path):
        own = path.as_uri()
        page.on(
            "request", lambda request: request.url == own or request.url[:5] == "data:" or faults.append(request.url)
        )
        page.goto(own)
        return page

    yield open_file
    page.close()
    assert faults == []


def test_the_report_has_its_parts_in_order_and_keeps_names_as_text(opened, report, awkward):
    page = opened(report / "report.html")
    aard = json.loads((report / "result.json").read_text())["statistics"]["aard"]
    assert f"120 fitted points to {aard:.3g} %" in page.locator("h1 + .verdict").inner_text()
    assert page.locator("h2").all_inner_texts() == [
        "Correlation",
        "Deviations",
        "Figures",
        "Derived quantities",
        "Checks",
        "Provenance",
    ]
    assert {
        "Deviations by isotherm",
        "Correlation matrix of the coefficients",
        "Check values",
        "Excluded points",
    } <= set(page.locator("h3").all_inner_texts())
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 100)") == [True] * 3
    assert awkward in page.locator("h1").inner_text()
    assert page.locator("#points td").first.inner_text() == awkward
    assert "x_1" not in page.locator("b").all_inner_texts()
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 673, "height": 900})  # A4 within its margins
    assert page.evaluate("document.documentElement.scrollWidth") <= 673


def test_pointing_at_a_marker_names_its_row(opened, report):
    """The marker is found by its colour in the picture, not by the places that the page holds."""
    import numpy as np
    from PIL import Image

    pixels = np.asarray(Image.open(report / "figures" / "t.png")).astype(int)
    rows, columns = np.nonzero(np.abs(pixels - (0x00, 0x72, 0xB2)).sum(axis=2) < 10)
    down, across = rows.min() + 7, columns[rows.argmin()]
    page = opened(report / "report.html")
    image = page.locator("#figure-t img")
    scale = image.bounding_box()["width"] / pixels.shape[1]
    image.hover(position={"x": across * scale, "y": down * scale})
    said = page.locator("#tooltip").inner_text()
    highest = max(page.locator("#points tbody tr").all_inner_texts(), key=lambda row: float(row.split("\t")[-1]))
    assert "data.csv, row " in said
    assert highest.split("\t")[1] in said
    image.hover(position={"x": 2, "y": 2})
    assert page.locator("#tooltip").is_hidden()


def test_the_points_sort_by_any_column(opened, report):
    page = opened(report / "report.html")

    def column(number):
        return page.locator(f"#points td:nth-child({number})").all_inner_texts()

    places, deviations = column(2), [float(cell) for cell in column(8)]
    assert deviations != sorted(deviations)
    for reverse in (False, True):
        page.get_by_role("button", name="d/%").click()
        assert [float(cell) for cell in column(8)] == sorted(deviations, reverse=reverse)
    page.get_by_role("button", name="place").click()
    assert column(2) == sorted(places, key=lambda place: int(place.split()[-1]))


def test_any_document_is_a_page_whose_links_are_never_scripts(opened, tmp_path, awkward):
    links = [[Link(awkward, "a b/report.html")], [Link("script", "javascript:alert(1)")]]
    document = Document(
        awkward, [Heading("Part"), Verdict("Good."), ReportTable("Links", ["to"], links)], [Notice("poor-fit", awkward)]
    )
    (tmp_path / "report.html").write_bytes(document_files(document)["report.html"])
    page = opened(tmp_path / "report.html")
    assert page.title() == page.locator("a").first.inner_text() == awkward
    assert awkward in page.locator(".warnings").inner_text()
    assert page.locator("h1 + .verdict").inner_text() == "Good."
    targets = page.evaluate("[...document.links].map(link => link.href)")
    assert targets[0] == (tmp_path / "a b" / "report.html").as_uri()
    assert targets[1].startswith("file:")
