"""What a file of a history becomes, whatever its layout: a record for each of its figures."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._arrays import Floats
from ...cells.grid import Cells, Grid, Mask, Settings, each
from ...cells.numbers import currencies, figure, is_dash, is_number
from .calendars import Calendar, Days, without_strays, written
from .dates import read_dates
from .layouts import LINES, Layout

# A period is a date's ordinal, or a number plus 1, or 0 if it cannot be read. Units are NaN if they
# are not known, and infinite if some cell is bad, which `column` then points to.
_FIELDS = [(name, np.int32) for name in ("file", "row", "column", "period", "item")]
RECORD = np.dtype([*_FIELDS, ("units", float), ("returned", bool)])
Records = NDArray[Any]  # of RECORD, in the order of the files and of their rows


def records(units: Floats, row: Any, column: Any, period: Any, item: Any) -> Records:
    """Records of some figures. The other fields are broadcast to their shape."""
    found = np.zeros(units.shape, RECORD)
    found["units"], found["row"], found["column"] = units, row, column
    found["period"], found["item"] = period, item
    return found


class Source(ABC):
    """A file of a history, and what `lines` or `table` finds out about it as it reads."""

    how: str  # the layout, in words
    names: list[str]  # the items, by a record's `item`
    spare: list[int]  # the columns that hold neither dates, nor items, nor sales
    shifted: Mask  # the rows that run past the header
    mark: str | None = None  # the decimal mark
    unit = ""  # the `Calendar.unit`, if periods have no dates
    placed = True  # whether a `period` would mean the same in another file
    weekdays_known = True

    def __init__(
        self, grid: Grid, settings: Settings, layout: Layout, kept: Mask, cycles: Collection[int]
    ) -> None:
        self.grid, self.layout, self.kept, self.cycles = grid, layout, kept, cycles
        self.settings = settings.about(grid.name)
        self.labels: dict[int, str] = {}

    @abstractmethod
    def read(self) -> Records:
        """A record for each figure, even in the rows that --where has not `kept`."""

    def date_cells(self) -> Cells | Sequence[str]:
        """Where the dates are, if there are any."""
        column = self.layout.date
        return self.grid.headings if column is None else self.grid.cells[:, column]

    def label(self, period: int) -> str:
        """The date, name or number of a record's `period`."""
        return self.labels.get(period, str(period - 1)) if self.unit else written(period)

    def figures(self, cells: Cells) -> Floats:
        """The number in each cell, as a record holds it."""
        return each(partial(figure, mark=self.mark), cells, float)

    def fill_blanks(self, cells: Cells, figures: Floats, in_full: bool = True) -> Floats:
        """The figures, with zeros for the blanks and dashes that stand for them.

        Only a file that lists every item in every period, `in_full`, needs a sign for zero.
        """
        blank, dash, say = cells == "", each(is_dash, cells), self.settings
        if money := next(filter(currencies, filter(is_number, dict.fromkeys(cells.flat))), None):
            say.warn(f"{money} is money, but is read as units sold; export quantities instead")
        if say.blank:
            return np.where(blank | dash, 0 if say.blank == "zero" else np.nan, figures)
        if dash.any() and 0 not in figures:
            say.tell("a dash is read as 0, since the file has no 0; or give --blank missing")
            return np.where(dash, 0, figures)
        advice = "if they mean no sales, give --blank zero"
        if dash.any():
            say.warn(f"{dash.sum()} dash(es) are taken as missing, as the file has zeros; {advice}")
        elif blank.any() and 0 not in figures:
            notify = say.warn if in_full and blank.sum() >= max(5, blank.size / 50) else say.tell
            doubt = ", but the file has no 0" if in_full else ""
            notify(f"{blank.sum()} blank(s) are taken as missing{doubt}; {advice}")
        return figures

    def dates(self, labels: Cells, heading: str) -> Days:
        """The date of each label, or 0. All are 0 if swapping day and month would move sales."""
        readings = read_dates(labels, heading, self.settings.date_order)
        if len(readings) == 1:
            return without_strays(readings[0])
        k = np.argmax(readings[0] != readings[1])
        doubt = (
            f"day and month could be swapped: {labels[k]} may be {written(readings[0][k])} or "
            f"{written(readings[1][k])}; give --date-order dmy or mdy, or write the dates year "
            "first, as 2026-03-02"
        )
        distinct = (np.unique(x[x > 0], return_inverse=True) for x in readings)
        moves = len({Calendar.of(days).index[row].tobytes() for days, row in distinct}) > 1
        if moves and self.layout.kind == LINES:
            raise ValueError(f"{self.grid.name}: {doubt}")
        self.settings.warn(doubt)
        self.weekdays_known = False
        finest = min(readings, key=lambda days: np.ptp(days[days > 0]))
        return np.zeros_like(finest) if moves else finest
