"""From a file with a row for each item to checked values."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..._checks import InputError
from ...cells import words
from ...cells.grid import OVERFLOW, Cell, Grid, Settings, some, width
from ...cells.numbers import amount, currencies, decimal_mark, is_error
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
    numeric = [i for name, i in columns.items() if name not in ("item", "shortage")]
    mark = decimal_mark(grid.cells[:, numeric], grid.delimiter, say)
    name_unused(grid, settings, columns, defaults, has_history)
    rows = [_row(grid, row, columns, mark) for row in range(len(grid.cells))]

    money = set(grid.cells[:, [columns[name] for name in _MONEY if name in columns]].flat)
    if clash := _two_currencies(sorted(money, key=str)):
        say.warn(f"{clash}; a row's costs, and any flags, must all be in one")
    if len(rows) > 2 and not grid.framed and _is_total(grid, columns, mark):
        settings.tell(f"{rows.pop().place}: left out as a total, which is no item")
    return Items(grid.name, list(columns), _with_warnings(grid, rows, say, has_history))


def interest_rate(values: Mapping[str, Any]) -> list[str]:
    """A warning, if the discount factor is so small that it must be meant as a rate."""
    if (rate := values.get("discount", 1)) >= 0.5:
        return []
    return [
        f"discount = {rate:g} is used as a factor, but looks like an interest rate: for "
        f"{rate * 100:g}% a cycle, give {1 / (1 + rate):.4g}"
    ]


def _columns(grid: Grid, settings: Settings) -> dict[str, int]:
    mapped = {name: settings.mapped(name, grid.headings) for name in NAMES}
    columns = {name: index for name, index in mapped.items() if index is not None}
    own = {i: plain(x) for i, x in enumerate(grid.headings) if i not in columns.values()}
    own = {i: name for i, name in own.items() if name in NAMES and name not in columns}
    for name, count in Counter(own.values()).items():
        if count > 1:
            raise ValueError(f"{grid.header}: {count} columns are headed {name!r}; keep one")
    own = {
        i: x for i, x in own.items() if x != "on_order" or has_figures(grid.cells[:, i])
    }  # "yes"
    columns |= {name: i for i, name in own.items()}
    if "item" not in columns:
        columns["item"] = _item_column(grid, settings, columns.values())
    return columns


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
        if is_error(name):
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
    lines, given = defaultdict(list), set()
    for index, row in enumerate(rows):
        lines[folded(row.name)].append(grid.line(index))
    for index, row in enumerate(rows):
        notes = interest_rate(row.values)
        if row.name and len(same := lines[folded(row.name)]) > 1:
            times = "twice" if len(same) == 2 else f"{len(same)} times"
            note = f"item {row.name} is listed {times} ({some(same)})"
            if has_history and "demand_mean" not in row.values:
                note += ", and each row is planned for all of the item's sales in the history"
            notes.append(f"{note}: delete a duplicate, or give different stores their own names")
        for note in (x for x in notes if x.split()[0] not in given):
            given.add(note.split()[0])
            settings.warn(f"{grid.line(index)}: {note}")
        rows[index] = replace(row, notes=[WARNING + note for note in notes]) if notes else row
    return rows
