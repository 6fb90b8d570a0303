"""Play a policy period by period. This module shares no cost code with the solvers."""

from __future__ import annotations

from collections import defaultdict, deque
from dataclasses import dataclass, field

import numpy as np

from .._arrays import Floats, Ints
from .._checks import InputError
from .._progress import progress
from ..models.item import Item, open_orders
from ..models.pattern import relative_rates
from ..models.policy import Policy
from ..models.results import Performance, interval_lines, joined
from .statistics import half_width
from .supplier import Supplier

MAX_PERIODS = 200_000_000
_BATCHES = 30
_PATH_CYCLES = 200


@dataclass(frozen=True, eq=False)
class Path:
    """The first 200 cycles of a simulation, from its opening stock. One entry a period.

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
        note: Anything unusual, such as that the cost was still drifting. Otherwise empty.
    """

    interval: tuple[float, float]
    path: Path = field(compare=False)
    note: str = ""

    def _lines(self) -> dict[str, str]:
        return super()._lines() | interval_lines(self.interval, self.note)


def simulate(item: Item, policy: Policy, cycles: int, seed: int | None, stock: int) -> Simulation:
    """Average over `cycles` cycles after a warm-up, by the method of batch means."""
    batch_cycles = -(-cycles // _BATCHES)
    warm_up = max(batch_cycles, _PATH_CYCLES) + 10 * open_orders(item)
    if (batch_cycles * _BATCHES + warm_up) * item.periods > MAX_PERIODS:
        advice = f"that is past the size limit of {MAX_PERIODS:,} periods; ask for fewer"
        raise InputError("cycles", cycles, advice)
    shop = _Shop(item, policy, np.random.default_rng(seed))
    _, path = shop.run(warm_up)
    if stock:  # a shop of its own, as a large stock would outlast the warm-up
        _, path = _Shop(item, policy, np.random.default_rng(seed), stock).run(warm_up)
    batches = [
        shop.run(batch_cycles)[0] for _ in progress(range(_BATCHES), "Simulating", "batches")
    ]
    orders, held, charged, unmet, demand = np.array(batches).T

    parts = np.array([item.fixed_cost * orders, item.holding_cost * held, charged])
    costs = parts.sum(axis=0)
    margin = half_width(costs) + 1e-9 * abs(costs.mean())
    return Simulation(
        ordering_cost=float(parts[0].mean()),
        holding_cost=float(parts[1].mean()),
        shortage_cost=float(parts[2].mean()),
        fill_rate=float(1 - unmet.sum() / demand.sum()) if demand.any() else 1.0,
        orders_per_cycle=float(orders.mean()),
        mean_stock=float(held.mean()),
        interval=(float(costs.mean() - margin), float(costs.mean() + margin)),
        path=path,
        note=joined(shop.supplier.note, _drift_note(costs)),
    )


def _drift_note(costs: Floats) -> str:
    """Warn if the batches' costs vary far more overall than from one to the next (von Neumann)."""
    steps, spread = np.sum(np.diff(costs) ** 2), np.sum((costs - costs.mean()) ** 2)
    if spread <= 1.25 * steps + (1e-9 * costs.mean()) ** 2:  # chance passes this once in 10,000
        return ""
    return "the cost was still drifting, so do not rely on the interval; run more cycles"


class _Shop:
    """The shelves, the orders on their way, and the clock."""

    def __init__(
        self, item: Item, policy: Policy, rng: np.random.Generator, stock: int = 0
    ) -> None:
        self.item, self.policy, self.rng = item, policy, rng
        self.supplier, self.now, self.stock = Supplier(item), 0, stock
        # (period, units) for every review. Only the first can leave, so it holds up the rest.
        self.due: deque[tuple[int, int]] = deque()

    def run(self, cycles: int) -> tuple[list[float], Path]:
        """Per cycle: orders, stock, the shortage cost, units unmet and units demanded."""
        item, count = self.item, cycles * self.item.periods
        # On a continuous clock, looking at one random instant of each period is unbiased.
        instants = self.rng.random(count) if item.continuous else np.ones(count)
        rates = np.tile(relative_rates(item), cycles)
        demand = by_instant = item.demand.sample(self.rng, rates * instants, item.periods)
        if item.continuous:
            demand = by_instant + item.demand.sample(self.rng, rates * (1 - instants), item.periods)
        opening, ordered, delivered, carried_over = self._play(demand.tolist(), cycles)

        unmet = np.maximum(demand - np.maximum(opening, 0), 0).sum()
        held = np.maximum(opening - by_instant, 0).sum() / item.periods
        waited = np.maximum(by_instant - opening, 0).sum() / item.periods
        charged = item.shortage.charge(unmet, carried_over, waited, item.unit_cost)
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
        waits = iter(self.supplier.delays(self.rng, cycles).tolist())
        due, stock = self.due, self.stock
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
