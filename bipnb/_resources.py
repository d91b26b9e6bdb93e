"""Where the notebooks and the data live, in an installed package and in a checkout."""

from pathlib import Path


def bundled(name: str) -> Path:
    """Return the folder ``"notebooks"`` or ``"data"`` that came with this copy of bipnb."""
    package = Path(__file__).resolve().parent
    installed = package / "_bundled" / name
    return installed if installed.is_dir() else package.parent / name
