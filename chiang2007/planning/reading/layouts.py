"""How a history is laid out, and which columns hold its dates, its items and its quantities."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property, partial
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from ...cells import words
from ...cells.grid import CHOICES, SAMPLE, Cell, Cells, Grid, Settings, each, mostly, some
from ...cells.numbers import has_cents, is_error, is_nameless, is_number, lacks_figure
from . import dates
from .dates import counts_up, is_compact, is_date, is_period, names_a_period

LINES, ROW_PER_ITEM, ROW_PER_PERIOD = CHOICES["layout"]
PARTS = ("date", "item", "quantity")  # what --column can name in a history
_EITHER = f"--layout {ROW_PER_ITEM} or --layout {ROW_PER_PERIOD}"


class Layout(NamedTuple):
    """A kind of layout, and the index of the column for each of its parts that has one."""

    kind: str
    date: int | None = None
    item: int | None = None
    quantity: int | None = None


class _Column:
    """A heading, and what it and a sample of the cells under it suggest."""

    def __init__(self, index: int, heading: str, sample: Cells) -> None:
        self.index, self.heading, self.sample = index, heading, sample
        self.cells = sample[sample != ""]
        self.share_filled, self.constant = len(self.cells) / len(sample), len(set(sample)) == 1

    def says(self, pattern: str) -> bool:
        return words.says(pattern, self.heading) and not is_error(self.heading)  # #REF! is no Ref

    def mentions(self, pattern: str) -> bool:
        return words.mentions(pattern, self.heading)

    def holds(self, test: Callable[[Cell], object]) -> bool:
        return mostly(map(test, self.cells[:200]))

    def fits(self, pattern: str) -> bool:
        return self.holds(lambda cell: re.fullmatch(pattern, str(cell)))

    def pairs(self, others: Iterable[Cell]) -> int:
        """The number of distinct pairs of a cell and the one beside it."""
        return len(set(zip(self.sample, others, strict=True)))

    @cached_property
    def numeric(self) -> bool:
        return self.holds(is_number)

    @cached_property
    def codes(self) -> bool:
        """Whether it could name items: it has texts, or long numbers that keep coming back."""
        if self.share_filled <= 0.5 or self.holds(dates.is_time) or self.holds(is_nameless):
            return False
        recurring = len(set(self.cells)) < len(self.cells) / 3 and not _has_digit(self.heading)
        return recurring and self.fits(r"\d{4,}") if self.numeric else self.fits(r".*\w.*")


class Recogniser:
    """Finds the layout of a grid that has its headings. `wanted` holds items' names, if known."""

    def __init__(self, grid: Grid, settings: Settings, wanted: Collection[str]) -> None:
        self.grid, self.settings, self.wanted = grid, settings, wanted
        sample = grid.cells[: min(max(SAMPLE * 20 // len(grid.headings), 20), SAMPLE)]
        self.all = [_Column(i, heading, sample[:, i]) for i, heading in enumerate(grid.headings)]
        used = [x for x in self.all if x.heading or len(x.cells)]
        self.columns, self.first = used[:200] + used[200:][-1:], used[0]
        self.date = self._mapped("date") or self._date()
        self.item = self._mapped("item") or self._item()
        known = [self.date, *self._named(f"{words.CALENDAR}|{words.STORE}")]
        self.others = [x for x in self.columns if x.heading and x not in known]

    def layout(self) -> Layout:
        """The layout, or an error that names the flags which would settle it."""
        kind = self.settings.layout or (LINES if self._mapped("quantity") else self._kind())
        if kind == ROW_PER_ITEM:
            return Layout(kind, item=self._row_names().index)
        if kind == ROW_PER_PERIOD:
            label = self.date or self._row_labels()
            return Layout(kind, date=label.index if label else None)
        return self._lines()

    def sees_sales(self) -> bool:
        """Whether periods run across, or else dates run down beside no plain list of items."""
        listed = self.item and len(set(self.item.cells)) > 0.9 * len(self.item.cells)
        dated = self.date and self.date.holds(is_date)
        return self._has_periods_across() or bool(dated and not listed)

    def _lines(self) -> Layout:
        candidates = [self.item] if self.item else self._possible_items()
        item = self._sure_item() or self._guess("item", candidates)
        date = self.date or self._guess("date", [])
        quantity = self._mapped("quantity") or self._quantity() or self._unnamed_quantity(item)
        return Layout(LINES, date.index, item.index, quantity.index if quantity else None)

    def _mapped(self, part: str) -> _Column | None:
        index = self.settings.mapped(part, self.grid.headings)
        return None if index is None else self.all[index]

    def _sure_item(self) -> _Column | None:
        """The column of items, unless all that marks it is a heading such as "Name"."""
        vague = self.item in self._named(words.ITEM[-1])
        return self._mapped("item") or (None if vague else self.item)

    def _named(self, pattern: str) -> list[_Column]:
        return [x for x in self.columns if x.says(pattern)]

    def _date(self) -> _Column | None:
        """The best of the columns that hold dates: the day of the sale, not its week or month."""

        def fitness(x: _Column) -> tuple[bool, ...]:
            fine = not x.mentions(f"{words.WEEK}|{words.MONTH}")
            of_sale = x.mentions(words.SALE_DATE)
            return x.share_filled > 0.5, not x.says(words.ANY_ITEM), fine, of_sale

        dated = [x for x in self.columns if x.holds(is_date)]
        return max(dated, key=fitness) if dated else next(iter(self._numbered_periods()), None)

    def _numbered_periods(self) -> Iterable[_Column]:
        """Columns that hold dates as numbers, and then those that are headed as periods."""
        when, bare = f"{words.CALENDAR}|at|on|when", partial(is_date, bare=True)
        yield from (x for x in self.columns if x.mentions(when) and x.holds(bare))
        yield from (x for x in self.columns if x.holds(is_compact) and not x.says(words.ANY_ITEM))
        for x in self._named(words.CALENDAR):  # but a grocer's "Dates" are an item
            if self._named(words.QUANTITY[0]) or x is self.first or dates.is_calendar(x.cells):
                yield x

    def _item(self) -> _Column | None:
        """The best of the columns that are headed as items."""

        def fitness(x: _Column) -> tuple[bool, ...]:
            # "Item" may be 1, 2, 3 or 10, 20, 30 on each order, whatever was sold.
            pairs = (x.pairs(y.sample) for y in self._named(words.SURELY_ITEM))
            serial = x.fits(r"0*\d\d?") and max(pairs, default=0) > 1.5 * len(set(x.sample))
            return self._has_wanted(x), not serial, len(x.cells) >= 0.9 * len(x.sample) - 1

        found = [x for pattern in words.ITEM for x in self._named(pattern) if len(x.cells)]
        return max((x for x in found if x is not self.date), key=fitness, default=None)

    def _has_wanted(self, column: _Column) -> bool:
        return any(words.folded(cell) in self.wanted for cell in set(column.cells))

    def _kind(self) -> str:
        """The kind of layout. The surest signs are tried first."""
        if self._has_periods_across():
            return ROW_PER_ITEM
        if self.item and self._named(words.ANY_QUANTITY):
            return LINES
        if self.date:
            return LINES if self._has_lines(self.date) else ROW_PER_PERIOD
        counts = self.first.holds(names_a_period) or counts_up(self.first.cells)
        if self.item is self.first and not counts:
            raise ValueError(
                f"{self.grid.header}: column {self.first.heading!r} seems to hold items, but no "
                f"heading or column holds dates; add them, or give {_EITHER}"
            )
        return ROW_PER_PERIOD

    def _has_periods_across(self) -> bool:
        headings = list(filter(None, (x.heading for x in self.columns[1:])))
        has_item = bool(self.item or self._named(words.ANY_ITEM))
        periods = sum(is_period(x, has_item) for x in headings)
        if periods < max(2, len(headings) / 4):
            return has_item and not self.date and _are_measures(headings)
        if self.date is self.first:
            return has_item and mostly(map(is_date, headings))
        return has_item or not _periods_go_down(self.first, headings)

    def _has_lines(self, date: _Column) -> bool:
        """Whether rows with dates are sales, though their item or their quantity has no heading."""
        days = each(lambda cell: dates.TIME.sub("", str(cell)), date.sample, object)
        repeats = len(set(days) - {""}) < 0.9 * len(date.cells) and date.holds(_has_digit)
        if item := self._sure_item():
            return repeats or not item.numeric
        if repeats:  # what has one value a day, such as a week's number, names no item
            self.others = [x for x in self.others if x.pairs(days) > len(set(days)) or x.constant]
        hinted = _hinting("item", self._codes()) and len(_hinting("quantity", self.columns)) == 1
        return bool(hinted) or (repeats and self._explains_repeats(self._codes()))

    def _explains_repeats(self, codes: list[_Column]) -> bool:
        """Whether dates repeat because each row has one item, and not one store or one shift."""
        quantities, amounts = self._named(words.ANY_QUANTITY), set(self._amounts()) - set(codes[:1])
        if quantities:
            of_stores = len(quantities) == 1 and self._named(words.STORE)  # which sell one thing
            has_units = self._named(words.QUANTITY[0])
            return bool(codes or of_stores or (has_units and self._possible_items()))
        if not codes or mostly(_has_digit(x.heading) for x in amounts):  # the headings are codes
            return False
        if len(amounts) > 1 and not self.settings.filters(codes[0].heading):
            raise ValueError(
                f"{self.grid.header}: dates repeat, and column {codes[0].heading!r} may name "
                "items. If each line is a sale, give --column item=HEADING --column "
                f"quantity=HEADING; if each column is an item, give --layout {ROW_PER_PERIOD}"
            )
        return len(amounts) <= 1

    def _codes(self) -> list[_Column]:
        return [x for x in self.others if x.codes]

    def _possible_items(self) -> list[_Column]:
        """The columns of codes, or if there are none, any that is not plainly something else."""
        rest = [x for x in self.others if not x.says(f"{words.ANY_QUANTITY}|{words.MONEY}")]
        return self._codes() or self._named(words.STORE) or [x for x in rest if x.numeric]

    def _amounts(self) -> list[_Column]:
        """Columns of numbers whose headings do not rule out a quantity."""
        other = f"{words.MONEY}|{words.DESCRIPTIVE}|{words.SERIAL}"
        hinted = _hinting("quantity", self.others)
        found = [x for x in self.others if x.numeric and (x in hinted or not x.mentions(other))]
        return found or self._named("value")  # as pandas melts

    def _quantity(self) -> _Column | None:
        """The column that is headed as the units sold."""
        for pattern in words.QUANTITY:
            if found := self._named(pattern):
                found = [x for x in found if x.numeric] or found
                if pattern == words.QUANTITY[-1] and any(map(has_cents, found[0].cells)):
                    raise self._unclear("quantity", [])
                if len(found) > 1:
                    raise self._unclear("quantity", found)
                return found[0]
        return None

    def _unnamed_quantity(self, item: _Column) -> _Column | None:
        """A guess, or None if the only other numbers are prices and the numbers of receipts."""
        rest = [x for x in self.others if x is not item and not x.mentions(words.SERIAL)]
        known = all(x.mentions(words.PRICE) for x in rest if x.numeric)
        if not known or _hinting("quantity", self.columns):
            whole = filter(lambda x: not any(map(has_cents, x.cells)), self._amounts())
            return self._guess("quantity", [x for x in whole if x is not item])
        return self._lost_quantity(rest)

    def _lost_quantity(self, rest: list[_Column]) -> _Column | None:
        """Quantities that were lost leave errors, or else nothing beside the item."""
        for x in rest:
            lost = x.holds(is_error) or (len(rest) == 1 and all(map(lacks_figure, x.cells)))
            if lost and not x.mentions(f"{words.DESCRIPTIVE}|{words.MONEY}"):
                return x
        self.settings.warn(
            f"{self.grid.header}: no column holds quantities, so each line counts as one unit; if "
            "one does, give --column quantity=HEADING"
        )
        return None

    def _guess(self, part: str, candidates: Sequence[_Column]) -> _Column:
        """The only candidate for a part that no heading names outright."""
        unfiltered = [x for x in candidates if not self.settings.filters(x.heading)]
        candidates = _hinting(part, candidates) or unfiltered or candidates
        if len(candidates) != 1:
            raise self._unclear(part, candidates)
        self.settings.warn(
            f"{self.grid.header}: column {candidates[0].heading!r} is taken for the {part}; if it "
            f"is not, give --column {part}=HEADING or --layout"
        )
        return candidates[0]

    def _unclear(self, part: str, candidates: Sequence[_Column]) -> ValueError:
        choices = some((x.heading for x in candidates or self.columns if x.heading), 20)
        return ValueError(
            f"{self.grid.header}: this seems to have a line for each sale, but no column is "
            f"clearly the {part}; add one, or give --column {part}=HEADING with one of: {choices}"
        )

    def _row_labels(self) -> _Column | None:
        """The first column of a table without dates, unless it seems to be an item's sales."""
        first, framed = self.first, self.grid.framed
        numbered = framed or (self.all[1:] and _are_serial(first))
        if first.heading and first.numeric and not numbered:
            return None
        if not self.settings.layout and _may_be_turned(first, self.grid.headings[:200], framed):
            self.settings.warn(
                f"{self.grid.header}: neither rows nor columns are clearly periods, and each row "
                f"is taken for one; give {_EITHER}"
            )
        return first

    def _row_names(self) -> _Column:
        """The column that names the item of each row: failing a heading, the most varied."""
        if self.item and (self._sure_item() or self._has_wanted(self.item)):
            return self.item
        leading = [self.first, *takewhile(lambda x: not is_period(x.heading), self.columns[1:4])]

        def fitness(x: _Column) -> tuple[bool, int, bool]:
            row_numbers = counts_up(x.cells) and (self.item or not x.heading)
            plausible = x is self.first or x.codes or not x.mentions(words.MONEY)
            is_code = bool(self.item) and x.holds(_has_digit)
            return plausible and not row_numbers, len(set(x.cells)), is_code

        return max([self.item, self.first] if self.item else leading, key=fitness)


def _hinting(part: str, columns: Sequence[_Column]) -> list[_Column]:
    """The columns whose headings have a word for a part."""
    return [x for x in columns if part in words.HINTS and x.mentions(words.HINTS[part])]


def _periods_go_down(first: _Column, headings: list[str]) -> bool:
    """Whether the first column is more surely periods than headings such as W1, or May."""
    terse = mostly(len(x) < 4 and not x.isalpha() for x in headings)
    counted = terse and first.fits(r"\d+") and counts_up(first.cells)
    return (counted or first.holds(names_a_period)) and not mostly(map(is_date, headings))


def _may_be_turned(first: _Column, headings: Sequence[str], framed: bool) -> bool:
    """Whether the rows that are taken for periods might as well be items."""
    counted = counts_up(first.cells) or (framed and not counts_up(headings[1:]))
    periods = (counted and first.fits(r"(?i)[dtpm]?[\W\d]+")) or first.holds(is_period)
    return not periods or sum(map(names_a_period, headings)) > 4


def _are_measures(headings: list[str]) -> bool:
    """Whether headings give a period beside other words, as "Units 1" and "Jan Qty" do."""
    periods = list(dict.fromkeys(filter(None, (dates.period_parts(x)[0] for x in headings))))
    named = mostly(names_a_period(x) or is_date(x) for x in periods)
    return len(periods) > max(2, len(headings) / 5) and (named or counts_up(periods, 2100))


def _are_serial(column: _Column) -> bool:
    """Whether numbers are in order, or evenly spaced, or padded, as sales seldom are."""
    steps = np.diff([float(x) for x in column.cells if re.fullmatch(r"\d+(\.\d+)?", str(x))])
    ordered = steps.any() and (np.all(steps >= 0) or np.all(steps <= 0))
    even = len(steps) == 0 or (mostly(steps == np.median(steps)) and np.median(steps) > 0)
    padded = any(re.match(r"0\d|\d{8}", str(x)) for x in column.cells)
    daily = np.sum(steps == 1) > 5 + 5 * np.sum(~np.isin(steps, [0, 1]))  # 1, 1, 2, 2, ...
    return any([ordered, even, padded, daily, column.mentions(words.CALENDAR)])


def _has_digit(cell: Cell) -> bool:
    return bool(re.search(r"\d", str(cell)))
