"""Run every notebook at every build, side by side where MyST-NB takes turns.

If the variable BOOK_RUNS names a folder, the runs are kept there for the next
build. That is how `make site` gets the PDF and the pages from one run.
"""

import os
from pathlib import Path

from nbclient.exceptions import CellExecutionError
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.errors import SphinxError

from ..refresh import Runs


class NotebookError(SphinxError):
    category = "A notebook failed"


def kept(name: str) -> Path | None:
    folder = os.environ.get("BOOK_RUNS")
    return Path(folder, f"{name}.json") if folder else None


def start(app: Sphinx, env: BuildEnvironment, to_read: list[str]) -> None:
    # An unchanged notebook is run too, since the package may have changed.
    paths = {name: Path(env.doc2path(name)) for name in sorted(env.found_docs)}
    notebooks = [name for name in paths if paths[name].suffix == ".ipynb"]
    to_read[:] = [name for name in to_read if name not in notebooks] + notebooks
    texts = {
        name: copy.read_text("utf-8")
        for name in notebooks
        if (copy := kept(name)) and copy.exists()
    }
    runs = Runs(paths[name] for name in notebooks if name not in texts)

    def use_fresh_outputs(app: Sphinx, name: str, source: list[str]) -> None:
        if name not in notebooks:
            return
        try:
            source[0] = texts.get(name) or runs.texts[paths[name]].result()
        except CellExecutionError as error:
            raise NotebookError(f"{paths[name]}\n{error}") from None
        if copy := kept(name):
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_text(source[0], "utf-8")

    app.connect("source-read", use_fresh_outputs, priority=100)
    app.connect("build-finished", lambda *_: runs.stop())  # also after an error


def take_over(app: Sphinx, config: Config) -> None:
    if config.nb_execution_mode == "force":
        config.nb_execution_mode = "off"
        app.connect("env-before-read-docs", start)


def setup(app: Sphinx) -> None:
    app.connect("config-inited", take_over)
