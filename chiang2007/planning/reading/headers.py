"""Which row holds the headings, among titles and remarks."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from statistics import median_low

from ...cells import words
from ...cells.grid import SAMPLE, Cell, Cells, Grid, Settings, mostly, width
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
    if not len(rows := grid.cells[:SAMPLE]):
        return None
    usual = max(median_low(map(width, rows)), min(2, rows.shape[1]))
    full = [i for i, row in enumerate(rows) if width(row) >= usual]
    full = [i for i in full if not str(rows[i, 0]).endswith(":")] or full
    best = max(full[:20], key=lambda i: _likeness(rows[i, :100], i == full[0]), default=None)
    if (
        best
        and width(rows[best - 1]) == usual - 1 > 1
        and _heads(rows[best - 1, : usual - 1], rows[best])
    ):
        return best - 1  # the last column has no heading
    return best


def _likeness(row: Cells, first: bool) -> tuple[int, int]:
    """How like a header a row is: by what it names, and then by the number of its texts."""
    parts = words.CALENDAR, words.SURELY_ITEM, words.QUANTITY[0]
    named = sum(any(says(pattern, cell) for cell in row) for pattern in parts)
    if sum(is_date(cell) or names_a_period(cell) for cell in row) > max(4, len(row) / 2):
        named += 2
    if first and row[0] == "" and all(row[1:]):  # a blank corner is a common header
        named = max(named, 1)
    return (
        (named, len(set(row) - {""}))
        if first or (named and sum(map(is_date, row)) != 1)
        else (-1, 0)
    )


def _heads(above: Cells, row: Cells) -> bool:
    """Whether `row` is data under the row `above`, as either one's periods show."""
    periods = len(above) > 4 and mostly(is_date(x, True) or names_a_period(x) for x in above[1:])
    return is_date(row[0], True) or (periods and not is_date(row[len(above) - 1]))


def with_dates_joined(grid: Grid) -> Grid:
    """The grid with a column of dates, if it gives the year apart from the month or week."""
    units = {"y": words.YEAR, "m": words.MONTH, "d": words.DAY, "w": words.WEEK}
    found = {
        x: i
        for i in range(len(grid.headings[:20]))[::-1]
        for x in units
        if says(units[x], grid.headings[i])
    }
    form = next(
        (
            x
            for x in ("ymd", "yw", "ym")
            if set(x) <= set(found) and (x != "yw" or "d" not in found)
        ),
        None,
    )
    if not form or any(mostly(map(is_date, column)) for column in grid.cells[:20, :20].T):
        return grid
    cells, headings, parts = grid.cells.copy(), list(grid.headings), [found[x] for x in form]
    gap = " W" if form == "yw" else " "
    cells[:, parts[0]] = [
        gap.join(map(str, row)) if all(row) else row[0] for row in cells[:, parts]
    ]
    headings[parts[0]] = " + ".join(headings[part] for part in parts)
    joined = mostly(map(is_date, cells[:SAMPLE, parts[0]]))
    return replace(grid, cells=cells, headings=headings) if joined else grid
