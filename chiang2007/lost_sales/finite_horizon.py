"""The paper's own method: run eqs. (17)-(19) from V₀(X) = -cX and watch the orders Z_n."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._arrays import Ints
from ..item import Item
from ..policy import OrderTable
from .bellman import Bellman, Grid, first_grid, oldest_first

MAX_CYCLES = 2000


@dataclass(frozen=True)
class Recursion:
    """The sequence Z_1, Z_2, ...: ``orders[n - 1][X]`` is Z_n(X)."""

    orders: list[Ints]

    def policy(self, n: int) -> OrderTable:
        """Z_n, as a rule to follow in every cycle."""
        return OrderTable(oldest_first(self.orders[n - 1]))

    def stop(self, equal: int = 2) -> int:
        """The first n that ends a run of `equal` identical Z. The paper's rules are 2 and 5."""
        for n in range(equal, len(self.orders) + 1):
            if _all_same(self.orders[n - equal : n]):
                return n
        raise RuntimeError(f"no {equal} Z_n in a row are equal in {len(self.orders)} cycles")


def finite_horizon(item: Item, at_least: int = 0, cap: int | None = None) -> Recursion:
    """Compute Z_n for `at_least` cycles, and on until both stopping rules have been met.

    `cap` limits X + Z. Without one, the grid widens until no Z_n touches its edge.
    """
    grid = first_grid(item) if cap is None else Grid(cap, cap)
    while True:
        bellman = Bellman(item, grid)
        values = -item.unit_cost * bellman.positions.astype(float)
        sequence: list[Ints] = []
        both_met = False
        while len(sequence) < (at_least if both_met else max(at_least, MAX_CYCLES)):
            values, orders = bellman.sweep(values)
            sequence.append(orders)
            both_met = both_met or (len(sequence) >= 5 and _all_same(sequence[-5:]))
        wider = bellman.widened(np.max(sequence, axis=0))
        if cap is not None or wider == grid:
            return Recursion(sequence)
        grid = wider


def _all_same(tables: list[Ints]) -> bool:
    return all(np.array_equal(table, tables[0]) for table in tables[1:])
