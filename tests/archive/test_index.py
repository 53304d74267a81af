"""The index of the archive, and finding a fluid in it. The papers are made up."""

import shutil
import threading

import numpy as np
import pytest

import fluidfit
from fluidfit.archive import index, search
from fluidfit.data.readers import inputs
from fluidfit.data.readers.thermoml import read_thermoml
from tests.archive.made_up_papers import COMPOUNDS, block, use_folder, write_paper
from tests.data import thermoml_text as x


@pytest.fixture
def folder(tmp_path, monkeypatch):
    return use_folder(tmp_path, monkeypatch)


def dois(fluid="dodecane"):
    return [paper.doi.removeprefix("10.5555/test.") for paper in fluidfit.read(f"literature:{fluid}").papers]


def test_with_no_archive_the_message_gives_the_command(folder, cli):
    done = cli("show", "literature:dodecane")
    assert done.status == 2 and "fluidfit download --all" in done.err


@pytest.mark.parametrize(
    ("name", "paper"),
    [
        ("N-Dodecane", "dodecane"),
        ("112-40-3", "dodecane"),
        ("O-XYLENE", "o-xylene"),
        ("meta-xylene", "m-xylene"),
        (COMPOUNDS["m-xylene"][0].lower(), "m-xylene"),
        ("n-hexanol", "hexanol"),
        ("1-Hexanol", "hexanol"),
        ("(+)-limonene", "R"),
        ("(−)-Limonene", "S"),
    ],
)
def test_a_name_finds_its_own_isomer(folder, name, paper):
    for key in COMPOUNDS:
        write_paper(folder, key, fluids=[key])
    assert dois(name) == [paper]


@pytest.mark.parametrize(
    ("name", "advice"),
    [("dodecan", "nearest names are: dodecane"), ("limonene", COMPOUNDS["S"][0]), ("2-hexanol", "no data on a fluid")],
)
def test_an_unknown_or_ambiguous_name_is_refused(folder, name, advice):
    for key in COMPOUNDS:
        write_paper(folder, key, fluids=[key])
    with pytest.raises(fluidfit.InputError, match=advice):
        dois(name)


def test_the_index_follows_the_folder_and_reads_only_what_changed(folder, monkeypatch):
    first = write_paper(folder, 1)
    write_paper(folder, 2)
    write_paper(folder, 3)
    assert dois() == ["1", "2", "3"]
    read, original = [], index.read_entry
    monkeypatch.setattr(index, "read_entry", lambda path: read.append(path) or original(path))
    first.unlink()
    changed = [write_paper(folder, 2, fluids=["o-xylene"]), write_paper(folder / "deep" / "er", 4)]
    assert (dois(), dois("o-xylene"), sorted(read)) == (["3", "4"], ["2"], sorted(map(str, changed)))
    assert len(fluidfit.read("10.5555/test.4")) == 4  # its DOI works, although the file lies deeper


def test_copies_of_a_paper_count_once_and_a_damaged_file_stops_nothing(folder):
    write_paper(folder, 1)
    shutil.copytree(folder / "10.5555", folder / "copy")
    (folder / "cut.xml").write_bytes(write_paper(folder, 2).read_bytes()[:300])
    found = fluidfit.read("literature:dodecane")
    assert (len(found.papers), len(found)) == (2, 8)
    assert "cut.xml" in found.notices[0].message


@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b"?" * 999, lambda b: b[:8192] + b"\xff" * len(b[8192:])])
def test_a_damaged_index_is_built_again(folder, tmp_path, damage):
    write_paper(folder, 1)
    dois()
    for path in (tmp_path / "cache").iterdir():
        path.write_bytes(damage(path.read_bytes()))
    assert dois() == ["1"]


def test_two_searches_at_once_build_one_index(folder):
    for number in range(20):
        write_paper(folder, number)
    counts = []
    threads = [threading.Thread(target=lambda: counts.append(len(dois()))) for _ in range(3)]
    for action in ("start", "join"):
        for thread in threads:
            getattr(thread, action)()
    assert counts == [20, 20, 20]


def test_a_mixture_is_found_by_its_components_in_any_order(folder):
    fraction = x.constraint("Mole fraction", 0.4, of=x.compound(1))
    write_paper(folder, 1, x.component(2) + x.isobar(conditions=x.AMBIENT + fraction), fluids=["dodecane", "R"])

    def count(*names):
        return index.search(lambda db: len(search.papers_on(db, *(search.find_compound(db, n) for n in names))))

    assert (count("dodecane", "(+)-limonene"), count("(+)-limonene", "dodecane"), count("dodecane")) == (1, 1, 0)
    with pytest.raises(fluidfit.InputError, match="only in mixtures"):
        dois()


def test_the_index_gives_back_what_the_reader_read(folder):
    uncertainty = x.combined(x.tag("nCombExpandUncertValue", 0.4))
    path = write_paper(folder, 1, x.isobar(x.prop(extra=x.combined()), extra=uncertainty), block(0.123456789))
    direct = read_thermoml(*inputs.load(path))
    (paper,) = index.search(lambda db: search.papers_on(db, search.find_compound(db, "dodecane")))
    assert paper.origin == direct.origin
    for stored, read in zip(paper.datasets, direct.datasets, strict=True):
        assert {**vars(stored), "table": None} == {**vars(read), "table": None}
        for group in ("values", "u", "labels"):
            np.testing.assert_equal(getattr(stored.table, group), getattr(read.table, group))
    assert "density" in paper.datasets[0].table.u
