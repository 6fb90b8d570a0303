"""A history with a row for each period, or with a row for each item."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ..._arrays import Floats
from ...cells import words
from ...cells.grid import ROW_PER_ITEM, Cell, Cells, Mask, each, indices, mostly, some, width
from ...cells.numbers import amount, decimal_mark, is_number
from ...cells.words import mentions, says
from ..inputs import History
from .calendars import Calendar, Days
from .dates import TIME, is_date, names_a_period, period_number, unit_named
from .headers import OF_HISTORY
from .history import HistoryReader, lacks_figure, summed
from .parts import PARTS, is_calendar
from .totals import sums_among


class TableReader(HistoryReader):
    """Holds either layout with its periods down and its items across."""

    def read(self) -> History:
        """The history."""
        grid = self.grid
        self.turned = self.layout.kind == ROW_PER_ITEM
        key = self.layout.item if self.turned else self.layout.date
        columns = self._columns(key)
        top = np.array([grid.headings[i] for i in columns], dtype=object)
        side = (
            np.arange(1, len(grid.cells) + 1, dtype=object) if key is None else grid.cells[:, key]
        )
        heading = "" if key is None else grid.headings[key]
        cells = grid.unmerged()[:, columns]

        def row(k: int) -> str:
            return grid.line(k) + (f" ({side[k]})" if side[k] != "" else "")

        def column(k: int) -> str:
            return f"column {top[k] or columns[k] + 1}"

        labels, names, cells = (top, side, cells.T) if self.turned else (side, top, cells)
        period_at, item_at = (column, row) if self.turned else (row, column)
        periods, days = self._periods(labels, "" if self.turned else heading, cells, period_at)
        repeats = days is not None and len(set(days)) < len(days)
        kept = self._items(names, cells[periods], repeats, item_at)
        cells = cells[np.ix_(periods, kept)]
        self.mark = decimal_mark(cells, grid, self.settings)
        sales = each(self.figure, cells, float)

        real = self.without_total_items([str(name) for name in names[kept]], sales)
        for k in kept[real & (names[kept] == "")]:
            if not self.turned:
                self._refuse_nameless(columns[k])
            self.warn(f"{item_at(k)} names no item, and is left out; name it if it is one")
        real &= names[kept] != ""
        kept, cells, sales = kept[real], cells[:, real], sales[:, real]
        self.fill_blanks(cells, sales)

        items, codes = self._names(names[kept])

        def place(t: int, k: int) -> str:
            down, across = (kept[k], periods[t]) if self.turned else (periods[t], kept[k])
            return f"{grid.line(down)}, {column(across)}"

        # Negative figures that undo half of an item's sales are something else, such as -999.
        undone, sold = (np.where(sign * sales > 0, sign * sales, 0).sum(axis=0) for sign in (-1, 1))
        returned = (sales < 0) & (undone < sold / 2)
        if len(found := np.argwhere(returned)):
            self.note_returns([items[codes[k]] for _, k in found], place(*found[0]))
            sales[returned] = 0
        for t, k in np.argwhere(np.isinf(sales) | (sales < 0)):
            if items[codes[k]] not in self.errors:
                self.reject(items[codes[k]], f"{grid.name}, {place(t, k)}", cells[t, k])
        self.name_stores(
            np.isin(np.arange(len(grid.cells)), kept if self.turned else periods), items
        )

        where = f"column {heading!r}" if heading else "the first column"
        how = f"a row for each {'item' if self.turned else 'period'}"
        how += "" if key is None else f", named in {where}"
        labels = labels[periods]
        if days is None or self._shorter_than_days([str(x) for x in labels], days):
            sales = summed(sales, np.arange(len(sales))[:, None], codes, (len(sales), len(items)))
            return self._undated(labels, "" if self.turned else heading, sales, items, how)
        distinct, rows = np.unique(days, return_inverse=True)
        sales = summed(sales, rows[:, None], codes, (len(distinct), len(items)))
        if len(distinct) < len(days):
            self.warn(
                f"dates repeat, so {len(days)} sets of figures are added up into {len(distinct)}; "
                "delete any that were exported twice, or if each is one sale, give --layout lines"
            )
        calendar = Calendar.of(distinct, any_step=True)
        return self.on_calendar(calendar, sales, items, how)

    def _undated(
        self, labels: Cells, heading: str, sales: Floats, items: list[str], how: str
    ) -> History:
        """Periods are taken as they come, unless they are numbered and some numbers are absent."""
        unit, numbers = unit_named(heading, labels), each(period_number, labels, int)
        if len(numbers) > 2 and numbers.min() >= 0 and mostly(np.diff(numbers) == -1):
            labels, numbers, sales = labels[::-1], numbers[::-1], sales[::-1]  # newest first
        steps = np.diff(numbers)
        if numbers[0] >= 0 and np.all(steps > 0) and np.any(steps > 1) and mostly(steps == 1):
            return self.on_calendar(Calendar.counting(numbers, unit), sales, items, how)
        if unit == "period" and all(map(_lacks_year, labels)):
            self.warn(
                f"dates such as {labels[0]} have no year, so they are taken as they come, and "
                "absent or repeated days go unseen; write them as 2026-03-02"
            )
        calendar = Calendar.counting(np.arange(len(labels)), unit)
        self.check_cycle(calendar)
        return self.history([str(x) for x in labels], sales, items, how, calendar.period)

    def _columns(self, key: int | None) -> list[int]:
        """The columns that may hold figures."""
        grid, filled = self.grid, self.grid.cells != ""
        used = filled.any(axis=0) | [heading != "" for heading in grid.headings]
        columns = [i for i in indices(used) if i != key]
        first = grid.headings[columns[0] if key is None else key]
        numeric = is_date(first) or re.fullmatch(r"[\d\s./:-]+", first)
        if numeric and not (self.turned or grid.framed or (key is None and self.settings.layout)):
            raise ValueError(
                f"{grid.header}: this is data, or else the first column is an item and there are "
                f"no dates; start the file with {OF_HISTORY}, or for a line for each sale, with "
                f"the headings {', '.join(PARTS)}"
            )
        if key is None:
            self.warn(
                f"the first column, {first!r}, holds no dates, so it is planned as an item, and "
                f'each row is a period; if it labels the periods, give --column date="{first}"'
            )
        elif columns and columns[0] < key:  # row numbers, such as pandas writes
            numbers = each(
                lambda x: int(x) if str(x).isdecimal() else -1, grid.cells[:, columns[0]], float
            )
            counting = len(numbers) > 3 and np.all(np.diff(numbers) == 1)
            if counting or grid.framed or not grid.headings[columns[0]]:
                del columns[0]
        if self.turned and grid.delimiter:
            for i in columns:
                if i >= width(grid.headings) and filled[:, i].mean() <= 0.5:  # else a total
                    self._refuse_nameless(i)
        return columns

    def _refuse_nameless(self, column: int) -> None:
        problem = self.grid.overflow(int(np.argmax(self.grid.cells[:, column] != "")))
        raise ValueError(problem or f"{self.grid.header}, column {column + 1}: name this item")

    def _periods(
        self, labels: Cells, heading: str, cells: Cells, at: Callable[[int], str]
    ) -> tuple[Days, Days | None]:
        """The rows of `cells` that are periods, and their dates if all have one."""
        days = self.dates(labels, heading)
        numbers = each(lambda label: len(re.findall(r"\d+", str(label))), labels, int)
        fewest = max(np.count_nonzero(numbers) / 2, len(labels) / (5 if self.turned else 2))
        if days is not None and np.count_nonzero(days) <= fewest:
            days = None
        usual = _usual(labels, numbers > 0) if days is None else days > 0
        shapes = each(partial(_shape, dated=days is not None), labels, object)
        commonest = [shape for shape, _ in Counter(shapes[usual]).most_common(1)]
        alike = each(commonest.__contains__, shapes) & (numbers > 0)
        figured = each(is_number, cells)
        if alike.mean() > 0.5:
            usual &= alike | figured.any(axis=1)  # not "Exported on 1 Feb 2026"

        mark = self.settings.decimal or ("," if self.grid.delimiter == ";" else ".")
        figures = each(partial(amount, mark=mark), cells, float)
        total = each(partial(mentions, words.TOTAL), labels)
        odd = ~alike if alike.mean() > 0.5 else ~usual
        follows = np.append(False, shapes[1:] == shapes[:-1])
        odd &= ~(follows | np.roll(follows, -1))  # a run of them is a new month, say
        total |= sums_among(figures, odd | total)
        total |= odd & ~usual & each(set(shapes[total]).__contains__, shapes) & ~figures.any(axis=1)
        if total.any():
            self.tell(f"left out as totals: {some(map(at, indices(total)))}")

        # A label unlike the rest is no period's if it stands outside them, or beside no figure.
        inside = np.maximum.accumulate(usual) & np.maximum.accumulate(usual[::-1])[::-1]
        mistyped = alike | ((numbers > 2) & figured.any(axis=1))
        other = ~(usual | total | mistyped) & (~inside | ~figured.any(axis=1) | self.turned)
        if other.any():
            left = some(map(at, indices(other)))
            if figured[other].any() and not self.turned:
                self.warn(f"left out, not being a period: {left}; date it if it is, else delete it")
            else:
                self.tell(f"not used, being no periods: {left}")
        periods = np.flatnonzero(~total & ~other)
        if not len(periods):
            raise ValueError(f"{self.grid.name} has no periods under {OF_HISTORY}")
        if days is not None and len(stray := periods[days[periods] == 0]):
            self.warn(
                f"{at(stray[0])} has no date that can be read, so dates are ignored and the "
                "periods are taken as they come; correct or delete it"
            )
            return periods, None
        return periods, None if days is None else days[periods]

    def _items(self, names: Cells, cells: Cells, repeats: bool, at: Callable[[int], str]) -> Days:
        """The columns of `cells` that may be items: not words, and not parts of the date.

        If dates repeat, a column of few values may number the stores.
        """
        other = each(_is_word, cells).any(axis=0) & ~each(is_number, cells).any(axis=0)
        other |= (names == "") & (cells == "").all(axis=0)
        if self.turned and self.settings.blank != "zero":
            other |= (cells == "").all(axis=0)  # the name of a group, or a remark
        if not self.turned:
            for k in indices(each(partial(says, f"{words.CALENDAR}|{words.STORE}"), names)):
                few = len(set(cells[:, k])) < len(cells) / 4 and "0" not in cells[:, k]
                other[k] |= is_calendar(cells[:, k]) or (repeats and few)
            for k in indices(~other & each(partial(mentions, words.FLAG), names)):
                if set(cells[:, k]) <= {"0", "1", ""}:
                    self.tell(f"{at(k)} is planned as an item; if it is a flag, delete it")
            for k in indices(each(partial(says, words.MONEY), names)):
                if not mentions(words.TOTAL, names[k]) and not other[k]:
                    self.warn(f"{at(k)} is planned as an item; if it is money, delete it")
            for k in indices(~other & each(partial(says, words.QUANTITY[0]), names)):
                if (~other).sum() > 1 and not mentions(words.TOTAL, names[k]):
                    self.warn(
                        f"{at(k)} is planned as one item among others; if each line is a sale, "
                        "give --column item=HEADING --column quantity=HEADING"
                    )
        if other.any():
            self.tell(f"not used, holding no sales: {some(map(at, indices(other)))}")
        return np.flatnonzero(~other)

    def _names(self, names: Cells) -> tuple[list[str], Days]:
        """The distinct items, and which of them each of `names` is."""
        if not self.turned:
            for name, count in Counter(names).items():
                if count > 1:
                    problem = f"{count} columns are headed {name!r}; keep one, or add them up"
                    raise ValueError(f"{self.grid.header}: {problem}")
            return list(names), np.arange(len(names))
        items, codes = self.distinct_items(names)
        if twice := [items[code] for code, count in Counter(codes.tolist()).items() if count > 1]:
            self.warn(f"listed twice or more, so added up: {some(twice)}; delete or rename a row")
        for name in twice:
            self.notes.setdefault(name, []).append("listed twice in the history, and added up")
        return items, codes

    def _shorter_than_days(self, labels: Sequence[str], days: Days) -> bool:
        """Whether rows at set times of the day are themselves the periods."""
        times = {found[0] if (found := TIME.search(label)) else "" for label in labels}
        regular = (
            len(set(labels)) == len(labels)
            and len(times) == np.bincount(days - days.min()).max() > 1
        )
        if not regular or all(cycle % 7 == 0 and cycle % len(times) for cycle in self.cycles):
            return False
        self.warn(
            f"a day has {len(times)} times, and each is taken as a period; if --periods counts "
            "days, delete the times, and each day's figures will be added up"
        )
        return True


def _usual(labels: Cells, numbered: Mask) -> Mask:
    """Among labels that are no dates, those of the kind that most are."""
    named = each(names_a_period, labels)
    worded = each(lambda x: x != "" and not mentions(words.DESCRIPTIVE, x), labels)
    kinds = (kind for kind in (named | numbered, worded) if 2 * kind.sum() > len(labels))
    return next(kinds, np.ones(len(labels), bool))


def _lacks_year(label: Cell) -> bool:
    return (
        bool(re.match(r"\D*\d", str(label)))
        and not str(label).isdecimal()
        and is_date(f"{label} 2024")
    )


def _shape(label: Cell, dated: bool) -> str:
    """A label without its particular numbers, or for a date its particular words."""
    shape = re.sub(r"\d+", "0", TIME.sub("", str(label)).strip(" T"))
    return re.sub(r"[^\W\d]+", "a", shape) if dated or is_date(f"{label} 2024") else shape


def _is_word(cell: Cell) -> bool:
    """Whether a cell is text, as opposed to a figure that is good, bad or absent."""
    if is_number(cell) or lacks_figure(cell):
        return False
    return is_date(cell) or bool(TIME.match(str(cell))) or not re.match(r"[=#]|-?\d", str(cell))
