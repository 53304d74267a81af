"""A budget as the page shows it, and the changes that the user makes to its components.

On the page, a study of a budget has one more key, `changes`. It maps a component's number to its new size.
"""

import secrets
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tomli_w

from fluidfit.core.schema import located, read_toml, synthetic_label
from fluidfit.data.readers.inputs import WORKBOOK_SUFFIXES
from fluidfit.report.document import Verdict
from fluidfit.report.render.html import fragment_html, warnings_html
from fluidfit.uncertainty.sheet import read_sheet
from fluidfit.web.workspace import new_file
from fluidfit.workflows.outcome import Outcome

_SIZE_KEYS = ("u", "U", "half_width")


def _content(study: dict[str, Any]) -> tuple[Path, dict[str, Any]]:
    path = Path(located(study["budget"], None))
    return path, read_sheet(path)[0] if path.suffix.lower() in WORKBOOK_SUFFIXES else read_toml(path)


def _components(content: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Yield the entry of each component, in the order of the budget's summary."""
    for entry in content.get("inputs", {}).values():
        if any(key in entry for key in (*_SIZE_KEYS, "readings")):
            yield entry
        yield from entry.get("components", ())


def with_changes_applied(study: dict[str, Any]) -> dict[str, Any]:
    """Return an ordinary study. If there are changes, it names a changed copy of the budget."""
    plain = {key: value for key, value in study.items() if key != "changes"}
    if not study.get("changes"):
        return plain
    path, content = _content(study)
    for number, entry in enumerate(_components(content)):
        if size := study["changes"].get(str(number)):
            entry.update({key: size for key in _SIZE_KEYS if key in entry})
    content["note"] = f"{content.get('note', '')} Some uncertainties were changed in the workbench.".strip()
    if isinstance(content.get("correlation"), str):  # the copy is in another folder
        named = content.pop("correlation")
        plain["correlation"] = plain.get("correlation") or located(named, path.parent)
    copy = new_file(Path.cwd(), secrets.token_hex(6), f"{path.stem}-changed.toml")
    label = "# synthetic: as the original says\n" if synthetic_label(path) else ""
    copy.write_text(label + tomli_w.dumps(content), encoding="utf-8")
    return {**plain, "budget": str(copy)}


def view(outcome: Outcome, study: dict[str, Any]) -> dict[str, Any]:
    summary, blocks = outcome.summary, outcome.document.shown_blocks
    components = []
    for found, entry in zip(summary["components"], _components(_content(study)[1]), strict=True):
        key = next((key for key in _SIZE_KEYS if key in entry), None)
        components.append({**found, "key": key, "stated": str(entry[key]) if key else None, "k": entry.get("k")})
    return {
        "title": outcome.document.title,
        "verdicts": [str(block) for block in blocks if isinstance(block, Verdict)],
        "warnings": warnings_html(outcome.document.notices),
        "html": fragment_html([block for block in blocks if not isinstance(block, Verdict)]),
        "components": components,
        **{key: summary[key] for key in ("U", "k", "unit")},
    }
