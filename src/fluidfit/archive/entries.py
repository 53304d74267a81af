"""What the index keeps of one ThermoML file, and how its data sets are stored there and read back."""

import json
import zlib
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from fluidfit.core.arrays import Array
from fluidfit.core.errors import InputError
from fluidfit.core.notices import Notice
from fluidfit.data.dataset import Article, DataSet, Origin, Skipped
from fluidfit.data.readers import inputs
from fluidfit.data.table import Table
from fluidfit.substances.compound import Compound


@dataclass(frozen=True)
class Entry:
    """One file, as rows for the tables of the index."""

    path: str
    problem: str = ""  # why the file cannot be read
    paper: str = ""  # its DOI in lower case, or its checksum if it has none. Copies of a file share it.
    origin: bytes = b""
    compounds: list[Compound] = field(default_factory=list)
    datasets: list[tuple[Any, ...]] = field(default_factory=list)


def key_of(compound: Compound) -> str:
    """Return what identifies a compound in the index: its InChIKey or, as for a polymer, its name."""
    return compound.inchikey.upper() if compound.inchikey else compound.name.casefold()


def system_of(*compounds: Compound) -> str:
    """Return what identifies a pure fluid or a mixture in the index, whatever the order of its components."""
    return "|".join(sorted(map(key_of, compounds)))


def read_entry(path: str) -> Entry:
    from fluidfit.data.readers.thermoml import read_thermoml

    try:
        found = read_thermoml(*inputs.load(path))
        datasets = [dataset for dataset in found.datasets if len(dataset.table)]
        return Entry(
            path,
            paper=(found.origin.doi or found.origin.sha256).lower(),
            origin=_packed({**asdict(found.origin), "path": None}),
            compounds=list(dict.fromkeys(compound for dataset in datasets for compound in dataset.compounds)),
            datasets=[_row(dataset) for dataset in datasets],
        )
    except Exception as error:  # whatever is wrong with one paper, the others must still be found
        problem = str(error) if isinstance(error, InputError) else f"{path}: {type(error).__name__}: {error}"
        return Entry(path, problem=problem.encode(errors="replace").decode())


def _row(dataset: DataSet) -> tuple[Any, ...]:
    table = dataset.table
    T, p = ((float(table[name].min()), float(table[name].max())) if name in table else (None, None) for name in "Tp")
    stored = {
        **vars(dataset),
        "table": [
            {name: column.tolist() for name, column in table.values.items()},
            {name: column.tolist() for name, column in table.u.items()},
            {name: _one_or_all(column) for name, column in table.labels.items()},
        ],
        "compounds": [vars(replace(compound, synonyms=())) for compound in dataset.compounds],
        "notices": [(notice.code, notice.message) for notice in dataset.notices],
        "skipped": [(row.place, row.reason) for row in dataset.skipped],
    }
    described = (dataset.block, dataset.property, table.label("phase")[0], len(table), *T, *p)
    return system_of(*dataset.compounds), *described, _packed(stored)


def _one_or_all(labels: Array) -> Any:
    values = labels.tolist()
    return values[0] if values.count(values[0]) == len(values) else values


def _packed(content: dict[str, Any]) -> bytes:
    # zlib adds a checksum, so a damaged number is noticed when it is read.
    return zlib.compress(json.dumps(content, separators=(",", ":"), default=np.generic.item).encode(), 1)


def _unpacked(content: bytes) -> dict[str, Any]:
    return dict(json.loads(zlib.decompress(content)))


def stored_origin(content: bytes, path: Path) -> Origin:
    stored = _unpacked(content)
    article = stored["article"] and Article(**stored["article"])
    return Origin(**{**stored, "path": path, "authors": tuple(stored["authors"]), "article": article})


def stored_dataset(content: bytes) -> DataSet:
    """Return the data set as the reader gave it, but without the synonyms of its compounds."""
    stored = _unpacked(content)
    stored |= {name: tuple(item) for name, item in stored.items() if isinstance(item, list)}
    *numbers, labels = stored["table"]
    values, u = ({name: np.array(column, float) for name, column in group.items()} for group in numbers)
    stored["table"] = Table(values, u).with_labels(**labels)
    stored["compounds"] = tuple(Compound(**{**compound, "synonyms": ()}) for compound in stored["compounds"])
    stored["notices"] = tuple(Notice(*notice) for notice in stored["notices"])
    stored["skipped"] = tuple(Skipped(*row) for row in stored["skipped"])
    return DataSet(**stored)
