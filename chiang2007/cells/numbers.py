"""Numbers as they were typed: decimal marks, thousands, currencies and accountants' signs."""

from __future__ import annotations

import re
from math import isfinite

from .._checks import InputError
from .grid import Cell, Cells, Grid, Settings

# The currencies that each sign may stand for.
_SIGNS = {
    "$": "USD CAD AUD NZD MXN SGD HKD ARS CLP COP",
    "US$": "USD",
    "C$": "CAD",
    "A$": "AUD",
    "R$": "BRL",
    "€": "EUR",
    "£": "GBP",
    "¥": "JPY CNY",
    "₹": "INR",
    "₩": "KRW",
    "₽": "RUB",
    "₺": "TRY",
    "KR": "SEK NOK DKK ISK",
    "FR": "CHF",
    "ZŁ": "PLN",
    "KČ": "CZK",
}
_CODES = " ".join([*_SIGNS.values(), "HUF RON UAH ZAR ILS AED SAR THB IDR MYR PHP TWD NGN KES"])
_NAMES = "|".join(map(re.escape, sorted([*_SIGNS, *_CODES.split()], key=len, reverse=True)))
_CURRENCY = re.compile(rf"\s*(?<![a-z])({_NAMES})(?![a-z])(?:\.(?=\s|$))?\s*", re.IGNORECASE)
_GROUPED = r"[+-]?(?:[1-9]\d{{0,2}}(?:[{group} '’\xa0\u202f]\d{{3}})+|\d*)(?:[{mark}]\d*)?"
_PATTERNS = {
    mark: re.compile(_GROUPED.format(group=group, mark=mark) + r"(?:[eE][+-]?\d+)?")
    for mark, group in (".,", ",.")
}


def number(field: str, cell: Cell, mark: str | None) -> float:
    """The number in a cell, given the file's decimal mark if that is known."""
    readings = _readings(cell)
    if mark in readings:
        return readings[mark]
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    advice = "give a number"
    if readings:
        advice = "the mark may be for decimals or thousands; say which with --decimal . or ,"
    elif str(cell).startswith("="):
        advice = (
            "a formula saved without its value; recalculate it in a spreadsheet, and save again"
        )
    elif str(cell).endswith("%"):
        advice = (
            "a percentage; give the amount itself, in money or units, and format it as a number"
        )
    elif re.fullmatch(r"[\d.,]+ ?[^\W\d]+\.?", str(cell)):
        advice = "give a number without its unit; times count periods, and quantities single units"
    raise InputError(field, cell, advice)


def share(field: str, cell: Cell, mark: str | None) -> float:
    """A `number` that may be written as a percentage."""
    if str(cell).endswith("%"):
        return round(number(field, str(cell)[:-1].strip(), mark or ".") / 100, 15)
    return number(field, cell, mark)


def amount(cell: Cell, mark: str) -> float:
    """What a cell adds to a sum: its number, or 0 if it has none."""
    value = number("", cell, mark) if is_number(cell) else 0
    return value if isfinite(value) else 0


def is_number(cell: Cell) -> bool:
    """Whether some decimal mark can read the cell."""
    return bool(_readings(cell))


def is_dash(cell: Cell) -> bool:
    """Whether the cell is what the accounting format shows for zero."""
    return bool(re.fullmatch("[-–—−]+", _CURRENCY.sub("", str(cell))))


def currencies(cell: Cell) -> set[str]:
    """The currencies that the cell's sign or code may mean; none if it has none."""
    found = _CURRENCY.search(str(cell))
    return set(_SIGNS.get(found[1].upper(), found[1].upper()).split()) if found else set()


def decimal_mark(cells: Cells, grid: Grid, settings: Settings) -> str | None:
    """The mark that the file's unambiguous numbers agree on, or None if it must be asked for."""
    if settings.decimal:
        return settings.decimal
    texts = {cell: _readings(cell) for cell in set(cells.flat) if isinstance(cell, str)}
    marks = {mark for readings in texts.values() if len(readings) == 1 for mark in readings}
    if len(marks) == 1:
        return marks.pop()
    if grid.delimiter == ";" or any("," in cell for cell in texts if texts[cell]):
        return None

    # A point is a decimal mark unless the file suggests otherwise, as 1.200 beside 950 does.
    doubtful = {cell for cell, readings in texts.items() if len(set(readings.values())) > 1}
    padded = {cell for cell in doubtful if cell.endswith("0")}
    hundreds = {cell for cell in texts if re.fullmatch(r"[1-9]\d\d", cell)}
    beside = [set(column) for column in cells.T if doubtful and hundreds.intersection(column)]
    if any(column & padded for column in beside):
        return None
    if doubtful and (padded or grid.delimiter != "," or any(doubtful & x for x in beside)):
        settings.warn(
            f"{grid.name}: the point in {min(doubtful)} is read as a decimal mark; if it marks "
            "thousands, give --decimal ,"
        )
    return "."


def _readings(cell: Cell) -> dict[str, float]:
    """The value of `cell` under each decimal mark that can read it."""
    if not isinstance(cell, str) or cell.isdecimal():
        return dict.fromkeys(_PATTERNS, float(cell))
    if currency := _CURRENCY.search(cell):
        before, after = cell[: currency.start()], cell[currency.end() :]
        cell = before + after if not (before.strip("(+-−") and after.strip(")-")) else cell
    cell = re.sub(r"^\((.*)\)$|^(.*\d)-$", r"-\1\2", cell.replace("−", "-"))
    return {
        mark: float(re.sub(rf"[^\deE+{mark}-]", "", cell).replace(",", "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(cell) and re.match(r"[+-]?[.,]?\d", cell)
    }
