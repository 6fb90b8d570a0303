"""How a history is laid out, and which columns hold its dates, its items and its quantities."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ...cells import words
from ...cells.grid import CHOICES, SAMPLE, Cell, Cells, Grid, Settings, mostly, some
from ...cells.numbers import has_cents, is_number
from .dates import TIME, counts_up, is_calendar, is_compact, is_date, names_a_period, period_parts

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
        self.share_filled = len(self.cells) / len(sample)

    def says(self, pattern: str) -> bool:
        return words.says(pattern, self.heading)

    def mentions(self, pattern: str) -> bool:
        return words.mentions(pattern, self.heading)

    def holds(self, test: Callable[[Cell], object]) -> bool:
        return mostly(map(test, self.cells[:200]))

    def fits(self, pattern: str) -> bool:
        return self.holds(lambda cell: re.fullmatch(pattern, str(cell)))

    @cached_property
    def numeric(self) -> bool:
        return self.holds(is_number)

    @cached_property
    def codes(self) -> bool:
        """Whether it could name items: it has texts, or long numbers that keep coming back."""
        if self.share_filled <= 0.5 or self.holds(_is_time):
            return False
        recurring = len(set(self.cells)) < len(self.cells) / 3 and not _has_digit(self.heading)
        return recurring and self.fits(r"\d{4,}") if self.numeric else self.fits(r".*\w.*")


class Recogniser:
    """Finds the layout of a grid that has its headings. `wanted` holds items' names, if known."""

    def __init__(self, grid: Grid, settings: Settings, wanted: Collection[str]) -> None:
        self.grid, self.settings, self.wanted = grid, settings, wanted
        sample = grid.cells[: min(max(SAMPLE * 20 // len(grid.headings), 20), SAMPLE)]
        columns = [_Column(i, heading, sample[:, i]) for i, heading in enumerate(grid.headings)]
        mapped = {part: settings.mapped(part, grid.headings) for part in PARTS}
        self.mapped = {part: columns[i] for part, i in mapped.items() if i is not None}
        used = [x for x in columns if x.heading or len(x.cells)]
        self.columns, self.first = used[:200] + used[200:][-1:], used[0]
        self.date = self.mapped.get("date") or self._date()
        self.item = self.mapped.get("item") or self._item()
        # "Name" or "Description" alone does not show that a column holds the items.
        self.vague = not self.item or ("item" not in self.mapped and self.item.says(words.ITEM[-1]))
        known = [self.date, *self._named(f"{words.CALENDAR}|{words.STORE}")]
        self.others = [x for x in self.columns if x.heading and x not in known]

    def layout(self) -> Layout:
        """The layout, or an error that names the flags which would settle it."""
        kind = self.settings.layout or (LINES if "quantity" in self.mapped else self._kind())
        if kind == ROW_PER_ITEM:
            return Layout(kind, item=self._row_names().index)
        if kind == ROW_PER_PERIOD:
            label = self.date or self._row_labels()
            return Layout(kind, date=label.index if label else None)
        item = self.item
        if not item or self.vague:
            item = self._guess("item", [item] if item else self._possible_items())
        date = self.date or self._guess("date", [])
        quantity = self.mapped.get("quantity") or self._quantity() or self._unnamed_quantity(item)
        return Layout(kind, date.index, item.index, quantity.index if quantity else None)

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
        headed = [x for x in self.columns if x.mentions(f"{words.CALENDAR}|at|on|when")]
        yield from (x for x in headed if x.holds(partial(is_date, bare=True)))
        yield from (x for x in self.columns if x.holds(is_compact) and not x.says(words.ANY_ITEM))
        for x in self._named(words.CALENDAR):  # but a grocer's "Dates" are an item
            if self._named(words.QUANTITY[0]) or x is self.first or is_calendar(x.cells):
                yield x

    def _item(self) -> _Column | None:
        """The best of the columns that are headed as items."""

        def fitness(x: _Column) -> tuple[bool, ...]:
            # "Item" may be 1, 2, 3 or 10, 20, 30 on each order, whatever was sold.
            pairs = (
                set(zip(x.sample, y.sample, strict=True)) for y in self._named(words.SURELY_ITEM)
            )
            serial = x.fits(r"0*\d\d?") and max(map(len, pairs), default=0) > 1.5 * len(
                set(x.sample)
            )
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
        if self.item is self.first and not _are_periods(self.first.cells):
            raise ValueError(
                f"{self.grid.header}: column {self.first.heading!r} seems to hold items, but no "
                f"heading or column holds dates; add them, or give {_EITHER}"
            )
        return ROW_PER_PERIOD

    def _has_periods_across(self) -> bool:
        headings = [x.heading for x in self.columns[1:] if x.heading]
        has_item, enough = bool(self.item or self._named(words.ANY_ITEM)), max(2, len(headings) / 4)
        periods = [is_date(x, has_item or is_compact(x)) or names_a_period(x) for x in headings]
        if sum(periods) < enough:
            return has_item and not self.date and _are_measures(headings)
        if self.date is self.first:
            return has_item and mostly(map(is_date, headings))
        terse = mostly(len(x) < 4 and not x.isalpha() for x in headings)  # W1 may be a code
        down = self.first.holds(names_a_period)
        down |= terse and self.first.fits(r"\d+") and counts_up(self.first.cells)
        return has_item or not down or mostly(map(is_date, headings))

    def _has_lines(self, date: _Column) -> bool:
        """Whether rows with dates are sales, though their item or their quantity has no heading."""
        days = [TIME.sub("", str(cell)) for cell in date.sample]
        repeats = len(set(days) - {""}) < 0.9 * len(date.cells) and date.holds(_has_digit)
        if repeats:  # what has one value a day, such as a week's number, names no item
            self.others = [x for x in self.others if not _follows(x.sample, days)]
        if self.item and not self.vague:
            return repeats or not self.item.numeric
        codes = [x for x in self.others if x.codes]
        if _hinting("item", codes) and len(_hinting("quantity", self.columns)) == 1:
            return True
        return repeats and self._explains_repeats(codes)

    def _explains_repeats(self, codes: list[_Column]) -> bool:
        """Whether dates repeat because each row has one item, and not one store or one shift."""
        quantities, amounts = self._named(words.ANY_QUANTITY), set(self._amounts()) - set(codes[:1])
        if quantities:
            of_stores = len(quantities) == 1 and self._named(words.STORE)  # which sell one thing
            surely = self._named(words.QUANTITY[0]) and self._possible_items()
            return bool(codes or of_stores or surely)
        if not codes or mostly(_has_digit(x.heading) for x in amounts):  # the headings are codes
            return False
        if len(amounts) > 1 and not self.settings.filters(codes[0].heading):
            raise ValueError(
                f"{self.grid.header}: dates repeat, and column {codes[0].heading!r} may name "
                "items. If each line is a sale, give --column item=HEADING --column "
                f"quantity=HEADING; if each column is an item, give --layout {ROW_PER_PERIOD}"
            )
        return len(amounts) <= 1

    def _possible_items(self) -> list[_Column]:
        """The columns of codes, or if there are none, any that is not plainly something else."""
        rest = [x for x in self.others if not x.says(f"{words.ANY_QUANTITY}|{words.MONEY}")]
        codes = [x for x in self.others if x.codes]
        return codes or self._named(words.STORE) or [x for x in rest if x.numeric]

    def _amounts(self) -> list[_Column]:
        """Columns of numbers whose headings do not rule out a quantity."""
        other = f"{words.MONEY}|{words.DESCRIPTIVE}|{words.SERIAL}"
        found = [
            x for x in self.others if x.mentions(words.HINTS["quantity"]) or not x.mentions(other)
        ]
        return [x for x in found if x.numeric] or self._named("value")  # as pandas melts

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
        numeric = [x for x in self.others if x.numeric and x is not item]
        known = all(x.mentions(f"{words.PRICE}|{words.SERIAL}") for x in numeric)
        if not known or _hinting("quantity", self.columns):
            whole = [x for x in self._amounts() if not any(map(has_cents, x.cells))]
            return self._guess("quantity", [x for x in whole if x is not item])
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
        first, headings = self.first, self.grid.headings[:200]
        figures = first.heading and first.numeric and not self.grid.framed
        if figures and not (headings[1:] and _are_serial(first)):
            return None
        counted = first.fits(r"(?i)[dtpm]?[\W\d]+")
        counted &= counts_up(first.cells) or (self.grid.framed and not counts_up(headings[1:]))
        periods = counted or first.holds(lambda x: names_a_period(x) or is_date(x, True))
        if not self.settings.layout and (not periods or sum(map(names_a_period, headings)) > 4):
            self.settings.warn(
                f"{self.grid.header}: neither rows nor columns are clearly periods, and each row "
                f"is taken for one; give {_EITHER}"
            )
        return first

    def _row_names(self) -> _Column:
        """The column that names the item of each row: failing a heading, the most varied."""
        if self.item and (not self.vague or self._has_wanted(self.item)):
            return self.item
        leading = [self.first]
        for x in self.columns[1:4]:
            if is_date(x.heading, True) or names_a_period(x.heading):
                break
            leading.append(x)

        def fitness(x: _Column) -> tuple[bool, int, bool]:
            row_numbers = counts_up(x.cells) and (self.item or not x.heading)
            plausible = x is self.first or x.codes or not x.mentions(words.MONEY)
            return plausible and not row_numbers, len(set(x.cells)), x.holds(_has_digit)

        return max([self.item, self.first] if self.item else leading, key=fitness)


def _hinting(part: str, columns: Sequence[_Column]) -> list[_Column]:
    """The columns whose headings have a word for a part."""
    return [x for x in columns if part in words.HINTS and x.mentions(words.HINTS[part])]


def _follows(cells: Cells, days: list[str]) -> bool:
    return len(set(cells)) > 1 and len(set(zip(cells, days, strict=True))) == len(set(days))


def _are_measures(headings: list[str]) -> bool:
    """Whether headings give a period beside other words, as "Units 1" and "Jan Qty" do."""
    periods = list(dict.fromkeys(filter(None, (period_parts(x)[0] for x in headings))))
    named = mostly(names_a_period(x) or is_date(x) for x in periods)
    return len(periods) > max(2, len(headings) / 5) and (named or counts_up(periods, 2100))


def _are_periods(labels: Cells) -> bool:
    return mostly(map(names_a_period, labels)) or counts_up(labels)


def _are_serial(column: _Column) -> bool:
    """Whether numbers are in order, or evenly spaced, or padded, as sales seldom are."""
    steps = np.diff([float(x) for x in column.cells if re.fullmatch(r"\d+(\.\d+)?", str(x))])
    ordered = steps.any() and (np.all(steps >= 0) or np.all(steps <= 0))
    even = len(steps) == 0 or (mostly(steps == np.median(steps)) and np.median(steps) > 0)
    padded = any(re.match(r"0\d|\d{8}", str(x)) for x in column.cells)
    daily = np.sum(steps == 1) > 5 + 5 * np.sum(~np.isin(steps, [0, 1]))  # 1, 1, 2, 2, ...
    return bool(ordered or even or padded or daily or column.mentions(words.CALENDAR))


def _has_digit(cell: Cell) -> bool:
    return bool(re.search(r"\d", str(cell)))


def _is_time(cell: Cell) -> bool:
    return bool(TIME.match(str(cell))) or words.says(words.SHIFT, cell)
