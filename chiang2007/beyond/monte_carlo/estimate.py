"""What `exact=False` gives where the exact methods are slow: a policy, its cost and its figures.

The policy that `search` finds is priced on fresh samples, so its luck does not flatter it. Seeds
and sample sizes depend on the item alone, so the same call always gives the same answer.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import count
from typing import NamedTuple

import numpy as np

from ...models.item import Item, mean_demand
from ...models.policy import NEVER_ORDER, SS
from ...models.results import Certificate, Estimate, Solution
from ..bound import lower_bound, proves_never
from .estimator import Simulator
from .search import search

_CYCLES = 150_000  # in a sample
_AIMS = {0.005: 3, 0.01: 80}  # a margin over the cost, and the samples that it is worth
_ARGUMENT = "proved: even a planner who chose each order on its delivery date would pay this much"
_LINKED = (
    "; lead times lie over a cycle apart, so as in simulate a draw more than a cycle away from the "
    "last is replaced by the last"
)


class Price(NamedTuple):
    """The figures of `windows`, and half the width of a 99% interval for the cost."""

    orders: float
    held: float
    lost: float
    cost: float
    margin: float


def solve(item: Item) -> Solution:
    """A good (s, S) policy, an interval for its cost, and a proved bound on the optimum."""
    simulator = simulator_for(item, False)
    never, bound = simulator.windows.never, lower_bound(simulator.windows)
    if proves_never(simulator.windows):
        return Solution(NEVER_ORDER, never, Certificate(0.0, never, _ARGUMENT), "solved exactly")
    policy = search(simulator)
    *_, cost, margin = price(simulator, policy)
    if cost >= never:
        policy, cost, margin = NEVER_ORDER, never, 0.0
    low, cost, high = (max(cost + side * margin, bound) for side in (-1, 0, 1))
    note = (
        f"an estimate by simulation: the cost lies between {low:.4f} and {high:.4f} (99% "
        f"interval), and no policy costs less than {bound:.4f}{_LINKED * simulator.windows.linked}"
    )
    certificate = Certificate(high - bound, bound, _ARGUMENT)
    return Solution(policy, cost, certificate, note, estimated=True, interval=(low, high))


@lru_cache(maxsize=1)  # a plan asks for the policy, and then for its figures
def simulator_for(item: Item, long_run: bool) -> Simulator:
    """The `Simulator` of an item."""
    return Simulator(item, long_run)


@lru_cache(maxsize=1)
def price(simulator: Simulator, policy: SS) -> Price:
    """Simulate `policy` until its cost is known well enough."""
    tallies = []
    for samples in count(1):
        tallies.append(simulator.tally([policy], simulator.sample(policy, _CYCLES, 100 + samples)))
        sums = np.concatenate(tallies, axis=1)
        orders, held, lost, cost = (float(figure.mean()) for figure in simulator.outcome(sums))
        margin = simulator.margin(sums)
        if all(margin <= aim * abs(cost) or samples >= most for aim, most in _AIMS.items()):
            break
    return Price(orders, held, lost, cost, margin)


def evaluate(item: Item, policy: SS) -> float:
    """The cost of `policy`, by simulation."""
    return price(simulator_for(item, False), policy).cost


def performance(item: Item, policy: SS) -> Estimate:
    """The long-run figures of `policy`, by simulation."""
    orders, stock, lost, cost, margin = price(simulator_for(item, item.discount < 1), policy)
    return Estimate(
        ordering_cost=item.fixed_cost * orders,
        holding_cost=item.holding_cost * stock,
        shortage_cost=item.shortage.net_cost(item.unit_cost) * lost,
        fill_rate=min(max(1 - lost / mean_demand(item), 0.0), 1.0) if mean_demand(item) else 1.0,
        orders_per_cycle=orders,
        mean_stock=stock,
        interval=(cost - margin, cost + margin),
    )
