"""A history with a row for each period, or with a row for each item."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from ..._arrays import Floats, Ints
from ...cells import words
from ...cells.grid import OVERFLOW, Cell, Cells, Mask, Notify, each, indices, mostly, numbered, some
from ...cells.numbers import decimal_mark, figure, is_nameless, is_number, lacks_figure
from ...cells.words import mentions, says
from . import dates
from .calendars import Days
from .headers import OF_HISTORY
from .layouts import PARTS, ROW_PER_ITEM
from .records import Records, Source, records
from .totals import other_measures, priced_again, total_items, total_periods


class _Axis:
    """Some rows or some columns: the index of each in the grid, its label, and its place."""

    def __init__(self, index: Iterable[int], labels: Iterable[Any], place: Callable[[int], str]):
        self.index, self.place = np.array(index, int), place
        self.labels = np.array(list(map(str, labels)), object)[self.index]

    def drop(self, chosen: Any, notify: Notify, message: str) -> None:
        """Leave some out, and name them in a message, in place of its {}."""
        if chosen.any():
            notify(message.format(some(map(self.place, self.index[chosen]))))
        self.index, self.labels = self.index[~chosen], self.labels[~chosen]


class Table(Source):
    """Narrows the rows and columns down to `periods` and `items`, which meet in the records."""

    def read(self) -> Records:
        grid, self.turned = self.grid, self.layout.kind == ROW_PER_ITEM
        key = self.layout.item if self.turned else self.layout.date
        self.heading, self.body = "" if key is None else grid.headings[key], grid.unmerged()
        where = f"column {self.heading!r}" if self.heading else "the first column"
        self.how = f"a row for each {'item' if self.turned else 'period'}"
        self.how += "" if key is None else f", named in {where}"
        self.periods, self.items = self._axes(key)
        if self.turned:
            self.periods, self.items = self.items, self.periods
            self.body, self.heading = self.body.T, ""
            self._drop_other_measures()
        days = self._drop_non_periods()
        calendar = self._drop_non_items(days)
        units = self._figures()
        dated = days.any() and not self._shorter_than_days(days)
        return self._records(units, days if dated else self._numbers(calendar))

    def _cells(self) -> Any:
        return self.body[np.ix_(self.periods.index, self.items.index)]

    def _axes(self, key: int | None) -> tuple[_Axis, _Axis]:
        """The rows, and the columns that may hold figures."""
        grid, headings = self.grid, self.grid.headings
        # A few rows that run past the header have shifted. Most do if a total has no heading.
        shifted: Any = each(is_number, grid.beyond()).any(axis=1) & bool(grid.delimiter)
        self.shifted = shifted & (shifted.sum() <= (grid.cells[:, 1:] != "").any(axis=1).sum() / 2)
        used = (grid.cells[~self.shifted] != "").any(axis=0) | np.array(headings, bool)
        columns = [i for i in indices(used) if i != key]
        self._check_header(headings[columns[0] if key is None else key], key is None)
        if columns and columns[0] < (key or 0) and self._are_row_numbers(columns[0]):
            del columns[0]
        side = range(1, len(grid.cells) + 1) if key is None else grid.cells[:, key]
        rows = _Axis(range(len(side)), side, lambda k: f"{grid.line(k)} ({side[k] or 'blank'})")
        return rows, _Axis(columns, headings, lambda i: f"column {headings[i] or i + 1}")

    def _are_row_numbers(self, column: int) -> bool:
        counting = len(self.grid.cells) > 3 and dates.counts_up(self.grid.cells[:, column], 10**9)
        return counting or self.grid.framed or not self.grid.headings[column]

    def _check_header(self, first: str, unlabelled: bool) -> None:
        trusted = self.turned or self.grid.framed or (unlabelled and self.settings.layout)
        if not trusted and (dates.is_date(first) or re.fullmatch(r"[\d\s./:-]+", first)):
            raise ValueError(
                f"{self.grid.header}: this is data, or else the first column is an item and there "
                f"are no dates; start the file with {OF_HISTORY}, or with {', '.join(PARTS)}"
            )
        if unlabelled:
            self.settings.warn(
                f"the first column, {first!r}, holds no dates, so it is planned as an item, and "
                f'each row is a period; if it labels the periods, give --column date="{first}"'
            )

    def _drop_other_measures(self) -> None:
        labels = self.periods.labels
        chosen = self.settings.mapped("quantity", labels.tolist())
        other = other_measures(labels, self._cells()[:, :200], chosen)
        first = some(labels[other][:1])
        flags = f'give --layout {ROW_PER_ITEM} --column quantity="{first}"'
        remedy = "delete the columns that were read" if first in labels[~other] else flags
        message = "left out, as a second figure for the same periods: {}; if that is the units sold"
        self.periods.drop(other, lambda x: self.settings.warn(f"{x}, {remedy}"), message)

    def _drop_non_periods(self) -> Days:
        """Leave out totals and whatever else is no period. Returns the dates, or else zeros."""
        labels, cells, say = self.periods.labels, self._cells(), self.settings
        days, has_number = self.dates(labels, self.heading), each(re.compile(r"\d").search, labels)
        expected = max(has_number.sum(), len(labels) / (2.5 if self.turned else 1))
        if np.count_nonzero(days) <= expected / 2:
            days[:] = 0
        usual = days > 0 if days.any() else _usual(labels, has_number)
        shapes = numbered(each(partial(_shape, dated=bool(days.any())), labels, object))[1]
        alike = (shapes == np.bincount(shapes[usual]).argmax()) & has_number
        mark = say.decimal or ("," if self.grid.delimiter == ";" else ".")
        figures = each(partial(figure, mark=mark), cells, float)
        figured: Any = np.isfinite(figures).any(axis=1)
        usual &= alike | figured | (alike.mean() <= 0.5)  # not "Exported on 1 Feb 2026"
        total = total_periods(labels, np.nan_to_num(figures, posinf=0), shapes, alike, usual)

        # A label unlike the rest may still be a period's if it stands among them, beside figures.
        inside = np.maximum.accumulate(usual) & np.maximum.accumulate(usual[::-1])[::-1]
        mistyped = ~usual & ~total & (alike | (figured & inside & (not self.turned)))
        days = self._unless_many(mistyped, days)
        kept = (usual | (mistyped & ~days.any())) & ~total
        doubtful = ~kept & ~total & (mistyped if self.turned else figured & self.kept)
        if not kept.any():
            raise ValueError(f"{self.grid.name} has no periods under {OF_HISTORY}")
        self.periods.drop(total, say.tell, "left out as totals: {}")
        self.periods.drop(doubtful[~total], say.warn, "left out as no period: {}; if one, date it")
        self.periods.drop(~kept[~total & ~doubtful], say.tell, "not used, being no periods: {}")
        return days[kept]  # type: ignore[no-any-return]

    def _unless_many(self, mistyped: Mask, days: Days) -> Days:
        """The dates, or zeros if so many cannot be read that the order of the rows is surer."""
        if not days.any() or mistyped.sum() <= max(2, len(days) / 20):
            return days
        self.settings.warn(
            f"{self.periods.place(self.periods.index[mistyped][0])} and others have no date that "
            "can be read, so the periods are taken as they come; write them as 2026-03-02"
        )
        return np.zeros_like(days)

    def _drop_non_items(self, days: Days) -> list[tuple[str, Cells]]:
        """Leave out what holds words, or numbers weeks or stores. Returns the calendar's parts."""
        names, cells, labels = self.items.labels, self._cells(), self.periods.labels
        other: Any = each(_is_word, cells).any(axis=0)
        other[other] = ~each(is_number, cells[:, other]).any(axis=0)
        if self.turned:  # an empty row is the name of a group, or a remark
            other |= (cells == "").all(axis=0) & ((names == "") | (self.settings.blank != "zero"))
        picked = each(self.settings.filters, names) & (not self.turned)
        stores = picked | (each(partial(says, words.STORE), names) & (not self.turned))
        headed, calendar = each(partial(says, words.CALENDAR), names) | stores, np.zeros_like(other)
        near = np.isin(np.arange(len(names)), [*range(8), len(names) - 1]) & (len(names) > 1)
        periods, splits = days if days.any() else labels, np.zeros_like(other)
        for k in indices(headed | near):
            steady = headed[k] and dates.is_calendar(cells[:, k])
            calendar[k] = steady or dates.keeps_time(cells[:, k], labels, days)
            splits[k] = not self.turned and _splits(cells[:, k], periods, headed[k])
        other |= calendar | (splits & headed) | picked
        # Under any other heading it may as well be an item, so it is planned, and also named.
        self.spare = self.items.index[splits].tolist()
        self.by_store = bool((other & stores).any())
        self.items.drop(other, self.settings.tell, "not used, holding no sales: {}")
        if not self.turned:
            self._doubt_columns(self.items.labels, cells[:, ~other])
        return [(names[k], cells[:, k]) for k in indices(calendar & ~stores)]

    def _doubt_columns(self, names: Cells, cells: Cells) -> None:
        """Name the columns that are taken for items, though they seem to be something else."""
        doubted, say = ~each(partial(mentions, words.TOTAL), names), self.settings
        money = each(partial(says, words.MONEY), names) | priced_again(cells[:200])
        if columns := some(names[doubted & money]):
            say.warn(f"column {columns} is planned as an item; if it is money, delete it")
        for k in indices(doubted):
            planned = f"column {names[k]} is planned as an item"
            if says(words.QUANTITY[0], names[k]) and len(names) > 1:
                say.warn(f"{planned}; if each line is a sale, give --column item=HEADING")
            elif mentions(words.FLAG, names[k]) and set(cells[:, k]) <= {"0", "1", ""}:
                say.tell(f"{planned}; if it is a flag, delete it")

    def _figures(self) -> Floats:
        """Leave out the items that are totals or have no name. Returns the others' figures."""
        grid, say, cells = self.grid, self.settings, self._cells()
        self.mark = decimal_mark(cells, grid.delimiter, say)
        units = self.figures(cells)
        total = total_items(self.items.labels.tolist(), units, say)
        nameless = each(is_nameless, self.items.labels)
        headed = len(grid.headings) - grid.beyond().shape[1]
        if not self.turned and any(self.items.index[nameless & ~total] >= headed):
            raise ValueError(f"{grid.place(int(grid.beyond().any(axis=1).argmax()))}: {OVERFLOW}")
        self.items.drop(total, lambda _: None, "")
        self.items.drop(nameless[~total], say.warn, "left out as no item: {}; if one, name it")
        if not (real := ~total & ~nameless).any():
            raise ValueError(f"{grid.name} has no sales under {OF_HISTORY}; see --layout")
        return self.fill_blanks(cells[:, real], units[:, real])

    def _shorter_than_days(self, days: Ints) -> bool:
        """Whether rows at set times of the day are themselves the periods."""
        labels = self.periods.labels
        times = len({"".join(dates.TIME.findall(label)[:1]) for label in labels})
        regular = len(set(labels)) == len(labels) and times == np.bincount(days - days.min()).max()
        if not regular or times == 1 or all(x % 7 == 0 and x % times for x in self.cycles):
            return False
        self.settings.warn(
            f"a day has {times} times, and each is taken as a period; if --periods counts days, "
            "delete the times, and each day's figures will be added up"
        )
        return True

    def _numbers(self, calendar: list[tuple[str, Cells]]) -> Ints:
        """Periods without dates are taken as they come, unless their labels number them."""
        same = self._same_periods(calendar)
        labels = self.periods.labels[np.unique(same, return_index=True)[1]]
        numbers = each(dates.period_number, labels, int)
        newest_first = len(numbers) > 2 and numbers.min() >= 0 and mostly(np.diff(numbers) == -1)
        steps = np.diff(numbers[:: (order := -1 if newest_first else 1)])
        self.placed = bool(numbers.min() >= 0 and np.all(steps > 0) and mostly(steps == 1))
        periods: Ints = (numbers if self.placed else np.arange(len(labels))[::order]) + 1
        self.labels = dict(zip(periods.tolist(), labels, strict=True))
        if self.unit == "period" and all(map(dates.lacks_year, labels)):
            self.settings.warn(
                f"dates such as {labels[0]} have no year, so they are taken as they come, and "
                "absent days go unseen; write them as 2026-03-02"
            )
        return periods[same]

    def _same_periods(self, calendar: list[tuple[str, Cells]]) -> Ints:
        """Number the rows, giving one number to those of one day, or of one period's stores."""
        keys = labels = self.periods.labels
        self.unit = dates.unit_named(self.heading, labels)
        for heading, cells in calendar:  # such as the month, beside the day
            keys = keys + " " + each(str, cells, object)
            self.unit = "day" if says(words.DAY, heading) else self.unit
        codes = numbered(keys)[1]
        if self.by_store:
            return codes
        if self.turned or self.unit in ("week", "month") or codes.max() < 2:
            return np.arange(len(labels))
        starts: Mask = (np.diff(codes, prepend=-1) != 0) | (labels == "")
        return np.cumsum(starts) - 1

    def _records(self, units: Floats, periods: Ints) -> Records:
        """The records, with a warning if the rows that are kept give a period twice."""
        self.names = list(self.items.labels)
        row, column = np.ix_(self.periods.index, self.items.index)
        name, count = Counter(self.names).most_common(1)[0]
        if self.turned:
            row, column = column, row
        elif count > 1:
            raise ValueError(f"{self.grid.header}: {count} columns are headed {name!r}; keep one")
        unused = set(range(len(self.grid.headings))) - {*column.flat, *self.layout}
        self.spare = sorted(unused.union(self.spare))
        given = periods if self.turned else periods[self.kept[row.ravel()]]
        if len(given) > len(set(given)):
            self.settings.warn(
                f"dates repeat: days have several rows, and {len(given)} are added up into "
                f"{len(set(given))}; delete any that were exported twice"
            )
        units = np.where(self.shifted[row], np.inf, units)
        found = records(units, row, column, periods[:, None], np.arange(len(self.names)))
        return (found.T if self.turned else found).ravel()


def _splits(cells: Cells, periods: Cells, headed: bool) -> bool:
    """Whether a column of figures could number the stores or shifts that share a period."""
    values, rows = len(set(cells)), max(Counter(periods.tolist()).values())
    one_each = values == rows and len(set(zip(cells, periods, strict=True))) == len(cells)
    return rows > 1 and values < len(cells) / 4 and (one_each or (headed and "0" not in cells))


def _usual(labels: Cells, has_number: Mask) -> Mask:
    """Among labels that are no dates, those of the kind that most are."""
    worded = each(lambda x: x != "" and not mentions(words.DESCRIPTIVE, x), labels)
    kinds = each(dates.names_a_period, labels) | has_number, worded
    return next((kind for kind in kinds if kind.mean() > 0.5), np.ones(len(labels), bool))


def _shape(label: str, dated: bool) -> str:
    """A label without its particular numbers, or for a date its particular words."""
    shape = re.sub(r"\d+", "0", dates.TIME.sub("", label).strip(" T"))
    return re.sub(r"[^\W\d]+", "a", shape) if dated or dates.is_date(f"{label} 2024") else shape


def _is_word(cell: Cell) -> bool:
    """Whether a cell is text, as opposed to a figure that is good, bad or absent."""
    if is_number(cell) or lacks_figure(cell):
        return False
    return dates.is_date(cell) or dates.is_time(cell) or not re.match(r"[=#]|-?\d", str(cell))
