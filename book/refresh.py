"""Run the named notebooks, or all of them, and store their outputs in place.

Unlike `jupyter execute`, this stores no timings, so an unchanged result leaves an unchanged file.
"""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

if __name__ == "__main__":
    for path in map(Path, sys.argv[1:] or sorted(Path(__file__).parent.rglob("*.ipynb"))):
        if ".ipynb_checkpoints" not in path.parts:
            print(path, file=sys.stderr)
            notebook = nbformat.read(path, as_version=4)
            NotebookClient(notebook, record_timing=False).execute(cwd=str(path.parent))
            nbformat.write(notebook, path)
