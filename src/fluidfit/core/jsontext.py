"""Strict JSON at full precision."""

import json
import math
from collections.abc import Mapping
from typing import Any


def json_text(content: Mapping[str, Any]) -> str:
    """Return the content as JSON. Arrays become lists, and NaN and infinity become null.

    >>> json_text({"u": float("nan")})
    '{\\n "u": null\\n}'
    """
    return json.dumps(_plain(content), indent=1, allow_nan=False)


def json_line(content: Mapping[str, Any]) -> str:
    """Return the same as `json_text`, on one line."""
    try:
        return json.dumps(content, allow_nan=False)  # much quicker for long lists
    except (TypeError, ValueError):
        return json.dumps(_plain(content), allow_nan=False)


def _plain(item: Any) -> Any:
    if hasattr(item, "tolist"):
        item = item.tolist()
    if isinstance(item, Mapping):
        return {key: _plain(value) for key, value in item.items()}
    if isinstance(item, list | tuple):
        return [_plain(value) for value in item]
    return None if isinstance(item, float) and not math.isfinite(item) else item
