"""From the user's files or DataFrames to the planner's inputs."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..._checks import InputError
from ...cells.grid import LINES, Grid, Settings, each, some
from ...cells.numbers import is_number
from ...cells.words import ANY_QUANTITY, plain, says
from ..columns import NAMES, checked
from ..inputs import History, Items
from . import headers, items, layouts
from .lines import LinesReader
from .parts import PARTS
from .table import TableReader


def _mapping(ours: str, theirs: str) -> tuple[str, str]:
    """A checked `--column ours=theirs`."""
    name = "quantity" if says(ANY_QUANTITY, ours) else plain(ours)
    choices = dict.fromkeys([*PARTS, *NAMES])
    if name not in choices or not theirs.strip():
        advice = f"give ours=theirs, where ours is one of {', '.join(choices)}"
        raise InputError("--column", f"{ours}={theirs}", advice)
    return name, theirs.strip()


def read(
    item_sheets: Sequence[Grid] | None,
    history_sheets: Sequence[Grid] | None,
    settings: Settings,
    defaults: Mapping[str, Any],
) -> tuple[Items | None, History | None]:
    """Read whichever of the two files is given. `defaults` holds the flags' values for columns."""
    values = checked(defaults)
    settings = replace(settings, columns=[_mapping(*pair) for pair in settings.columns])
    for warning in items.interest_rate(values):
        settings.warn(warning)
    sheets = [grid.sheet for grid in (*(item_sheets or ()), *(history_sheets or ())) if grid.sheet]
    for name in settings.sheets:
        if plain(name) not in map(plain, sheets):
            known = f"choose from {', '.join(sheets)}" if sheets else "no file is a workbook"
            raise InputError("--sheet", name, f"no sheet has that name; {known}")

    def lists_items(grid: Grid) -> bool:
        return max(headers.items_score(grid.headings[:200], settings)) > 1

    def holds_sales(grid: Grid) -> bool:
        named = len({plain(heading) for heading in grid.headings} & set(NAMES))
        return named < 3 and len(grid.cells) > 0 and each(is_number, grid.cells[:50]).mean() > 0.1

    shared = item_sheets is history_sheets
    listed = sold = None
    if item_sheets is not None:
        found = _headed(
            item_sheets, lambda grid: headers.items_header(grid, settings), headers.OF_ITEMS
        )
        listed = _choose(found, lists_items, settings, shared)
    if history_sheets is not None:
        found = _headed(history_sheets, headers.history_header, headers.OF_HISTORY)
        sold = _choose(found, holds_sales, settings, shared)
    for ours, theirs in settings.columns:
        grids = [listed] * (ours in NAMES) + [sold] * (ours in PARTS)
        headings = [heading for grid in grids if grid for heading in grid.headings if heading]
        if plain(theirs) not in map(plain, headings):
            known = f"choose from {some(headings, 20)}" if headings else "that file is not given"
            raise InputError("--column", f"{ours}={theirs}", f"no such heading; {known}")

    rows = items.read_items(listed, settings, values, sold is not None) if listed else None
    if not sold:
        return rows, None
    fitted = [row for row in rows.rows if "demand_mean" not in row.values] if rows else []
    if (fitted or not rows) and (given := [x for x in defaults if x.startswith("demand_")]):
        settings.warn(
            f"the flag for {' and '.join(given)} is not used for items that have a history; to "
            "overrule the fit, give that column in an items file"
        )
    cycle = values.get("periods", 1)
    cycles = {row.values.get("periods", cycle) for row in fitted if not row.error} or {cycle}
    sold = headers.with_dates_joined(sold)
    layout = layouts.recognise(sold, settings, {row.name.casefold() for row in fitted})
    reader = LinesReader if layout.kind == LINES else TableReader
    return rows, reader(sold, settings, layout, cycles).read()


def _headed(
    grids: Sequence[Grid], find_header: Callable[[Grid], int | None], wanted: str
) -> list[Grid]:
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
    if named and (not shared or any(map(suits, named))):
        grids = named
    if len(grids) > 1:
        grids = [grid for grid in grids if suits(grid)] or grids
    if len(grids) > 1:
        names = " and ".join(grid.name for grid in grids)
        raise ValueError(f'{names} could each be meant; choose, as in --sheet "{grids[0].sheet}"')
    (grid,) = grids
    if not len(grid.cells) and not (grid.framed and grid.name == "items"):
        raise ValueError(f"{grid.name} has no rows under its header")
    for caution in grid.cautions:
        settings.warn(f"{grid.name}: {caution}")
    return grid
