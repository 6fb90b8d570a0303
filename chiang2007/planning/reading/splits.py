"""Columns that split an item's sales, such as a status or a branch, and --where, which picks."""

from __future__ import annotations

import re
from collections.abc import Sequence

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
    conditions: dict[str, list[tuple[str, str, str]]] = {}
    for text in where:
        if not (parts := re.fullmatch(r"\s*(.+?)\s*(!?=)\s*(.*?)\s*", text)):
            raise InputError("--where", text, "give HEADING=VALUE or HEADING!=VALUE")
        conditions.setdefault(plain(parts[1]), []).append((parts[1], parts[2], parts[3]))
    ends = np.cumsum([len(grid.cells) for grid in grids])
    kept = np.ones(ends[-1], bool)
    for same in conditions.values():
        values, codes = numbered(np.concatenate([_column(grid, same[0][0]) for grid in grids]))
        known = f"column {same[0][0]!r} has {some(map(_shown, values), 20)}"
        found = {sign: np.zeros(len(values), bool) for sign in ("=", "!=")}
        for heading, sign, value in same:
            found[sign] |= (equal := [_plain(x) == _plain(value) for x in values])
            if sign == "=" and not any(equal):
                raise InputError("--where", f"{heading}={value}", f"no row has that value; {known}")
        kept &= ((found["="] | ~found["="].any()) & ~found["!="])[codes]
        if not kept.any():
            raise InputError("--where", ", ".join(where), f"no row is left; {known}")
    return np.split(kept, ends[:-1])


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
    picked = {plain(x.partition("=")[0]) for x in say.where if "!=" not in x}
    spare = dict.fromkeys(x.grid.headings[i] for x in sales.sources for i in x.spare)
    found = []
    for heading in (x for x in spare if plain(x) not in ("", *picked)):
        is_store = says(words.STORE, heading)
        if not is_store and len(set(sales.cells(lines[:2000], heading))) > _FEW:
            continue
        values, codes = numbered(sales.cells(lines, heading))
        if _determines(lines["item"], codes):
            continue
        shares = _shares(heading, values, codes)
        if is_store:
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
