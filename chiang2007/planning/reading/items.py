"""From a file with a row for each item to checked values."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from difflib import SequenceMatcher
from typing import Any

import numpy as np

from ..._checks import InputError
from ...cells import words
from ...cells.grid import Cell, Grid, Settings, some
from ...cells.numbers import amount, currencies, decimal_mark, is_number, number, share
from ...cells.words import mentions, other_name, plain, says
from ..columns import COLUMNS, NAMES, SHARES, checked
from ..inputs import ItemRow, Items

_MONEY = ("holding_cost", "shortage_cost", "fixed_cost", "unit_cost")
# The columns whose defaults change every plan, and those defaults.
_DEFAULTS = {"lead_time": "0", "fixed_cost": "0", "periods": "1", "demand_variance": "the mean"}


def read_items(
    grid: Grid, settings: Settings, defaults: Mapping[str, Any], has_history: bool
) -> Items:
    """Read a grid that has its headings. `defaults` holds the values that flags supply."""
    columns = _columns(grid, settings)
    supplied = {*columns, *defaults, *(["demand_mean"] * has_history)}
    _name_unused(grid, settings, columns, supplied, has_history)
    numeric = [i for name, i in columns.items() if name not in ("item", "shortage")]
    mark = decimal_mark(grid.cells[:, numeric], grid, settings)
    rows = [_row(grid, row, columns, mark) for row in range(len(grid.cells))]

    money = set(grid.cells[:, [columns[name] for name in _MONEY if name in columns]].flat)
    if clash := _two_currencies(sorted(money, key=str)):
        settings.warn(f"{grid.name}: {clash}; a row's costs, and any flags, must all be in one")
    if doubted := [row for row in rows if row.notes]:
        more = f" ({len(doubted)} rows in all)" * (len(doubted) > 1)
        settings.warn(f"{doubted[0].place}: {doubted[0].notes[0]}{more}")
    if len(rows) > 2 and not grid.framed and _is_total(grid, columns, mark):
        settings.tell(f"{rows.pop().place}: left out as a total, which is no item")
    return Items(grid.name, list(columns), list(_repeats_named(grid, rows, settings, has_history)))


def interest_rate(values: Mapping[str, Any]) -> list[str]:
    """A warning, if the discount factor is so small that it must be meant as a rate."""
    if (rate := values.get("discount", 1)) >= 0.5:
        return []
    return [
        f"discount = {rate:g} is used as a factor, but looks like an interest rate; for "
        f"{rate * 100:g}% a cycle, give {1 / (1 + rate):.4g}"
    ]


def _columns(grid: Grid, settings: Settings) -> dict[str, int]:
    mapped = {name: settings.mapped(name, grid.headings) for name in NAMES}
    columns = {name: index for name, index in mapped.items() if index is not None}
    headings = [
        "" if index in columns.values() or plain(heading) in columns else plain(heading)
        for index, heading in enumerate(grid.headings)
    ]
    for name, count in Counter(headings).items():
        if name in NAMES and count > 1:
            raise ValueError(f"{grid.header}: {count} columns are headed {name!r}; keep one")
    columns |= {name: index for index, name in enumerate(headings) if name in NAMES}
    if "item" not in columns:
        found = [i for pattern in words.ITEM for i, x in enumerate(headings) if says(pattern, x)]
        if not found:
            raise ValueError(
                f"{grid.header}: no column is headed 'item'; add one, or give --column item=HEADING"
            )
        columns["item"] = found[0]
        settings.tell(
            f"{grid.name}: items are named by column {grid.headings[found[0]]!r}; to use another, "
            "give --column item=HEADING"
        )
    return columns


def _misspelt(heading: str) -> str | None:
    """The column of ours that a heading misses by a letter or two, or by the order of its words."""
    text = plain(heading)

    def likeness(name: str) -> float:
        return 1 if sorted(text) == sorted(name) else SequenceMatcher(None, text, name).ratio()

    best = max(COLUMNS, key=likeness)
    return best if likeness(best) >= 0.8 and not text.startswith(f"{best}_") else None


def _is_figure(cell: Cell) -> bool:
    return is_number(cell) or bool(re.fullmatch(r"[=#].*|[\d.,]+ ?(?:[^\W\d]+|%)", str(cell)))


def _name_unused(
    grid: Grid,
    settings: Settings,
    columns: Mapping[str, int],
    supplied: set[str],
    has_history: bool,
) -> None:
    """Stop if an unused column seems to be one that would take its default; warn if it may be."""
    spread = {"demand_variance", "demand_sd"}
    present = {*columns, *(spread if spread & set(columns) else ())}
    if spread & supplied or (has_history and "demand_mean" not in columns):
        supplied = supplied | spread
    if "target_fill_rate" in supplied:
        supplied = supplied | {"shortage", "shortage_cost"}
    needed = {*_DEFAULTS, *spread, *(name for name in COLUMNS if COLUMNS[name].required)}

    unused = [i for i, x in enumerate(grid.headings) if x and i not in columns.values()]
    unused = [i for i in unused if i or not grid.framed]  # the index
    doubts, cures, unknown, stop = [], [], [], False
    for index in unused:
        heading, cells = grid.headings[index], [x for x in grid.cells[:, index] if x != ""]
        figures = 2 * sum(map(_is_figure, cells)) > len(cells)
        misspelt, other = _misspelt(heading), other_name(heading)
        if mentions(words.DESCRIPTIVE, heading.partition("(")[0]) and other != "unit_cost":
            unknown += [heading] * (figures and other in set(_DEFAULTS) - supplied)
            continue  # "Stock value", but not "Purchase price"
        meant = next((x for x in (other, misspelt) if x and x not in present), None)
        if meant is None or figures == (meant == "shortage"):
            unknown += [heading] * figures
            continue
        typo = meant != other
        doubts.append(
            f"column {heading!r} {'looks like a misspelt' if typo else 'may be'} {meant!r}"
        )
        cures.append(f'--column {meant}="{heading}"')
        stop |= meant not in supplied and (meant in needed or typo)

    if doubts:
        message = f"{grid.header}: {', and '.join(doubts)}; if so, give {' '.join(cures)}"
        if stop:
            raise ValueError(f"{message}; if not, rename the column, or give our value by its flag")
        settings.warn(f"{message}; as it is, that is not used")
    listed = f"{grid.name}: columns not used: {some((grid.headings[i] for i in unused), 30)}"
    absent = [f"{name} is {value}" for name, value in _DEFAULTS.items() if name not in supplied]
    if unknown and absent:
        settings.warn(
            f"{listed}. By default {', '.join(absent)}; if a column holds one of those, map it, "
            f'as in --column {absent[0].split()[0]}="{unknown[0]}"'
        )
    elif unused:
        settings.tell(listed)


def _row(grid: Grid, row: int, columns: Mapping[str, int], mark: str | None) -> ItemRow:
    cells = {name: grid.cells[row, columns[name]] for name in COLUMNS if name in columns}
    name, place = str(grid.cells[row, columns["item"]]), grid.place(row)
    if problem := "" if grid.framed else grid.overflow(row):
        return ItemRow(name, place, error=problem)
    try:
        values = checked({k: _value(k, cell, mark) for k, cell in cells.items() if cell != ""})
    except InputError as error:
        return ItemRow(name, place, error=f"{place}, column {error.field}: {error}")
    if clash := _two_currencies([cells.get(column, "") for column in _MONEY]):
        return ItemRow(name, place, error=f"{place}: {clash}; convert the costs to one")
    return ItemRow(name, place, values, notes=interest_rate(values))


def _value(column: str, cell: Cell, mark: str | None) -> Cell:
    if column == "shortage" and not str(cell).startswith("="):
        return cell
    return (share if column in SHARES else number)(column, cell, mark)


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


def _repeats_named(
    grid: Grid, rows: list[ItemRow], settings: Settings, has_history: bool
) -> Iterator[ItemRow]:
    """The rows, with a note on each whose item is listed more than once."""
    lines: dict[str, list[str]] = {}
    for index, row in enumerate(rows):
        lines.setdefault(row.name.casefold(), []).append(grid.line(index))
    repeated = {}
    for row in rows:
        if row.name and len(same := lines[row.name.casefold()]) > 1:
            note = (
                f"listed {'twice' if len(same) == 2 else f'{len(same)} times'} ({some(same[:4])})"
            )
            if has_history and "demand_mean" not in row.values:
                note += ", and each row is planned for all of the item's sales in the history"
            repeated[row.name] = note
            row = replace(row, notes=[*row.notes, note])
        yield row
    if repeated:
        (name, note), *others = repeated.items()
        settings.warn(
            f"{grid.name}: item {name} is {note}; delete a duplicate, or if the rows are different "
            "stores, give each its own name and sales"
            + f" ({len(others)} more items repeat)"
            * bool(others)
        )
