"""`fluidfit reproduce`: its page, and what the shipped studies give."""

import json
import re
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from lxml import html
from pytest import approx

from fluidfit.cli.main import run
from fluidfit.papers import shipped, study_runs
from fluidfit.workflows.study import read_study
from tests.references.measurements import read_thermoml
from tests.samples import OLEATE, outcalt

CLAIM = (
    "[[claims]]\nclaim = '{}'\nwhere = 'Table 2'\nbasis = 'refitted'\npublished = 121\nmeasure.key = 'statistics.n'\n"
)


@pytest.fixture
def two_papers(tmp_path, monkeypatch):
    """Two invented papers in place of the shipped ones. The second has a synthetic study and one with no data."""
    monkeypatch.setattr(shipped, "STUDIES", tmp_path / "studies")
    monkeypatch.setattr(shipped, "_DESCRIPTIONS", tmp_path)
    monkeypatch.delenv("FLUIDFIT_THERMOML", raising=False)
    (tmp_path / "made.csv").write_text("# synthetic: a test\n" + outcalt().to_csv(index=False))
    sources = {"first/real": OLEATE, "second/made": tmp_path / "made.csv"}
    sources |= {"second/absent": "10.0000/a", "second/also-absent": "10.0000/b"}
    for name, source in sources.items():
        path = tmp_path / "studies" / f"{name}.toml"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(
            f"sources = [{{ path = '{source}' }}]\nfigures = [{{ name = 'f' }}]\n{CLAIM.format(f'<b>{name}')}"
        )
    items = {
        "Figure 1": "regenerated = ['first/real#f']",
        "Figure 2": "regenerated = ['first/real#f', 'second/absent#f']",
        "Figure 3": "regenerated = ['second/made#f']\nother_data = ['first/real#f']",
        "Figure 4": "regenerated = ['second/made#f']",
        "Figure 5": "regenerated = ['second/absent#f']",
        "Figure 6": "",
        "Figure 7": "regenerated = ['first/real#f']\nis_partial = true",
    }
    listed = "".join(f"[[items]]\nitem = '{item}'\nshows = ''\n{keys}\n" for item, keys in items.items())
    (tmp_path / "second.toml").write_text(f"title = 'Second'\n{listed}")


def rows(page):
    return [[cell.text_content().strip() for cell in row] for row in html.parse(str(page)).iter("tr")]


def test_the_page_says_what_could_be_drawn(cli, two_papers):
    done = cli("reproduce")
    assert done.out.count("fluidfit download") == 1
    assert "2 ThermoML files are missing" in done.out and "fluidfit download --papers" in done.out
    assert {row[0]: row[2] for row in rows("reports/scorecard.html") if row[0].startswith("Figure")} == {
        "Figure 1": "regenerated",
        "Figure 2": "regenerated in part",
        "Figure 3": "shown on other data",
        "Figure 4": "shown on synthetic data",
        "Figure 5": "needs data",
        "Figure 6": "not drawn",
        "Figure 7": "regenerated in part",
    }
    images = html.parse("reports/scorecard.html").xpath("//img/@src")
    assert images == ["first/real/figures/f.png", "second/made/figures/f.png"]
    assert all(Path("reports", image).is_file() for image in images)
    made = ["<b>second/made (Table 2)", "refitted", "121", "121 (synthetic)", "", "needs data [2]"]
    assert made in rows("reports/scorecard.html")


@pytest.mark.parametrize(("source", "status"), [(OLEATE, "regenerated"), ("10.0000/a", "needs data")])
def test_a_study_of_claims_alone_regenerates_the_table_whose_values_it_calculates(cli, two_papers, source, status):
    measure = "kind = 'deviation', correlation = 'outcalt-2011/methyl-oleate', statistic = 'max'"
    Path("studies/first/values.toml").write_text(
        "kind = 'claims'\n[[claims]]\nclaim = 'a'\nwhere = 'Table 2'\npublished = 0.1\nrelation = 'at-most'\n"
        f"measure = {{ {measure}, sources = [{{ path = '{source}' }}] }}"
    )
    items = [f"[[items]]\nitem = 'Table {n}'\nshows = ''\nregenerated = ['first/values']\n" for n in (2, 3)]
    Path("first.toml").write_text("title = 'First'\n" + "".join(items))
    cli("reproduce", "first")
    assert [row[2] for row in rows("reports/scorecard.html") if row[0].startswith("Table")] == [status, "needs data"]


def test_one_paper_leaves_the_rows_of_the_others(cli, two_papers):
    assert cli("reproduce", "first").status == 0
    assert "Run `fluidfit reproduce second`" in Path("reports/scorecard.md").read_text("utf-8")
    cli("reproduce")
    before = [Path(f"reports/scorecard.{kind}").read_bytes() for kind in ("md", "html")]
    done = cli("reproduce", "first", "--json")
    assert [claim["study"] for claim in done.json["claims"]] == ["first/real"]
    assert [Path(f"reports/scorecard.{kind}").read_bytes() for kind in ("md", "html")] == before
    Path("reports/.scorecard/second.json").write_text("{")
    assert cli("reproduce", "first").status == 0


def test_rows_are_not_kept_once_a_missing_file_has_come(cli, two_papers, tmp_path, monkeypatch):
    monkeypatch.setenv("FLUIDFIT_CACHE", str(tmp_path / "cache"))
    cli("reproduce")
    (tmp_path / "cache/10.0000").mkdir(parents=True)
    (tmp_path / "cache/10.0000/a.xml").write_text("")
    cli("reproduce", "first")
    page = Path("reports/scorecard.md").read_text("utf-8")
    assert "1 claims: 1 match" in page and "Not counted, because they must be run first: Second." in page


def test_the_scorecard_replaces_one_that_came_with_a_clone(cli, two_papers):
    Path("reports").mkdir()
    Path("reports/scorecard.md").write_text("<!-- Written by fluidfit, which replaces this file on its next run. -->")
    assert cli("reproduce", "first").status == 0
    assert "1 match (1 refitted)" in Path("reports/scorecard.md").read_text("utf-8")


def test_every_shipped_claim_has_a_basis_and_can_be_computed():
    claims = [
        claim for path in shipped.study_files(list(shipped.papers())).values() for claim in read_study(path).claims
    ]
    assert claims and all(claim.basis and claim.measure for claim in claims)


def test_every_shipped_claim_is_scored_to_half_of_a_digit():
    for path in shipped.study_files(list(shipped.papers())).values():
        for claim in read_study(path).claims:
            if claim.relation != "equal":
                assert claim.tolerance == 0, claim.claim
            elif claim.published:  # a whole table has no single last digit
                last_digit = Decimal(repr(claim.published)).normalize().as_tuple().exponent
                assert claim.tolerance <= 0.5 * 10.0 ** min(last_digit, 0) * (1 + 1e-9), claim.claim


@pytest.fixture(scope="module")
def reports(paper_files, tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FLUIDFIT_SUPPLIED", str(tmp_path_factory.mktemp("none")))
        assert run(["reproduce", "--out", str(folder)]) == 0
    return folder


def test_the_shipped_papers(reports):
    """One test, so that the studies run once however the tests are spread over processes."""
    runs = {each.name: each for paper in shipped.papers() for each in study_runs.stored(paper, reports)}
    check_the_descriptions(runs)
    check_the_copy_in_the_manual(reports)
    check_against_other_calculations([judgement for each in runs.values() for judgement in each.judgements])
    check_what_the_summary_says_of_lima_neto(reports)
    assert ["Table 3", "Values for testing a program", "regenerated"] in [
        r[:3] for r in rows(reports / "scorecard.html")
    ]
    page = html.parse(str(reports / "scorecard.html"))
    targets = [link.partition("#") for link in page.xpath("//img/@src | //a/@href") if not link.startswith("https:")]
    assert all((reports / file).is_file() if file else page.xpath(f"//*[@id='{name}']") for file, _, name in targets)


def check_the_descriptions(runs):
    """Each figure that a description names is drawn, unless its study needs a supplied table."""
    for paper in shipped.papers().values():
        references = [each for item in paper.items for each in (*item.regenerated, *item.other_data)]
        columns = [column.study for table in paper.coefficients for column in table.columns if column.study]
        for reference in (*references, *columns, *paper.deviations):
            study, _, figure = reference.partition("#")
            if runs[study].has_report:
                assert not figure or figure in runs[study].figures, reference
            else:
                assert "supplied:" in (shipped.STUDIES / f"{study}.toml").read_text(), reference
        assert all(table.table in runs[table.study].tables for table in paper.tables)


def check_the_copy_in_the_manual(reports):
    def claims(path):  # without our figure, whose last digit may depend on the machine
        cells = [line.split(" | ") for line in path.read_text("utf-8").splitlines()]
        return [
            row[:3] + row[4:] for row in cells if re.match(r"(matches|differs|needs data)", row[-1]) and len(row) == 6
        ]

    assert claims(reports / "scorecard.md"), "no claim was found"
    assert claims(Path(__file__).parents[2] / "docs/scorecard.md") == claims(reports / "scorecard.md"), "make scorecard"


def check_what_the_summary_says_of_lima_neto(reports):
    estimates = json.loads((reports / "lima-neto/oils-and-biodiesels/estimates.json").read_text("utf-8"))["estimates"]
    oils, biodiesels = (
        np.array([each["conductivity"] for each in estimates if each["liquid"] == liquid])
        for liquid in ("oil", "biodiesel")
    )
    assert oils.shape == (10, 9) and (biodiesels < oils).all()
    # The ranking of its Section 3.1, at every temperature.
    assert {estimates[index]["profile"] for index in oils.argmax(axis=0)} == {"castor"}
    assert {estimates[index]["profile"] for index in oils.argmin(axis=0)} == {"coconut"}


def check_against_other_calculations(judgements):
    def ours(words):
        (found,) = [judgement.ours for judgement in judgements if re.search(words, judgement.claim)]
        return found

    # From CoolProp, which has the same equations of state, and Table 4 of Huber et al.
    boiling = (("Palmitate", 592.9, 82.82e3), ("Stearate", 619.9, 82.76e3), ("Oleate", 617.7, 83.62e3))
    expected = [100 * abs(1 - PropsSI("P", "T", T, "Q", 0, f"Methyl{ester}") / p) for ester, T, p in boiling]
    assert ours("own boiling point") == approx(max(expected), rel=1e-3)
    assert expected == approx([0.27, 0.12, 0.11], abs=0.005)  # as that row's note says
    assert ours("Methyl linoleate: acentric") == approx(PropsSI("acentric", "MethylLinoleate"), abs=1e-3)
    # The scorecard says that the paper's 27.29 % is relative to the calculated values.
    T, measured = lipkinds_vapour_pressures_of_methyl_oleate()
    calculated = PropsSI("P", "T", T, "Q", 0, "MethylOleate")
    assert ours("Methyl oleate: AARD of Lipkind") == approx(100 * np.abs(calculated / measured - 1).mean(), rel=1e-3)
    assert 100 * np.abs(measured / calculated - 1).mean() == approx(27.29, abs=0.005)
    # From tests/references/density.py.
    assert ours("Methyl linoleate: the 11 densities") == approx(0.07, abs=0.005)
    assert ours("Methyl oleate: the 11 densities") == approx(0.10, abs=0.005)
    # Its beta1 and D3 are the coefficients furthest from her Tables 3 and 4.
    assert ours("linoleate: the coefficients of Rackett") == approx(100 * (185.7 / 174.41 - 1), abs=0.03)
    assert ours("Methyl oleate: the coefficients of Rackett") == approx(100 * (175.0 / 170.56 - 1), abs=0.03)
    assert ours("linoleate: the coefficients of Tait") == approx(100 * (1 - 69.00 / 70.01), abs=0.01)
    assert ours("Methyl oleate: the coefficients of Tait") == approx(100 * (74.02 / 72.95 - 1), abs=0.01)


def lipkinds_vapour_pressures_of_methyl_oleate():
    points = read_thermoml("10.1016/j.tca.2007.02.008", 17)
    return points["T"], points["vapour_pressure"]
