"""Which row holds the headings, among titles and remarks."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from statistics import median_low

from ...cells import words
from ...cells.grid import SAMPLE, Cell, Cells, Grid, Settings, mostly, width
from ...cells.words import other_name, plain, says
from ..columns import NAMES
from .dates import is_date, is_period, names_a_period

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
    return best - 1 if best and _heads(rows[best - 1], rows[best], usual) else best


def _likeness(row: Cells, first: bool) -> tuple[int, int]:
    """How like a header a row is: by what it names, and then by the number of its texts."""
    parts = words.CALENDAR, words.SURELY_ITEM, words.QUANTITY[0]
    named = sum(any(says(pattern, cell) for cell in row) for pattern in parts)
    dates = sum(map(is_date, row))
    if sum(is_date(cell) or names_a_period(cell) for cell in row) > max(4, len(row) / 2):
        named += 2
    if first:  # a blank corner is a common header
        named = max(named, int(row[0] == "" and all(row[1:])))
    elif not named or dates == 1:
        return -1, 0
    return named, len(set(row) - {""})


def _heads(above: Cells, row: Cells, usual: int) -> bool:
    """Whether `row` is data under a header whose last column has no heading."""
    if not width(above) == usual - 1 > 1:
        return False
    periods = usual > 5 and mostly(map(is_period, above[1 : usual - 1]))
    return is_date(row[0], True) or (periods and not is_date(row[usual - 2]))


def with_dates_joined(grid: Grid) -> Grid:
    """The grid with a column of dates, if it gives the year apart from the month or week."""
    gap, parts = _date_parts(grid.headings[:20])
    if not parts or any(mostly(map(is_date, column)) for column in grid.cells[:20, :20].T):
        return grid
    cells, headings, year = grid.cells.copy(), list(grid.headings), parts[0]
    cells[:, year] = [gap.join(map(str, row)) if all(row) else row[0] for row in cells[:, parts]]
    headings[year] = " + ".join(headings[part] for part in parts)
    joined = mostly(map(is_date, cells[:SAMPLE, year]))
    return replace(grid, cells=cells, headings=headings) if joined else grid


def _date_parts(headings: Sequence[str]) -> tuple[str, list[int]]:
    """What joins the parts of a date, and their columns from the year down."""
    year, month, day, week = (
        [i for i, heading in enumerate(headings) if says(part, heading)][:1]
        for part in (words.YEAR, words.MONTH, words.DAY, words.WEEK)
    )
    if year and week and not day:
        return " W", year + week
    return " ", year + month + day if year and month else []
