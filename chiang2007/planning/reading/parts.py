"""Which columns of a history hold its dates, its items and its quantities."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from typing import NoReturn

import numpy as np

from ...cells import words
from ...cells.grid import (
    SAMPLE,
    Cells,
    Grid,
    Settings,
    each,
    mostly,
    some,
)
from ...cells.numbers import is_number
from ...cells.words import mentions, says
from .dates import TIME, is_compact, is_date

PARTS = ("date", "item", "quantity")  # what --column can name in a history


def is_calendar(cells: Cells) -> bool:
    """Whether a column could number weeks, days or stores, as opposed to counting sales."""
    steps = np.diff([int(cell) for cell in cells if str(cell).isdecimal()])
    if len(steps) < 5:
        return not any(map(is_number, cells))
    steady = np.mean(steps == 0) > 0.7 and "0" not in cells
    return bool(steady or max(np.mean(steps == 1), np.mean(steps == -1)) > 0.7)


class Columns:
    """What the headings and a sample of the rows suggest about each column."""

    def __init__(self, grid: Grid, settings: Settings, wanted: Collection[str]) -> None:
        self.grid, self.settings, self.wanted = grid, settings, wanted
        self.headings = grid.headings
        self.names = [words.squashed(heading) for heading in grid.headings]
        rows = max(SAMPLE * 20 // len(self.names), 20)
        self.sample = grid.cells[: min(rows, SAMPLE)]
        used = (self.sample != "").any(axis=0) | np.array(self.headings).astype(bool)
        self.first = int(used.argmax())
        self.date = self._date()

    def filled(self, column: int) -> Cells:
        """A column's cells that are not empty."""
        cells = self.sample[:, column]
        filled: Cells = cells[cells != ""]
        return filled

    def named(self, pattern: str) -> list[int]:
        """The columns whose whole heading fits a pattern of `words`."""
        return [i for i, name in enumerate(self.names) if re.fullmatch(pattern, name)]

    def numeric(self, column: int) -> bool:
        return mostly(each(is_number, self.filled(column)))

    def fractional(self, column: int) -> bool:
        """Whether a column has cents, and so may be money."""
        return any(
            re.search(r"\d[.,]\d\d?(?!\d)(?<![.,]0)(?<!00)", str(x)) for x in self.filled(column)
        )

    def _date(self) -> int | None:
        if (mapped := self.settings.mapped("date", self.headings)) is not None:
            return mapped
        last = len(self.names) - 1
        near = [i for i in range(last + 1) if i < 100 or i == last]
        dated = [i for i in near if mostly(map(is_date, self.filled(i)[:40]))]
        dated = [i for i in dated if mostly(self.sample[:, i] != "")] or dated
        if not dated:
            when = f"{words.CALENDAR}|at|on|when"
            headed = [i for i in near if mentions(when, self.headings[i])]
            compact = [i for i in near if mostly(map(is_compact, self.filled(i)[:40]))]
            headed += [i for i in compact if not says(words.ANY_ITEM, self.headings[i])]
            bare = [i for i in headed if mostly(is_date(x, True) for x in self.filled(i)[:40])]
            lines = bool(self.named(words.QUANTITY[0]))
            named = self.named(words.CALENDAR)  # a grocer's "Dates" are not
            named = [i for i in named if lines or i == self.first or is_calendar(self.filled(i))]
            return next(iter(bare or named), None)

        def fitness(i: int) -> tuple[bool, ...]:
            codes = says(words.ANY_ITEM, self.headings[i])
            coarse = mentions(f"{words.WEEK}|{words.MONTH}", self.headings[i])
            return not codes, not coarse, mentions(words.SALE_DATE, self.headings[i])

        return max(dated, key=fitness)

    def item(self) -> int | None:
        """The best of the columns that are headed as items."""
        if (mapped := self.settings.mapped("item", self.headings)) is not None:
            return mapped
        found = [i for pattern in words.ITEM for i in self.named(pattern)]
        found = [i for i in found if i != self.date and len(self.filled(i))]

        def fitness(i: int) -> tuple[bool, ...]:
            full = len(self.filled(i)) >= 0.9 * len(self.sample) - 1  # a total may have no name
            return self.has_wanted(i), not self._numbers_lines(i), full

        return max(found, key=fitness, default=None)

    def has_wanted(self, column: int) -> bool:
        """Whether a column has a name from the items file."""
        return any(str(cell).casefold() in self.wanted for cell in self.filled(column))

    def _numbers_lines(self, column: int) -> bool:
        """Whether a column such as "Item" is 1, 2, 3 or 10, 20, 30 on each order, whatever sold."""
        cells = self.sample[:, column]
        return mostly(re.fullmatch(r"0*\d\d?", str(x)) for x in cells) and any(
            len(set(zip(cells, self.sample[:, i], strict=True))) > 1.5 * len(set(cells))
            for i in self.named(words.SURELY_ITEM)
        )

    def is_description(self, item: int) -> bool:
        """Whether all that marks the column as the items' is a heading such as "Name"."""
        mapped = self.settings.mapped("item", self.headings) is not None
        return not mapped and says(words.ITEM[-1], self.headings[item])

    def quantity(self) -> int | None:
        """The column that is headed as the units sold."""
        if (mapped := self.settings.mapped("quantity", self.headings)) is not None:
            return mapped
        for pattern in words.QUANTITY:
            found = self.named(pattern)
            found = [i for i in found if self.numeric(i)] or found
            if len(found) > 1:
                self.refuse("quantity", found)
            if found:
                if pattern == words.QUANTITY[-1] and self.fractional(found[0]):
                    self.refuse("quantity", [])
                return found[0]
        return None

    def _unexplained(self) -> list[int]:
        known = {self.date, *self.named(f"{words.CALENDAR}|{words.STORE}")}
        return [i for i, name in enumerate(self.names) if name and i not in known]

    def codes(self) -> list[int]:
        """Columns that could name items: texts, or long numbers that keep coming back."""

        def could(i: int) -> bool:
            cells = self.filled(i)
            times = mostly(TIME.match(str(x)) or says(words.SHIFT, x) for x in cells[:40])
            if times or not mostly(self.sample[:, i] != ""):
                return False
            if not self.numeric(i):
                return mostly(re.search(r"\w", str(x)) for x in cells)
            long = mostly(re.fullmatch(r"\d{4,}", str(x)) for x in cells)
            return long and len(set(cells)) < len(cells) / 3 and not re.search(r"\d", self.names[i])

        return [i for i in self._unexplained()[:100] if could(i)]

    def item_candidates(self) -> list[int]:
        """The columns of codes, or if there are none, any that is not plainly something else."""
        other = self.named(f"{words.ANY_QUANTITY}|{words.MONEY}")
        rest = [i for i in self._unexplained() if i not in other and self.numeric(i)]
        return self.codes() or self.named(words.STORE) or rest

    def amounts(self) -> list[int]:
        """Columns of numbers whose headings do not rule out a quantity."""
        other = f"{words.MONEY}|{words.DESCRIPTIVE}|{words.SERIAL}"
        columns = [i for i in self._unexplained() if not mentions(other, self.headings[i])]
        columns = [i for i in sorted({*columns, *self.hinting("quantity")}) if self.numeric(i)]
        return columns or self.named("value")  # as pandas melts

    def lacks_quantity(self, item: int) -> bool:
        """Whether the only numbers beside the items are prices and the numbers of receipts."""
        numeric = [i for i in self._unexplained() if i != item and self.numeric(i)]
        known = f"{words.PRICE}|{words.SERIAL}"
        return not self.hinting("quantity") and all(
            mentions(known, self.headings[i]) for i in numeric
        )

    def hinting(self, part: str) -> list[int]:
        """The columns whose headings have a word for a part."""
        return [i for i, x in enumerate(self.headings[:100]) if mentions(words.HINTS[part], x)]

    def guess(self, part: str, candidates: Sequence[int]) -> int:
        """The only candidate for a part that no heading names outright."""
        if len(candidates) > 1:
            candidates = [i for i in candidates if i in self.hinting(part)] or candidates
        if len(candidates) != 1:
            self.refuse(part, candidates)
        self.settings.warn(
            f"{self.grid.header}: column {self.headings[candidates[0]]!r} is taken for the {part}; "
            f"if it is not, give --column {part}=HEADING or --layout"
        )
        return candidates[0]

    def refuse(self, part: str, candidates: Sequence[int]) -> NoReturn:
        """Ask the user for the column of a part."""
        choices = [self.headings[i] for i in candidates] or filter(None, self.headings)
        raise ValueError(
            f"{self.grid.header}: this seems to have a line for each sale, but no column is "
            f"clearly the {part}; add one, or give --column {part}=HEADING with one of: "
            f"{some(choices, 20)}"
        )
