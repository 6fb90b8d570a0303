"""A history with a line for each sale, as a till exports it."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..._arrays import Floats
from ...cells import words
from ...cells.grid import Cells, Mask, each, indices, numbered, some
from ...cells.numbers import decimal_mark, is_error, is_nameless, lacks_figure
from ...cells.words import mentions, says
from .calendars import Days
from .dates import period_number, unit_named
from .layouts import PARTS
from .records import Records, Source, records


class Lines(Source):
    """Each line is a record, unless it is a total or a remark."""

    def read(self) -> Records:
        grid, (_, date, item, quantity) = self.grid, self.layout
        assert date is not None and item is not None
        parts = zip(PARTS, (date, item, quantity), strict=True)
        used = some(f"{part} {grid.headings[i]!r}" for part, i in parts if i is not None)
        self.how = f"a line for each sale ({used})"
        self.spare = [i for i in range(len(grid.headings)) if i not in self.layout]
        labels, names = self._filled_down(date, item), self._filled_down(item, date)
        cells, units = self._quantities()
        periods = self._periods(labels, grid.headings[date])
        self.names, items = numbered(names)
        rows = np.flatnonzero(~self._totals(periods == 0, labels, items, units))
        kept = rows[self.kept[rows]]
        in_full = len(set(np.unique(periods[kept], return_counts=True)[1])) == 1  # as a table is
        units[kept] = self.fill_blanks(cells[kept], units[kept], in_full)
        self.shifted = (grid.beyond() != "").any(axis=1) & bool(grid.delimiter)
        nameless = np.array(list(map(is_nameless, self.names)))[items]
        units[self.shifted | nameless | (periods == 0)] = np.inf
        column = np.select([nameless, periods == 0], [item, date], quantity or 0)
        found = records(units, np.arange(len(units)), column, periods, items)
        found["returned"] = self._marked_as_returns()
        return found if len(rows) == len(found) else found[rows]

    def _filled_down(self, column: int, other: int) -> Cells:
        """A column of dates or items, in full if it gives each only on the first of its lines."""
        cells = self.grid.cells[:, column]
        given = cells != ""
        blank = ~given & (self.grid.cells[:, other] != "")
        if not given[0] or blank.mean() < 0.3:  # fewer blanks may be subtotals
            return cells
        if column == self.layout.item and len(set(cells[given])) < given.sum():
            return cells
        self.settings.warn(
            f"column {self.grid.headings[column]!r} is empty on {blank.sum()} lines, which take "
            "the value above; if that is wrong, fill them in or delete them"
        )
        above = np.maximum.accumulate(np.where(given, np.arange(len(cells)), 0))
        return np.where(blank, cells[above], cells)

    def _quantities(self) -> tuple[Cells, Floats]:
        """The cells of the quantities and their figures. Prices help to find the decimal mark."""
        grid, column = self.grid, self.layout.quantity
        if column is None:
            return np.full(len(grid.cells), "1", object), np.ones(len(grid.cells))
        cells = grid.unmerged()[:, column]
        money = [i for i, heading in enumerate(grid.headings) if mentions(words.MONEY, heading)]
        evidence = np.append(cells, grid.cells[:1000, money])[:, None]
        self.mark = decimal_mark(evidence, grid.delimiter, self.settings)
        units = self.figures(cells)
        if not np.isfinite(units).any() and all(is_error(x) or lacks_figure(x) for x in cells):
            raise ValueError(
                f"{grid.header}: column {grid.headings[column]!r} is empty, or has no figures; "
                "export the quantities, or give --column quantity=HEADING"
            )
        return cells, units

    def _periods(self, labels: Cells, heading: str) -> Days:
        """Each line's date, or else its period's number plus 1."""
        days = self.dates(labels, heading)
        if not self.kept.any() or np.mean(days[self.kept] > 0) > 0.5:
            return days
        numbers: Days = each(period_number, labels, int) + 1
        if np.mean(numbers > 0) > 0.5:
            self.unit = unit_named(heading, labels)
            return numbers
        row = int(np.argmax(self.kept & (days == 0)))
        raise ValueError(
            f"{self.grid.place(row)}, column {heading}: {labels[row]!r} is no date; give every "
            "line a date with its year, such as 2026-03-02, or name another with --column date="
        )

    def _totals(self, undated: Mask, labels: Cells, items: Days, units: Floats) -> Mask:
        """The lines that are totals or remarks, by their words or by their sums."""
        total = np.array([says(words.ONLY_TOTAL, name) for name in self.names])[items]
        sums = np.bincount(items[~undated], np.nan_to_num(units[~undated]), len(self.names))
        for row in indices(undated):
            name, sold = self.names[items[row]], sums[items[row]]
            remark = not name or not (sold or np.isfinite(units[row]))
            labelled = mentions(words.TOTAL, f"{labels[row]} {name}")
            total[row] |= remark or labelled or units[row] == sold
        if lines := some(map(self.grid.line, indices(total & self.kept))):
            self.settings.tell(f"left out as totals or remarks, which are no sales: {lines}")
        return total

    def _marked_as_returns(self) -> Mask:
        """Lines that a column of kinds or states calls returned or cancelled."""
        marked = np.zeros(len(self.grid.cells), bool)
        for column in self.spare:
            if len(set((cells := self.grid.cells[:, column])[:2000])) <= 12:
                is_flag = says(f"(?:is)?(?:{words.RETURN})", self.grid.headings[column])
                sign = "1|y|yes|true|x|ja|oui|si" if is_flag else words.RETURN
                marked |= each(partial(says, sign), cells)
        return marked
