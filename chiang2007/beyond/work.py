"""How long the exact methods will take, foretold from an item's size and never from a clock.

The unit is a second on one core of the machine of the book's speed page. The weights were fitted
to the times of random items, most of which they meet within a factor of 3. A problem that would be
refused takes for ever.
"""

from __future__ import annotations

import math

from .._checks import InputError
from ..models.item import Item, lead_times, mean_demand, open_orders
from ..models.lost_sales import chain
from ..models.lost_sales.grid import check_size, first_grid, never_pays
from ..models.policy import SS


def optimum_seconds(item: Item) -> float:
    """The work of `optimum`."""
    try:
        check_size(item, grid := first_grid(item))
    except InputError:
        return math.inf
    stocks, choices = grid.position + 1, grid.order + 1
    dates, depth = len(lead_times(item)), open_orders(item)
    if not depth:
        return 1e-3 + dates * (5e-4 + 2e-7 * stocks**2 + 1e-10 * stocks**3)
    states = float(stocks * choices**depth)
    sweep = 1e-4 + 3e-5 * dates + 7e-6 * choices + states * (3e-9 * dates + 8e-10 * choices)
    if never_pays(item):
        return sweep
    # Values settle slowly where an order lasts for many cycles.
    return sweep * (20 + 8 * depth + min(2 * grid.order / mean_demand(item), 500))


def pricing_seconds(item: Item, policy: SS) -> float:
    """The work of one `chain.cost` or `chain.visits`."""
    try:
        chain.check_size(item, policy)
    except InputError:
        return math.inf
    stocks = policy.S + 1 if policy.s >= 0 else 1
    dates, depth = len(lead_times(item)), open_orders(item)
    if not depth:
        return 3e-4 + dates * (2e-4 + 2.5e-8 * stocks**2) + 3e-11 * stocks**3
    states = chain.most_states(policy, depth)
    deliveries = min(states, stocks**2) * dates * 2e-10 * stocks**2
    return 1e-3 + 3e-4 * (dates + depth) + deliveries + states * (1e-6 * depth + 2e-8 * stocks)
