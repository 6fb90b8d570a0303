"""Cells in rows and columns, and what the user has said about how to read them."""

from __future__ import annotations

import datetime as dt
from array import array
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import InputError
from .._progress import progress
from .words import plain

MAX_BYTES = 10**9  # of a text file, or of a workbook once unpacked
MAX_CELLS = 10**8  # of a table, or of a history's items times its periods
SAMPLE = 2000  # rows that are looked at to recognise a layout

OVERFLOW = "more cells than the header has; add a heading, or quote what holds the separator"
CHOICES = {
    "layout": ("lines", "row-per-item", "row-per-period"),
    "blank": ("zero", "missing"),
    "decimal": (".", ","),
    "date_order": ("dmy", "mdy", "ymd"),
}

Cell = str | float  # "" is an empty cell, and a whole number is held as its digits
Cells = NDArray[Any]  # of Cell
Mask = NDArray[np.bool_]
Notify = Callable[[str], None]

_BLANKS = " \t\r\n\xa0\u202f\u200b\ufeff\x1a"


@dataclass(frozen=True)
class Settings:
    """The flags that settle what a file leaves open, and where messages go.

    `tell` hears what was understood, and `warn` hears what may make a plan wrong.
    """

    tell: Notify
    warn: Notify
    layout: str | None = None
    columns: Sequence[tuple[str, str]] = ()  # our name, and their heading
    sheets: Sequence[str] = ()
    blank: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    date_order: str | None = None
    where: Sequence[str] = ()  # such as "Status=Completed" and "Status!=Draft"

    def __post_init__(self) -> None:
        for name, known in CHOICES.items():
            if (choice := getattr(self, name)) not in (None, *known):
                raise InputError(name, choice, f"give {' or '.join(map(repr, known))}")

    def about(self, name: str) -> Settings:
        """The same, with a file's name before each message."""
        return replace(
            self, tell=lambda x: self.tell(f"{name}: {x}"), warn=lambda x: self.warn(f"{name}: {x}")
        )

    def mapped(self, ours: str, headings: Sequence[str]) -> int | None:
        """The index of the heading that `--column` gives for one of our columns, if it is there."""
        return heading_index([heading for name, heading in self.columns if name == ours], headings)

    def filters(self, heading: str) -> bool:
        """Whether `--where` names a column."""
        return any(plain(x.partition("=")[0]) == plain(heading) for x in self.where)


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty in a text file, a worksheet or a DataFrame.

    Attributes:
        lines: Each row's line number in a file, or its label in a DataFrame.
        headings: Empty until the header has been found and taken off `cells`.
        header: Where the header is, for messages.
        delimiter: That of a text file.
        sheet: A worksheet's name.
        cautions: Warnings about a worksheet, to be given if it is the one that is read.
        copied: Marks the cells that repeat a merged cell's value.
        framed: Whether this is a DataFrame, whose index is then the first column.
    """

    name: str
    cells: Cells
    lines: NDArray[Any]
    headings: Sequence[str] = ()
    header: str = ""
    delimiter: str = ""
    sheet: str = ""
    cautions: Sequence[str] = ()
    copied: Mask | None = None
    framed: bool = False

    def line(self, row: int) -> str:
        """A row as its reader would find it: "line 7"."""
        return f"{'row' if self.framed else 'line'} {self.lines[row]}"

    def place(self, row: int) -> str:
        """The file and the line."""
        return f"{self.name}, {self.line(row)}"

    def under(self, header: int) -> Grid:
        """The rows below `header`, which gives the headings, less its repeats on later pages."""
        below = (self.cells != self.cells[header]).any(axis=1)
        below[:header] = False
        headings = [str(cell) for cell in self.cells[header]]
        return replace(self.rows(below), headings=headings, header=self.place(header))

    def rows(self, chosen: Mask | slice) -> Grid:
        """Only these rows."""
        copied = None if self.copied is None else self.copied[chosen]
        return replace(self, cells=self.cells[chosen], lines=self.lines[chosen], copied=copied)

    def unmerged(self) -> Cells:
        """The cells with each merged value only once, as figures that are to be summed must be."""
        return self.cells if self.copied is None else np.where(self.copied, "", self.cells)

    def beyond(self) -> Cells:
        """The cells past the end of the header. A row that has any may have shifted."""
        return self.cells[:, width(self.headings) :]


def heading_index(wanted: Sequence[str], headings: Sequence[str]) -> int | None:
    """The first of the headings that is wanted, as it is spelt or else in any case and spacing."""
    found = (
        i
        for spelt in (str, plain)
        for i, x in enumerate(headings)
        if spelt(x) in map(spelt, wanted)
    )
    return next(found, None) if wanted else None


def grid_of(
    name: str,
    rows: Iterable[tuple[int, Iterable[object]]],
    *,
    all_text: bool = False,
    **details: Any,
) -> Grid:
    """A grid from a file's numbered rows of values, of any lengths, less the empty ones."""
    # A text that repeats is stored once. Keys by type tell True from 1, but are slower.
    convert = lru_cache(maxsize=2**16, typed=not all_text)(cell_of)
    cells: list[Cell] = []
    lines, lengths, widest = array("q"), array("q"), 0
    for line, values in progress(rows, f"Reading {name}", "lines"):
        if any(row := list(map(convert, values))):
            cells += row
            lines.append(line)
            lengths.append(len(row))
            widest = max(widest, len(row))
            if len(lines) * widest > MAX_CELLS:
                raise too_large(name, f"{MAX_CELLS:,} cells")
    table = np.full((len(lines), widest), "", dtype=object)
    table[np.arange(widest) < np.array(lengths)[:, None]] = np.array(cells, dtype=object)
    return Grid(name, table, np.array(lines), **details)


def too_large(name: object, limit: str, advice: str = "") -> ValueError:
    """The refusal of a file past one of the limits."""
    advice = advice or "split it by item, or delete the columns that are not needed"
    return ValueError(f"{name} is too large: the limit is {limit}; {advice}")


def cell_of(value: object) -> Cell:
    """A value of any type as a cell."""
    if isinstance(value, str):
        return value.strip(_BLANKS)
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        return str(int(value)) if number.is_integer() else number  # type: ignore[call-overload]
    if isinstance(value, dt.datetime) and value.time() == dt.time():
        return str(value.date())
    return str(value)


def each(function: Callable[[Any], Any], cells: Cells, dtype: type = bool) -> NDArray[Any]:
    """`function` of every cell. Cells repeat a great deal, so recent answers are kept."""
    answers = map(lru_cache(maxsize=2**16)(function), cells.flat)
    shown = progress(answers, "Checking", "cells") if cells.size > 10**5 else answers
    return np.fromiter(shown, dtype, cells.size).reshape(cells.shape)


def numbered(
    cells: Cells, spelt: Callable[[str], str] = str
) -> tuple[list[str], NDArray[np.int64]]:
    """The distinct texts of some cells, each `spelt` anew, and each cell's among them."""
    texts: dict[str, int] = {}
    codes = each(lambda cell: texts.setdefault(spelt(str(cell)), len(texts)), cells, int)
    return list(texts), codes


def indices(mask: Mask) -> list[int]:
    """Where a mask is true."""
    return [int(index) for index in np.flatnonzero(mask)]


def width(cells: Cells | Sequence[Cell]) -> int:
    """The length of a row without its empty end."""
    return next((index + 1 for index in reversed(range(len(cells))) if cells[index] != ""), 0)


def mostly(answers: Iterable[object]) -> bool:
    """Whether over half of the answers are true."""
    given = list(map(bool, answers))
    return sum(given) > len(given) / 2


def some(things: Iterable[object], most: int = 5) -> str:
    """The first few things, for a message."""
    shown = [str(thing) for thing in things]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most} more" if shown[most:] else "")
