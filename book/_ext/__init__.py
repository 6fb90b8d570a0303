"""The book's Sphinx extension.

The pages are plain Markdown, so that JupyterLab shows them as they are. The
modules here turn that into what Sphinx and its extensions expect.
"""

from sphinx.application import Sphinx


def setup(app: Sphinx) -> None:
    for name in "execution", "cells", "links", "generated", "web", "printing":
        app.setup_extension(f"{__name__}.{name}")
