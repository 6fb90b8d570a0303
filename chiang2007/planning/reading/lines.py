"""A history with a line for each sale, as a till exports it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from functools import partial

import numpy as np

from ..._arrays import Floats
from ..._checks import InputError
from ...cells import words
from ...cells.grid import Cell, Cells, Mask, each, indices, some, width
from ...cells.numbers import decimal_mark
from ...cells.words import mentions, says
from ..inputs import History
from .calendars import Calendar, Days
from .dates import period_number, unit_named
from .history import HistoryReader, summed
from .parts import PARTS

_LONG_GAP = 14  # days without a line, which are more than a holiday


class LinesReader(HistoryReader):
    """Adds up each item's lines by period. A period without a line sold nothing."""

    def read(self) -> History:
        """The history."""
        grid, layout = self.grid, self.layout
        date, item, quantity = int(layout.date or 0), int(layout.item or 0), layout.quantity
        if len(over := np.flatnonzero((grid.cells[:, width(grid.headings) :] != "").any(axis=1))):
            raise ValueError(grid.overflow(over[0]))
        labels, names = self._filled_down(date, item), self._filled_down(item, date)
        cells = (
            np.full(len(names), "1", object) if quantity is None else grid.unmerged()[:, quantity]
        )
        money = [i for i, heading in enumerate(grid.headings) if mentions(words.MONEY, heading)]
        evidence = np.concatenate([cells, grid.cells[:1000, money].ravel()])
        self.mark = decimal_mark(evidence[:, None], grid, self.settings)
        units = each(self.figure, cells, float)
        days, numbered = self._periods(labels, grid.headings[date])

        kept = self._sales_lines(days, labels, names, units, grid.headings[item])
        rows = np.flatnonzero(kept)
        items, codes = self.distinct_items(names[kept])
        days, cells, units = days[kept], cells[kept], units[kept]
        self.name_stores(kept)
        self.fill_blanks(cells, units)
        for k in indices((days == 0) | np.isinf(units)):
            name, place = items[codes[k]], grid.place(rows[k])
            if days[k] == 0:
                problem = InputError("date", labels[rows[k]], "give a date, such as 2026-03-02")
                self.errors.setdefault(name, f"{place}, column {grid.headings[date]}: {problem}")
            elif name not in self.errors and quantity is not None:
                self.reject(name, f"{place}, column {grid.headings[quantity]}", cells[k])

        returned = (units < 0) | self._marked_as_returns(kept, (date, item, quantity))
        if returned.any():
            self.note_returns([items[k] for k in codes[returned]], grid.line(rows[returned][0]))
        sold = (days > 0) & ~returned  # a late return does not lengthen the history
        if not sold.any():
            raise ValueError(
                f"{grid.name}: each line is a return or undated; give sales as positive numbers"
            )
        if returned.sum() > sold.sum():
            self.warn("most quantities are negative; if those are the sales, change their sign")
        distinct, sales = self._summed(days[sold], codes[sold], units[sold], len(items))
        real = self.without_total_items(items, sales)
        items, sales = [x for x, keep in zip(items, real, strict=True) if keep], sales[:, real]

        parts = zip(PARTS, (date, item, quantity), strict=True)
        used = ", ".join(f"{part} {grid.headings[i]!r}" for part, i in parts if i is not None)
        how = f"a line for each sale ({used})"
        if numbered:
            calendar = Calendar.counting(distinct - 1, unit_named(grid.headings[date], labels))
            return self.on_calendar(calendar, sales, items, how)
        return self.on_calendar(Calendar.of(distinct), sales, items, how)

    def _filled_down(self, column: int, other: int) -> Cells:
        """A column of dates or items, in full if it gives each only on the first of its lines."""
        cells = self.grid.cells[:, column]
        blank = (cells == "") & (self.grid.cells[:, other] != "")
        given = cells[cells != ""]
        once = column == self.layout.date or len(set(given)) == len(given)
        if cells[0] == "" or blank.mean() < 0.3 or not once:  # fewer blanks may be subtotals
            return cells
        self.warn(
            f"column {self.grid.headings[column]!r} is empty on {blank.sum()} lines, which take "
            "the value above; if that is wrong, fill them in or delete them"
        )
        above = np.maximum.accumulate(np.where(cells != "", np.arange(len(cells)), 0))
        return np.where(blank, cells[above], cells)

    def _periods(self, labels: Cells, heading: str) -> tuple[Days, bool]:
        """Each line's date, or else its period's number plus 1; and whether they are numbers."""
        days = self.dates(labels, heading)
        if days is not None and np.mean(days > 0) > 0.5:
            return days, False
        if np.mean((numbers := each(period_number, labels, int) + 1) > 0) > 0.5:
            return numbers, True
        row = 0 if days is None else int(np.argmin(days))
        raise ValueError(
            f"{self.grid.place(row)}, column {heading}: {labels[row]!r} is no date; give every "
            "line a date with its year, such as 2026-03-02, or name another with --column date="
        )

    def _sales_lines(
        self, days: Days, labels: Cells, names: Cells, units: Floats, heading: str
    ) -> Mask:
        """The lines that are neither totals nor remarks, and name an item."""
        undated = days == 0
        total = each(partial(says, words.ONLY_TOTAL), names)
        sums: Counter[Cell] = Counter()
        if undated.any():
            for name, figure in zip(names[~undated], units[~undated], strict=True):
                sums[name] += figure
        for row in indices(undated):
            labelled = mentions(words.TOTAL, f"{labels[row]} {names[row]}")
            remark = not np.isfinite(units[row]) and names[row] not in sums
            total[row] |= labelled or remark or names[row] == "" or units[row] == sums[names[row]]
        if total.any():
            lines = some(map(self.grid.line, indices(total)))
            self.tell(f"left out as totals or remarks, which are no sales: {lines}")
        nameless = (names == "") & ~total
        if nameless.any():
            problem = (
                f"{nameless.sum()} line(s) name no item in column {heading!r}, the first "
                f"{self.grid.line(int(nameless.argmax()))}"
            )
            advice = "fill them in, or name another column with --column item=HEADING"
            if nameless.mean() > 0.5:
                raise ValueError(f"{self.grid.name}: {problem}; {advice}")
            self.warn(f"{problem}, and are left out; if they are sales and no totals, {advice}")
        return ~total & ~nameless  # type: ignore[no-any-return]

    def _marked_as_returns(self, kept: Mask, used: Collection[int | None]) -> Mask:
        """Lines that a column of kinds or states calls returned or cancelled."""
        marked = np.zeros(int(kept.sum()), bool)
        for column, cells in enumerate(self.grid.cells.T):
            if column not in used and len(set(cells[:2000])) <= 12:
                is_flag = says(f"(?:is)?(?:{words.RETURN})", self.grid.headings[column])
                sign = "1|y|yes|true|x|ja|oui|si" if is_flag else words.RETURN
                marked |= each(partial(says, sign), cells[kept])
        return marked

    def _summed(self, days: Days, codes: Days, units: Floats, items: int) -> tuple[Days, Floats]:
        """The distinct days, and each item's sales on them."""
        distinct, rows = np.unique(days, return_inverse=True)
        self.check_size(len(distinct), items)
        sales = summed(units, rows, codes, (len(distinct), items))
        unlisted = np.ones(sales.shape, bool)
        unlisted[rows, codes] = False
        if np.mean(units == 0) > 0.05 and unlisted.any():
            if self.settings.blank == "missing":
                return distinct, sales
            if not self.settings.blank:
                self.warn(
                    "some lines give 0, yet some items have no line in a period, which counts as "
                    "0 too; if those sales are unknown, give --blank missing"
                )
        sales[unlisted] = 0
        return distinct, sales

    def absent_value(self, labels: Cells, absent: Mask, unit: str) -> float:
        """What was sold in the periods that have no line."""
        present, gaps = labels[~absent], np.diff(np.flatnonzero(~absent))
        k, long = gaps.argmax(), max(_LONG_GAP, 10 * np.median(gaps)) if unit == "day" else 3
        if gaps[k] > long and not self.settings.blank:
            gap = f"between {present[k]} and {present[k + 1]}"
            self.warn(
                f"no line is dated {gap}, which counts as no sales; correct any mistyped date, "
                "or give --blank missing if the sales are unknown"
            )
        return np.nan if self.settings.blank == "missing" else 0
