"""Which way a history is laid out: a line for each sale, or a row for each item or period."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from ...cells import words
from ...cells.grid import (
    LINES,
    ROW_PER_ITEM,
    ROW_PER_PERIOD,
    Cells,
    Grid,
    Settings,
    mostly,
)
from ...cells.words import mentions
from .dates import TIME, is_compact, is_date, names_a_period
from .parts import Columns


@dataclass(frozen=True)
class Layout:
    """One of `LAYOUTS`, and the index of the column for each of its parts that has one."""

    kind: str
    date: int | None = None
    item: int | None = None
    quantity: int | None = None


def recognise(grid: Grid, settings: Settings, wanted: Collection[str]) -> Layout:
    """The layout of a grid that has its headings. `wanted` holds the items' names, if known."""
    columns = Columns(grid, settings, wanted)
    kind = settings.layout or _kind(columns)
    if kind == ROW_PER_ITEM:
        return Layout(kind, item=_row_names(columns))
    if kind == ROW_PER_PERIOD:
        date = _label(columns) if columns.date is None else columns.date
        if date is not None and not settings.layout and _may_be_turned(columns):
            settings.warn(
                f"{grid.header}: neither rows nor columns are clearly periods, and each row is "
                f"taken for one; give --layout {ROW_PER_ITEM} or --layout {ROW_PER_PERIOD}"
            )
        return Layout(kind, date=date)
    item = columns.item()
    if item is None or columns.is_description(item):
        item = columns.guess("item", columns.item_candidates() if item is None else [item])
    date = columns.refuse("date", []) if columns.date is None else columns.date
    quantity = columns.quantity()
    if quantity is None and columns.lacks_quantity(item):
        settings.warn(
            f"{grid.header}: no column holds quantities, so each line counts as one unit; if one "
            "does, give --column quantity=HEADING"
        )
    elif quantity is None:
        others = [i for i in columns.amounts() if i != item and not columns.fractional(i)]
        quantity = columns.guess("quantity", others)
    return Layout(kind, date, item, quantity)


def _kind(columns: Columns) -> str:
    """One of `LAYOUTS`. The surest signs are tried first."""
    if columns.settings.mapped("quantity", columns.headings) is not None:
        return LINES
    item, quantity = columns.item(), columns.named(words.ANY_QUANTITY)
    if _periods_across(columns, bool(columns.named(words.ANY_ITEM)) or item is not None):
        return ROW_PER_ITEM
    if item is not None and quantity:
        return LINES
    if columns.date is None:
        labels = columns.filled(columns.first)
        if item == columns.first and not (mostly(map(names_a_period, labels)) or _counts(labels)):
            raise ValueError(
                f"{columns.grid.header}: column {columns.headings[item]!r} seems to hold items, "
                "but no heading or column holds dates; add them, or give --layout "
                f"{ROW_PER_ITEM} or --layout {ROW_PER_PERIOD}"
            )
        return ROW_PER_PERIOD
    days = [TIME.sub("", str(cell)) for cell in columns.filled(columns.date)]
    repeats = len(set(days)) < 0.9 * len(days) and mostly(re.search(r"\d", x) for x in days)
    if item is not None and not columns.is_description(item):
        return LINES if repeats or not columns.numeric(item) else ROW_PER_PERIOD
    if repeats and columns.named(words.QUANTITY[0]) and columns.item_candidates():
        return LINES
    if repeats and len(quantity) == 1 and columns.named(words.STORE):
        return LINES  # each store's sales of one thing
    if len(columns.hinting("quantity")) == 1 and set(columns.codes()) & set(
        columns.hinting("item")
    ):
        return LINES
    if not repeats or not (codes := columns.codes()):
        return ROW_PER_PERIOD
    amounts = set(columns.amounts()) - {codes[0]}
    if not quantity and mostly(re.search(r"\d", columns.names[i]) for i in amounts):
        return ROW_PER_PERIOD  # the headings are codes
    if quantity or len(amounts) <= 1:
        return LINES
    raise ValueError(
        f"{columns.grid.header}: dates repeat, and column {columns.headings[codes[0]]!r} may name "
        f"items. If each line is a sale, give --column item=HEADING --column quantity=HEADING; "
        f"if each column is an item, give --layout {ROW_PER_PERIOD}"
    )


def _periods_across(columns: Columns, has_item: bool) -> bool:
    """Whether the headings are periods."""
    headings = [heading for heading in columns.headings[columns.first + 1 :][:200] if heading]
    labels = columns.filled(columns.first)[:200]
    if columns.date == columns.first and not has_item:
        return False
    periods = sum(is_date(x, has_item or is_compact(x)) or names_a_period(x) for x in headings)
    if periods >= max(2, len(headings) / 4):
        numbered = mostly(str(x).isdecimal() for x in labels) and _counts(labels)
        terse = mostly(len(x) < 4 and not x.isalpha() for x in headings)  # W1 may be a code
        periods_down = mostly(map(names_a_period, labels)) or (numbered and terse)
        if mostly(map(is_date, headings)):
            return True
        return columns.date != columns.first and (has_item or not periods_down)
    short = [x for x in headings if re.fullmatch(r"[^\W\d]?[ _]?\d{1,4}", x)]
    return has_item and columns.date is None and len(short) > 2 and _counts(short, 2100)


def _may_be_turned(columns: Columns) -> bool:
    """Whether the rows that are taken for periods might as well be items."""
    if columns.date is not None:
        return False
    labels = columns.filled(columns.first)[:200]
    if sum(map(names_a_period, columns.headings[:200])) > 4:
        return True
    counted = mostly(re.fullmatch(r"[dtpm]?[\W\d]+", str(x).lower()) for x in labels)
    if counted and (_counts(labels) or (columns.grid.framed and not _counts(columns.headings[1:]))):
        return False
    return not mostly(names_a_period(x) or is_date(x, True) for x in labels)


def _label(columns: Columns) -> int | None:
    """The first column, unless it seems to be an item's sales."""
    heading, labels = columns.headings[columns.first], columns.filled(columns.first)
    if columns.grid.framed or not heading or not columns.numeric(columns.first):
        return columns.first
    values = np.array([float(x) for x in labels if re.fullmatch(r"\d+(\.\d+)?", str(x))])
    steps = np.diff(values)
    ordered = steps.any() and (np.all(steps >= 0) or np.all(steps <= 0))
    counting = len(steps) == 0 or (mostly(steps == np.median(steps)) and np.median(steps) > 0)
    padded = any(re.match(r"0\d|\d{8}", str(x)) for x in labels)
    unlike_sales = ordered or counting or padded or mentions(words.CALENDAR, heading)
    return columns.first if unlike_sales and len(columns.names) > 1 else None


def _row_names(columns: Columns) -> int:
    """The column that names the item of each row."""
    item, first = columns.item(), columns.filled(columns.first)
    if item is None and len(set(first)) < len(first):  # groups, perhaps beside the codes
        heads = takewhile(lambda x: not (is_date(x, True) or names_a_period(x)), columns.headings)
        lead = [i for i, x in enumerate(heads) if i < 4 and not mentions(words.MONEY, x)]
        return max(lead, key=lambda i: len(set(columns.filled(i))), default=columns.first)
    if item is None:
        coded = columns.headings[columns.first] or not _counts(first)  # and not row numbers
        return columns.first if coded else next(iter(columns.codes()), columns.first)
    better = columns.is_description(item) and not columns.has_wanted(item)
    coded = mostly(re.search(r"\d", str(x)) for x in first)  # which wins a tie
    better = better and len(set(first)) + coded > len(set(columns.filled(item)))
    return columns.first if better and not _counts(first) else item


def _counts(labels: Cells | Sequence[str], highest_start: int = 1) -> bool:
    """Whether the numbers in some labels count up in ones."""
    found = [re.fullmatch(r"[^\W\d]?[ _]?(\d{1,9})", str(label)) for label in labels]
    numbers = [int(match[1]) for match in found if match]
    return bool(numbers) and numbers[0] <= highest_start and mostly(np.diff(numbers) == 1)
