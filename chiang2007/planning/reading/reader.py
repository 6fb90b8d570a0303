"""From the user's files or DataFrames to the planner's inputs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from ..._checks import InputError
from ...cells import words
from ...cells.grid import SAMPLE, Grid, Settings, each, some
from ...cells.numbers import is_number
from ...cells.words import folded, plain, says
from ..columns import NAMES, checked
from ..inputs import History, ItemRow, Items
from . import headers
from .history import read_history
from .items import interest_rate, read_items
from .layouts import PARTS, Recogniser

File = Sequence[Grid]  # its sheets
SEVERAL = 'give --history before each file of sales, or quote a pattern: --history "2026-*.csv"'


def read(
    items: File | None, history: Sequence[File], settings: Settings, defaults: Mapping[str, Any]
) -> tuple[Items | None, History | None]:
    """Read an items file, the files of a history, or both. `defaults` holds the flags' values."""
    values = checked(defaults)
    settings = replace(settings, columns=[_mapping(*pair) for pair in settings.columns])
    for warning in interest_rate(values):
        settings.warn(warning)
    _check_sheets(chain(items or (), *history), settings)
    sold = _with_rows([_history_sheet(x, settings, x is items) for x in history], settings)
    shared = any(file is items for file in history)
    listed = [] if items is None else [_items_sheet(items, sold, settings, shared)]
    _check_columns(settings, listed, sold)
    rows = read_items(listed[0], settings, values, bool(sold)) if listed else None
    return rows, _history(sold, rows, settings, defaults) if sold else None


def _history(
    grids: list[Grid], items: Items | None, settings: Settings, defaults: Mapping[str, Any]
) -> History:
    rows = items.rows if items else [ItemRow("", "")]
    fitted = [row for row in rows if "demand_mean" not in row.values]
    if fitted and (given := some(name for name in defaults if "demand" in name)):
        settings.warn(
            f"the flag for {given} is not used for items that have a history; to overrule the "
            "fit, give that column in an items file"
        )
    cycle = int(defaults.get("periods", 1))
    cycles = {row.values.get("periods", cycle) for row in fitted if not row.error} or {cycle}
    return read_history(grids, settings, {folded(row.name) for row in fitted}, cycles)


def _mapping(ours: str, theirs: str) -> tuple[str, str]:
    """A checked `--column ours=theirs`."""
    name = "quantity" if says(words.ANY_QUANTITY, ours) else plain(ours)
    choices = dict.fromkeys([*PARTS, *NAMES])
    if name not in choices or not theirs.strip():
        advice = f"give ours=theirs, where ours is one of {', '.join(choices)}"
        raise InputError("--column", f"{ours}={theirs}", advice)
    return name, theirs.strip()


def _check_sheets(grids: Iterable[Grid], settings: Settings) -> None:
    sheets = [grid.sheet for grid in grids if grid.sheet]
    for name in settings.sheets:
        if plain(name) not in map(plain, sheets):
            known = f"choose from {some(sheets, 20)}" if sheets else "no file is a workbook"
            raise InputError("--sheet", name, f"no sheet has that name; {known}")


def _check_columns(settings: Settings, listed: list[Grid], sold: list[Grid]) -> None:
    if settings.where and not sold:
        raise InputError("--where", settings.where[0], "it picks rows of a history; give one")
    for ours, theirs in settings.columns:
        grids = [*(listed if ours in NAMES else ()), *(sold if ours in PARTS else ())]
        headings = dict.fromkeys(filter(None, chain(*(grid.headings for grid in grids))))
        if plain(theirs) not in map(plain, headings):
            known = f"choose from {some(headings, 20)}" if headings else "that file is not given"
            raise InputError("--column", f"{ours}={theirs}", f"no such heading; {known}")


def _history_sheet(file: File, settings: Settings, shared: bool) -> Grid:
    def suits(grid: Grid) -> bool:
        named = len({plain(heading) for heading in grid.headings} & set(NAMES))
        return named < 3 and len(grid.cells) > 0 and each(is_number, grid.cells[:50]).mean() > 0.1

    if file and not any(len(grid.cells) for grid in file):
        return file[0]  # `_with_rows` names it
    found = _headed(file, headers.history_header, headers.OF_HISTORY)
    return _choose(found, suits, settings, shared)


def _items_sheet(file: File, sold: list[Grid], settings: Settings, shared: bool) -> Grid:
    def suits(grid: Grid) -> bool:
        return max(headers.items_score(grid.headings[:200], settings)) > 1

    if file and not shared and all(_is_history(grid, sold, settings) for grid in file):
        raise ValueError(f"{file[0].name} holds past sales, but is given as the items; {SEVERAL}")
    found = _headed(file, lambda grid: headers.items_header(grid, settings), headers.OF_ITEMS)
    grid = _choose(found, suits, settings, shared)
    return grid if grid.framed else _with_rows([grid], settings)[0]


def _with_rows(grids: list[Grid], settings: Settings) -> list[Grid]:
    """Leave out the empty ones among several files."""
    filled = [grid for grid in grids if len(grid.cells)]
    if empty := some(grid.name for grid in grids if not len(grid.cells)):
        if not filled:
            raise ValueError(f"{empty} has no rows under its header")
        settings.warn(f"{empty} has no rows under its header, and is left out")
    return filled


def _is_history(grid: Grid, others: Sequence[Grid], settings: Settings) -> bool:
    """Whether a grid has none of the values that items need, and is laid out as sales are."""
    if grid.framed or (header := headers.history_header(grid)) is None:
        return False
    grid = grid.rows(slice(SAMPLE)).under(header)
    mapped = (name for name in NAMES if settings.mapped(name, grid.headings) is not None)
    if {*map(plain, grid.headings), *mapped} & set(NAMES) - {"item", "unit_cost", "discount"}:
        return False
    alike = any(other.headings == grid.headings for other in others)
    return bool(len(grid.cells)) and (alike or Recogniser(grid, settings, ()).sees_sales())


def _headed(grids: File, find_header: Callable[[Grid], int | None], wanted: str) -> list[Grid]:
    """The grids in which a header can be found, each with its headings."""
    found = [grid for grid in grids if grid.framed]
    found = found or [grid.under(k) for grid in grids if (k := find_header(grid)) is not None]
    if not found:
        name = grids[0].name if grids else "the file"
        raise ValueError(f"{name} lacks {wanted}; add one, or map its own with --column")
    return found


def _choose(
    grids: list[Grid], suits: Callable[[Grid], bool], settings: Settings, shared: bool
) -> Grid:
    """The sheet that is named, or else the only one that suits.

    If one workbook is `shared` by items and history, a named sheet may be meant for the other.
    """
    named = [grid for grid in grids if plain(grid.sheet) in map(plain, settings.sheets)]
    grids = named if named and (not shared or any(map(suits, named))) else grids
    grid, *others = list(filter(suits, grids)) or grids
    if others:
        names = " and ".join(x.name for x in (grid, *others))
        raise ValueError(f'{names} could each be meant; choose, as in --sheet "{grid.sheet}"')
    for caution in grid.cautions:
        settings.warn(f"{grid.name}: {caution}")
    return grid
