"""Run the manual's notebook, and store what it shows: ``make images``."""

import os
import tempfile
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient

NOTEBOOK = Path(__file__).resolve().parents[1] / "docs/tour.ipynb"


def executed() -> Any:
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    inline = os.environ | {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        client = NotebookClient(notebook, record_timing=False, coalesce_streams=True)
        return client.execute(cwd=folder, env=inline)


if __name__ == "__main__":
    nbformat.write(executed(), NOTEBOOK)
