"""Numbers as they were typed: decimal marks, thousands, currencies and accountants' signs."""

from __future__ import annotations

import re
from math import inf, isfinite, nan

from .._checks import LARGEST, InputError
from .grid import Cell, Cells, Settings, each
from .words import narrow, plain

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
_ERROR = re.compile(r"#(?:\S+[!?]|[^\W\d]+/[^\W\d]+|N[VB]|SAKNAS|ERROR|#+)|Err:\d+")
# A name such as #WOW! has that form too, so among names only the errors themselves count.
_KNOWN_ERROR = re.compile(
    r"#+|Err:\d+|#[¡¿]?(?:N/?[ADVB]|I/T|Н/Д|SAKNAS|PUUTTUU|\w+/0|REF\w*|BEZUG|RIF|VERW|ADR|ССЫЛКА"
    r"|VAL[UEO]\w+|WERT|WAARDE|ЗНАЧ|NAME|NOM(?:E|BRE)?|NAAM|ИМЯ|NUM|ZAHL|NULL|SPILL|CALC|ERROR)[!?]?"
)
_ADVICE = {
    "=.*": "a formula saved without its value; recalculate it in a spreadsheet, and save again",
    ".*%": "a percentage; give the amount itself, in money or units, and format it as a number",
    r"[\d.,]+ ?[^\W\d]+\.?": "give a number without its unit, in periods or in single units",
}


def number(field: str, cell: Cell, mark: str | None) -> float:
    """The number in a cell, given the file's decimal mark if that is known."""
    readings = _readings(cell)
    if mark in readings or len(set(readings.values())) == 1:
        return readings.get(mark or "", next(iter(readings.values())))
    if readings:
        raise InputError(field, cell, "decimals or thousands? Give --decimal . or --decimal ,")
    advice = (text for form, text in _ADVICE.items() if re.fullmatch(form, str(cell)))
    raise InputError(field, cell, next(advice, "give a number"))


def share(field: str, cell: Cell, mark: str | None) -> float:
    """A `number` that may be written as a percentage."""
    if str(cell).endswith("%"):
        return round(number(field, str(cell)[:-1].strip(), mark or ".") / 100, 15)
    return number(field, cell, mark)


def figure(cell: Cell, mark: str | None) -> float:
    """The number in a cell; NaN if it says that there is none, and infinity if it is bad."""
    try:
        return value if abs(value := number("", cell, mark)) <= LARGEST else inf
    except InputError:
        return nan if lacks_figure(cell) else inf


def amount(cell: Cell, mark: str) -> float:
    """What a cell adds to a sum: its number, or 0 if it has none."""
    return value if isfinite(value := figure(cell, mark)) else 0


def lacks_figure(cell: Cell) -> bool:
    """Whether a cell is blank, a dash, or says that there is no figure."""
    says_so = plain(cell) in ("", "na", "n_a", "nan", "null", "none")
    return is_dash(cell) or (says_so and not is_error(cell))


def is_error(cell: Cell) -> bool:
    """Whether a cell shows a spreadsheet's error, such as #N/A, #REF! or #NV."""
    return bool(_ERROR.fullmatch(str(cell)))


def is_nameless(cell: Cell) -> bool:
    """Whether a cell that should hold a name or a heading is blank, or shows an error."""
    return cell == "" or (is_error(cell) and bool(_KNOWN_ERROR.fullmatch(str(cell))))


def has_cents(cell: Cell) -> bool:
    """Whether a number has one or two decimals, and so may be money."""
    return bool(re.search(r"\d[.,]\d\d?(?!\d)(?<![.,]0)(?<!00)", str(cell)))


def is_number(cell: Cell) -> bool:
    """Whether some decimal mark can read the cell."""
    return bool(_readings(cell))


def is_ambiguous(cell: Cell) -> bool:
    """Whether its value depends on the decimal mark, as that of 1,234 does."""
    return len(set(_readings(cell).values())) > 1


def is_dash(cell: Cell) -> bool:
    """Whether the cell is what the accounting format shows for zero."""
    return bool(re.fullmatch("[-–—−]+", _CURRENCY.sub("", narrow(cell))))


def currencies(cell: Cell) -> set[str]:
    """The currencies that the cell's sign or code may mean; none if it has none."""
    found = _CURRENCY.search(str(cell))
    return set(_SIGNS.get(found[1].upper(), found[1].upper()).split()) if found else set()


def decimal_mark(cells: Cells, delimiter: str, settings: Settings) -> str | None:
    """The mark that the file's unambiguous numbers agree on, or None if it must be asked for."""
    texts = {x: _readings(x) for x in set(cells.flat) if isinstance(x, str) and is_number(x)}
    marks = {mark for readings in texts.values() if len(readings) == 1 for mark in readings}
    if settings.decimal or len(marks) == 1:
        return settings.decimal or marks.pop()
    if delimiter == ";" or "," in "".join(texts):
        return None
    doubtful = set(filter(is_ambiguous, texts))
    return _point(doubtful, cells, delimiter, settings) if doubtful else "."


def _point(doubtful: set[str], cells: Cells, delimiter: str, settings: Settings) -> str | None:
    """A point is a decimal mark unless the file suggests otherwise, as 1.200 beside 950 does."""
    hundreds = each(lambda x: re.fullmatch(r"[1-9]\d\d", str(x)), cells).any(axis=0)
    beside = doubtful.intersection(cells[:, hundreds].flat)
    padded = {cell for cell in doubtful if cell.endswith("0")}
    if beside & padded:
        return None
    if beside or padded or delimiter != ",":
        settings.warn(f"{min(doubtful)} is read as a fraction; for thousands, give --decimal ,")
    return "."


def _readings(cell: Cell) -> dict[str, float]:
    """The value of `cell` under each decimal mark that can read it."""
    if not isinstance(cell, str) or cell.isdecimal():
        return dict.fromkeys(_PATTERNS, float(cell))
    if currency := _CURRENCY.search(cell := narrow(cell)):
        before, after = cell[: currency.start()], cell[currency.end() :]
        cell = before + after if not (before.strip("(+-−") and after.strip(")-")) else cell
    cell = re.sub(r"^\((.*)\)$|^(.*\d)-$", r"-\1\2", cell.replace("−", "-"))
    return {
        mark: float(re.sub(rf"[^\deE+{mark}-]", "", cell).replace(",", "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(cell) and re.match(r"[+-]?[.,]?\d", cell)
    }
