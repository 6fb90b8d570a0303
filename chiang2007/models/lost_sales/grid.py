"""Ours: the states and orders that the recursion tries, and the limits on their number."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._arrays import Ints
from ..._checks import InputError
from ..item import Item, lead_times, mean_demand, open_orders, slopes
from ..renewal import renewal
from .cycle import MAX_POSITION, WAY_OUT, check_spread

MAX_STATES = 120_000_000
MAX_PAIRS = 3_000_000_000  # of a state and an order


class Truncation(NamedTuple):
    """The largest position after ordering, and the largest order, that are tried."""

    position: int
    order: int


def never_pays(item: Item) -> bool:
    """Whether no sale, if there is one, pays for its unit."""
    return slopes(item)[0] <= 0 or mean_demand(item) == 0


def is_provable(item: Item) -> bool:
    """Whether `first_grid` is proved to hold an optimal order for every state."""
    return never_pays(item) or (item.fixed_cost == 0 and len(lead_times(item)) == 1)


def first_grid(item: Item) -> Truncation:
    """A grid from Zheng and Federgruen's bound G(S) ≤ C* in two simpler models.

    The position comes from treating lost sales as backorders, and the order from deciding on the
    delivery date. With K = 0 and a fixed lead time these are Morton's newsvendor bounds, which the
    book's chapter on lead times proves. Otherwise they are generous guesses, and get an edge of
    one more unit, which no order may touch.
    """
    check_spread(item)
    if never_pays(item):
        return Truncation(1, 1)
    check_size(item, Truncation(int(mean_demand(item) / 2), 1))
    edge = 0 if is_provable(item) else 1
    position = order = max(_highest_useful_level(item) + edge, 1)
    if open_orders(item):
        order = max(_highest_useful_level(_at_delivery(item)) + edge, 1)
    return Truncation(position, min(position, order))


def widened(grid: Truncation, positions: Ints, orders: Ints) -> Truncation:
    """The same grid if none of the `orders`, placed at `positions`, touches its edge."""
    position, order = grid
    if (positions + orders)[orders > 0].max(initial=0) >= position:
        position += max(2, position // 4)
    if orders.max() >= order:
        order += max(1, order // 4)
    return Truncation(position, min(order, position) if orders.ndim > 1 else position)


def check_size(item: Item, grid: Truncation) -> None:
    """Refuse a grid that would not fit in memory, or would take hours."""
    stocks, choices = grid.position + 1, grid.order + 1
    dates, depth = len(lead_times(item)), open_orders(item)
    if grid.position > MAX_POSITION or dates * stocks**2 > 2 * MAX_POSITION**2:
        advice = (
            f"lost sales with a lead time need stock levels up to {grid.position:,} or more, past "
            f"the size limit of {int(MAX_POSITION * min(1, 2 / dates) ** 0.5):,}; {WAY_OUT}"
        )
        raise InputError("demand", item.demand, advice)
    states = stocks * choices ** min(depth, 64)
    if states > MAX_STATES or states * choices > MAX_PAIRS:
        advice = (
            f"lost sales with {depth} open order(s) of up to {grid.order} units are past the size "
            f"limit ({MAX_STATES:,} states, {MAX_PAIRS:,} pairs of a state and an order); {WAY_OUT}"
        )
        raise InputError("lead_time", item.lead_time, advice)


def _at_delivery(item: Item) -> Item:
    """The same item, reviewed on the first day that its orders can arrive."""
    soonest = min(lead_times(item))
    turn = soonest % item.periods
    return replace(
        item,
        lead_time={lead - soonest: probability for lead, probability in lead_times(item).items()},
        pattern=item.pattern and [*item.pattern[turn:], *item.pattern[:turn]],
    )


def _highest_useful_level(item: Item) -> int:
    policies = renewal(item)
    G, (policy, cost) = policies.G, policies.best()
    cost += 1e-9 * abs(cost)  # so that G truly rises past the level, whatever the rounding
    high = min(G.bracket(cost)[1], MAX_POSITION + 1)
    return int(np.flatnonzero(G.between(0, high) <= cost).max(initial=policy.S))
