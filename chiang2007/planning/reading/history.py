"""From the files of a history to each item's sales in each period."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..._arrays import Floats
from ...cells import words
from ...cells.grid import MAX_CELLS, Grid, Mask, Settings, some, too_large
from ..inputs import WARNING, History
from .calendars import WEEKDAYS, Calendar, weekday
from .dates import common_order
from .headers import with_dates_joined
from .layouts import LINES, Recogniser
from .lines import Lines
from .sales import Sales
from .splits import name_splits, rows_kept
from .table import Table
from .totals import total_items

_LONG_GAP = 14  # days without a line, which are more than a holiday


def read_history(
    grids: Sequence[Grid], settings: Settings, wanted: Collection[str], cycles: Collection[int]
) -> History:
    """Read grids that have their headings. `wanted` holds the items' names, if they are known.

    `cycles` holds the values of `periods` that will be planned, which help to say what a period is.
    """
    kept, grids = rows_kept(grids, settings), [with_dates_joined(grid) for grid in grids]
    sources = []
    for grid, rows in zip(grids, kept, strict=True):
        layout = Recogniser(grid, settings, wanted).layout()
        kind = Lines if layout.kind == LINES else Table
        sources.append(kind(grid, settings, layout, rows, cycles))
    if sources[1:] and not settings.date_order:  # a short file may leave open what others settle
        order = common_order(source.date_cells() for source in sources)
        for source in sources:
            source.settings = replace(source.settings, date_order=order)
    name_splits(sales := Sales(sources, settings))
    return _Periods(sales, cycles).history()


class _Periods:
    """Adds up the sales by period, and decides what was sold where the files say nothing."""

    def __init__(self, sales: Sales, cycles: Collection[int]) -> None:
        self.sales, self.cycles, self.say, first = sales, cycles, sales.say, sales.sources[0]
        if first.unit:
            self.calendar = Calendar.counting(sales.periods, first.unit)
        else:
            self.calendar = Calendar.of(sales.periods, any_step=not sales.by_line)
        self.blank = self.say.blank or ("zero" if sales.by_line else "missing")
        self.labels = np.array([first.label(x) for x in self.calendar.starts], object)
        self.table = self._sums()
        self.absent = ~np.isin(np.arange(len(self.table)), self.calendar.index)

    def history(self) -> History:
        """The result, with the line that says how the files were read."""
        calendar, sales = self.calendar, self.sales
        days = weekday(calendar.starts)
        daily = calendar.period == "a day" and not sales.sources[0].unit
        trading = np.isin(days, days[calendar.index]) | (not daily)
        between = self._between_files(trading)
        self.absent &= ~between
        kept = ~self._closed_days(~trading, between)
        self._fill_absent(kept)
        self.table[between] = np.nan
        self._check_cycle()
        items, labels = self._items(), list(self.labels[kept])
        period = calendar.period if kept.all() else "an open day"
        span = f"{labels[0]} to {labels[-1]}, {_counted(labels, 'period')} of {period}"
        how = " and ".join(dict.fromkeys(x.how for x in sales.sources))
        self.say.tell(f"read as {how}; {span}; {_counted(items, 'item')}")
        series = {x: None if x in sales.errors else self.table[kept, k] for x, k in items.items()}
        weekly = daily and kept.all() and all(x.weekdays_known for x in sales.sources)
        first = int(days[0]) if weekly else None
        return History(sales.name, labels, series, sales.errors, dict(sales.notes), first)

    def _sums(self) -> Floats:
        """Each item's figures added up by period. A sum is NaN where no figure is known."""
        records, count, items = self.sales.records, len(self.labels), len(self.sales.names)
        if count * items > MAX_CELLS:
            limit = f"{MAX_CELLS:,} figures, and it has {items:,} items over {count:,} periods"
            raise too_large(self.sales.name, limit, "split it by item, or look for a mistyped year")
        periods = self.calendar.index[np.searchsorted(self.sales.periods, records["period"])]
        known, sums = ~np.isnan(records["units"]), np.full((count, items), np.nan)
        unlisted = np.zeros(sums.shape, bool)
        unlisted[self.calendar.index] = self.sales.listed
        unlisted[periods, records["item"]] = False
        sums[unlisted] = self._unlisted() if unlisted.any() else 0
        places = periods[known], records["item"][known]
        sums[places] = 0
        np.add.at(sums, places, records["units"][known])
        return sums

    def _unlisted(self) -> float:
        """What an item sold in a period where others have a figure, and it has none."""
        if self.sales.by_line and np.mean(self.sales.records["units"] == 0) <= 0.05:
            return 0  # a till writes no zeros
        if not self.say.blank:
            self.say.warn(
                f"some items have no figure where others have one, which counts as {self.blank}; "
                "give --blank zero if they sold nothing, or --blank missing if that is unknown"
            )
        return 0 if self.blank == "zero" else np.nan

    def _between_files(self, trading: Mask) -> Mask:
        """The `trading` periods in any gap between files that has more than any gap inside one."""
        covered, counted = np.zeros_like(trading), np.cumsum(trading)
        spans = [np.searchsorted(self.calendar.starts, x) for x in self.sales.spans if len(x)]
        spans = [x.clip(max=len(counted) - 1) for x in spans]
        longest = max(np.diff(counted[x]).max(initial=1) for x in spans)
        for span in spans:
            covered[span[0] : span[-1] + 1] = True
        between, ends, gaps = np.zeros_like(covered), np.flatnonzero(covered), []
        for k in np.flatnonzero(np.diff(counted[ends]) > longest):
            between[ends[k] + 1 : ends[k + 1]] = self.say.blank != "zero"
            gaps.append(f"between {self.labels[ends[k]]} and {self.labels[ends[k + 1]]}")
        said = f"no file covers the gap {some(gaps, 3)}, whose sales are"
        if gaps and not self.say.blank:
            self.say.warn(f"{said} missing; if there were none, give --blank zero")
        elif gaps:
            self.say.tell(f"{said} {self.say.blank}")
        return between & trading

    def _closed_days(self, closed: Mask, between: Mask) -> Mask:
        """Fill in a weekday that alone never appears, or else return its days, to be skipped."""
        days = weekday(self.calendar.starts)
        closed &= len(days) >= 10 and self.absent[~closed & ~between].mean() <= 0.2
        names = [WEEKDAYS[day] for day in np.unique(days[closed])]
        none = f"there is no {' or '.join(names)}"
        self.absent &= ~closed
        if names and not self._counts_closed_days(7 - len(names)):
            self.say.tell(
                f"{none}, so periods and lead_time count open days only; to count all seven, as "
                "--review-day does, give --periods 7"
            )
            return closed
        self.table[closed] = np.nan if self.say.blank == "missing" else 0
        if names and not self.say.blank:
            self.say.tell(f"{none}, so those days count as closed, with no sales")
        return np.zeros_like(closed)

    def _counts_closed_days(self, open_days: int) -> bool:
        weekly = {cycle % 7 == 0 for cycle in self.cycles}
        if len(weekly) > 1:
            self.say.warn("only some items' periods count the closed days; plan them apart")
        if all(weekly) or all(cycle % open_days == 0 for cycle in self.cycles):
            return all(weekly)
        return self.sales.by_line or self.blank == "zero"

    def _fill_absent(self, kept: Mask) -> None:
        """A period that is not mentioned sold nothing among lines, and is unknown in a table."""
        absent, labels, unit = self.absent[kept], self.labels[kept], self.calendar.unit
        self.table[self.absent] = 0 if self.blank == "zero" else np.nan
        if self.say.blank or not absent.any():
            return
        gaps = np.diff(present := np.flatnonzero(~absent))
        k, long = gaps.argmax(), max(_LONG_GAP, 10 * np.median(gaps)) if unit == "day" else 3
        if not self.sales.by_line:
            self.say.warn(
                f"{absent.sum()} of {len(labels)} {unit}s are absent ({some(labels[absent], 3)}), "
                "and are taken as unknown; if they were closed or had no sales, give --blank "
                "zero, and if unknown, --blank missing"
            )
        elif gaps[k] > long:
            self.say.warn(
                f"no line is dated between {labels[present[k]]} and {labels[present[k + 1]]}, "
                "which counts as no sales; correct any mistyped date, or give --blank missing if "
                "the sales are unknown"
            )

    def _check_cycle(self) -> None:
        """Warn if periods are longer than days, while the length of a cycle suggests days."""
        calendar = self.calendar
        longer = calendar.unit in ("week", "month") or calendar.length > 1
        if longer and (days := min(set(self.cycles) & {7, 14, 28, 30, 31}, default=0)):
            self.say.warn(
                f"each figure covers {calendar.period}, not a day, so --periods {days} makes a "
                f"cycle of {days * calendar.length} {calendar.unit}s; count --periods and "
                "--lead-time in those periods, or export daily sales"
            )

    def _items(self) -> dict[str, int]:
        """The column of `table` for each item that is to be planned."""
        names, real = self.sales.names, self.sales.listed
        if self.sales.by_line:
            real &= ~total_items(names, np.where(real, self.table, 0), self.say)
        items = {names[k]: int(k) for k in np.flatnonzero(real)}
        for name in filter(partial(words.says, words.ONLY_TOTAL), items):
            self.say.warn(f"{name!r} is planned, not being the others' sum; delete it if no item")
            self.sales.notes[name].append(f"{WARNING}may be a total, and no item")
        if rounded := next(filter(re.compile(r"\d[.,]\d+E\+\d+").fullmatch, items), None):
            self.say.warn(f"codes such as {rounded} have lost digits; export them again as text")
        return items


def _counted(things: Collection[str], noun: str) -> str:
    return f"{len(things)} {noun}s" if len(things) > 1 else f"1 {noun}"
