"""Columns that split an item's sales, such as a status or a branch, and --where, which picks."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Sequence

import numpy as np

from ..._arrays import Floats, Ints
from ..._checks import InputError
from ...cells import words
from ...cells.grid import SAMPLE, Cells, Grid, Mask, Settings, heading_index, mostly, numbered, some
from ...cells.numbers import amount, currencies, has_cents, is_number
from ...cells.words import folded, mentions, plain, says
from .calendars import written
from .dates import is_date, is_time
from .records import Records
from .sales import Sales, where_flag

_FEW, _MANY = 40, 100  # values, past which a column lists customers or receipts
_TIMES = 4  # a busy day seldom multiplies the size of a line by as much
_STAMP = "(a date)"


def rows_kept(grids: Sequence[Grid], settings: Settings) -> list[Mask]:
    """The rows of each file that have, in each column named, an `=` value and no `!=` value."""
    conditions: dict[str, list[re.Match[str]]] = {}
    for text in settings.where:
        if not (condition := re.fullmatch(r"\s*(.+?)\s*(!?=)\s*(.*?)\s*", text)):
            raise InputError("--where", text, "give HEADING=VALUE or HEADING!=VALUE")
        conditions.setdefault(plain(condition[1]), []).append(condition)
    sizes = [len(grid.cells) for grid in grids]
    kept = np.ones(sum(sizes), bool)
    for same in conditions.values():
        columns = _columns(grids, same[0][1], settings)
        values, codes = numbered(np.concatenate(columns))
        known = f"column {same[0][1]!r} has {some(map(_shown, values), 20)}"
        has_column = np.repeat([len(x) > 0 for x in columns], sizes)
        kept[has_column] &= _allowed(values, same, known)[codes]
        if not kept.any():
            raise InputError("--where", ", ".join(settings.where), f"no row is left; {known}")
    return np.split(kept, np.cumsum(sizes)[:-1])


def _allowed(values: list[str], conditions: list[re.Match[str]], known: str) -> Mask:
    wanted, unwanted = np.zeros((2, len(values)), bool)
    for text, sign, value in (x.group(0, 2, 3) for x in conditions):
        equal = np.array(list(map(_plain, values))) == _plain(value)
        if sign == "=" and not equal.any():
            raise InputError("--where", text, f"no row has that value; {known}")
        (wanted if sign == "=" else unwanted)[equal] = True
    return (wanted | ~wanted.any()) & ~unwanted


def _columns(grids: Sequence[Grid], heading: str, settings: Settings) -> list[Cells]:
    """Each file's cells under a heading, or no cells if only other files have it."""
    found = [(grid, heading_index([heading], grid.headings)) for grid in grids]
    if lacking := [grid for grid, index in found if index is None]:
        name, known = some(x.name for x in lacking), some(filter(None, lacking[0].headings), 20)
        if len(lacking) == len(grids):
            raise InputError("--where", heading, f"{name} has no such column; choose from {known}")
        settings.warn(f"{name} has no column {heading!r} for --where, so all its rows are kept")
    return [np.empty(0, object) if i is None else grid.cells[:, i] for grid, i in found]


def _plain(value: str) -> str:
    """A value without its case, or the .0 that a program may add to a code."""
    return folded(value).removesuffix(".0")


def _shown(value: str) -> str:
    return value or "(blank)"


def name_splits(sales: Sales) -> None:
    """Name the columns whose values divide an item's lines, since those were added together."""
    found = []
    for heading, values, codes, lines in _candidates(sales):
        if _determines(lines["item"], codes):  # it describes the item
            continue
        shares = _shares(heading, values, codes, lines["item"])
        if says(words.STORE, heading):
            sales.say.warn(
                f"column {heading!r} names {len(values)} stores ({some(values)}), whose sales are "
                f"added up; if each keeps its own stock, plan each ({shares})"
            )
        elif heading in sales.names or (  # a table's column that may be an item or a store
            _are_kinds(heading, values, codes, lines)
            and (not _of_the_day(codes, lines, sales) or _is_no_day(heading, codes, lines))
        ):
            found.append(f"column {heading!r} ({shares})")
    if found:
        sales.say.tell(
            f"lines were added together though they differ in {', and in '.join(found)}. If only "
            "some are the sales to plan for, keep them with that flag, or leave some out with !="
        )


def _candidates(sales: Sales) -> Iterator[tuple[str, list[str], Ints, Records]]:
    """The unused columns of few values, `numbered`, with the lines of the files that have them."""
    records = sales.records
    every = records[np.diff(records["file"] * 2.0**32 + records["row"], prepend=-1) != 0]
    picked = {plain(x.partition("=")[0]) for x in sales.say.where if "!=" not in x}
    for heading in (x for x in sales.spare if plain(x) not in picked):
        has = np.array([heading in x.grid.headings for x in sales.sources])
        lines = every if has.all() else every[has[every["file"]]]
        if spelt := _spelling(heading, set(sales.cells(lines[:SAMPLE], heading)), len(lines)):
            yield heading, *numbered(sales.cells(lines, heading), spelt), lines


def _spelling(heading: str, sample: set[str], lines: int) -> Callable[[str], str] | None:
    """How to tell a column's values apart, or None if they are too many.

    A column that is blank or else a date, as "Cancelled at" is, has two values.
    """
    if "" in sample and mostly(map(is_date, sample - {""})):
        return lambda cell: cell and _STAMP
    is_split = sample and (says(words.STORE, heading) or _are_few(heading, sample, lines))
    return str if is_split else None


def _are_few(heading: str, values: Collection[str], lines: int) -> bool:
    """Whether values could be kinds of sale. Names may be more, if each is on ten lines."""
    named = not mentions(words.SERIAL, heading) and len(values) <= min(_MANY, lines / 10)
    return len(values) <= min(_FEW, lines - 1) or (named and not mostly(map(is_number, values)))


def _shares(heading: str, values: list[str], codes: Ints, items: Ints) -> str:
    """Each value's share of the lines, from the commonest down, and the flag that keeps that.

    If that value is of one item alone, the flag leaves out the rarest instead.
    """
    shares = np.bincount(codes) / len(codes)
    order = np.argsort(-shares, kind="stable")
    listed = some((f"{_shown(values[k])}: {_percent(shares[k])}" for k in order), 12)
    usual, rarest = values[order[0]], values[order[-1]]
    loses_items = np.ptp(items) and _determines(codes, items)
    condition = f"!={rarest}" if loses_items or usual == _STAMP else f"={usual}"
    return f"{listed}; {where_flag(heading + condition)}"


def _percent(share: float) -> str:
    return f"{share:.0%}" if 0.01 <= share <= 0.99 else f"{share:.2%}"


def _are_kinds(heading: str, values: list[str], codes: Ints, lines: Records) -> bool:
    """Whether a column has a few kinds of line, and not times, quantities or money."""
    other = says(f"{words.CALENDAR}|{words.ANY_QUANTITY}", heading)
    times = mostly(is_date(x) or is_time(x) for x in values)
    if other or times or not _are_few(heading, values, len(lines)):
        return False
    return not (mostly(map(is_number, values)) and _is_money(heading, values, codes, lines))


def _is_money(heading: str, values: list[str], codes: Ints, lines: Records) -> bool:
    """Whether numbers are amounts or prices. Sizes have decimals too, but the items share them."""
    items, amounts = lines["item"], np.array([amount(x, ".") for x in values])
    prices = (amounts[codes] / lines["units"].clip(1e-9)).round(6)
    if mentions(words.MONEY, heading) or _determines(items, prices):
        return True
    seen = np.zeros((items.max() + 1, len(values)), bool)
    seen[items, codes] = True
    shared = seen.mean(axis=1)[items].mean() > 0.6
    as_prices = mostly(currencies(x) or re.search(r"[1-9]\d*[.,]\d\d$", x) for x in values)
    return any(map(has_cents, values)) and (as_prices or not shared)


def _of_the_day(codes: Ints, lines: Records, sales: Sales) -> bool:
    """Whether a column has one value a day, like the weather, or one day a value, like receipts."""
    days = lines["period"]
    alone = sales.by_line and len(days) < 1.2 * len(np.unique(days))  # any column has, then
    daily = _determines(days % 7 if alone else days, codes)
    return bool(np.ptp(days)) and (daily or _determines(codes, days))


def _is_no_day(heading: str, codes: Ints, lines: Records) -> bool:
    """Whether values that have dates of their own still seem to be kinds of line.

    A stocktake or a new unit brings quantities of another size. And unlike the weather or the
    month, a status may give way to another for good, within a month.
    """
    days, sold = lines["period"], lines["units"] > 0
    first = codes == codes[days.argmin()]
    end, start = days[first].max(), days[~first].min()
    gives_way = codes.max() == 1 and end < start and written(end)[:7] == written(start)[:7]
    if mentions(words.FLAG, heading):
        return False
    return gives_way or _differ_in_size(codes[sold], lines[sold])


def _differ_in_size(codes: Ints, lines: Records) -> bool:
    """Whether some value's quantities are `_TIMES` above or below the commonest's, item for item.

    The geometric means are compared, and must also be three standard errors apart.
    """

    def means(keys: Ints, logs: Floats) -> Floats:
        return np.asarray(np.bincount(keys, logs) / np.bincount(keys).clip(1), float)

    if not len(lines):
        return False
    logs, counts = np.log(lines["units"]), np.bincount(codes)
    logs -= means(lines["item"], logs)[lines["item"]]
    levels = means(codes, logs)
    error = np.std(logs - levels[codes]) / np.sqrt(counts.clip(1))
    apart = abs(levels - levels[counts.argmax()])[counts > 0]
    return bool(np.any(apart > np.maximum(np.log(_TIMES), 3 * error[counts > 0]) + 1e-9))


def _determines(keys: Ints, values: Cells) -> bool:
    """Whether equal keys always have equal values."""
    last = np.zeros(keys.max() + 1, values.dtype)
    last[keys] = values
    return bool((last[keys] == values).all())
