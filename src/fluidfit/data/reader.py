"""Reading measurements from a file, a DOI or a DataFrame."""

import csv
import hashlib
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from fluidfit._messages import InputError, Notice
from fluidfit.data import archive
from fluidfit.data.choice import choose
from fluidfit.data.dataset import DataSet, Measurements, Origin, Skipped
from fluidfit.data.quantities import ATMOSPHERE, PROPERTIES, QUANTITIES
from fluidfit.data.table import Table
from fluidfit.data.units import to_si


@dataclass(frozen=True)
class Wanted:
    """A column of a raw table. `unit` is its SI unit or a known quantity; "" for a plain number, None for text."""

    name: str
    unit: str | None
    aliases: tuple[str, ...] = ()
    required: bool = True


@dataclass(frozen=True, eq=False)
class Columns:
    origin: Origin
    table: Table
    skipped: tuple[Skipped, ...] = ()
    notices: tuple[Notice, ...] = ()


def read(
    source: Any,
    *,
    fluid: str | None = None,
    property: str | None = None,
    block: int | Sequence[int] | None = None,
    units: Mapping[str, str] | None = None,
) -> Measurements:
    blocks = [block] if isinstance(block, int) else list(block or ())
    if isinstance(source, str) and not os.path.isfile(source) and (doi := archive.as_doi(source)):
        source = archive.locate(doi)
    content, origin = _load(source)
    if content.lstrip().startswith(b"<"):
        from fluidfit.data.thermoml import read_thermoml

        return choose(read_thermoml(content, origin), fluid, property, blocks)
    wanted = [Wanted(q.name, q.name, (q.symbol,), False) for q in QUANTITIES.values()]
    wanted += [Wanted(name, None, (), False) for name in ("fluid", "kind", "phase", "note")]
    found = _table(content, origin, wanted, units or {})
    table = found.table
    keep = np.isin(table.label("kind"), ["", "measured"])
    table = table.take(keep) if keep.any() else table
    if "p" not in table and "T" in table:
        table = table.with_values({"p": ATMOSPHERE})
    datasets = [
        DataSet(table.take(table.label("fluid") == name).with_labels(property=p or ""), p, name or None)
        for name in dict.fromkeys(table.label("fluid"))
        for p in [p for p in PROPERTIES if p in table] or [None]
    ]
    return choose(Measurements(found.origin, tuple(datasets)), fluid, property, blocks)


def read_columns(path: Any, wanted: Sequence[Wanted], *, units: Mapping[str, str] | None = None) -> Columns:
    return _table(*_load(path), wanted, units or {})


def _load(source: Any) -> tuple[bytes, Origin]:
    if hasattr(source, "to_csv"):
        content = source.to_csv(index=False).encode()
        return content, Origin("DataFrame", hashlib.sha256(content).hexdigest())
    path = Path(source)
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
    return content, Origin(path.name, hashlib.sha256(content).hexdigest(), path.resolve())


def _table(content: bytes, origin: Origin, wanted: Sequence[Wanted], units: Mapping[str, str]) -> Columns:
    lines = content.decode("utf-8-sig").splitlines()
    notes = dict(re.findall(r"(?m)^#\s*([a-z ]+):\s*(.*)$", "\n".join(lines)))
    origin = replace(origin, citation=notes.get("citation"), synthetic="synthetic" in notes)
    numbers = [n for n, line in enumerate(lines, 1) if line.strip() and line[0] != "#"]
    header, *rows = csv.reader(lines[n - 1] for n in numbers)
    names = {alias: want for want in wanted for alias in (want.name, *want.aliases)}
    values, u, labels = {}, {}, {}
    for text, cells in zip(header, zip(*rows, strict=True), strict=True):
        name, _, unit = text.partition("/")
        role = re.fullmatch(r"([uU])\((.*)\)", name)
        name = role[2] if role else name
        want = names.get(name, Wanted(name, ""))
        if want.unit is None:
            labels[want.name] = np.array(cells, dtype=object)
            continue
        column = to_si(
            [float(c or "nan") for c in cells], unit or units.get(name, ""), want.unit, difference=bool(role)
        )
        (u if role else values)[want.name] = column / (2 if role and role[1] == "U" else 1)
    return Columns(origin, Table(values, u, labels).with_labels(file=origin.name, row=numbers[1:]))
