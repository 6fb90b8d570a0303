"""The columns of an items file. The flags of `chiang2007 plan` and its help come from here too."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from .._checks import InputError, finite, non_negative, whole
from ..cells.grid import Cell
from ..cells.numbers import number, share
from ..cells.words import plain
from ..models.shortage import Backorder, BackorderPerUnit, LostSales, Shortage

_WORDINGS = {
    Backorder: "backorder(s|ed|ing)?|backlog(s|ged|ging)?",
    BackorderPerUnit: "(backorders?)?perunit(backorders?)?",
    LostSales: "lost(sales?|demand|orders?)?|sales?lost",
}


class Column(NamedTuple):
    """How a column's values are checked, and what they mean."""

    check: Callable[[str, Any], Any]
    meaning: str
    required: bool = False


def _shortage(field: str, value: object) -> type[Shortage]:
    for kind, wording in _WORDINGS.items():
        if re.fullmatch(wording, plain(value).replace("_", "")):
            return kind
    raise InputError(field, value, "give backorder, per-unit or lost")


def _discount(field: str, value: object) -> float:
    if not 0 < finite(field, value) <= 1:
        raise InputError(field, value, "give a factor above 0 and at most 1, such as 0.99")
    return finite(field, value)


def _share(field: str, value: object) -> float:
    if not 0 < finite(field, value) < 1:
        raise InputError(field, value, "give a share above 0 and below 1, such as 0.98")
    return finite(field, value)


COLUMNS = {
    "demand_mean": Column(non_negative, "mean demand, in units per cycle", required=True),
    "demand_variance": Column(
        non_negative, "variance of a cycle's demand, in units squared (default: Poisson demand)"
    ),
    "demand_sd": Column(
        non_negative, "standard deviation of a cycle's demand, in place of demand_variance"
    ),
    "periods": Column(
        partial(whole, least=1), "periods in a cycle, the time between reviews (default: 1)"
    ),
    "lead_time": Column(whole, "time from order to delivery, in whole periods (default: 0)"),
    "holding_cost": Column(non_negative, "money per unit in stock per cycle", required=True),
    "shortage": Column(_shortage, "backorder, per-unit or lost", required=True),
    "shortage_cost": Column(
        non_negative,
        "money per unit per cycle of waiting (backorder), per unit backordered (per-unit), or "
        "per unit lost, selling price included (lost)",
        required=True,
    ),
    "target_fill_rate": Column(
        _share, "share of demand to serve at once from stock, in place of a shortage cost"
    ),
    "fixed_cost": Column(non_negative, "money per order (default: 0)"),
    "unit_cost": Column(non_negative, "money per unit bought (default: 0)"),
    "discount": Column(_discount, "discount factor per cycle (default: 1, the long-run average)"),
    "stock": Column(
        partial(whole, least=None), "units on hand plus on order, less backorders; adds 'order'"
    ),
    "on_order": Column(whole, "units on order, added to stock, which then means what is on hand"),
}
NAMES = ["item", *COLUMNS]
SHARES = ("discount", "target_fill_rate")  # may be written as percentages


def cell_value(column: str, cell: Cell, mark: str | None) -> Cell:
    """What a cell of a column says, given the file's decimal mark if that is known."""
    if column == "shortage" and not str(cell).startswith("="):
        return cell
    return (share if column in SHARES else number)(column, cell, mark)


def checked(values: Mapping[str, Any]) -> dict[str, Any]:
    """`values` after their columns' checks, with a `demand_sd` turned into a `demand_variance`."""
    values = {name: COLUMNS[name].check(name, value) for name, value in values.items()}
    if (sd := values.pop("demand_sd", None)) is not None:
        variance = values.setdefault("demand_variance", sd**2)
        if abs(variance**0.5 - sd) > 0.01 * sd + 0.05:  # more than rounding
            raise InputError("demand_sd", sd, f"demand_variance is {variance:g}; give only one")
    return values
