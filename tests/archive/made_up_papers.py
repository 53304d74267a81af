"""A small archive of made-up papers. No number or name in it is real, except the names and keys of the compounds."""

from tests.data import thermoml_text as x

COMPOUNDS = {
    "dodecane": ("SNRUBQQJIBEYMU-UHFFFAOYSA-N", "dodecane"),
    "o-xylene": ("CTQNGGLPUBDAKN-UHFFFAOYSA-N", "1,2-dimethylbenzene"),
    "m-xylene": ("IVSZLXZYQVIEFR-UHFFFAOYSA-N", "1,3-dimethylbenzene"),
    "hexanol": ("ZSIAUFGUXNUGDI-UHFFFAOYSA-N", "hexan-1-ol"),
    "R": ("XMGQYMWWDOXHJM-JTQLQIEISA-N", "(+)-limonene", "limonene"),
    "S": ("XMGQYMWWDOXHJM-SNVBAGLBSA-N", "(-)-limonene", "limonene"),
}
TEMPERATURES = (293, 303, 313, 323)


def density(T):
    return 750 - 0.7 * (T - 290)


def block(offset=0.0, temperatures=TEMPERATURES, value=density, **description):
    """Return a block at 0.1 MPa whose values are `offset` percent above the line."""
    rows = [x.row(x.state(1, T), x.value(value(T) * (1 + offset / 100))) for T in temperatures]
    return "".join([x.component(), x.prop(**description), x.AMBIENT, x.variable(1), *rows])


def write_paper(folder, number, *blocks, fluids=("dodecane",), author=None, year=2010, title="A made-up paper"):
    compounds = [
        x.substance(index, *COMPOUNDS[name][1:], extra=x.tag("sStandardInChIKey", COMPOUNDS[name][0]))
        for index, name in enumerate(fluids, 1)
    ]
    citation = [x.tag("sAuthor", f"{author or f'Fixture{number}'}, A."), x.tag("sAuthor", f"Second{number}, B.")]
    citation += [x.tag("yrPubYr", year), x.tag("sTitle", title), x.tag("sPubName", "J. Tests"), x.tag("sPage", "1-2")]
    text = x.document(*blocks or [block()], doi=f"10.5555/test.{number}", compounds=compounds)
    text = text.replace(x.tag("sAuthor", "Fixture, A.") + x.tag("yrPubYr", 2000), "".join(citation))
    path = folder / "10.5555" / f"test.{number}.xml"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def use_folder(tmp_path, monkeypatch):
    """Make an empty folder the archive, with a cache of its own."""
    monkeypatch.setenv("FLUIDFIT_THERMOML", str(tmp_path / "papers"))
    monkeypatch.setenv("FLUIDFIT_CACHE", str(tmp_path / "cache"))
    return tmp_path / "papers"
