"""However Outcalt's table is written, it gives the 121 points that she printed, and the same fit."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fluidfit
from tests.data import layouts
from tests.data.layouts import HEADER, LAYOUTS, POINTS, aligned, assert_is_outcalt, delimited, is_numeral

WRITERS = {
    "commas": lambda rows: delimited(rows, ","),
    "semicolons": lambda rows: delimited(rows, ";"),
    "tabs": lambda rows: delimited(rows, "\t"),
    "flush left": aligned,
    "flush right": lambda rows: aligned(rows, str.rjust),
}
TITLES = [
    [],
    [["Table 2. Compressed methyl oleate, 270 to 470 K"], []],
    [["# run 7, operator's copy"], ["Date", "2011-05-03"]],
]
FOOTNOTES = [
    [],
    [[], ["Standard uncertainties are u(T) = 0.03 K, u(p) = 0.01 MPa."]],
    [["* corrected in 2 of 121 rows"]],
]


def with_decimal_commas(rows):
    return [[cell.replace(".", ",") if is_numeral(cell) else cell for cell in row] for row in rows]


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_as_text(read, layout, writer):
    found = read(WRITERS[writer](layout()))
    assert_is_outcalt(found)
    assert found.notices + found.datasets[0].notices == ()


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_in_a_workbook_gives_the_same_fit(read, layout, clean_fit):
    found = read(layouts.saved(layouts.workbook(layout(), top=3, left=2)), "table.xlsx")
    assert_is_outcalt(found)
    result = fluidfit.fit(found, fix={"beta3": 764.0})
    assert result.statistics.n == 121
    assert result.statistics.rms == pytest.approx(clean_fit.statistics.rms, rel=1e-6)
    assert result.correlation(T=400.0, p=25e6) == pytest.approx(clean_fit.correlation(T=400.0, p=25e6), rel=1e-8)


@pytest.fixture(scope="module")
def clean_fit():
    return fluidfit.fit(layouts.CLEAN, fix={"beta3": 764.0})


@settings(max_examples=100)
@given(
    layout=st.sampled_from(LAYOUTS),
    writer=st.sampled_from(list(WRITERS)),
    title=st.sampled_from(TITLES),
    footnote=st.sampled_from(FOOTNOTES),
    decimal_comma=st.booleans(),
    empty_columns=st.integers(0, 2),
    blank_row=st.integers(4, 12),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_any_combination_as_text(
    tmp_path_factory, layout, writer, title, footnote, decimal_comma, empty_columns, blank_row, encoding, line_end
):
    rows = with_decimal_commas(layout()) if decimal_comma else layout()
    rows.insert(blank_row, [])
    rows = [row + [""] * empty_columns * (len(row) > 1) for row in rows]
    path = tmp_path_factory.getbasetemp() / "combination.txt"
    path.write_bytes(WRITERS[writer](title + rows + footnote).replace("\n", line_end).encode(encoding))
    assert_is_outcalt(fluidfit.read(path))


@settings(max_examples=15)
@given(
    layout=st.sampled_from(LAYOUTS),
    title=st.sampled_from(TITLES),
    footnote=st.sampled_from(FOOTNOTES),
    offset=st.tuples(st.integers(0, 30), st.integers(0, 30)),
    as_text=st.sampled_from([None, ".", ","]),
)
def test_any_combination_in_a_workbook(tmp_path_factory, layout, title, footnote, offset, as_text):
    rows = with_decimal_commas(layout()) if as_text == "," else layout()
    path = tmp_path_factory.getbasetemp() / "combination.xlsx"
    layouts.workbook(title + rows + footnote, *offset, as_text=bool(as_text)).save(path)
    assert_is_outcalt(fluidfit.read(path))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("# T/K p/MPa rho/(kg/m3)", "{} {} {}"),
        ("#T/K,p/MPa,rho/(kg/m3)", "{},{},{}"),
        ("# T/K p/MPa rho/(kg/m3)", "{},{},{}"),
        ("#,T/K,p/MPa,rho/(kg/m3)", "7,{},{},{}"),
        (",T/K,p/MPa,rho/(kg/m3)", "7,{},{},{}"),
        ("T (K) p (MPa) rho (kg m-3)", "{} {} {}"),
        ("T / K p / MPa ρ / kg m-3", "{} {} {}"),
        ("T p rho\nK MPa kg/m3", "{} {} {}"),
        ("# T p rho\n# [K] [MPa] [kg m-3]", "{} {} {}"),
        ("fluid\tpiston\tT/K\tp/MPa\trho/(kg/m3)", "ester 1\t20 cP\t{}\t{}\t{}"),
        ("fluid T/K p/MPa rho/(kg/m3)", "methyl oleate {} {} {}"),
        ("T/K\t\tp/MPa\trho/(kg/m3)", "{}\t\t\t{}\t\t{}"),
        ("T/K;p/MPa;ρ/kg·m⁻³", "{}\xa0;\u202f{};{}"),
        ("T/K p/MPa ρ/kg·m−3", "{}\xa0\xa0{}\xa0{}"),
        ("T/K p/MPa rho/(kg/m3)", "{} {} {} ± 0.3"),
        ("T/K,p/MPa,rho/(kg/m3)", "{}(1),{}(2),{}(3)"),
        ("T/K p/MPa rho/(kg/m3)", "{} {} {}  # 2 readings"),
        ("| T/K | p/MPa | rho/(kg/m3) |\n|---|---|---|", "| {} | {} | {} |"),
        ('sep=;\n"T/K";"p/MPa";"Density\n(kg/m3)"', '"{}";"{}";"{}"'),
        ("T_K,p_MPa,rho_kg_m3,note", '{},{},{},"again, after 2 h"'),
        ("T/K,p/MPa,rho_calc/(kg/m3),rho_exp/(kg/m3),rho/rho0", "{},{},800,{},1.01"),
        ("Conditions,,Result\nT/K,p/MPa,rho/(kg/m3)", "{},{},{}"),
        ("T/K,p/MPa,Density/(kg/m3),\n,,exp.,calc.", "{},{},{},800"),
    ],
)
def test_each_way_to_write_a_long_table(read, header, row):
    found = read("\n".join([header, *(row.format(*point) for point in POINTS)]))
    assert_is_outcalt(found)
    assert found.skipped == ()


@pytest.mark.parametrize(
    "head",
    [
        [["Table 2. Densities ρ/kg·m⁻³ of methyl oleate"], ["", "T/K"], ["p/MPa", *layouts.ISOTHERMS]],
        [["Density of methyl oleate, in kg/m3"], ["p/MPa", "T/K"], ["", *layouts.ISOTHERMS]],
        [["T/K", *layouts.ISOTHERMS], ["p/MPa", "rho/(kg/m3)"]],
        [["T/K", *layouts.ISOTHERMS], ["p/MPa", *["rho/(kg/m3)"] * 11]],
        [["p/MPa", "rho/(kg/m3)"], ["", *(f"T/K = {T}" for T in layouts.ISOTHERMS)]],
        [["p (MPa)", *(f"ρ({T} K)/kg·m⁻³" for T in layouts.ISOTHERMS)]],
        [["Density"], ["p", *(f"{T} K" for T in layouts.ISOTHERMS)], ["MPa", *["kg/m3"] * 11]],
    ],
)
def test_each_way_to_head_a_grid(read, head):
    assert_is_outcalt(read(delimited(head + layouts.grid()[2:], ",")))


def test_a_grid_that_names_nothing_asks(read):
    text = delimited([["p/MPa", *layouts.ISOTHERMS], *layouts.grid()[2:]], ",")
    with pytest.raises(fluidfit.InputError, match="does not say what its values are"):
        read(text)
    assert_is_outcalt(read(text, units={"T": "K", "density": "kg/m3"}))


@pytest.mark.parametrize("line", ["# T = {} K", "T/K = {}", "T={}K,", "{} K", "Isotherm {} K", "T/K,{}", "T =,{},K"])
def test_each_way_to_state_an_isotherm(read, line):
    blocks = [f"{line.format(T)}\n{delimited(rows, ',')}" for T, rows in layouts.ISOTHERMS.items()]
    assert_is_outcalt(read("p/MPa,rho/(kg/m3)\n" + "".join(blocks)))


@pytest.mark.parametrize("writer", WRITERS)
def test_the_papers_own_layout(read, writer):
    labels, _, *rows = layouts.side_by_side()
    head = [[label.removeprefix("T = ") for label in labels], ["p", "ρ"] * 11, ["MPa", "kg·m⁻³"] * 11]
    assert_is_outcalt(read(WRITERS[writer](head + rows)))
    assert len(read(WRITERS[writer]([row[:4] for row in head + rows[:1]]))) == 2


def test_isotherm_lines_above_an_empty_column_of_temperatures(read):
    rows = [row if len(row) == 1 else ["", *row] for row in layouts.temperature_lines()[1:]]
    assert_is_outcalt(read(delimited([HEADER, *rows], ",")))


def test_a_property_named_in_each_row(read):
    rows = [[T, p, "Density", rho, "kg/m3", "0.4"] for T, p, rho in POINTS] + [
        ["300", "1", "viscosity", "5", "cP", "0.1"]
    ]
    text = delimited([["T/K", "p/MPa", "property", "value", "unit", "u"], *rows], ",")
    assert_is_outcalt(read(text, property="density"))
    table = read(text, property="viscosity").datasets[0].table
    assert (table.measured[0], table.u_measured[0], table.label("row")[0]) == (5e-3, 1e-4, 123)


@pytest.mark.parametrize(
    "text",
    [
        "T/K,p/MPa,eta/cP,,T/K,rho/(kg/m3)\n310,50,5,,300,880",
        "T/K,rho/(kg/m3),,T/K,p/MPa,eta/cP\n300,880,,310,50,5",
        "T/K,rho/(kg/m3),,p/MPa,T/K,eta/cP\n300,880,,50,310,5",
    ],
)
def test_two_tables_side_by_side_share_no_pressure(read, text):
    density, viscosity = (dataset.table for dataset in read(text).datasets)
    assert [(table["T"][0], table["p"][0]) for table in (density, viscosity)] == [(300, 101325), (310, 50e6)]


def test_merged_cells(read):
    book = layouts.workbook(
        [["T/K", "p/MPa", "Density/(kg/m3)"], ["", "", "value", "u"], *([*r, "0.4"] for r in POINTS)]
    )
    sheet = book["Results"]
    for cells in ["A1:A2", "B1:B2", "C1:D1", *(f"A{row}:A{row + 10}" for row in range(3, 124, 11))]:
        sheet.merge_cells(cells)
    found = read(layouts.saved(book), "merged.xlsx")
    assert_is_outcalt(found)
    assert set(found.datasets[0].table.u["density"]) == {0.4}


def test_a_sheet_for_each_isotherm(read):
    book = layouts.workbook([])
    for T, rows in layouts.ISOTHERMS.items():
        sheet = book.create_sheet(f"{T} K")
        for row in [HEADER[1:], *rows]:
            sheet.append(row)
    assert_is_outcalt(read(layouts.saved(book), "sheets.xlsx"))


LIGHTER = [[T, p, f"{float(rho) - 20:.1f}"] for T, p, rho in POINTS]


@pytest.mark.parametrize(
    "rows",
    [
        [["Compound", *HEADER], *(["oleate", *r] for r in POINTS), *(["other", *r] for r in LIGHTER)],
        [HEADER, ["oleate"], *POINTS, ["other"], *LIGHTER],
        [["Table 1. Densities of other"], HEADER, *LIGHTER, [], ["Table 2. Densities of oleate"], HEADER, *POINTS],
        [["# fluid: other"], HEADER, *LIGHTER, ["# fluid: oleate"], *POINTS],
        [["oleate", "", "", "other"], HEADER * 2, *(a + b for a, b in zip(POINTS, LIGHTER, strict=True))],
        [
            ["", "", "other", "oleate"],
            [*HEADER, HEADER[2]],
            *([*b, a[2]] for a, b in zip(POINTS, LIGHTER, strict=True)),
        ],
        [
            [*HEADER[:2], "rho(oleate)/kg m-3", "rho(other)/kg m-3"],
            *([*a, b[2]] for a, b in zip(POINTS, LIGHTER, strict=True)),
        ],
    ],
)
def test_two_fluids_are_never_pooled(read, rows):
    text = delimited(rows, ",")
    assert sorted(dataset.fluid for dataset in read(text).datasets) == ["oleate", "other"]
    assert_is_outcalt(read(text, fluid="oleate"))


def test_a_remark_between_isotherms_names_no_fluid(read):
    found = read(delimited([HEADER, ["# old pump"], *POINTS[:55], ["# pump replaced"], *POINTS[55:]], ","))
    assert_is_outcalt(found)
