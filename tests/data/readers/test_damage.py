"""Damaged and oversized inputs give a result or a clear error: never a traceback, a warning or a hang."""

import contextlib
import io
import random
import zipfile

import pytest

from fluidfit import InputError
from fluidfit.data import limits
from fluidfit.workflows.showing import showing
from tests.data import layouts
from tests.data import thermoml_text as x

PIECES = [
    *(bytes([sign]) for sign in b'",;\t\n\r #=()[]/\\-.%^<>&\0\xff'),
    b"9" * 400,
    b"e999",
    "±°⁻".encode(),
    b"T = ",
    b"u(",
]


def damaged(content, chance):
    content = bytearray(content)
    for _ in range(chance.choice([1, 1, 2, 5])):
        # Most of what can go wrong is near the top, in the header.
        at = chance.randrange(min(len(content), chance.choice([120, len(content)])) + 1)
        match chance.randrange(6):
            case 0:
                del content[max(at, len(content) // 3) :]
            case 1:
                del content[at : at + chance.randint(1, 12)]
            case 2:
                content[at : at + 1] = bytes([chance.randrange(256)])
            case 3:
                content[at:at] = content[chance.randrange(len(content) + 1) :][:20]
            case _:
                content[at:at] = chance.choice(PIECES)
    return bytes(content)


def survives(read, content, name):
    with contextlib.suppress(InputError):
        found = read(content, name)
        showing(found)
        assert all(len(dataset.table) for dataset in found.datasets)
        return True
    return False


def texts():
    notes = (
        "# coverage factor: 2\nfluid,t/°C,p/psig,10^3 η/(Pa s),Ur(eta)/%,x1,phase,kind\n"
        + "a,25,1,5.7(1),2,0.5,l,exp\n" * 4
    )
    tables = [[row[:5] for row in layout()[:16]] for layout in layouts.LAYOUTS]
    written = [
        notes,
        "x,y,u(y)\n1,2,0.1\n2,3,0.1\n",
        *map(layouts.aligned, tables),
        *(layouts.delimited(t, ",") for t in tables),
    ]
    return [*(text.encode() for text in written), notes.encode("utf-16")]


def test_damaged_text(read):
    chance, samples = random.Random(1), texts()
    outcomes = [survives(read, damaged(chance.choice(samples), chance), "table.txt") for _ in range(300)]
    assert 0 < sum(outcomes) < len(outcomes)


def test_damaged_workbooks(read):
    chance = random.Random(2)
    content = layouts.saved(layouts.workbook(layouts.side_by_side()[:5]))
    outcomes = [survives(read, damaged(content, chance), "table.xlsx") for _ in range(60)]
    with zipfile.ZipFile(io.BytesIO(content)) as source:
        for _ in range(100):
            victim, result = chance.choice([*source.namelist(), *["xl/worksheets/sheet2.xml"] * 8]), io.BytesIO()
            with zipfile.ZipFile(result, "w") as target:
                for name in source.namelist():
                    target.writestr(name, damaged(source.read(name), chance) if name == victim else source.read(name))
            outcomes.append(survives(read, result.getvalue(), "table.xlsx"))
    assert 0 < sum(outcomes) < len(outcomes)


def test_damaged_thermoml(read):
    from lxml import etree

    chance = random.Random(3)
    mixture = x.component(2) + x.constraint("Mole fraction", 0.5, x.compound(2)) + x.AMBIENT
    expanded = x.combined(x.tag("nCombExpandUncertValue", 0.6))
    described = x.prop(extra=x.combined(x.tag("nCombUncertLevOfConfid", 95)))
    content = x.document(x.isobar(described, expanded), x.isobar(conditions=mixture)).encode()
    outcomes = [survives(read, damaged(content, chance), "paper.xml") for _ in range(100)]
    for _ in range(200):  # still well-formed, so that the damage gets past the parser
        root = etree.fromstring(content)
        for element in chance.sample(list(root.iter())[1:], 2):
            if chance.random() < 0.5:
                element.getparent().remove(element)
            else:
                element.text = chance.choice([None, "", "x", "-1", "0", "2", "1e308", "nan"])
        outcomes.append(survives(read, etree.tostring(root), "paper.xml"))
    assert 0 < sum(outcomes) < len(outcomes)


def test_too_many_rows_or_columns(read):
    with pytest.raises(InputError, match="limit is 1,000,000 rows"):
        read("x,y\n" + "1,2\n" * 1_002_000)
    with pytest.raises(InputError, match="limit is 1,000 columns"):
        read("x," * 1001 + "\n" + "1," * 1001)


def test_too_long_a_line(read):
    with pytest.raises(InputError, match="100,000 characters a line"):
        read("x y\n" + "1 " * 60_000)


def test_too_many_bytes(cli, tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    assert "limit is 200 MB" in cli("show", "large.csv").err


def test_a_workbook_that_unpacks_to_too_much(read, monkeypatch):
    content = layouts.saved(layouts.workbook(layouts.long_table()))
    monkeypatch.setattr(limits, "MAX_BYTES", len(content) + 1)
    with pytest.raises(InputError, match="once it is unpacked"):
        read(content, "table.xlsx")
