"""The printed Table 5, which our copy lacks, from a file typed by a reader who has the paper."""

from __future__ import annotations

import math
import os
import re
import unicodedata
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from .._checks import InputError
from ..cells.files import read_grids
from ..cells.grid import Cell, Grid, Settings
from ..models.item import Item
from ..models.shortage import LostSales
from .recipes import LOST_SALES_CASE

FilePath = str | os.PathLike[str]

INPUTS = ["K", "π", "τ"]
RESULTS = ["s", "S", "X_star", "n"]
_HEADINGS = {
    "k": "K",
    "fixedcost": "K",
    "π": "π",
    "pi": "π",
    "shortagecost": "π",
    "τ": "τ",
    "tau": "τ",
    "leadtime": "τ",
    "x": "X_star",
    "xstar": "X_star",
    "n": "n",
}
_FORMAT = "the headings are K, pi (or π), tau (or τ), and any of s, S, X* and n"
_NOTES = "notes"
_BLANKS = {"", "-", "–", "—", "na", "n/a", "nan"}
_LARGEST = 10_000  # far above anything in the paper, so that a slip fails before a long solve


class Line(NamedTuple):
    """A problem, and the digits printed for any of `RESULTS`."""

    item: Item
    printed: dict[str, str]

    @property
    def case(self) -> str:
        """Its name in the ledger."""
        item = self.item
        return f"K = {item.fixed_cost:g}, τ = {item.lead_time}, π = {item.shortage.cost:g}"


def read_table5(path: FilePath) -> list[Line]:
    """The problems in a CSV file or a workbook.

    Raises:
        ValueError: If the file is not such a table. The message names the line and the remedy.
        OSError: If it cannot be opened.
    """
    if not isinstance(path, (str, os.PathLike)) or not os.fspath(path):
        raise InputError("table5", path, "give the path of a CSV file")
    # No name is read, so a guess at the code page needs no remark.
    for grid in read_grids(Path(path), Settings(tell=lambda _: None, warn=lambda _: None)):
        for row, cells in enumerate(grid.cells):
            if sum(_heading(cell) in INPUTS + RESULTS for cell in cells) > 1:
                return _lines(grid.under(row))
    raise ValueError(f"{path} has no line of headings; {_FORMAT}")


def _heading(cell: Cell) -> str:
    """Our name for a column, or "" if we have none. Only s and S are told apart by case."""
    plain = re.sub(r"\(.*\)|[\s_*∗^$\\-]", "", unicodedata.normalize("NFKC", str(cell)))
    return plain if plain in ("s", "S") else _HEADINGS.get(plain.lower(), "")


def _lines(grid: Grid) -> list[Line]:
    columns, place = [_heading(cell) for cell in grid.headings], grid.header
    for at, (heading, column) in enumerate(zip(grid.headings, columns, strict=True)):
        if heading and not column:
            # Words are the reader's own notes, but numbers may be a result that we would skip.
            if any(re.fullmatch(r"[-$\d.,]*\d", str(cell)) for cell in grid.cells[:, at]):
                raise ValueError(f"{place}: the heading {heading!r} is unknown; {_FORMAT}")
            columns[at] = _NOTES
        elif column and columns.count(column) > 1:
            hint = "; the reorder level is a small s, and S a capital" * (column in ("s", "S"))
            raise ValueError(f"{place}: two columns are headed {column}{hint}")
    missing = [column for column in INPUTS if column not in columns]
    if missing or not set(columns) & set(RESULTS):
        raise ValueError(f"{place}: no column for {' or '.join(missing) or 'a result'}; {_FORMAT}")
    if not len(grid.cells):
        raise ValueError(f"{place}: no problem follows the headings; give a line for each")

    lines, rows = [], dict[Item, int]()
    for row, cells in enumerate(grid.cells):
        try:
            line = _line(columns, list(cells))
        except ValueError as error:
            raise ValueError(f"{grid.place(row)}: {error}") from None
        if (first := rows.setdefault(line.item, row)) != row:
            advice = f"{line.case} is on {grid.line(first)} too; keep one"
            raise ValueError(f"{grid.place(row)}: {advice}")
        lines.append(line)
    return lines


def _line(columns: list[str], cells: list[Cell]) -> Line:
    values = {}
    for column, cell in zip(columns, cells, strict=True):
        if column == _NOTES or str(cell).lower() in _BLANKS:
            continue
        if not column:
            raise ValueError(f"{cell!r} stands under no heading; look for a stray comma")
        values[column] = _number(column, cell)
    for column in INPUTS:
        if column not in values:
            raise ValueError(
                f"{column} is empty; repeat it on every line, even where it is as above"
            )
    if values["τ"] > LOST_SALES_CASE.periods:
        advice = (
            f"the paper's model has τ ≤ m = {LOST_SALES_CASE.periods}; check the columns' order"
        )
        raise InputError("τ", int(values["τ"]), advice)
    if values.get("s", -1) >= values.get("S", math.inf):
        advice = f"it must lie below S = {values['S']:g}; are the two columns swapped?"
        raise InputError("s", int(values["s"]), advice)
    item = replace(
        LOST_SALES_CASE,
        fixed_cost=values["K"],
        lead_time=int(values["τ"]),
        shortage=LostSales(values["π"]),
    )
    return Line(item, {name: str(int(values[name])) for name in RESULTS if name in values})


def _number(column: str, cell: Cell) -> float:
    text = unicodedata.normalize("NFKC", str(cell)).strip("$' ").replace("−", "-")
    # A comma before three digits may be a decimal mark or may group thousands, so it is refused.
    text = re.sub(r",(?!\d{3}$)", ".", text)
    least = -1 if column == "s" else 0  # s = -1 never orders
    try:
        number = float(text)
    except ValueError:
        raise InputError(column, cell, "give a plain number, such as 20 or 12.5") from None
    if not least <= number <= _LARGEST:
        raise InputError(column, cell, f"give a number from {least} to {_LARGEST}")
    if column not in ("K", "π") and not number.is_integer():
        raise InputError(column, cell, "give a whole number")
    return number
