"""Which row holds the headings, among titles and remarks."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from statistics import median_low

from ...cells import words
from ...cells.grid import SAMPLE, Cell, Grid, Settings, mostly, width
from ...cells.words import other_name, plain, says
from ..columns import NAMES
from .dates import is_date, names_a_period

OF_ITEMS = f"a header row with columns such as {', '.join(NAMES[:2])} and holding_cost"
OF_HISTORY = "a header row with a label for the period and then a name for each item"


def items_score(row: Collection[Cell], settings: Settings) -> tuple[int, int]:
    """How many of our columns a row names: by our names or by --column, and by other names."""
    theirs = {plain(heading) for _, heading in settings.columns}
    ours = {plain(cell) for cell in row} & {*NAMES, *theirs}
    item = any(says(words.SURELY_ITEM, cell) for cell in row)
    return len(ours), item + len({other_name(str(cell)) for cell in row} - {None})


def items_header(grid: Grid, settings: Settings) -> int | None:
    """The row near the top that names the most of our columns."""
    scores = [items_score(row[:200], settings) for row in grid.cells[:100]]
    best = max(scores, key=lambda score: (max(score), score), default=(0, 0))
    return scores.index(best) if any(best) else None


def history_header(grid: Grid) -> int | None:
    """The first full row, unless a row soon after it is more like a header."""
    rows = grid.cells[:SAMPLE]
    if not len(rows):
        return None
    usual = median_low(map(width, rows))
    usual = max(usual, min(2, grid.cells.shape[1]))
    full = [i for i, row in enumerate(rows) if width(row) >= usual and str(row[0])[-1:] != ":"]
    full = full or [i for i, row in enumerate(rows) if width(row) >= usual]

    def likeness(index: int) -> tuple[int, int]:
        row = rows[index][:100]
        parts = words.CALENDAR, words.SURELY_ITEM, words.QUANTITY[0]
        named = sum(any(says(pattern, cell) for cell in row) for pattern in parts)
        named += 2 * (
            sum(is_date(cell) or names_a_period(cell) for cell in row) > max(4, len(row) / 2)
        )
        if index == full[0]:
            named = max(named, row[0] == "" and all(row[1:]))  # a blank corner is a common header
        elif not named or sum(map(is_date, row)) == 1:
            return -1, 0
        return named, len(set(row) - {""})

    best = max(full[:20], key=likeness, default=None)
    if best and width(rows[best - 1]) == usual - 1 > 1:
        above = rows[best - 1][1 : usual - 1]
        periods = usual > 5 and mostly(is_date(x, True) or names_a_period(x) for x in above)
        if is_date(rows[best][0], True) or (periods and not is_date(rows[best][usual - 2])):
            return best - 1  # the last column has no heading
    return best


def with_dates_joined(grid: Grid) -> Grid:
    """The grid with a column of dates, if it gives the year apart from the month or week."""
    year, month, day, week = (
        next((i for i, heading in enumerate(grid.headings[:20]) if says(part, heading)), None)
        for part in (words.YEAR, words.MONTH, words.DAY, words.WEEK)
    )
    if year is None or any(mostly(map(is_date, column)) for column in grid.cells[:20, :20].T):
        return grid
    if month is not None and day is not None:
        form, parts = "{} {} {}", [year, month, day]
    elif week is not None and day is None:
        form, parts = "{} W{}", [year, week]
    elif month is not None:
        form, parts = "{} {}", [year, month]
    else:
        return grid
    cells, headings = grid.cells.copy(), list(grid.headings)
    cells[:, year] = [form.format(*row) if all(row) else row[0] for row in grid.cells[:, parts]]
    headings[year] = " + ".join(headings[part] for part in parts)
    joined = mostly(map(is_date, cells[:SAMPLE, year]))
    return replace(grid, cells=cells, headings=headings) if joined else grid
