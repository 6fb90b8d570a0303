"""The days, weeks or months that some dates lie on. A date is held as its ordinal."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from ..._checks import InputError

Days = NDArray[np.int64]

WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]


@dataclass(frozen=True)
class Calendar:
    """Equal periods that cover some dates.

    Attributes:
        unit: "day", "week", "month", or "period" if that is not known.
        length: The units in a period.
        starts: A date for every period from the first to the last, or else its number.
        index: The period of each of the dates.
    """

    unit: str
    length: int
    starts: Days
    index: Days

    @classmethod
    def of(cls, days: Days, any_step: bool = False) -> Calendar:
        """The coarsest calendar on which rising dates are mostly a period apart.

        With `any_step`, dates that are all three days apart, say, have periods of three days.
        """
        if not len(gaps := np.diff(days)):
            return cls("day", 1, days, days - days[0])
        months, usual = np.rint(gaps / 30.44).astype(int), int(np.bincount(gaps).argmax())
        if _are_months(gaps, months):
            length = int(np.gcd.reduce(months))
            return cls._stepping("month", length, days, months // length)
        steps = np.maximum(np.rint(gaps / usual).astype(int), 1)
        # A holiday or a new year may shift the odd week.
        if usual % 7 == 0 and (not np.any(gaps % usual) or np.mean(gaps == usual) >= 0.7):
            return cls._stepping("week", usual // 7, days, steps)
        if any_step and len(gaps) > 3 and np.all(gaps == usual):
            return cls._stepping("day", usual, days, steps)
        return cls("day", 1, np.arange(days[0], days[-1] + 1), days - days[0])

    @classmethod
    def counting(cls, numbers: Days, unit: str) -> Calendar:
        """The calendar of periods that have rising numbers in place of dates."""
        return cls(unit, 1, np.arange(numbers[0], numbers[-1] + 1), numbers - numbers[0])

    @classmethod
    def _stepping(cls, unit: str, length: int, days: Days, steps: Days) -> Calendar:
        index = np.concatenate([[0], np.cumsum(steps)])
        starts = np.rint(np.interp(np.arange(index[-1] + 1), index, days)).astype(np.int64)
        return cls(unit, length, starts, index)

    @property
    def share_present(self) -> float:
        """The share of the periods that have one of the dates."""
        return len(self.index) / len(self.starts) / (self.length if self.length > 3 else 1)

    @property
    def period(self) -> str:
        """The length of a period, in words."""
        if self.unit == "period":
            return "unstated length"
        return f"a {self.unit}" if self.length == 1 else f"{self.length} {self.unit}s"


def _are_months(gaps: Days, months: Days) -> bool:
    not_weeks = np.any(gaps % 7) if len(gaps) > 1 else gaps[0] < 32
    return bool(not_weeks and gaps.min() >= 25 and np.all(abs(gaps - 30.44 * months) < 5))


def evident_unit(days: Days, fewest: int) -> str:
    """The `Calendar.unit` of rising dates, or "period" if they are too few or uneven to tell."""
    if len(days) < fewest:
        return "period"
    unit = Calendar.of(days).unit
    return "period" if unit == "day" and np.diff(days).min() > 3 else unit


def without_strays(days: Days) -> Days:
    """The dates, with 0 for the odd one whose year must be mistyped.

    It is further from all but two of the others than those span, and than most of a year.
    """
    if len(known := days[days > 0]) < 20:
        return days
    first, last = np.partition(known, [2, -3])[[2, -3]]
    reach = max(last - first, 300)
    return np.where((first - reach <= days) & (days <= last + reach), days, 0)


def weekday_named(name: str) -> int:
    """The number of a weekday, from at least two letters of its name. Monday is 0."""
    for number, day in enumerate(WEEKDAYS):
        if isinstance(name, str) and len(name) > 1 and day.lower().startswith(name.lower()):
            return number
    raise InputError("review_day", name, "give mon, tue, wed, thu, fri, sat or sun")


def weekday(days: Days) -> Days:
    """Monday is 0."""
    return (days - 1) % 7


def written(day: int) -> str:
    """2026-03-02."""
    return date.fromordinal(day).isoformat()
