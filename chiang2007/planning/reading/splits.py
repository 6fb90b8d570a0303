"""Columns that split an item's sales, such as a status or a branch, and --where, which picks."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ..._arrays import Ints
from ..._checks import InputError
from ...cells import words
from ...cells.grid import Cells, Grid, Mask, heading_index, mostly, numbered, some
from ...cells.numbers import amount, has_cents, is_number
from ...cells.words import folded, mentions, plain, says
from .dates import is_moment
from .records import Records
from .sales import Sales

_FEW = 40  # values, past which a column lists customers or receipts, and not kinds of sale


def rows_kept(grids: Sequence[Grid], where: Sequence[str]) -> list[Mask]:
    """The rows of each file that have, in each column named, an `=` value and no `!=` value."""
    conditions: dict[str, list[re.Match[str]]] = {}
    for text in where:
        if not (condition := re.fullmatch(r"\s*(.+?)\s*(!?=)\s*(.*?)\s*", text)):
            raise InputError("--where", text, "give HEADING=VALUE or HEADING!=VALUE")
        conditions.setdefault(plain(condition[1]), []).append(condition)
    ends = np.cumsum([len(grid.cells) for grid in grids])
    kept = np.ones(ends[-1], bool)
    for same in conditions.values():
        values, codes = numbered(np.concatenate([_column(grid, same[0][1]) for grid in grids]))
        known = f"column {same[0][1]!r} has {some(map(_shown, values), 20)}"
        kept &= _allowed(values, same, known)[codes]
        if not kept.any():
            raise InputError("--where", ", ".join(where), f"no row is left; {known}")
    return np.split(kept, ends[:-1])


def _allowed(values: list[str], conditions: list[re.Match[str]], known: str) -> Mask:
    wanted, unwanted = np.zeros((2, len(values)), bool)
    for text, sign, value in (x.group(0, 2, 3) for x in conditions):
        equal = np.array(list(map(_plain, values))) == _plain(value)
        if sign == "=" and not equal.any():
            raise InputError("--where", text, f"no row has that value; {known}")
        (wanted if sign == "=" else unwanted)[equal] = True
    return (wanted | ~wanted.any()) & ~unwanted


def _column(grid: Grid, heading: str) -> Cells:
    if (index := heading_index([heading], grid.headings)) is None:
        known = some(filter(None, grid.headings), 20)
        raise InputError("--where", heading, f"{grid.name} has no such column; choose from {known}")
    return grid.cells[:, index]


def _plain(value: str) -> str:
    """A value without its case, or the .0 that a program may add to a code."""
    return folded(value).removesuffix(".0")


def _shown(value: str) -> str:
    return value or "(blank)"


def name_splits(sales: Sales) -> None:
    """Name the columns whose values divide an item's lines, since those were added together."""
    records, say = sales.records, sales.say
    lines = records[np.diff(records["file"] * 2.0**32 + records["row"], prepend=-1) != 0]
    found = []
    for heading in _candidates(sales, lines[:2000]):
        values, codes = numbered(sales.cells(lines, heading))
        if _determines(lines["item"], codes):  # it describes the item
            continue
        shares = _shares(heading, values, codes)
        if says(words.STORE, heading):
            say.warn(
                f"column {heading!r} names {len(values)} stores ({some(values)}), whose sales are "
                f"added up; if each keeps its own stock, plan each ({shares})"
            )
        elif _are_kinds(heading, values, codes, lines) and not _of_the_day(codes, lines, sales):
            found.append(f"column {heading!r} ({shares})")
    if found:
        say.tell(
            f"lines were added together though they differ in {', and in '.join(found)}. If only "
            "some are the sales to plan for, keep them with that flag, or leave some out with !="
        )


def _candidates(sales: Sales, sample: Records) -> Iterator[str]:
    """The unused columns of stores or of few values, but for those that --where picks from."""
    picked = {plain(x.partition("=")[0]) for x in sales.say.where if "!=" not in x}
    for heading in dict.fromkeys(x.grid.headings[i] for x in sales.sources for i in x.spare):
        few = says(words.STORE, heading) or len(set(sales.cells(sample, heading))) <= _FEW
        if few and plain(heading) not in ("", *picked):
            yield heading


def _shares(heading: str, values: list[str], codes: Ints) -> str:
    """Each value's share of the lines, from the commonest down, and the flag that keeps that."""
    shares = np.bincount(codes) / len(codes)
    order = np.argsort(-shares, kind="stable")
    listed = some((f"{_shown(values[k])}: {_percent(shares[k])}" for k in order), 12)
    condition = f"{heading}={values[order[0]]}"
    return f"{listed}; --where " + re.sub(r"(.*[^\w=.-].*)", r'"\1"', condition)


def _percent(share: float) -> str:
    return f"{share:.0%}" if 0.01 <= share <= 0.99 else f"{share:.2%}"


def _are_kinds(heading: str, values: list[str], codes: Ints, lines: Records) -> bool:
    """Whether a column has a few kinds of line, and not times, quantities or money."""
    other = says(f"{words.CALENDAR}|{words.ANY_QUANTITY}", heading)
    if other or len(values) > min(_FEW, len(lines) - 1) or mostly(map(is_moment, values)):
        return False
    if not mostly(map(is_number, values)):
        return True
    prices = np.array([amount(x, ".") for x in values])[codes] / lines["units"].clip(1e-9)
    money = mentions(words.MONEY, heading) or any(map(has_cents, values))
    return not (money or _determines(lines["item"], prices.round(6)))


def _of_the_day(codes: Ints, lines: Records, sales: Sales) -> bool:
    """Whether a column has one value a day, like the weather, or one day a value, like receipts."""
    days = lines["period"]
    alone = sales.by_line and len(days) < 1.2 * len(np.unique(days))  # any column has, then
    daily = _determines(days % 7 if alone else days, codes)
    return bool(np.ptp(days)) and (daily or _determines(codes, days))


def _determines(keys: Ints, values: Cells) -> bool:
    """Whether equal keys always have equal values."""
    last = np.zeros(keys.max() + 1, values.dtype)
    last[keys] = values
    return bool((last[keys] == values).all())
