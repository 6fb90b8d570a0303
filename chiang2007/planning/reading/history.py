"""What every layout of history needs: figures from cells, and periods from dates."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from unicodedata import normalize

import numpy as np

from ..._arrays import Floats
from ..._checks import InputError, finite
from ...cells import words
from ...cells.grid import (
    LINES,
    MAX_CELLS,
    Cell,
    Cells,
    Grid,
    Mask,
    Settings,
    each,
    indices,
    some,
    too_large,
)
from ...cells.numbers import currencies, is_dash, is_number, number
from ...cells.words import mentions, plain, says
from ..inputs import History
from .calendars import WEEKDAYS, Calendar, Days, weekday, written
from .dates import read_dates
from .headers import OF_HISTORY
from .layouts import Layout
from .totals import sums_among


def lacks_figure(cell: Cell) -> bool:
    """Whether a cell is blank, a dash, or says that there is no figure."""
    return is_dash(cell) or plain(cell) in ("", "na", "n_a", "nan", "null", "none")


class HistoryReader:
    """Reads a grid that has its headings, and says in one line what was understood.

    `cycles` holds the values of `periods` that the history will be fitted with, which help to
    settle what a period is.
    """

    def __init__(
        self, grid: Grid, settings: Settings, layout: Layout, cycles: Collection[int]
    ) -> None:
        self.grid, self.settings, self.layout, self.cycles = grid, settings, layout, cycles
        self.errors: dict[str, str] = {}
        self.notes: dict[str, list[str]] = {}
        self.mark: str | None = None
        self.weekdays_known = True

    def warn(self, message: str) -> None:
        """Say what may make the plans wrong."""
        self.settings.warn(f"{self.grid.name}: {message}")

    def tell(self, message: str) -> None:
        """Say what was understood."""
        self.settings.tell(f"{self.grid.name}: {message}")

    def figure(self, cell: Cell) -> float:
        """The number in a cell; NaN if it has no figure, and infinity if it cannot be read."""
        if not str(cell)[:1].isdigit() and lacks_figure(cell):
            return np.nan
        try:
            return finite("sales", number("sales", cell, self.mark))
        except InputError:
            return np.inf

    def reject(self, item: str, place: str, cell: Cell) -> None:
        """Keep an item from being planned, because of a bad cell."""
        try:
            units = finite("sales", number("sales", cell, self.mark))
            advice = (
                "it cannot be negative, and is too large a part of the sales to pass for a "
                "return; give the units sold, or a blank if they are unknown"
            )
            raise InputError("sales", units, advice)
        except InputError as error:
            self.errors.setdefault(item, f"{place}: {error}")

    def note_returns(self, items: Sequence[str], first: str) -> None:
        """Say that returns are left out, given the item of each and the place of the first."""
        self.tell(f"{len(items)} return(s) left out, the first on {first}")
        for item, count in Counter(items).items():
            self.notes.setdefault(item, []).append(f"{count} return(s) left out")

    def fill_blanks(self, cells: Cells, figures: Floats) -> None:
        """Make zeros of the blanks and dashes that stand for them."""
        blank, dash, has_zero = cells == "", each(is_dash, cells), bool((figures == 0).any())
        if money := next((x for x in set(cells.flat) if currencies(x) and is_number(x)), None):
            self.warn(f"{money} is money, but is read as units sold; export quantities instead")
        if self.settings.blank:
            figures[blank | dash] = 0 if self.settings.blank == "zero" else np.nan
        elif dash.any() and has_zero:
            self.warn(
                f"{dash.sum()} dash(es) are taken as missing, since the file also has zeros; if "
                "they mean no sales, give --blank zero"
            )
        elif dash.any():
            figures[dash] = 0
            self.tell("a dash is read as 0, since the file has no 0; or give --blank missing")
        elif blank.any() and not has_zero:
            message = (
                f"{blank.sum()} blank(s) are taken as missing, but the file has no 0; if a blank "
                "means no sales, give --blank zero"
            )
            if blank.sum() >= max(5, blank.size / 50):
                self.warn(message)
            else:
                self.tell(message)

    def dates(self, labels: Cells, heading: str) -> Days | None:
        """The date of each label, or None if swapping day and month would move some sales."""
        days, *others = read_dates(labels, heading, self.settings.date_order)
        if not others:
            return days
        first = np.flatnonzero(days != others[0])[0]
        doubt = (
            f"day and month could be swapped: {labels[first]} may be {written(days[first])} or "
            f"{written(others[0][first])}; give --date-order dmy or mdy, or write the dates year "
            "first, as 2026-03-02"
        )
        readings = [np.unique(x[x > 0], return_inverse=True) for x in (days, *others)]
        calendars = [Calendar.of(distinct) for distinct, _ in readings]
        periods = {x.index[row].tobytes() for x, (_, row) in zip(calendars, readings, strict=True)}
        if len(periods) > 1 and self.layout.kind == LINES:
            raise ValueError(f"{self.grid.name}: {doubt}")
        self.warn(doubt)
        self.weekdays_known = False
        if len(periods) > 1:
            return None
        finest = min(range(len(calendars)), key=lambda k: np.ptp(calendars[k].starts))
        return [days, *others][finest]

    def check_size(self, periods: int, items: int) -> None:
        """Refuse a history before it fills the memory."""
        if periods * items > MAX_CELLS:
            limit = f"{MAX_CELLS:,} figures, and it has {items:,} items over {periods:,} periods"
            raise too_large(self.grid.name, limit, "split it by item, or look for a mistyped year")

    def name_stores(self, rows: Mask, items: Collection[str] = ()) -> None:
        """Warn if the given rows of the grid come from several stores."""
        for column, heading in enumerate(self.grid.headings):
            if says(words.STORE, heading) and column != self.layout.item and heading not in items:
                stores = [x for x in dict.fromkeys(self.grid.cells[rows, column]) if x != ""]
                if len(stores) > 1:
                    self.warn(
                        f"column {heading!r} names {len(stores)} stores ({some(stores)}), whose "
                        "sales are added up; if each keeps its own stock, give each its own file"
                    )

    def without_total_items(self, items: Sequence[str], sales: Floats) -> Mask:
        """Which of the items, the columns of `sales`, are not totals of others."""
        suspect = np.array([not name or mentions(words.TOTAL, name) for name in items], bool)
        total = sums_among(np.where(np.isinf(sales), np.nan, sales).T, suspect)
        # Formulas without values cannot be checked, and an average is no sum.
        for k in indices(suspect & ~total):
            if says(words.ONLY_TOTAL, items[k]) and (parts := ~suspect & ~total).any():
                mean = np.where(np.isfinite(sales), sales, 0)[:, parts].mean(axis=1)
                total[k] = np.isinf(sales[:, k]).all() or np.allclose(sales[:, k], mean, 0, 0.051)
        if total.any():
            names = some(repr(items[i]) for i in indices(total))
            say = self.warn if (total & ~suspect).any() else self.tell
            say(f"left out as a total of other items, whose sales add up to it: {names}")
        for name in (items[i] for i in indices(suspect & ~total)):
            if says(words.ONLY_TOTAL, name):
                self.warn(
                    f"{name!r} is planned, not being the others' sum; delete it if it is no item"
                )
                self.notes.setdefault(name, []).append("may be a total, and no item")
        return ~total

    def on_calendar(
        self, calendar: Calendar, sales: Floats, items: Sequence[str], how: str
    ) -> History:
        """The history of `sales`, which has a row for each period that the file mentions."""
        self.check_size(len(calendar.starts), len(items))
        labels, period = np.array(calendar.labels, dtype=object), calendar.period
        table = np.full((len(labels), len(items)), np.nan, order="F")
        table[calendar.index] = sales
        absent = np.ones(len(labels), bool)
        absent[calendar.index] = False

        daily, days = calendar.dated and period == "a day", calendar.starts
        if daily and (closed := self._closed(days, absent)).any():
            names = [WEEKDAYS[day] for day in np.unique(weekday(days[closed]))]
            none = f"there is no {' or '.join(names)}"
            absent &= ~closed
            if self._counts_closed_days(7 - len(names)):
                table[closed] = np.nan if self.settings.blank == "missing" else 0
                if not self.settings.blank:
                    self.tell(f"{none}, so those days count as closed, with no sales")
            else:
                self.tell(
                    f"{none}, so periods and lead_time count open days only; to count all seven, "
                    "as --review-day does, give --periods 7"
                )
                table, labels, absent = table[~closed], labels[~closed], absent[~closed]
                daily, period = False, "an open day"
        if absent.any():
            table[absent] = self.absent_value(labels, absent, calendar.unit)
        self.check_cycle(calendar)
        first = int(weekday(days)[0]) if daily and self.weekdays_known else None
        return self.history(list(labels), table, items, how, period, first)

    def check_cycle(self, calendar: Calendar) -> None:
        """Warn if periods are longer than days, while the length of a cycle suggests days."""
        longer = calendar.unit in ("week", "month") or calendar.length > 1
        if longer and (in_days := set(self.cycles) & {7, 14, 28, 30, 31}):
            cycle = f"{min(in_days) * calendar.length} {calendar.unit}s"
            self.warn(
                f"each figure covers {calendar.period}, not a day, so --periods {min(in_days)} "
                f"makes a cycle of {cycle}; count --periods and --lead-time in those periods, or "
                "export daily sales"
            )

    @staticmethod
    def _closed(days: Days, absent: Mask) -> Mask:
        """The days of any weekday that is always absent, while the others seldom are."""
        closed = ~np.isin(weekday(days), weekday(days[~absent]))
        plain_to_see = len(days) >= 10 and absent[~closed].mean() <= 0.2
        return closed & plain_to_see

    def _counts_closed_days(self, open_days: int) -> bool:
        if all(cycle % 7 == 0 for cycle in self.cycles):
            return True
        if len({cycle % 7 == 0 for cycle in self.cycles}) > 1:
            self.warn("some items' periods count the closed days, and some do not; plan them apart")
        if all(cycle % open_days == 0 for cycle in self.cycles):
            return False
        return self.layout.kind == LINES or self.settings.blank == "zero"

    def absent_value(self, labels: Cells, absent: Mask, unit: str) -> float:
        """What was sold in the periods that the file does not mention."""
        if not self.settings.blank:
            self.warn(
                f"{absent.sum()} of {len(labels)} {unit}s are absent "
                f"({some(labels[absent], 3)}), and are taken as unknown; if they "
                "were closed or had no sales, give --blank zero, and if unknown, --blank missing"
            )
        return 0 if self.settings.blank == "zero" else np.nan

    def history(
        self,
        labels: Sequence[str],
        sales: Floats,
        items: Sequence[str],
        how: str,
        period: str,
        first_weekday: int | None = None,
    ) -> History:
        """The result, with the line that says `how` the file was read."""
        if not items:
            raise ValueError(f"{self.grid.name} has no sales under {OF_HISTORY}; see --layout")
        if rounded := [name for name in items if re.fullmatch(r"\d[.,]\d+E\+\d+", name)]:
            self.warn(f"codes such as {rounded[0]} have lost digits; export them again as text")
        span = f"{labels[0]} to {labels[-1]}, {_counted(labels, 'period')} of {period}"
        self.tell(f"read as {how}; {span}; {_counted(items, 'item')}")
        series = dict(zip(items, np.ascontiguousarray(sales.T), strict=True))
        return History(self.grid.name, labels, series, self.errors, self.notes, first_weekday)

    def distinct_items(self, cells: Cells) -> tuple[list[str], Days]:
        """The items' names, and each cell's item. Case and the coding of accents do not count."""
        spellings: dict[str, dict[str, None]] = {}
        numbers: dict[str, int] = {}

        def numbered(cell: Cell) -> int:
            name = normalize("NFC", str(cell))
            spellings.setdefault(name.casefold(), {})[name] = None
            return numbers.setdefault(name.casefold(), len(numbers))

        codes = each(numbered, cells, int)
        if mixed := [" = ".join(names) for names in spellings.values() if len(names) > 1]:
            self.warn(f"names that differ only in case are one item: {some(mixed)}; or rename one")
        return [next(iter(names)) for names in spellings.values()], codes


def summed(figures: Floats, periods: Days, items: Days, shape: tuple[int, int]) -> Floats:
    """Each item's figures added up by period. A sum is NaN where no figure is known."""
    places, known = np.broadcast_to(periods * shape[1] + items, figures.shape), np.isfinite(figures)
    sums = np.bincount(places[known], figures[known], shape[0] * shape[1]).astype(float, copy=False)
    listed = np.zeros(len(sums), bool)
    listed[places[known]] = True
    sums[~listed] = np.nan
    return sums.reshape(shape)


def _counted(things: Sequence[str], noun: str) -> str:
    return f"{len(things)} {noun}{'s' * (len(things) > 1)}"
