"""Numbers, gaps and slips in a table's rows."""

import numpy as np
import pandas as pd
import pytest

import fluidfit
from fluidfit import InputError
from fluidfit.data.reader import ExpectedColumn, read_columns

HEAD = "T/K;p/MPa;rho/(kg/m3)\n"


@pytest.mark.parametrize(
    ("cell", "value", "u"),
    [
        ("876,5", 876.5, None),
        ("−876.5", -876.5, None),
        ("– 876.5", -876.5, None),
        ("1\xa0234,5", 1234.5, None),
        ("1,234.5", 1234.5, None),
        ("1.234,5", 1234.5, None),
        ("0.876 54", 0.87654, None),
        ("8.765×10²", 876.5, None),
        ("8.765D+02", 876.5, None),
        ("８７６．５", 876.5, None),
        ("876.5(3)", 876.5, 0.3),
        ("876.50(12)", 876.5, 0.12),
        ("876.5(1.2)", 876.5, 1.2),
        ("8.765(3)e2", 876.5, 0.3),
        ("876.5 ± 0.3", 876.5, 0.3),
        ("876,5+/-0,3", 876.5, 0.3),
        ("(8.765 ± 0.003)e2", 876.5, 0.3),
        ("800 ± 0.1%", 800, 0.8),
    ],
)
def test_a_number(table, cell, value, u):
    found = table(f"x;y\n1;{cell}\n2;3")
    assert found["y"][0] == value
    assert (found.u["y"][0] if found.u else None) == (u and pytest.approx(u))


@pytest.mark.parametrize(
    "cell", ["87o.5", "876..5", "8 76.5", "876.5x", "abc", "inf", "1_000", "1e999", "<900", "(876)"]
)
@pytest.mark.parametrize("row", [2, 3, 4])
@pytest.mark.parametrize("layout", ["300;10;{}", "300 10 {}", "300;{}", "{};880", "{} 10 880", "300 {} 880"])
def test_a_mistyped_number_is_an_error_that_names_its_row(read, cell, row, layout):
    delimiter = ";" if ";" in layout else " "
    names = ["T/K", "p/MPa", "rho/(kg/m3)"] if layout.count(delimiter) == 2 else ["T/K", "rho/(kg/m3)"]
    lines = [delimiter.join(names), *(layout.format(cell if n == row else "300") for n in (2, 3, 4))]
    with pytest.raises(InputError, match=f"table.csv, row {row}"):
        read("\n".join(lines))


@pytest.mark.parametrize("gap", ["", "-", "—", "n/a", "NaN", "#N/A", "#DIV/0!"])
@pytest.mark.parametrize("column", [0, 1, 2])
def test_a_row_with_a_missing_value_is_skipped_and_reported(read, gap, column):
    rows = [["300", str(p), "880"] for p in range(1, 6)]
    rows[2][column] = gap
    found = read(HEAD + "\n".join(map(";".join, rows)))
    assert found.datasets[0].table.label("row").tolist() == [2, 3, 5, 6]
    assert [(s.place, s.reason) for s in found.skipped] == [
        ("table.csv, row 4", f"no value of {['T', 'p', 'density'][column]}")
    ]


def test_a_gap_in_one_property_spares_the_other(read):
    text = "T/K,rho/(kg/m3),eta/cP\n300,880,5\n310,,4\n320,860,\n330,850,3"
    density, viscosity = read(text).datasets
    assert (density.table["T"].tolist(), viscosity.table["T"].tolist()) == ([300, 320, 330], [300, 310, 330])
    assert np.isnan(viscosity.table["density"]).tolist() == [False, True, False]
    assert [row.place for row in read(text, property="viscosity").skipped] == ["table.csv, row 4"]
    assert set(density.table["p"]) == {101325}
    assert [notice.code for notice in density.notices] == ["assumed-pressure"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("T/K,p/MPa,rho/(kg/m3)\n300,0,49,892,3\n300,0,99,892,6", "row 2.*decimal commas"),
        ("T/K,p/MPa,rho/(kg/m3),note\n300,0.5,892,\n300,0,9,892,\n300,2,893,", "row 3.*decimal commas"),
        ("T/K\teta/cP\n300\t1,234\n310\t1,100", "row 2.*ambiguous"),
        ("T/K;eta/cP\n300.5;1.4\n310.5;1,234", "row 3.*ambiguous"),
        ("T/K;p/kPa;rho/(kg/m3)\n300,5;990,5;880,1\n300,5;1.990;881,2", "row 3.*ambiguous"),
        ('T/K,rho/(kg/m3),note\n300,880,"a\n310,870,b\n320,860,c', "row 2.*quotation mark"),
        ("T/K p/MPa rho/(kg/m3)\n300 0.49 892.3\n20.99 892.6", "row 3.*does not show which"),
        (HEAD + ";1;880\n300;2;881\n;3;882\n;1;870\n310;2;871\n;3;872", "neither has the first"),
        ("p/MPa;rho/(kg/m3)\nT = 300 K\n1;880\nT = 31O K\n1;870", "row 4.*cannot be read"),
        ("p/MPa;rho/(kg/m3)\nT = 300\n1;880", "row 2.*no unit"),
        ("p/MPa;rho/(kg/m3)\n1;880\n2;881", "no temperature"),
        ("T = 300 K;;T = 310 K;;;\n" + "p/MPa;rho/(kg/m3);" * 3 + "\n1;880;1;870;1;860", "nothing tells them apart"),
        ("T/K;p/psia;rho/(kg/m3)\n300;500;880\n300;1.000;881", "row 3.*ambiguous"),
        (HEAD + "300;1;880c", "footnote mark"),
        (HEAD + "300;1;880\n°C;bar;g/cm3\n50;10;0.86", "row 3: the units change"),
        ("p/MPa;rho/(kg/m3)\nT = 300 K\n1;880\nrepeated at 310 K\n1;870", "row 4.*may or may not set T"),
        ("300;1;880\n310;1;870", "row 1: no header"),
        (HEAD + "300;1;880\n300;2;-999\n300;3;882", "row 3: -999 kg/m3 cannot be"),
        (HEAD + "300;1;\n300;2;", "no row has a measured value"),
        ("T/K;rho/(kg/m3);phase\n300;880;liquid\n310;870;liqiud", "row 3.*not a phase"),
        (HEAD, "no rows of numbers"),
        ("", "is empty"),
        (bytes(range(256)) * 4, "not a text table"),
    ],
)
def test_a_table_that_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_other_numbers_settle_what_1_234_means(read, table):
    assert table("T/K;eta/cP\n300,5;1,234")["viscosity"] == pytest.approx([1.234e-3])
    found = read('T/K,p/kPa,rho/(kg/m3)\n300,990,880.1\n300,"1,990",881.2')
    assert found.datasets[0].table["p"].tolist() == [990e3, 1990e3]
    assert [notice.code for notice in found.notices] == ["assumed-thousands"]


def test_rows_that_are_no_points_are_all_reported(read):
    found = read(
        "A title\n" + HEAD + "300;1;880\n# 300;2;999\nnew sample\n300;3;882\nMean;2;881\n\n1;Checked by a second run"
    )
    assert len(found) == 2
    assert [(s.place[-1], s.reason) for s in found.skipped] == [("4", "commented out"), ("7", "a summary row")]
    assert [s.place[-1] for s in found.unused] == ["1", "5", "9"]
    assert [notice.code for notice in found.datasets[0].notices] == ["pooled-tables"]


def test_rows_that_are_not_measured(read, reference_data):
    found = fluidfit.read(reference_data / "data" / "outcalt-2011.csv", fluid="Methyl Oleate")
    assert (len(found), [row.reason for row in found.skipped]) == (121, ["marked as extrapolated, not measured"] * 11)
    (only,) = read("T/K,rho/(kg/m3),p/bar,kind\n300,880,1,Extrapolated").datasets
    assert (only.table.label("kind").tolist(), only.notices[0].code) == (["extrapolated"], "not-measured")


@pytest.mark.parametrize(
    ("text", "is_synthetic"),
    [
        ("# synthetic: from a script\nT/K,rho/(kg/m3)\n300,880", True),
        ("T/K,rho/(kg/m3)\n300,880\n# Synthetic data, not measurements", True),
        ("T/K,rho/(kg/m3),kind\n300,880,synthetic", True),
        ("Synthetic ester oil\nT/K,rho/(kg/m3)\n300,880", False),
    ],
)
def test_synthetic_data_stay_marked(read, text, is_synthetic):
    found = read(text)
    assert found.origin.synthetic == is_synthetic
    assert read(found.to_frame().to_csv(index=False)).origin.synthetic == is_synthetic
    assert ("synthetic-data" in repr(found)) == is_synthetic


@pytest.mark.parametrize("encoding", ["cp1252", "cp1251", "utf-32"])
def test_a_name_in_another_encoding(read, encoding):
    name = "метиловый эфир олеиновой кислоты" if encoding == "cp1251" else "oléate de méthyle"
    found = read(f"fluid;t/°C;rho/kg·m-3\n{name};25;880".encode(encoding))
    assert found.datasets[0].fluid == name
    assert [notice.code for notice in found.notices] == ["assumed-encoding"] * encoding.startswith("cp")


@pytest.mark.parametrize(
    "text",
    [
        "x1,T/K,rho/(kg/m3)\n0.2,300,880\n0.6,300,860",
        "T/K,rho/(kg/m3)\nx1 = 0.2\n300,880\nx1 = 0.6\n300,860",
        "wt% ethanol,T/K,rho/(kg/m3)\n0.2,300,880\n0.6,300,860",
        "Biodiesel (% v/v),T/K,rho/(kg/m3)\n0.2,300,880\n0.6,300,860",
        "Density (kg/m3)\nx1,300 K,310 K\n0.2,880,\n0.6,,860",
        "w(a),T/K,rho/(kg/m3)\n0.2,300,880\n0.6,300,860",
        "x(a)/%,T/K,rho/(kg/m3)\n20,300,880\n60,300,860",
        "100 w1,T/K,rho/(kg/m3)\n20,300,880\n60,300,860",
        "w(benzene),T/K,rho/(kg/m3)\n0.2,300,880\n0.6,300,860",
    ],
)
def test_a_mixture_keeps_its_composition(read, text):
    (dataset,) = read(text).datasets
    (column,) = dataset.fractions.values()
    assert dataset.table[column].tolist() == [0.2, 0.6]
    with pytest.raises(InputError, match="composition varies"):
        fluidfit.fit(read(text))


@pytest.mark.parametrize(
    "names", [("x", "y"), ("t", "b"), ("x1", "X1"), ("w", "d"), ("n", "F"), ("V", "A"), ("m", "s")]
)
def test_plain_numbers_keep_their_names(read, names):
    a, b = names
    (dataset,) = read(f"A title\n{a},{b},u({a}),u({b})\n1,2,0.1,0.2\n3,4,0.1,0.2").datasets
    assert dataset.property is None
    assert {name: values.tolist() for name, values in dataset.table.values.items()} == {a: [1, 3], b: [2, 4]}
    assert {name: u[0] for name, u in dataset.table.u.items()} == {a: 0.1, b: 0.2}


def test_a_frame_arrives_bit_for_bit():
    numbers = np.random.default_rng(1).lognormal(0, 30, (200, 2))
    numbers[0] = 1.234, 100.125
    table = fluidfit.read(pd.DataFrame(numbers, columns=["x", "y"])).datasets[0].table
    assert (table["x"] == numbers[:, 0]).all() and (table["y"] == numbers[:, 1]).all()


def test_a_frame_with_an_index_two_header_rows_and_a_gap():
    frame = pd.DataFrame({("p", "bar"): [1, 2, 3], ("Density", "g/cm3"): [0.88, None, 0.89]})
    found = fluidfit.read(frame.set_axis(pd.Index([300, 300, 300], name="T/K")))
    assert found.datasets[0].table["density"].tolist() == [880, 890]
    assert [row.place for row in found.skipped] == ["DataFrame, row 2"]


def test_what_was_read_is_a_frame_that_reads_back(read):
    found = read("fluid,t/°C,rho/(g/cm3),u(rho),eta/cP\n<b>oil</b>,25,0.88,0.001,5\n<b>oil</b>,25,0.88,0.001,5")
    frame = found.to_frame()
    assert list(frame) == ["fluid", "T/K", "density/(kg/m3)", "u(density)/(kg/m3)", "viscosity/(Pa s)", "p/Pa"]
    assert frame.iloc[1].tolist() == ["<b>oil</b>", 298.15, 880, 1, 0.005, 101325]
    pd.testing.assert_frame_equal(fluidfit.read(frame).to_frame(), frame)
    assert "&lt;b&gt;oil" in found._repr_html_() and "<b>oil" not in found._repr_html_()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fluid": "water"}, "no fluid 'water'. It holds:\n  oil, density"),
        ({"property": "viscosity"}, "no viscosity. It holds:\n  oil, density"),
        ({"property": "densty"}, "Did you mean 'density'"),
        ({"block": 1}, "no numbered blocks"),
        ({"block": "1"}, "must be a number"),
        ({"units": "T=K"}, "must map names to units"),
    ],
)
def test_a_choice_that_is_not_there(read, options, message):
    with pytest.raises(InputError, match=message):
        read("fluid,T/K,rho/(kg/m3)\noil,300,880", **options)


def test_raw_readings(tmp_path):
    path = tmp_path / "raw.csv"
    path.write_text("t/ms,t/°C,dT/°C,Piston,remark\n200,25,1.5,5,a\n,25,1.6,5,b\n400,25,1.7,,c")
    wanted = [ExpectedColumn("time", "s", ("t",)), ExpectedColumn("T", "T"), ExpectedColumn("rise", "K^1", ("dT",))]
    found = read_columns(path, [*wanted, ExpectedColumn("piston", None, required=False)])
    values = {name: column.tolist() for name, column in found.table.values.items()}
    assert values == {"time": [0.2, 0.4], "T": [298.15, 298.15], "rise": [1.5, 1.7]}
    assert (found.table.label("piston").tolist(), found.skipped[0].place) == (["5", ""], "raw.csv, row 3")
    with pytest.raises(InputError, match="no column is headed 'tau' or 'period'"):
        read_columns(path, [*wanted, ExpectedColumn("tau", "s", ("period",))])
