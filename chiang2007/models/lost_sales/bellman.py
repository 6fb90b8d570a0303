"""The optimal policy: the fixed point of the recursion (17)-(19), and its certificate.

Write T for one cycle of the recursion. For any V with V(0) = 0, both the optimal cost per cycle
and the cost of the policy that attains TV lie between the least and the greatest entry of TV - V.
That holds at every discount, 1 included, and whatever way V was found (Puterman, 1994). These
bounds of relative value iteration are our stopping rule and our certificate.
"""

from __future__ import annotations

from functools import lru_cache, partial
from itertools import count
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Ints
from ..._progress import progress
from ..item import Item
from ..policy import OrderTable
from ..results import Certificate, Solution
from .anderson import Anderson
from .cycle import WAY_OUT
from .grid import Truncation, first_grid, is_provable, never_pays, widened
from .sweep import Bellman

MAX_SWEEPS = 100_000
TOLERANCE = 1e-9
_STEP = 0.9  # a full step would oscillate for ever where orders come at regular intervals
_DIRECT_STATES = 1500
_DIRECT_AFTER = 80  # sweeps


class Optimum(NamedTuple):
    """A policy whose cost, like the optimal cost, lies between the two bounds."""

    policy: OrderTable
    lower: float
    upper: float
    grid: Truncation
    argument: str  # why the grid did not cut the answer; it starts "proved" or "checked"

    @property
    def cost(self) -> float:
        """The optimal cost per cycle."""
        return (self.lower + self.upper) / 2

    def certificate(self, cost: float) -> Certificate:
        """That of a policy which costs at most `cost`."""
        return Certificate(max(cost - self.lower, 0.0), self.lower, self.argument)


def solve(item: Item) -> Solution:
    """The optimal table, with its certificate."""
    best = optimum(item)
    return Solution(best.policy, best.cost, best.certificate(best.upper))


def optimum(item: Item, grid: Truncation | None = None) -> Optimum:
    """Solve the infinite-horizon problem on a grid that is proved, or else checked, to suffice."""
    first = first_grid(item)
    grid = grid or first
    while True:
        bellman = Bellman(item, grid)
        orders, lower, upper = _converge(bellman)
        is_proved = (
            is_provable(item) and grid.position >= first.position and grid.order >= first.order
        )
        if is_proved or (wider := widened(grid, bellman.positions, orders)) == grid:
            table = OrderTable(orders.T, partial(_wider_table, item, grid))
            return Optimum(table, lower, upper, grid, _argument(item, grid, is_proved))
        grid = wider


def _argument(item: Item, grid: Truncation, is_proved: bool) -> str:
    if never_pays(item):
        return "proved: no sale pays for its unit"
    tried = f"positions up to {grid.position} and orders up to {grid.order} were tried"
    if is_proved:
        return f"proved: {tried}, and by Morton's newsvendor bounds an optimum lies within them"
    return f"checked: {tried}, and in no state does the best order reach either limit"


_latest_optimum = lru_cache(maxsize=1)(optimum)


def _wider_table(item: Item, grid: Truncation, open_order: int) -> OrderTable:
    order = grid.order
    while order < open_order:
        order += 1 + order // 2  # in strides, so that nearby questions share one solve
    return _latest_optimum(item, Truncation(grid.position, min(order, grid.position))).policy


def _converge(bellman: Bellman) -> tuple[Ints, float, float]:
    """Accelerated value iteration, or policy iteration where its linear system is small."""
    cycle, on_grid = bellman.cycle, bellman.on_grid
    table = np.zeros(bellman.shape)
    if never_pays(cycle.item):
        cost = cycle.net(float(bellman.sweep(table)[0].flat[0]))
        return np.zeros(bellman.shape, dtype=np.int64), cost, cost
    values = table[on_grid]
    # With few orders to try, a sweep costs little more than mixing, and earns it less memory.
    anderson = Anderson(len(values), max_floats=min(1_000_000 * bellman.grid.order, 100_000_000))
    direct = not cycle.depth or len(values) <= _DIRECT_STATES
    for sweep in progress(count(), "Solving", "sweeps"):
        use_policy = direct and (not cycle.depth or sweep >= _DIRECT_AFTER)
        table[on_grid] = values
        change, orders = bellman.sweep(table, with_orders=use_policy)
        change = change[on_grid]
        change -= values
        lower, upper = cycle.net(float(change.min())), cycle.net(float(change.max()))
        rounding = 1e-13 * (max(values.max(), -values.min()) + abs(change[0]))
        if upper - lower <= TOLERANCE * abs(upper) + rounding:
            break
        if sweep >= (500 if direct else MAX_SWEEPS):
            raise RuntimeError(
                f"no convergence in {sweep} sweeps: the optimal cost is only known to lie between "
                f"{lower:.9g} and {upper:.9g}; {WAY_OUT}"
            )
        if use_policy:
            values = values + _policy_step(bellman, change, orders)
        else:
            change -= change[0]
            change *= _STEP
            values = anderson.advance(values, change)
    return orders if use_policy else bellman.sweep(table)[1], lower, upper


def _policy_step(bellman: Bellman, change: Floats, orders: Ints) -> Floats:
    """A step of policy iteration: what to add to V to make it the value of `orders`."""
    cycle, on_grid = bellman.cycle, bellman.on_grid
    closing, pipelines, _ = cycle.step(np.argwhere(on_grid)[:, ::-1], orders[on_grid])
    number = np.zeros(bellman.shape, dtype=np.int64)
    number[on_grid] = np.arange(len(change))
    system = np.eye(len(change))
    # A trace of discount keeps the system regular when the policy has several closed classes.
    closing *= min(cycle.discount, 1 - 1e-8)
    for pmf, still_open in zip(closing, pipelines, strict=True):
        if cycle.depth:
            rows, stocks = np.nonzero(pmf)
            system[rows, number.T[(stocks, *still_open[rows].T)]] -= pmf[rows, stocks]
        else:  # the stock is the state
            system -= pmf
    system[:, 0] = 1.0  # V(0) stays 0, and its unknown becomes the change in cost per cycle
    step = np.asarray(np.linalg.solve(system, change), dtype=np.float64)
    step[0] = 0.0
    return step
