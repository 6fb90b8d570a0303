"""Tables on the printed page: captions, and columns much as a browser sets them.

A table's caption is its section's heading, unless one of these comes before it:

    # Table: What it shows              in the code cell that shows it
    <!-- Table: What it shows -->       in Markdown
    <summary>What it shows</summary>    of a fold that holds it
"""

import re

import numpy as np
from docutils import nodes

LINE, GAP = 470, 12  # points: the width of the text, and the space between columns
SIZES = 9, 8, 7, 6  # points
CAPTION = re.compile(r"(?:<!-- Table: |<summary>)(.*?)(?: -->|</summary>)")


def is_heading(node: nodes.Element) -> bool:
    return isinstance(node, nodes.title) and isinstance(node.parent, nodes.section)


def add_captions(document: nodes.document) -> None:
    heading: nodes.Element = nodes.title()
    waiting: list[str] = []
    for node in list(document.findall(nodes.Element)):
        if isinstance(node, nodes.rubric) or is_heading(node):
            heading, waiting = node, []
        elif isinstance(node, nodes.raw):
            following = node.next_node(descend=False, siblings=True)
            if "<summary>" not in node.astext() or isinstance(
                following, nodes.table
            ):
                waiting += CAPTION.findall(node.astext())
                node[:] = [nodes.Text(CAPTION.sub("", node.astext()))]
        elif isinstance(node, nodes.table):
            words = (
                [nodes.Text(waiting.pop(0))]
                if waiting
                else heading.deepcopy().children
            )
            node.insert(0, nodes.title("", "", *words))


def word_widths(cell: nodes.entry) -> list[float]:
    """A generous guess, in ems, at each piece of a cell that cannot be broken."""
    text, wide = "", isinstance(cell.parent.parent, nodes.thead)
    for piece in cell.findall(nodes.Text):
        wide |= isinstance(piece.parent, nodes.literal | nodes.strong)
        if isinstance(piece.parent, nodes.math):
            text += re.sub(
                r"[{}^_ ]", "", re.sub(r"\\[a-zA-Z]+|[-+=<>]", "xx", piece)
            )
        else:
            text += piece
    text += " (page 100)" * len(list(cell.findall(nodes.reference)))
    letters = [
        len(word) + len(re.findall("[A-Zmw%]", word)) / 2 for word in text.split()
    ]
    return [0.3 + count * (0.53 if wide else 0.47) for count in letters] or [0]


def fit(table: nodes.table) -> tuple[int, str]:
    """The size of type and the LaTeX columns with which a table fits the page."""
    rows = [list(row.findall(nodes.entry)) for row in table.findall(nodes.row)]
    words = [[word_widths(cell) for cell in row] for row in rows]
    whole = np.array([[sum(cell) for cell in row] for row in words])
    most = whole.max(axis=0)
    least = np.array([[max(cell) for cell in row] for row in words]).max(axis=0)
    # A short entry, such as "(38, 88)", stays on one line.
    least = np.maximum(least, np.minimum(whole[1:].max(axis=0), 8))

    room = LINE - GAP * len(most)
    size = next((size for size in SIZES if size * least.sum() <= room), SIZES[-1])
    # Only the widest columns wrap.
    choices = [np.clip(cap, least, most) for cap in np.arange(most.max(), 0, -0.25)]
    widths = next((x for x in choices if size * x.sum() <= room), least)
    widths *= min(size, room / widths.sum())
    if np.ceil(size * whole / widths).max(axis=1).sum() > 28:  # lines
        table["classes"].append("longtable")  # may break between pages
    sides = ["left" if "text-right" in x["classes"] else "right" for x in rows[-1]]
    return size, "".join(
        rf">{{\ragged{side}\arraybackslash}}p{{{width:.1f}pt}}"
        for side, width in zip(sides, widths, strict=True)
    )
