"""From a file with a row for each item to checked values."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..._checks import InputError
from ...cells import words
from ...cells.grid import OVERFLOW, Cell, Grid, Settings, some, width
from ...cells.numbers import amount, currencies, decimal_mark, is_nameless
from ...cells.words import folded, plain, says
from ..columns import COLUMNS, NAMES, cell_value, checked
from ..inputs import WARNING, ItemRow, Items
from .hints import has_figures, name_unused

_MONEY = ("holding_cost", "shortage_cost", "fixed_cost", "unit_cost")


def read_items(
    grid: Grid, settings: Settings, defaults: Mapping[str, Any], has_history: bool
) -> Items:
    """Read a grid that has its headings. `defaults` holds the values that flags supply."""
    columns, say = _columns(grid, settings), settings.about(grid.name)
    if "item" not in columns:
        columns["item"] = _item_column(grid, settings, columns.values())
    numeric = [i for name, i in columns.items() if name not in ("item", "shortage")]
    mark = decimal_mark(grid.cells[:, numeric], grid.delimiter, say)
    name_unused(grid, settings, columns, defaults, has_history)
    rows = [_row(grid, row, columns, mark) for row in range(len(grid.cells))]

    money = set(grid.cells[:, [i for name, i in columns.items() if name in _MONEY]].flat)
    if clash := _two_currencies(sorted(money, key=str)):
        say.warn(f"{clash}; a row's costs, and any flags, must all be in one")
    if _is_total(grid, columns, mark):
        settings.tell(f"{rows.pop().place}: left out as a total, which is no item")
    return Items(list(columns), _with_warnings(grid, rows, say, has_history))


def interest_rate(values: Mapping[str, Any]) -> list[str]:
    """A warning, if the discount factor is so small that it must be meant as a rate."""
    if (rate := values.get("discount", 1)) >= 0.5:
        return []
    return [
        f"discount = {rate:g} is used as a factor, but looks like an interest rate: for "
        f"{rate * 100:g}% a cycle, give {1 / (1 + rate):.4g}"
    ]


def _columns(grid: Grid, settings: Settings) -> dict[str, int]:
    """The index of each of our columns that is there, by --column or else by its own heading."""
    mapped = {x: i for x in NAMES if (i := settings.mapped(x, grid.headings)) is not None}
    own: dict[str, int] = {}
    for index, name in enumerate(map(plain, grid.headings)):
        free = name in set(NAMES) - set(mapped) and index not in mapped.values()
        if free and own.setdefault(name, index) != index:
            raise ValueError(f"{grid.header}: 2 columns are headed {name!r}; keep one")
    if "on_order" in own and not has_figures(grid.cells[:, own["on_order"]]):
        del own["on_order"]  # it holds a yes, or a date
    return mapped | own


def _item_column(grid: Grid, settings: Settings, taken: Collection[int]) -> int:
    free = [i for i in range(len(grid.headings)) if i not in taken]
    found = [i for pattern in words.ITEM for i in free if says(pattern, grid.headings[i])]
    flag = "give --column item=HEADING"
    if not found:
        raise ValueError(f"{grid.header}: no column is headed 'item'; add one, or {flag}")
    named = f"items are named by column {grid.headings[found[0]]!r}"
    settings.tell(f"{grid.name}: {named}; to use another, {flag}")
    return found[0]


def _row(grid: Grid, row: int, columns: Mapping[str, int], mark: str | None) -> ItemRow:
    cells = {name: grid.cells[row, columns[name]] for name in COLUMNS if name in columns}
    name, place = str(grid.cells[row, columns["item"]]), grid.place(row)
    if not grid.framed and (end := width(grid.cells[row])) > width(grid.headings):
        return ItemRow(name, place, error=f"{place}, column {end}: {OVERFLOW}")
    try:
        if name and is_nameless(name):
            raise InputError("item", name, "a spreadsheet's error; give a name or a code")
        values = checked({k: cell_value(k, cell, mark) for k, cell in cells.items() if cell != ""})
    except InputError as error:
        return ItemRow(name, place, error=f"{place}, column {error.field}: {error}")
    if clash := _two_currencies([cells.get(column, "") for column in _MONEY]):
        return ItemRow(name, place, error=f"{place}: {clash}; convert the costs to one")
    return ItemRow(name, place, values)


def _two_currencies(cells: Collection[Cell]) -> str:
    marked = {frozenset(kinds): cell for cell in cells if (kinds := currencies(cell))}
    pairs = ((marked[a], marked[b]) for a in marked for b in marked if not a & b)
    return next((f"{a} and {b} are in two currencies" for a, b in pairs), "")


def _is_total(grid: Grid, columns: Mapping[str, int], mark: str | None) -> bool:
    """Whether the last row has no item's name, and adds up a column."""
    if len(grid.cells) < 3 or grid.framed:
        return False
    name = grid.cells[-1, columns["item"]]
    if name != "" and not says(words.ONLY_TOTAL, name):
        return False
    for column in grid.cells.T:
        *parts, last = (amount(x, mark or ".") for x in column)
        if np.count_nonzero(parts) > 1 and np.isclose(sum(parts), last):
            return True
    return False


def _with_warnings(
    grid: Grid, rows: list[ItemRow], settings: Settings, has_history: bool
) -> list[ItemRow]:
    """The rows with their warnings, of which the first of each kind is also given at once."""
    lines, firsts = defaultdict(list), dict[str, str]()
    for index, row in enumerate(rows):
        lines[folded(row.name)].append(grid.line(index))
    for index, row in enumerate(rows):
        notes = interest_rate(row.values) + _repeated(row, lines[folded(row.name)], has_history)
        for note in notes:
            firsts.setdefault(note.split()[0], f"{grid.line(index)}: {note}")
        rows[index] = replace(row, notes=[WARNING + note for note in notes])
    for first in firsts.values():
        settings.warn(first)
    return rows


def _repeated(row: ItemRow, lines: list[str], has_history: bool) -> list[str]:
    if not row.name or len(lines) == 1:
        return []
    times = "twice" if len(lines) == 2 else f"{len(lines)} times"
    note = f"item {row.name} is listed {times} ({some(lines[:5])})"
    if has_history and "demand_mean" not in row.values:
        note += ", and each row is planned for all of the item's sales in the history"
    return [f"{note}: delete a duplicate, or give different stores their own names"]
