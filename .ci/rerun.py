"""Run notebooks from the top and store their outputs: ``python .ci/rerun.py NOTEBOOK ...``.

Unlike saving from JupyterLab, this keeps no timings and no widgets. A stored widget shows as an
error until its cell is run, so each slider is left as its one-line description.
"""

import os
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient


def rerun(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook, record_timing=False, store_widget_state=False, coalesce_streams=True
    ).execute(cwd=path.parent)
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    nbformat.write(notebook, path)


if __name__ == "__main__":
    os.environ["TQDM_DISABLE"] = "1"
    for name in sys.argv[1:]:
        print(name)
        rerun(Path(name))
