"""The files of a report folder, and redrawing from them."""

import csv
import io
import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import fluidfit
from fluidfit.report.result.saved import read_record
from fluidfit.report.result.workbook import result_workbook
from fluidfit.workflows.fit import Spec
from fluidfit.workflows.saving import outcome_of


def report_files(record):
    study = Spec(sources=[{"path": "a.csv"}])
    return outcome_of(study, record, [], "a", succeeded=True).files(Path("a"))


def points_of(content):
    return list(csv.DictReader(io.StringIO(content.decode())))


def test_no_name_leaves_the_folder(report):
    found = {path.relative_to(report).as_posix() for path in report.rglob("*.*") if path.name[0] != "."}
    pictures = {f"figures/{name}.{kind}" for name in ("a1-b-x-1-b-x-100", "t") for kind in ("png", "pdf")}
    assert found == {"result.json", "deviations.csv", "study.toml", "report.html", "report.xlsx", *pictures}
    assert b"Type3" not in (report / "figures" / "t.pdf").read_bytes()


def test_deviations_csv_has_every_point_with_its_place(report, awkward):
    points = points_of((report / "deviations.csv").read_bytes())
    lines = (report.parent / "data.csv").read_text().splitlines()
    assert len(points) == 121
    for point in points:
        T, p, density, U = map(float, lines[int(point["row"]) - 1].split(",")[:4])
        assert [float(point[key]) for key in ("T/K", "p/MPa", "measured", "u(measured)")] == [T, p, density, U / 2]
        deviation = float(point["deviation/% [100 (measured - calculated) / measured]"])
        assert deviation == pytest.approx(100 - 100 * float(point["calculated"]) / density, abs=1e-11)
    excluded = [(point["file"], point["row"], point["reason"]) for point in points if point["role"] == "excluded"]
    assert excluded == [("data.csv", "10", f"'{awkward}")]


def test_the_workbook_has_numbers_as_numbers_and_names_as_text(report, awkward):
    book, result = openpyxl.load_workbook(report / "report.xlsx"), json.loads((report / "result.json").read_text())
    assert book.sheetnames == ["Coefficients", "Statistics", "Points", "About", "Derived quantities"]
    assert {sheet.freeze_panes for sheet in book} == {"A2"}
    stored = [(name, c["value"], c["u"], c["unit"]) for name, c in result["coefficients"].items()]
    assert [row[:4] for row in book["Coefficients"].values][1:] == stored
    assert list(book["Statistics"].values)[1][3:8] == tuple(result["statistics"].values())[:5]
    assert (book["Points"].max_row, book["Points"]["A2"].value) == (122, awkward)
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not any(cell.data_type == "f" for cell in cells)
    assert not any(isinstance(cell.value, float) and cell.number_format == "General" for cell in cells)


@pytest.fixture
def moved(report, tmp_path):
    """The report alone, without the data."""
    return shutil.copytree(report, tmp_path / "moved")


def test_redrawing_needs_neither_the_data_nor_a_fit(cli, moved, report, monkeypatch):
    monkeypatch.setattr("fluidfit.workflows.fit.forms.fit_form", None)
    assert cli("redraw", moved, "--out", "again").status == 0
    assert (moved.parent / "again/figures/t.png").read_bytes() == (report / "figures/t.png").read_bytes()

    (moved.parent / "mine.toml").write_text('[[figures]]\nname = "map"\nkind = "states"\ny_scale = "log"')
    assert cli("redraw", moved, "mine.toml").status == 0
    assert {path.name for path in (moved / "figures").iterdir()} == {"map.png", "map.pdf"}
    assert 'id="figure-map"' in (moved / "report.html").read_text()
    for name in ("result.json", "deviations.csv", "study.toml", "report.xlsx"):
        assert (moved / name).read_bytes() == (report / name).read_bytes()


@pytest.mark.parametrize(
    ("edit", "said"),
    [
        (lambda text: text.replace(",892.3,", ",992.3,"), "not the points of result.json"),
        (lambda text: text[:3000], "not the table of points"),
        (lambda text: "", "not the table of points"),
    ],
)
def test_points_that_are_not_the_result_s_are_refused(cli, moved, edit, said):
    (moved / "deviations.csv").write_text(edit((moved / "deviations.csv").read_text()))
    done = cli("redraw", moved)
    assert (done.status, said in done.err) == (2, True)


def test_a_comparison_counts_its_own_points_and_not_those_beside_them(cli, tmp_path, oleate):
    ambient = oleate.with_name("methyl-oleate-extrapolated.csv")
    (tmp_path / "study.toml").write_text(f"""
        kind = "compare"
        correlation = "outcalt-2011/methyl-oleate"
        sources = [{{ path = '{oleate}' }}]
        compare = [{{ path = '{ambient}' }}]
        figures = [{{ name = "a" }}]
    """)
    assert "all of the above" not in cli("run", "study.toml", "--out", "out").out
    assert "All 121 points that state" in (tmp_path / "out/report.html").read_text()
    record = read_record(tmp_path / "out/result.json", fluidfit.load(tmp_path / "out"))
    assert set(record.table.label("kind")) == {"measured", "extrapolated"}


@pytest.mark.parametrize(
    ("columns", "model"),
    [
        ({"x": [1, 2, 3], "y": [2, 4, 6]}, "y = a*x"),  # exact
        ({"x": [1, 2, 3], "y": [2.0, 2.1, 1.8]}, "y = a"),
        ({"x": [1, 2, 3, 4], "y": [2, 4.1, 6, 7.8]}, "y = a*b*x"),  # singular
        ({"measured": [1, 2, 3, 4, 5], "z": [2, 1, 5, 3, 4], "y_1": [0, 4.1, 6, 7.8, 9]}, "y_1 = a*measured + b*z"),
    ],
)
def test_odd_fits_get_whole_reports(record_of, table_file, tmp_path, columns, model):
    record = record_of(
        table_file("a.csv", columns), model=model, figures=[{"name": "a"}, {"name": "b", "kind": "property"}]
    )
    files = report_files(record)
    for name in ("result.json", "deviations.csv"):
        (tmp_path / name).write_bytes(files[name])
    again = read_record(tmp_path / "result.json", record.correlation)
    assert again.table.measured.tolist() == record.table.measured.tolist()
    assert {point["kind"] for point in points_of(files["deviations.csv"])} == {"synthetic"}
    assert b">nan<" not in files["report.html"]
    assert result_workbook(record) == files["report.xlsx"]


def test_a_report_on_100_000_points_is_small_and_loses_none(record_of, oleate):
    record = record_of(oleate, fix={"beta3": 764.0})
    random, count = np.random.default_rng(0), 100_000
    states = {"T": random.uniform(270, 470, count), "p": random.uniform(0.5e6, 50e6, count)}
    calculated = record.correlation(**states)
    density = calculated * (1 + random.normal(0, 2e-4, count))
    density[77_777] *= 1.01
    table = record.table.take(np.zeros(count, int)).with_values({**states, "density": density})
    large = replace(record, table=table.with_labels(row=np.arange(count).astype(str)), calculated=calculated)
    files = report_files(large)
    assert sum(len(content) for name, content in files.items() if name != "deviations.csv") < 10e6
    assert files["deviations.csv"].count(b"\n") == count + 1
    assert b"row 77777<" in files["report.html"]
    assert b"5,000 of the 100,000 points are listed" in files["report.html"]


def test_a_folder_of_the_first_format_can_be_redrawn(cli, tmp_path):
    assert cli("redraw", Path(__file__).with_name("saved-1"), "--out", "again").status == 0
    assert "line.csv, row 7" in (tmp_path / "again/report.html").read_text()
