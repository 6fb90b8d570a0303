"""The paper's own method: run eqs. (17)-(19) from V₀(X) = -cX and watch the orders Z_n."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._arrays import Floats, Ints
from ..._checks import InputError, whole
from ..item import Item, check_item
from ..policy import OrderTable
from .grid import Truncation, first_grid, widened
from .sweep import Bellman

MAX_CYCLES = 2000
MAX_ENTRIES = 200_000_000  # of all the Z_n together


@dataclass(frozen=True, eq=False, repr=False)
class Recursion:
    """What `finite_horizon` returns.

    Attributes:
        orders: ``orders[n - 1][X]`` is Z_n(X), in units. Open orders add axes, oldest first.
        values: ``values[n][X]`` is V_n(X), the least discounted cost of n cycles from stock X
            with nothing on order.
    """

    orders: list[Ints]
    values: Floats

    def policy(self, n: int) -> OrderTable:
        """Z_n, as a rule to follow in every cycle."""
        if (n := whole("n", n, least=1)) > len(self.orders):
            advice = f"only {len(self.orders)} cycles were run; pass at_least={n} to finite_horizon"
            raise InputError("n", n, advice)
        return OrderTable(self.orders[n - 1])

    def stop(self, equal: int = 2) -> int:
        """The first n that ends a run of `equal` identical Z. The paper's rules are 2 and 5."""
        equal = whole("equal", equal, least=1)
        for n in range(equal, len(self.orders) + 1):
            if _all_same(self.orders[n - equal : n]):
                return n
        raise RuntimeError(f"no {equal} Z_n in a row are equal in {len(self.orders)} cycles")

    def __repr__(self) -> str:
        return f"Recursion({len(self.orders)} cycles, stock up to {self.values.shape[1] - 1})"


def finite_horizon(item: Item, at_least: int = 0, cap: int | None = None) -> Recursion:
    """Compute V_n and Z_n of eqs. (17)-(19) until five Z_n in a row are equal, or for 2,000 cycles.

    Args:
        item: A problem with lost sales.
        at_least: Run this many cycles, even if the orders settle sooner.
        cap: A limit on X + Z, in units. Without one, the grid widens until no Z_n touches its edge.
    """
    check_item(item)
    if not item.shortage.loses_sales:
        advice = "eqs. (17)-(19) are for lost sales; give LostSales(cost), or use solve"
        raise InputError("shortage", item.shortage, advice)
    at_least = whole("at_least", at_least)
    grid = first_grid(item) if cap is None else Truncation(*[whole("cap", cap, least=1)] * 2)
    while True:
        bellman = Bellman(item, grid)
        recursion = _run(bellman, at_least)
        wider = widened(grid, bellman.positions.T, np.max(recursion.orders, axis=0))
        if cap is not None or wider == grid:
            return recursion
        grid = wider


def _run(bellman: Bellman, at_least: int) -> Recursion:
    values = -bellman.cycle.item.unit_cost * bellman.positions.astype(float)
    most = MAX_ENTRIES // values.size
    if at_least > most:
        advice = f"with {values.size:,} states the size limit is {most:,} cycles; ask for fewer"
        raise InputError("at_least", at_least, advice)
    tables: list[Ints] = []
    rows, settled = [values.reshape(-1, bellman.shape[-1])[0].copy()], False
    while len(tables) < at_least or not (settled or len(tables) >= min(most, MAX_CYCLES)):
        values, orders = bellman.sweep(values)
        tables.append(orders.T)
        rows.append(values.reshape(-1, bellman.shape[-1])[0].copy())
        settled = settled or (len(tables) >= 5 and _all_same(tables[-5:]))
    return Recursion(tables, np.array(rows))


def _all_same(tables: list[Ints]) -> bool:
    return all(np.array_equal(table, tables[0]) for table in tables[1:])
