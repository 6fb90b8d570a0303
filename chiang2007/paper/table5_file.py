"""The printed Table 5, which our copy lacks, as a reader who has the paper types or pastes it.

A heading may name several figures, as "(s, S)" does, and each cell under it then holds as many.
A table pasted from a PDF is the extreme case: one column, whose heading names them all.
"""

from __future__ import annotations

import logging
import math
import os
import re
import unicodedata
from dataclasses import replace
from itertools import chain, zip_longest
from pathlib import Path
from typing import NamedTuple

from .._checks import InputError
from ..cells.files import read_grids
from ..cells.grid import Cells, Grid, Notify, Settings
from ..cells.numbers import number
from ..models.item import Item
from ..models.shortage import LostSales
from .recipes import LOST_SALES_CASE

FilePath = str | os.PathLike[str]

INPUTS = ["K", "π", "τ"]
RESULTS = ["s", "S", "X_star", "n", "cost"]
_LOG = logging.getLogger(__name__)
_KNOWN = {*INPUTS, *RESULTS}
_SPELLINGS = {
    "K": "(?i:k|fixedcost)",
    "π": "(?i:π|pi|shortagecost)",
    "τ": "(?i:τ|tau|leadtime)",
    "s": "s(star)?",
    "S": "S(star)?",
    "X_star": "(?i:x(star)?)",
    "n": "(?i:n)",
    "cost": "C(star)?|(?i:cost)",
}
_FORMAT = "the headings are K, pi (or π), tau (or τ), and any of s, S, (s, S), X*, n and cost"
_FIGURE = r"[\d.]*\d"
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


def read_table5(path: FilePath, tell: Notify = _LOG.warning) -> list[Line]:
    """The problems in a text file or a workbook. `tell` hears of all that is not compared.

    Raises:
        ValueError: If the file is not such a table. The message names the line and the remedy.
        OSError: If it cannot be opened.
    """
    if not isinstance(path, (str, os.PathLike)) or not os.fspath(path):
        raise InputError("table5", path, "give the path of a CSV file")
    # A wrong guess at the code page can only hide π or τ, and a missing input is an error.
    grids = read_grids(Path(path), Settings(tell=lambda _: None, warn=lambda _: None))
    for grid in grids:
        notes = [
            f"not compared: the sheet {x.sheet!r}" for x in grids if x is not grid and x.cells.size
        ]
        if lines := _lines(grid, notes.append):
            for note in dict.fromkeys(notes):
                tell(note)
            return lines
    raise ValueError(f"{path} has no line of headings, or no problem follows them; {_FORMAT}")


def _lines(grid: Grid, tell: Notify) -> list[Line]:
    """Each line of figures, read under the nearest line of headings above it."""
    found: dict[Item, tuple[int, Line]] = {}
    header, columns, figures = 0, list[list[str]](), list[str]()
    for row, cells in enumerate(map(_texts, grid.cells)):
        if not columns or _is_prose(cells):
            text, names = " ".join(cells), list(map(_names, cells))
            is_heading = len(_KNOWN & set(chain(*names))) > 1
            if is_heading and "=" not in text:
                header, columns = row, names
            if len(re.findall(_FIGURE, text)) > (0 if columns and not is_heading else 3):
                place = grid.line(row)
                tell(f"not compared: the figures on {place}, which is no line of the table")
            figures = [] if "=" in text else figures  # "K = 40" opens a block of its own
        else:
            _check_headings(list(chain(*columns)), grid.place(header), tell)
            try:
                figures = _figures(columns, cells, figures, tell)
                line = _line(list(chain(*columns)), figures, tell)
                if (first := found.setdefault(line.item, (row, line))[0]) != row:
                    raise ValueError(f"{line.case} is on {grid.line(first)} too; keep one")
            except ValueError as error:
                raise ValueError(f"{grid.place(row)}: {error}") from None
    return [line for _, line in found.values()]


def _texts(cells: Cells) -> list[str]:
    """A row as text, less the cuts that a separator made inside brackets, as in (34, 85)."""
    row = unicodedata.normalize("NFKC", "\0".join(map(str, cells))).rstrip("\0")
    return re.sub(r"\([^()]*\)|\[.*?\]", lambda x: x[0].replace("\0", " "), row).split("\0")


def _words(text: str) -> list[str]:
    return re.findall(r"[^\s,;/|&()\[\]$\\]+", text)


def _is_prose(cells: list[str]) -> bool:
    """Whether a row is a caption, the headings, a page number or a footnote."""
    letters, numbers = (len(re.findall(x, " ".join(cells))) for x in (r"[^\W\d]+", _FIGURE))
    has_plain_numbers = sum(bool(re.fullmatch(r"[-−$\d.,]*\d", cell)) for cell in cells) > 1
    return not has_plain_numbers and numbers <= max(letters, 1)


def _name(heading: str) -> str:
    """Our name for a heading, or the heading itself if we have none."""
    plain = re.sub(r"\([^()]*\)|[\W_]", "", heading)
    return next((name for name, x in _SPELLINGS.items() if re.fullmatch(x, plain)), heading)


def _names(heading: str) -> list[str]:
    """A name for each figure that stands under a heading."""
    without_units = re.sub(r"\([^\s,;/()]*\)", "", heading)
    names = [_name(word) for word in _words(without_units) if re.search(r"\w", word)]
    known, whole = [name for name in names if name in _KNOWN], _name(heading)
    is_one = whole == "cost" or (whole in _KNOWN and not {"s", "S"} <= set(known))  # C(s, S)
    if is_one or len(known) < max(2, len(names) / 2):
        return [whole]
    # In a pasted line every word heads a figure. In "optimal (s, S)" the word only describes.
    return names if set(INPUTS) <= set(known) else known


def _check_headings(names: list[str], place: str, tell: Notify) -> None:
    unknown = [name for name in names if name and name not in _KNOWN]
    missing = [name for name in INPUTS if name not in names]
    if missing or not set(names) & set(RESULTS):
        cause = "".join(f"; the heading {name!r} is unknown" for name in unknown)
        raise ValueError(
            f"{place}: no column for {' or '.join(missing) or 'a result'}{cause}; {_FORMAT}"
        )
    for name in INPUTS + RESULTS:
        if names.count(name) > 1:
            advice = "give one problem a line, with a small s for the reorder level"
            raise ValueError(f"{place}: two columns are headed {name}; {advice}")
    for name in unknown:
        tell(f"not compared: the column {name!r}")


def _parts(cell: str, count: int) -> list[str]:
    """The `count` figures in a cell, or none if it holds another number of them."""
    if count < 2:
        return [cell]
    figures = [""] * count if cell.lower() in _BLANKS else _words(cell)
    return figures if len(figures) == count else []


def _figures(
    columns: list[list[str]], cells: list[str], above: list[str], tell: Notify
) -> list[str]:
    """A line's figures, one for each name in `columns`, given those of the line `above`."""
    names = list(chain(*columns))
    parts = [
        _parts(cell, len(column)) for column, cell in zip_longest(columns, cells, fillvalue="")
    ]
    if all(parts) and len(columns) > 1:
        return list(chain(*parts))
    # The cells are not cut as the headings are, so only the order of the figures is left to go by.
    figures = _words(" ".join(cells))
    short = len(names) - len(figures)
    if above and 0 < short < len(columns[0]) and set(names[:short]) <= set(INPUTS):
        figures = above[:short] + figures
        tell("a short line is read as in print, with the first inputs of the line above")
    if len(figures) != len(names):
        advice = "write - where one is missing, and a point in decimals"
        raise ValueError(f"{len(figures)} figures stand under {' '.join(names)}; {advice}")
    return figures


def _line(names: list[str], figures: list[str], tell: Notify) -> Line:
    digits = {}
    for name, figure in zip_longest(names, figures, fillvalue=""):
        if figure.lower() in _BLANKS:
            continue
        if not name:
            raise ValueError(f"{figure!r} stands under no heading; look for a stray comma")
        if name == "cost" and not re.search(r"\d", figure):
            tell("not compared: the words under the heading for a cost")
        elif name in _KNOWN:
            digits[name] = _digits(name, figure)
    printed = {name: digits[name] for name in RESULTS if name in digits}
    return Line(_item({name: float(text) for name, text in digits.items()}), printed)


def _item(values: dict[str, float]) -> Item:
    for name in INPUTS:
        if name not in values:
            raise ValueError(f"{name} is empty; repeat it on every line, even where it is as above")
    if values["τ"] > LOST_SALES_CASE.periods:
        advice = "the paper has τ ≤ m = 10; check the columns' order, and that no figure is missing"
        raise InputError("τ", int(values["τ"]), advice)
    if values.get("s", -1) >= values.get("S", math.inf):
        advice = f"it must lie below S = {values['S']:g}; are the two columns swapped?"
        raise InputError("s", int(values["s"]), advice)
    shortage, lead_time = LostSales(values["π"]), int(values["τ"])
    return replace(LOST_SALES_CASE, fixed_cost=values["K"], lead_time=lead_time, shortage=shortage)


def _digits(name: str, figure: str) -> str:
    """A figure as plain digits. A cost keeps its decimals, up to four."""
    try:
        value = number(name, figure.strip("' "), None if "," in figure else ".")
    except InputError:
        raise InputError(name, figure, "give a plain number, such as 20 or 12.5") from None
    least = -1 if name == "s" else 0  # s = -1 never orders
    if not least <= value <= _LARGEST:
        raise InputError(name, figure, f"give a number from {least} to {_LARGEST}")
    if name == "cost":
        decimals = "".join(re.findall(r"[.,](\d{1,4})", figure))
        return f"{value:.{len(decimals)}f}"
    if name not in ("K", "π") and not value.is_integer():
        raise InputError(name, figure, "give a whole number")
    return str(int(value) if value.is_integer() else value)
