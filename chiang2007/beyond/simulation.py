"""Play a policy period by period. This module shares no cost code with the solvers."""

from __future__ import annotations

from collections import defaultdict, deque
from dataclasses import dataclass, field

import numpy as np

from .._arrays import Floats, Ints
from .._checks import InputError, whole
from .._progress import progress
from ..models.item import Item, check_item, lead_times, open_orders
from ..models.pattern import relative_rates
from ..models.policy import Policy, check_policy
from ..models.results import Performance

MAX_PERIODS = 200_000_000
_BATCHES = 30
_STUDENT_T = 2.7563859  # the 99.5% point at 29 degrees of freedom, for a 99% interval
_PATH_CYCLES = 200


@dataclass(frozen=True, eq=False)
class Path:
    """The first 200 cycles of a simulation, from empty shelves. One entry a period.

    Attributes:
        time: The end of the period, in cycles.
        stock: Units on hand at that time; negative for a backlog.
        demand: Units asked for in the period.
        ordered: Units ordered at its start.
        delivered: Units received at its start.
    """

    time: Floats
    stock: Ints
    demand: Ints
    ordered: Ints
    delivered: Ints


@dataclass(frozen=True, repr=False)
class Simulation(Performance):
    """What `simulate` returns: an estimate of everything in `Performance`, and the following.

    Attributes:
        interval: A 99% confidence interval for `cost`, from 30 batch means. It needs batches
            that each span many orders.
        path: The start of the run, to plot.
    """

    interval: tuple[float, float]
    path: Path = field(compare=False)

    def _lines(self) -> dict[str, str]:
        low, high = self.interval
        return super()._lines() | {"99% interval for cost": f"{low:.4f} to {high:.4f}"}


def simulate(item: Item, policy: Policy, cycles: int = 100_000, seed: int | None = 0) -> Simulation:
    """Estimate the long-run averages of `policy`. The item's discount plays no part.

    Args:
        item: The problem.
        policy: The rule to follow.
        cycles: How many cycles to average over, after a warm-up. Rounded up to a multiple of 30.
        seed: The same seed gives the same result; None gives a fresh one.
    """
    check_item(item)
    check_policy(policy)
    batch_cycles = -(-whole("cycles", cycles, least=1) // _BATCHES)
    warm_up = max(batch_cycles, _PATH_CYCLES) + 10 * open_orders(item)
    if (batch_cycles * _BATCHES + warm_up) * item.periods > MAX_PERIODS:
        advice = f"that is past the size limit of {MAX_PERIODS:,} periods; ask for fewer"
        raise InputError("cycles", cycles, advice)
    shop = _Shop(item, policy, np.random.default_rng(seed if seed is None else whole("seed", seed)))
    _, path = shop.run(warm_up)
    batches = [
        shop.run(batch_cycles)[0] for _ in progress(range(_BATCHES), "Simulating", "batches")
    ]
    orders, stock, charged, unmet, demand = np.array(batches).T

    penalty = item.shortage.net_cost(item.unit_cost)
    parts = np.array([item.fixed_cost * orders, item.holding_cost * stock, penalty * charged])
    costs = parts.sum(axis=0)
    margin = _STUDENT_T * costs.std(ddof=1) / _BATCHES**0.5 + 1e-9 * abs(costs.mean())
    return Simulation(
        ordering_cost=float(parts[0].mean()),
        holding_cost=float(parts[1].mean()),
        shortage_cost=float(parts[2].mean()),
        fill_rate=float(1 - unmet.sum() / demand.sum()) if demand.any() else 1.0,
        orders_per_cycle=float(orders.mean()),
        mean_stock=float(stock.mean()),
        interval=(float(costs.mean() - margin), float(costs.mean() + margin)),
        path=path,
    )


class _Shop:
    """The shelves, the orders on their way, and the clock."""

    def __init__(self, item: Item, policy: Policy, rng: np.random.Generator) -> None:
        self.item, self.policy, self.rng = item, policy, rng
        self.now = self.stock = 0
        self.due: deque[tuple[int, int]] = deque()  # (period, units), one for every review

    def run(self, cycles: int) -> tuple[list[float], Path]:
        """Per cycle: orders, stock, units charged for shortage, units unmet and units demanded."""
        item, count = self.item, cycles * self.item.periods
        # On a continuous clock, looking at one random instant of each period is unbiased.
        instants = self.rng.random(count) if item.continuous else np.ones(count)
        pace = np.tile(relative_rates(item), cycles)
        demand = by_instant = item.demand.sample(self.rng, pace * instants, item.periods)
        if item.continuous:
            demand = by_instant + item.demand.sample(self.rng, pace * (1 - instants), item.periods)
        opening, ordered, delivered, carried_over = self._play(demand.tolist(), cycles)

        unmet = np.maximum(demand - np.maximum(opening, 0), 0).sum()
        held = np.maximum(opening - by_instant, 0).sum() / item.periods
        waited = np.maximum(by_instant - opening, 0).sum() / item.periods
        charged = item.shortage.units_charged(unmet, carried_over, waited)
        totals = [np.count_nonzero(ordered), held, charged, unmet, demand.sum()]

        closing = np.maximum(opening - demand, 0) if item.shortage.loses_sales else opening - demand
        time = np.arange(1.0, count + 1) / item.periods
        shown = slice(_PATH_CYCLES * item.periods)
        series = (closing, demand, ordered, delivered)
        path = Path(time[shown].copy(), *(values[shown].copy() for values in series))
        return [float(total) / cycles for total in totals], path

    def _play(self, demand: list[int], cycles: int) -> tuple[Ints, Ints, Ints, int]:
        """Each period's opening stock, order and delivery, and the backlog deliveries left open."""
        periods, loses_sales = self.item.periods, self.item.shortage.loses_sales
        waits, due, stock = iter(draw_lead_times(self.item, self.rng, cycles)), self.due, self.stock
        opening, ordered, carried_over = [], [0] * len(demand), 0
        delivered: defaultdict[int, int] = defaultdict(int)

        def receive() -> None:
            nonlocal stock, carried_over
            while due and due[0][0] <= self.now + period:
                units = due.popleft()[1]
                stock += units
                delivered[period] += units
                carried_over += max(-stock, 0)  # eq. (7) charges π on this again

        for period, units in enumerate(demand):
            if due and due[0][0] <= self.now + period:
                receive()
            if period % periods == 0:
                ordered[period] = self.policy.decide(stock, [units for _, units in due])
                due.append((self.now + period + next(waits), ordered[period]))
                receive()
            opening.append(stock)
            stock -= units
            if loses_sales and stock < 0:
                stock = 0
        self.now, self.stock = self.now + len(demand), stock
        deliveries = np.zeros(len(demand), dtype=np.int64)
        deliveries[list(delivered)] = list(delivered.values())
        return np.array(opening), np.array(ordered), deliveries, carried_over


def draw_lead_times(item: Item, rng: np.random.Generator, cycles: int) -> list[int]:
    """Lead times with the item's chances, under which no order overtakes another.

    A draw more than a cycle away from the last is replaced by the last. That rule is symmetric,
    so it keeps the chances. Each call starts afresh, so that all values are reached.
    """
    chances = lead_times(item)
    draws: list[int] = rng.choice(list(chances), cycles, p=list(chances.values())).tolist()
    for review in range(1, cycles):
        if abs(draws[review] - draws[review - 1]) > item.periods:
            draws[review] = draws[review - 1]
    return draws
