"""Markdown cells that become propositions, proofs, exercises and captions.

A cell is known by how it starts:

    **Proposition 2.1** (Title). ...
    **Proof.** ...
    **Exercise 2.1.** ...       and then any cells with the tag "solution"
    **Figure.** ...             after the code cell that draws it

Sphinx does the numbering, and a typed number that differs from it is a warning.
The pages of the part "Appendix" have letters, as in **Exercise A.1.**
"""

import re
from collections.abc import Iterator
from itertools import groupby
from string import ascii_uppercase
from typing import Any

import nbformat
from docutils import nodes
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.logging import getLogger

NUMBERED = re.compile(
    r"\*\*(Proposition|Exercise) (\w+\.\d+)\.?\*\*(?: \((.*?)\)\.)?\s+(.*)", re.S
)
DIRECTIVES = {"Proposition": "prf:proposition", "Exercise": "exercise"}
LEFT_OVER = re.compile(
    r"^\*\*(?:(?:Proposition|Exercise) [\dA-Z]|(?:Proof|Figure)\.).*", re.M
)
APPENDIX = "Appendix"  # its caption in _toc.yml
FENCE = "`" * 8  # longer than any inside a cell

logger = getLogger(__name__)


def directive(name: str, argument: str = "", body: str = "", **options: str) -> str:
    lines = [f":{option}: {value}" for option, value in options.items()]
    head = "\n".join([f"{FENCE}{{{name}}} {argument}", *lines])
    return f"{head}\n\n{body}\n{FENCE}" if body else f"{head}\n{FENCE}"


def convert(cells: list[NotebookNode]) -> Iterator[NotebookNode]:
    """The cells, with directives in place of the plain forms."""
    label, previous = "no-exercise", new_markdown_cell()
    for is_solution, group in groupby(
        cells, lambda cell: "solution" in cell.metadata.get("tags", [])
    ):
        if is_solution:
            options = {"class": "dropdown", "label": f"solution-to-{label}"}
            yield new_markdown_cell(directive("solution-start", label, **options))
        for cell in group:
            text = cell.source if cell.cell_type == "markdown" else ""
            for caption in re.findall(r"^ *# (Table: .*)", cell.source, re.M):
                yield new_markdown_cell(
                    f"<!-- {caption} -->"
                )  # the code may be left out
            if match := NUMBERED.match(text):
                kind, number, title, body = match.groups("")
                label = f"{kind}-{number}".lower().replace(".", "-")
                title = " ".join(title.split())
                cell.source = directive(DIRECTIVES[kind], title, body, label=label)
            elif text.startswith("**Proof.**"):
                body = text.removeprefix("**Proof.**").lstrip()
                cell.source = directive("prf:proof", body=body)
            elif text.startswith("**Solution.**"):
                cell.source = text.removeprefix("**Solution.**").lstrip()
            elif text.startswith("**Figure.**") and previous.cell_type == "code":
                options = previous.metadata.setdefault("mystnb", {})
                caption = " ".join(text.split()[1:])
                options["figure"] = options.get("figure", {}) | {"caption": caption}
                continue
            yield (previous := cell)
        if is_solution:
            yield new_markdown_cell(directive("solution-end"))


def rewrite(app: Sphinx, name: str, source: list[str]) -> None:
    if not str(app.env.doc2path(name)).endswith(".ipynb"):
        return
    notebook = nbformat.reads(source[0], as_version=4)
    notebook.cells = list(convert(notebook.cells))
    for cell in notebook.cells:
        for line in LEFT_OVER.findall(cell.source):
            logger.warning(
                f"not a cell of its own, or misspelt: {line}", location=name
            )
    source[0] = nbformat.writes(notebook)


def letter_appendices(app: Sphinx, env: Any) -> list[str]:
    """Put a letter wherever Sphinx has just put the number of an appendix."""
    parts = env.tocs[app.config.root_doc].findall(addnodes.toctree)
    names = [
        x
        for part in parts
        if part["caption"] == APPENDIX
        for x in part["includefiles"]
    ]
    for letter, name in zip(ascii_uppercase, names, strict=False):
        env.toc_secnumbers[name][""] = (letter,)
        env.titles[name]["secnumber"] = [letter]
        next(env.tocs[name].findall(nodes.reference))["secnumber"] = [letter]
        for numbers in env.toc_fignumbers.get(name, {}).values():
            numbers.update(
                {label: (letter, n) for label, (_, n) in numbers.items()}
            )
    return names


def check_numbers(app: Sphinx, env: BuildEnvironment) -> None:
    for name, numbers in env.toc_fignumbers.items():
        for kind in "proposition", "exercise":
            for label, parts in numbers.get(kind, {}).items():
                typed = ".".join(label.upper().split("-")[1:])
                number = ".".join(map(str, parts))
                if typed != number:
                    logger.warning(
                        f"{kind} {typed} should be {number}", location=name
                    )


def setup(app: Sphinx) -> None:
    app.connect("source-read", rewrite)
    app.connect("env-get-updated", letter_appendices, priority=600)
    app.connect("env-check-consistency", check_numbers)
