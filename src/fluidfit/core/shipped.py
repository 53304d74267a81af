"""The version of fluidfit, and the folders of the data sets and studies that come with it."""

from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries them inside the package; a checkout has them at its top.
_ROOT = _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parents[1]

DATASETS = _ROOT / "datasets"
FITS = _ROOT / "fits"


@cache
def version() -> str:
    from importlib import metadata

    return metadata.version("fluidfit")
