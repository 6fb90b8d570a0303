"""Dates in their usual spellings, and the labels of periods that have none.

A date is held as its ordinal, with 0 for a cell that is no date. dateutil knows only English, and
reads a cell at a time, so may take 02/03 month first and 13/03 day first. pandas wants one format
for a column. Here a column may mix spellings, and is read in one order.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from functools import lru_cache, partial
from itertools import compress, permutations, product
from typing import Any

import numpy as np

from ...cells.grid import CHOICES, Cell, Cells, each, mostly, numbered
from ...cells.numbers import is_number
from ...cells.words import (
    CALENDAR,
    DAY,
    MONTH,
    SHIFT,
    TOTAL,
    WEEK,
    mentions,
    narrow,
    says,
    squashed,
    unaccented,
)
from .calendars import WEEKDAYS, Calendar, Days

TIME = re.compile(
    r"(?<!\d)\d\d?[:：h]\d\d(?:[:：]\d\d(?:[.,]\d+)?)?\s*(?:[ap]\.?m\.?)?\s*"
    r"(?:z|utc|gmt)?(?:[+-]\d\d:?\d*)?",
    re.IGNORECASE,
)
_MONTHS = [
    "jan(?:uary?|uari|vier|v|eiro|ner)?|ene(?:ro)?|gen(?:naio)?|sty(?:cz.*)?|янв.*",
    "feb(?:r|ruary?|ruari|rero|braio)?|fev(?:r|rier|ereiro)?|lut(?:y|ego)?|фев.*",
    "mar(?:ch|z|s|ts|zo|co|zec|ca)?|maerz|mrz|maart|mrt|мар.*",
    "apr(?:il|ile)?|avr(?:il)?|abr(?:il)?|kwi(?:e.*)?|апр.*",
    "may|mayo|maio?|mag(?:gio)?|mei|maja?|ма[ия]",
    "jun(?:e|i|io|ho)?|juin|giu(?:gno)?|cze(?:rw.*)?|июн.*",
    "jul(?:y|i|io|ho)?|juil(?:let)?|lug(?:lio)?|lip(?:iec|ca)?|июл.*",
    "aug(?:ust|ustus|usti)?|aout?|ago(?:sto)?|sie(?:rp.*)?|авг.*",
    "sep(?:t|tember|tembre|tiembre)?|set(?:tembre|embro)?|wrz(?:es.*)?|сен.*",
    "o[ck]t(?:ober|obre|ubre)?|ott(?:obre)?|out(?:ubro)?|paz(?:dz.*)?|окт.*",
    "nov(?:ember|embre|iembre|embro)?|lis(?:top.*)?|ноя.*",
    "de[czs](?:ember|embre|embro)?|dic(?:iembre|embre)?|gru(?:d.*)?|дек.*",
]
_MONTH = re.compile("|".join(f"({names})" for names in _MONTHS))
_NONE = (0, 0, 0)
_YEARS = range(1950, 2100)
_SERIAL_ZERO = date(1899, 12, 30).toordinal()  # of spreadsheets' day numbers


def month_of(word: str) -> int | None:
    """The number of the month that an unaccented word names."""
    found = _MONTH.fullmatch(word)
    return found.lastindex if found else None


def is_date(cell: Cell, bare: bool = False) -> bool:
    """Whether a cell can be a date. With `bare`, so can a number such as 20260302 or 46083."""
    return any(_readings(narrow(TIME.sub(" ", str(cell))), bare, False))


def is_time(cell: Cell) -> bool:
    """Whether a cell is a time of day, or a part of the day."""
    return bool(TIME.match(str(cell))) or says(SHIFT, cell)


def is_compact(cell: Cell) -> bool:
    """Whether a number is written as the date 20260302 is."""
    return bool(re.fullmatch(r"20[0-3]\d[01]\d[0-3]\d", narrow(cell)))


def read_dates(cells: Cells, heading: str = "", order: str | None = None) -> list[Days]:
    """The best readings of a column: one, or several if day and month could be swapped.

    Unless the `order` of day, month and year is given, the best is the one that reads the most
    cells, and then the one that leaves clearly fewer holes in the calendar.
    """
    spellings, codes = numbered(cells, partial(TIME.sub, " "))
    texts = list(map(narrow, spellings))
    best = _fullest(_orders(texts, mentions(WEEK, heading), order))
    most = np.count_nonzero(best[0])
    if most and not any(re.search(r"\d{4}|\d\D+\d", x) for x in texts):
        best = [np.where(_are_months(list(compress(texts, best[0])), best[0]), best[0], 0)]
    # "2026-14" is a week, and then so is "2026-03".
    weeks = _orders(texts, True, order)[0] if most + 1 < len(texts) else best[0]
    if np.count_nonzero(weeks) > most + 1 and _calendar(weeks).share_present > 0.5:
        best = [weeks]
    return [days[codes] for days in best]


def _fullest(readings: list[Days]) -> list[Days]:
    most = max(map(np.count_nonzero, readings))
    best = list({x.tobytes(): x for x in readings if np.count_nonzero(x) == most}.values())
    shares = [_calendar(days).share_present for days in best] if best[1:] else [1]
    return [x for x, share in zip(best, shares, strict=True) if share > max(shares) / 2]


def common_order(columns: Iterable[Cells | Sequence[str]]) -> str | None:
    """The order of day, month and year that alone reads the dates of several files, if one does."""
    texts = {TIME.sub(" ", str(x)) for cells in columns for x in cells[:: len(cells) // 300 + 1]}
    read = np.array([_readings(x, False, False) for x in texts]) > 0
    read = read[read[:, :2].any(axis=1)]
    orders = [x for x, column in zip(CHOICES["date_order"], read.T, strict=True) if column.all()]
    return orders[0] if len(orders) == 1 else None


def _are_months(texts: list[str], days: Days) -> bool:
    """ "Mar-26" is a month if the months follow one another, but "15-Mar" and "15-Apr" are days."""
    calendar, same = _calendar(days), len({re.sub(r"\D", "", x) for x in texts}) == 1
    one_day = same and (texts[0][0].isdigit() or "01" in texts[0])
    return calendar.share_present > 0.5 and calendar.length <= 3 and not one_day


def _calendar(days: Days) -> Calendar:
    return Calendar.of(np.unique(days[days > 0]))


def _orders(texts: list[str], weeks: bool, order: str | None) -> list[Days]:
    """The dates under each order that is in question."""
    table = np.array([_readings(x, True, weeks) for x in texts], np.int64).reshape(-1, 3)
    iso = ~table[:, :2].any(axis=1) & (table[:, 2] > 0)
    iso &= each(re.compile(r"\D*\d{4}").match, np.array(texts, object))
    years_first = [table[:, 2]]
    if iso.any() and (table[:, 0] != table[:, 1]).any():
        # A spreadsheet that expects the other order converts what it can, and so swaps those.
        parts = map(date.fromordinal, table[:, 2].clip(1))
        years_first.append(np.array([_day(str(x.year), x.day, x.month) for x in parts]))
    columns = [CHOICES["date_order"].index(order)] if order else [0, 1, 2]
    dotted = any(map(re.compile(r"\d\. ?\d+\.").search, texts))  # as no country writes mdy
    if dotted and not order and np.count_nonzero(table[:, 1]) <= np.count_nonzero(table[:, 0]):
        columns.remove(1)
    return [np.where(iso, days, table[:, k]) for days, k in product(years_first, columns)]


@lru_cache(maxsize=2**14)
def _readings(text: str, bare: bool, weeks: bool) -> tuple[int, ...]:
    """The date if the day comes first, if the month does, and if the year does."""
    if re.fullmatch(r"(?!\d\d\.\d{4}$)\s*\d+(?:[.,]\d+)?\s*", text):  # but 03.2026 is a month
        return _from_number(re.findall(r"\d+", text)[0], weeks) if bare else _NONE
    if len(text) > 60 or mentions(TOTAL, text):
        return _NONE
    numbers = re.findall(r"\d+", text)
    words = re.findall(r"[^\W\d_]+", unaccented(text))
    month = next(filter(None, map(month_of, reversed(words))), None)  # "mar." may be a Tuesday
    numbers = numbers[:3] if len(numbers) == 6 and not month else numbers  # from one day to another
    if len(numbers) == 3 and len(words) <= 4 and not re.search(r"\d-?W\d", text):
        return _in_each_order(*numbers)
    return (_with_month(numbers, words, month) if month else _start(numbers, words, weeks),) * 3


def _in_each_order(a: str, b: str, c: str) -> tuple[int, ...]:
    return _day(c, b, a), _day(c, a, b), _day(a, b, c) if 4 in (len(a), len(b + c)) else 0


def _from_number(digits: str, weeks: bool) -> tuple[int, ...]:
    """The `_readings` of a spreadsheet's day number, or of a date without separators."""
    if len(digits) == 5 and 25_000 < int(digits) < 60_000:
        return (_SERIAL_ZERO + int(digits),) * 3
    parts = digits[:4], digits[4:6], digits[6:8]
    if len(digits) == 8 and not _day(*parts):
        parts = digits[:2], digits[2:4], digits[4:]
    return _readings("-".join(parts), False, weeks) if len(digits) in (6, 8, 12, 14) else _NONE


def _with_month(numbers: list[str], words: list[str], month: int) -> int:
    """The date of a text with a month's name: "2 March 2026", or "March 2026"."""
    if len(numbers) == 2:
        day, year = sorted(numbers, key=lambda x: len(x) == 4)
        return _day(year, month, day)
    return _day(numbers[0], month, 1) if len(numbers) == len(words) == 1 else 0


def _start(numbers: list[str], words: list[str], weeks: bool) -> int:
    """The start of a numbered week, month or quarter of a year."""
    year, *rest = sorted(numbers, key=lambda x: len(x) != 4) or [""]
    if not (re.fullmatch(r"\d{4}( \d{1,3}){1,2}", " ".join([year, *rest])) and int(year) in _YEARS):
        return 0
    if any(map(partial(says, f"w|s|{WEEK}"), words)) if words else weeks:
        with suppress(ValueError):
            return date.fromisocalendar(int(year), *map(int, [*rest, "1"][:2])).toordinal()
    elif set(words) <= {"q", "m", "年", "月"}:
        return _day(year, 3 * int(rest[0]) - 2 if "q" in words else rest[0], 1)
    return 0


def _day(year: str, month: str | int, day: str | int) -> int:
    full = int(year) if len(year) != 2 else 1970 + (int(year) - 70) % 100
    try:
        return date(full, int(month), int(day)).toordinal() if full in _YEARS else 0
    except (ValueError, OverflowError):
        return 0


def names_a_period(label: Cell) -> bool:
    """Whether a label that is no full date is still that of a period: "Week 3", "Jan", "2/3"."""
    name = re.sub(r"\d", "", squashed(label))
    if not re.search(r"\d", str(label)):
        return bool(month_of(name)) or any(name in (x.lower(), x[:3].lower()) for x in WEEKDAYS)
    numbered = re.fullmatch(f"w|q|{CALENDAR}", name) or month_of(name)
    return bool(numbered or re.fullmatch(r"\d\d?[/.]\d\d?\.?|(?:19|20)\d\d-\d\d", str(label)))


def is_period(label: Cell, bare: bool = True) -> bool:
    """Whether a label is a date, in the sense of `is_date`, or else `names_a_period`."""
    return is_date(label, bare or is_compact(label)) or names_a_period(label)


def period_number(label: Cell) -> int:
    """The number in a label such as "7" or "Week 7"; -1 for any other label."""
    found = re.fullmatch(r"([^\W\d]*)[ _]?(\d{1,4})", str(label))
    return int(found[2]) if found and not month_of(unaccented(found[1])) else -1


def period_parts(label: str) -> tuple[str, str]:
    """What in a label tells the period, and the rest: "3" and "units" for "Units 3"."""
    parts = re.findall(r"\d+|[^\W\d_]+", unaccented(label))
    period = [x for x in parts if x.isdecimal() or names_a_period(x)]
    return " ".join(period), " ".join(x for x in parts if x not in period)


def lacks_year(label: str) -> bool:
    """Whether a label has a day and a month only."""
    return bool(re.search(r"\d", label)) and not label.isdecimal() and is_date(f"{label} 2024")


def counts_up(labels: Iterable[Any], highest_start: int = 1) -> bool:
    """Whether the numbers in some labels count up in ones."""
    found = (re.fullmatch(r"[^\W\d]?[ _]?(\d{1,9})", str(label)) for label in labels)
    numbers = [int(match[1]) for match in found if match]
    return bool(numbers) and numbers[0] <= highest_start and mostly(np.diff(numbers) == 1)


def is_calendar(cells: Cells) -> bool:
    """Whether a column could number weeks, days or stores, as opposed to counting sales."""
    steps = np.diff([int(cell) for cell in cells if str(cell).isdecimal()])
    if len(steps) < 5:
        return not any(map(is_number, cells))
    steady = np.mean(steps == 0) > 0.7 and "0" not in cells
    return bool(steady or max(np.mean(steps == 1), np.mean(steps == -1)) > 0.7)


def keeps_time(cells: Cells, labels: Cells, days: Days) -> bool:
    """Whether a column, whatever its heading, moves with the weeks, months or years of `days`.

    Without dates, it must move just when the `labels` start again, as months do, or the reverse.
    """
    numbers = each(lambda x: int(x) % 100 if str(x).isdecimal() else -1, cells, int)
    if len(steps := np.diff(numbers)) < 10:
        return False
    if not days.any():
        pairs = permutations([steps, np.diff(each(period_number, labels, int))])
        return any((a < 0).any() and np.all((a < 0) == (b != 0)) for a, b in pairs)
    clocks = np.array([f"{date.fromordinal(day):%V %U %m %d %Y}".split() for day in days])
    is_year = all(cells == clocks[:, 4])
    return is_year or any(_in_step(numbers, x) for x in clocks[:, :4].astype(int).T)


def _in_step(numbers: Days, clock: Days) -> bool:
    """Whether numbers move when a clock does, and equal it if it moves in most periods."""
    steps, ticks = np.diff(numbers), np.diff(clock)
    moves = (steps != 0) | (ticks != 0)
    together = np.sum(moves & (steps == ticks)) > 0.7 * moves.sum()
    return bool(together and (moves.mean() < 0.5 or mostly(abs(numbers - clock) <= 1)))


def unit_named(heading: str, labels: Cells) -> str:
    """The `Calendar.unit` that the words of a heading or of undated labels give away."""
    names = {re.sub(r"[\d_]", "", unaccented(label)) for label in labels[:50]}
    months = all(map(month_of, names)) and len(set(labels[:12])) <= len(names) + 1
    for unit, pattern in ("week", f"w|{WEEK}"), ("month", MONTH), ("day", DAY):
        headed = says(pattern, heading) and max(map(len, names)) < 2
        if headed or all(map(partial(says, pattern), names)) or (unit == "month" and months):
            return unit
    return "period"
