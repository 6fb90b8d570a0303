"""Run the named notebooks, or all of them, and store their outputs in place.

Unlike `jupyter execute`, this stores no timings: an unchanged result leaves an
unchanged file.
"""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

if __name__ == "__main__":
    book = Path(__file__).parent
    chapters = sorted([*book.glob("*.ipynb"), *book.glob("beyond/*.ipynb")])
    for path in [Path(name) for name in sys.argv[1:]] or chapters:
        print(path, file=sys.stderr)
        notebook = nbformat.read(path, as_version=4)
        NotebookClient(notebook, record_timing=False).execute(cwd=str(path.parent))
        nbformat.write(notebook, path)
