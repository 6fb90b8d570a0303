"""The unused columns of an items file, and the flags to offer if they seem to be ours."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from difflib import SequenceMatcher

from ..._checks import InputError
from ...cells.grid import Cells, Grid, Settings, mostly, some
from ...cells.numbers import is_number
from ...cells.words import DESCRIPTIVE, mentions, other_name, plain
from ..columns import COLUMNS, cell_value, checked

# The columns whose defaults change every plan, and those defaults.
_DEFAULTS = {"lead_time": "0", "fixed_cost": "0", "periods": "1", "demand_variance": "the mean"}
_SPREAD = {"demand_variance", "demand_sd"}
_NEEDED = {*_DEFAULTS, *_SPREAD, *(name for name in COLUMNS if COLUMNS[name].required)}
_SERVICE = "a service level often means the chance of no stock-out in a cycle, and not a fill rate"


def has_figures(cells: Cells) -> bool:
    """Whether most of the filled cells are numbers, if only with a unit or as formulas."""
    figure = re.compile(r"[=#].*|[\d.,]+ ?(?:[^\W\d]+|%)")
    return mostly(is_number(x) or figure.fullmatch(str(x)) for x in cells if x != "")


def name_unused(
    grid: Grid,
    settings: Settings,
    columns: Mapping[str, int],
    flags: Collection[str],
    has_history: bool,
) -> None:
    """List the unused columns, with a warning if one may hold a value that took its default."""
    used = {*columns.values(), 0 if grid.framed else None}  # a DataFrame's index is no column
    unused = {x: grid.cells[:, i] for i, x in enumerate(grid.headings) if x and i not in used}
    supplied = _supplied(columns, flags, has_history)
    meant = {x: _meant(x, cells, columns) for x, cells in unused.items()}
    _offer(grid, settings, _offered(meant, supplied), supplied)
    absent = [f"{name} is {value}" for name, value in _DEFAULTS.items() if name not in supplied]
    listed = f"{grid.name}: columns not used: {some(unused, 30)}"
    if absent and "unknown" in meant.values():
        settings.warn(
            f"{listed}. By default {some(absent)}; if a column holds one of those, map it, as in "
            f"--column {absent[0].split()[0]}=HEADING"
        )
    elif unused:
        settings.tell(listed)


def _supplied(columns: Collection[str], flags: Collection[str], has_history: bool) -> set[str]:
    """The columns that will not fall back on a default, and are not needed."""
    supplied = {*columns, *flags}
    if has_history and "demand_mean" not in columns:
        supplied |= {"demand_mean", *_SPREAD}
    if "target_fill_rate" in supplied:
        supplied |= {"shortage", "shortage_cost"}
    return supplied | _SPREAD if supplied & _SPREAD else supplied


def _meant(heading: str, cells: Cells, columns: Collection[str]) -> str:
    """The absent column of ours that an unused one seems to be; else "unknown" or "harmless"."""
    other, figures = other_name(heading), has_figures(cells)
    present = {None, *columns, *(_SPREAD if _SPREAD & set(columns) else ())}
    if mentions(DESCRIPTIVE, heading.partition("(")[0]) and other != "unit_cost":
        # "Stock value" is harmless, and "Number of lead days" may not be.
        return "unknown" if figures and other in set(_DEFAULTS) - present else "harmless"
    name = other if other not in present else _misspelt(heading)
    if name and name not in present and figures != (name == "shortage"):
        return name
    return "unknown" if figures else "harmless"


def _misspelt(heading: str) -> str | None:
    """The column of ours that a heading misses by a letter or two, or by the order of its words."""
    text = plain(heading)

    def likeness(name: str) -> float:
        return 1 if sorted(text) == sorted(name) else SequenceMatcher(None, text, name).ratio()

    best = max((x for x in COLUMNS if x != "on_order"), key=likeness)  # "Min order" is no slip
    return best if likeness(best) >= 0.8 and not text.startswith(f"{best}_") else None


def _offered(meant: Mapping[str, str], supplied: set[str]) -> dict[str, str]:
    """The columns that could be mapped. What is on order is of no use without the stock."""
    usable = set(COLUMNS) - (set() if "stock" in {*supplied, *meant.values()} else {"on_order"})
    return {heading: name for heading, name in meant.items() if name in usable}


def _offer(grid: Grid, settings: Settings, meant: Mapping[str, str], supplied: set[str]) -> None:
    """Offer one flag for each column of ours that is `meant`. Stop if the plan depends on one."""
    faults = {x: _fault(name, grid.cells[:, grid.headings.index(x)]) for x, name in meant.items()}
    doubts, flags, stop = [], dict[str, str](), False
    for heading in sorted(meant, key=lambda x: bool(faults[x])):
        name, typo = meant[heading], meant[heading] != other_name(heading)
        doubts.append(_doubt(heading, name, typo) + faults[heading])
        flags.setdefault("demand_sd" if name in _SPREAD else name, f'--column {name}="{heading}"')
        stop |= name not in supplied and (name in _NEEDED or typo)
    message = f"{grid.header}: {', and '.join(doubts)}; if so, give {' '.join(flags.values())}"
    if stop:
        raise ValueError(f"{message}; if not, rename the column, or give our value by its flag")
    if meant:
        settings.warn(f"{message}; as it is, that is not used")


def _doubt(heading: str, name: str, typo: bool) -> str:
    doubt = f"column {heading!r} {'looks like a misspelt' if typo else 'may be'} {name!r}"
    is_service = name == "target_fill_rate" and "fill" not in plain(heading)
    return f"{doubt} (but the two may differ: {_SERVICE})" if is_service else doubt


def _fault(name: str, cells: Cells) -> str:
    """What must be corrected before most of some cells could stand in a column of ours."""
    faults, filled = [], cells[cells != ""]
    for cell in filled:
        try:
            checked({name: cell_value(name, cell, "," if "," in str(cell) else ".")})
        except InputError as error:
            faults.append(f" once its cells are corrected ({error})")
    return faults[0] if len(faults) > len(filled) / 2 else ""
