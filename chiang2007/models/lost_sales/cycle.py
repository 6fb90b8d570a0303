"""One cycle under lost sales: runs of periods, with deliveries between them.

The state at a review is the stock on hand X, then the open orders, oldest first. A cycle's delivery
brings the oldest open order or, if the lead time is at most a cycle, the order just placed.
Eq. (18), applied to all the periods up to a delivery at once, is a `Run`; eq. (19) joins the runs.

Ours: a random lead time may straddle a review. The oldest order is then still open only if it is
late, and is listed as 0 otherwise. After it the next order may come early, in the same cycle. No
third can, and none overtakes another, as long as the lead times span at most one cycle.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._arrays import Floats, Ints
from ..._checks import InputError
from ..cycle_cost import interval_demand, shortfall, surplus
from ..item import Item, interest, lead_times, mean_demand, open_orders

MAX_POSITION = 6000
WAY_OUT = "solve(item, form=SS, exact=False) finds a good (s, S) at any size"


class Run:
    """Periods `start` to `end` of a cycle, with no delivery, for each starting stock 0, ..., top.

    Attributes:
        usage: Discounted units on hand times cycles, and units lost, as two columns.
        cost: What those two cost, valued at the start of the run.
        discount: α to the power of the run's length.
        exceeds: ``exceeds[x]`` is the probability that demand exceeds x.
        move: ``move[x, y]`` is the probability that stock x ends as stock y.
    """

    def __init__(self, item: Item, start: int, end: int, discount: float, top: int) -> None:
        stocks = np.arange(top + 1)
        during, demand, _ = interval_demand(item, end - start, discount, {0: 1.0}, start)
        self.discount = float(discount ** ((end - start) / item.periods))
        lost = shortfall(interest(item, discount) * during + self.discount * demand)
        self.usage = np.column_stack([surplus(during)(stocks), lost(stocks)])
        self.cost = self.usage @ [item.holding_cost, item.shortage.cost]
        demand = np.concatenate([demand / demand.sum(), np.zeros(top + 1)])
        self._demand, self.exceeds = demand[: top + 1], np.cumsum(demand[:0:-1])[::-1][: top + 1]

    @cached_property
    def move(self) -> Floats:
        padded = np.concatenate([self._demand[::-1], np.zeros(len(self.cost) - 1)])
        move = sliding_window_view(padded, len(self.cost))[::-1].copy()
        move[:, 0] = self._demand + self.exceeds
        return move

    def then(self, values: Floats) -> Floats:
        """Expected `values` of the closing stock (last axis), for each starting stock covered."""
        count = values.shape[-1]
        return values @ self.move[:count, :count].T if self.exceeds[0] else values

    def worth(self, values: Floats) -> Floats:
        """The run's cost and the discounted `values` after it: eq. (18), for all its periods."""
        return self.cost[: values.shape[-1]] + self.discount * self.then(values)

    def carry(self, pmf: Floats) -> Floats:
        """The pmf of the closing stock, from that of the starting stock (last axis)."""
        return pmf @ self.move if self.exceeds[0] else pmf


class Split(NamedTuple):
    """One possible delivery date, with the runs on either side of it."""

    probability: float
    before: Run
    after: Run


class Cycle:
    """A cycle of `item` for inventory positions up to `top`, at a given discount per cycle.

    Attributes:
        depth: The number of open orders in a state.
        splits: The dates of the oldest order, given that it is still open.
        early: The dates on which the next order can come too. Their runs start where those of
            `splits` end. Without them, `splits` reach to the end of the cycle.
        late: The probability that the next order does not come in this cycle.
        rest: The run that then ends the cycle.
    """

    def __init__(self, item: Item, top: int, discount: float) -> None:
        check_spread(item)
        self.item, self.top, self.discount = item, top, discount
        self.depth, m = open_orders(item), item.periods
        waits = {
            lead - self.depth * m: probability for lead, probability in lead_times(item).items()
        }
        early = {wait + m: waits.pop(wait) for wait in list(waits) if self.depth and wait <= 0}
        cut, self.late = min(early, default=m), sum(waits.values())
        self.splits = self._splits({t: p / self.late for t, p in waits.items()}, 0, cut)
        self.early, self.rest = self._splits(early, cut, m), Run(item, cut, m, discount, top)
        # E α^τ: orders are paid for on delivery.
        self._payment = sum(p * discount ** (lead / m) for lead, p in lead_times(item).items())

    def _splits(self, dates: Mapping[int, float], start: int, end: int) -> list[Split]:
        item, given = self.item, (self.discount, self.top)
        return [
            Split(probability, Run(item, start, date, *given), Run(item, date, end, *given))
            for date, probability in dates.items()
        ]

    def order_cost(self, orders: Ints) -> Floats:
        """α^τ [K δ(Z) + c Z] of eq. (17)."""
        return self._payment * (self.item.fixed_cost * (orders > 0) + self.item.unit_cost * orders)

    def net(self, cost_per_cycle: float) -> float:
        """Take out the price of the mean demand, as C(s, S) does."""
        return cost_per_cycle - self.discount * self.item.unit_cost * mean_demand(self.item)

    def step(self, states: Ints, orders: Ints) -> tuple[Floats, Ints, Floats]:
        """Follow `states` (one a row) through a cycle in which they place `orders`.

        Returns the pmf of the closing stock, the open orders at the next review, and the
        `usage` of the cycle. Axis 0 of the first two is the outcome: the next order is still open
        or, where it can, has come early.
        """
        queue = np.column_stack([states[:, 1:], orders])
        count = self.top + 1
        pairs, pair_of_state = np.unique(states[:, 0] * count + queue[:, 0], return_inverse=True)
        stocks, deliveries = np.divmod(pairs, count)
        closing, usage = np.zeros((len(pairs), count)), np.zeros((len(pairs), 2))
        for probability, before, after in self.splits:
            restocked = _shifted(before.move[stocks], deliveries) * probability
            closing += after.carry(restocked)
            usage += probability * before.usage[stocks] + before.discount * (
                restocked @ after.usage
            )
        closing, usage, pipelines = closing[pair_of_state], usage[pair_of_state], queue[:, 1:]
        if not self.early:
            return closing[None], pipelines[None], usage

        came, later = np.zeros_like(closing), self.late * (closing @ self.rest.usage)
        for probability, before, after in self.early:
            restocked = _shifted(before.carry(closing), pipelines[:, 0]) * probability
            came += after.carry(restocked)
            later += probability * (closing @ before.usage) + before.discount * (
                restocked @ after.usage
            )
        usage += self.discount / self.rest.discount * later
        outcomes = np.stack([pipelines, pipelines * (np.arange(self.depth) > 0)])
        return np.stack([self.late * self.rest.carry(closing), came]), outcomes, usage


def check_spread(item: Item) -> None:
    """Refuse lead times whose independent draws would let one order overtake another."""
    spread = max(lead_times(item)) - min(lead_times(item))
    if spread > item.periods:
        advice = (
            f"its values span {spread} periods, more than the cycle of {item.periods}, so with "
            "independent draws an order could overtake another; simulate and solve(item, form=SS, "
            "exact=False) let a late order hold up those behind it"
        )
        raise InputError("lead_time", item.lead_time, advice)


def _shifted(pmf: Floats, deliveries: Ints) -> Floats:
    """Row by row, the pmf of the stock once a delivery has been added."""
    rows, count = pmf.shape
    padded = np.concatenate([np.zeros_like(pmf), pmf], axis=1)
    windows = sliding_window_view(padded, count, axis=1)
    return np.asarray(windows[np.arange(rows), count - deliveries])
