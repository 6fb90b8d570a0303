"""What `exact=False` gives where the exact methods are slow: a policy, its cost and its figures.

The policy that `search` finds is priced on fresh samples, so that its selection does not flatter
it. Seeds and sample sizes depend on the item alone, so the same call always gives the same answer.
"""

from __future__ import annotations

import math
from functools import lru_cache
from itertools import count
from typing import NamedTuple

import numpy as np

from ...models.item import Item
from ...models.policy import NEVER_ORDER, Rule
from ...models.pricing import averages
from ...models.results import Certificate, Estimate, Solution, joined
from ..bound import lower_bound, proves_never
from ..statistics import half_width
from ..windows import Windows
from .estimator import Simulator
from .sample import may_settle_slowly
from .search import search, search_with_cap

LEAST_GAIN = 5e-4  # the share of the cost that a cap must save
CAP_HINT = "a cap on each order is likely to pay: try form=CappedSS"
_CYCLES = 150_000  # in a sample
_AIMS = {0.005: 3, 0.01: 80}  # a margin over the cost, and the samples that it is worth
_WARM_UPS = (0, 1500, 6000)  # cycles, tried in turn until the start makes no difference
_ARGUMENT = "proved: even a planner who chose each order on its delivery date would pay this much"


class Price(NamedTuple):
    """The figures of `windows`, a 99% interval for the cost, and why that is wide, if it is."""

    orders: float
    held: float
    lost: float
    cost: float
    interval: tuple[float, float]
    note: str


def solve(item: Item, capped: bool = False) -> Solution:
    """A good rule, an interval for its cost, and a proved bound on the optimum."""
    simulator = simulator_for(item, item.discount)
    windows = simulator.windows
    never, bound = windows.never, lower_bound(windows)
    if proves_never(windows):
        return Solution(NEVER_ORDER, never, Certificate(0.0, never, _ARGUMENT), "solved exactly")
    policy = search(simulator)
    found = price(simulator, policy)
    if capped:
        rival = search_with_cap(simulator, policy)
        if _saves(simulator, rival, policy) and price(simulator, rival).cost < found.cost:
            policy, found = rival, price(simulator, rival)
    hint = CAP_HINT if not capped and _cap_may_pay(windows, found) else ""
    if found.cost >= never:
        policy, found, hint = NEVER_ORDER, Price(0, 0, 0, never, (never, never), ""), ""
    low, high, cost = (max(figure, bound) for figure in (*found.interval, found.cost))
    note = (
        f"an estimate by simulation: the cost lies between {low:.4f} and {high:.4f} (99% "
        f"interval), and no policy costs less than {bound:.4f}, a bound that is often loose"
    )
    certificate = Certificate(high - bound, bound, _ARGUMENT)
    return Solution(policy, cost, certificate, joined(note, found.note, hint), True, (low, high))


def cost(item: Item, policy: Rule) -> float:
    """The cost of `policy`, by simulation."""
    return price(simulator_for(item, item.discount), policy).cost


def performance(item: Item, policy: Rule) -> Estimate:
    """The long-run figures of `policy`, by simulation."""
    orders, held, lost, _, interval, note = price(simulator_for(item, 1.0), policy)
    return Estimate(*averages(item, orders, held, lost), interval, note)


@lru_cache(maxsize=1)  # a plan asks for the policy, and then for its figures
def simulator_for(item: Item, discount: float) -> Simulator:
    """The `Simulator` of an item."""
    return Simulator(item, discount)


@lru_cache(maxsize=2)
def price(simulator: Simulator, policy: Rule) -> Price:
    """Simulate `policy` until its cost is known well enough."""
    warm_up, unsettled = _warm_up(simulator, policy)
    tallies = []
    for samples in count(1):
        sample = simulator.sample(policy, _CYCLES, 100 + samples, warm_up=warm_up)
        tallies.append(simulator.tally([policy], sample))
        sums = np.concatenate(tallies, axis=1)
        orders, held, lost, cost = (float(figure.mean()) for figure in simulator.outcome(sums))
        margin = simulator.margin(sums)
        if unsettled and samples == 3:  # more would not narrow the interval
            break
        if all(margin <= aim * abs(cost) + 1e-9 or samples >= most for aim, most in _AIMS.items()):
            break
    interval = cost - margin + min(unsettled, 0), cost + margin + max(unsettled, 0)
    slow = (
        f"the stock settles very slowly: after {warm_up:,} cycles the cost still depends on how "
        "the first orders were spread, so the interval is widened to hold both an even spread and "
        "a start from empty shelves; order evenly from the start, or cap each order"
    )
    note = joined(simulator.windows.supplier.note, slow if unsettled else "")
    return Price(orders, held, lost, cost, interval, note)


def _warm_up(simulator: Simulator, policy: Rule) -> tuple[int, float]:
    """A warm-up in cycles, and the most that the other start may add to the cost after it."""
    if not may_settle_slowly(simulator.windows, policy):
        return 0, 0.0
    for warm_up in _WARM_UPS:
        effect, margin = simulator.start_effect(policy, _CYCLES // 2, warm_up)
        if abs(effect) <= margin + 1e-4 * simulator.windows.prices[1]:
            return warm_up, 0.0
    return warm_up, effect + math.copysign(margin, effect)


def _saves(simulator: Simulator, rival: Rule, policy: Rule) -> bool:
    """Whether `rival` is plainly the cheaper on a fresh sample."""
    new, old = simulator.run([rival, policy], simulator.sample(policy, _CYCLES, 98)).cost.T
    return bool((old - new).mean() > max(half_width(old - new), LEAST_GAIN * abs(old.mean())))


def _cap_may_pay(windows: Windows, found: Price) -> bool:
    """Whether the margin is under 15 cycles for each open order. Chapter 10 tests this rule."""
    return not windows.margin_over(15 * windows.mean_lead * found.orders)
