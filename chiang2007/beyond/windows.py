"""The time from one delivery date to the next, which we call a window.

No stock arrives inside a window, so its expected stock and lost sales depend only on the stock
that it opens with. Summing over the windows, the cost of any policy is

    offset + K orders + (hc + c m (1 - α)) held + (π - c) lost,

where each of the three figures is discounted to time 0 and multiplied by 1 - α^m. The price of
the goods has become interest on stock, as in eqs. (12)-(15). At discount 1 the offset is 0.
"""

from __future__ import annotations

import math
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from .._arrays import Complexes, Floats
from .._checks import InputError
from .._ties import significant
from ..models.cycle_cost import StockCost, geometric_sum
from ..models.demand import to_pmf, transform_size
from ..models.item import Item, interest, mean_demand
from ..models.pattern import average_periods, constant_rate_runs
from .supplier import Supplier

MAX_LEAD_CYCLES = 1000
MAX_TABLES = 2**26  # entries in all the windows' tables


def economic_order_quantity(item: Item, holding_cost: float) -> float:
    """The EOQ in units, and at least 1, at a cost per unit per cycle."""
    return significant(max(math.sqrt(2 * item.fixed_cost * mean_demand(item) / holding_cost), 1))


class Window(NamedTuple):
    """Weights on 0, 1, 2, ... units of demand since a window opened."""

    held: Floats  # their `surplus` is the discounted stock, in units times cycles
    lost: Floats  # their `shortfall` is the discounted sales lost
    demand: Floats  # the pmf, at the window's end
    discount: float  # α to the power of its length


class Windows:
    """The windows that an item's lead times give rise to, at a given discount per cycle.

    Attributes:
        supplier: The lead times.
        discounts: α^τ for each of them.
        kinds: Each different window.
        kind: Which of them lies between orders with the i-th and the j-th lead time.
        weights: For each kind, its probability times α^τ.
        prices: The money per order, per unit held and per unit lost.
        offset: As above.
        first_lost: The part of `lost` that falls before the first delivery date.
        never: The cost of never ordering.
        mean_lead: The mean lead time, in cycles.
        pipeline: The cycles from an order to the first review after its latest delivery.
    """

    def __init__(self, item: Item, discount: float) -> None:
        self.item, self.discount, m = item, discount, item.periods
        self.supplier = supplier = Supplier(item)
        values, (transitions, row) = supplier.values, supplier.transitions()
        self.pipeline = int(values[-1]) // m + 1
        self.mean_lead = float(values @ supplier.pmf) / m
        self.discounts = self.discount ** (values / m)
        lengths = np.maximum(m + values - values[:, None], 0)
        starts = values[:, None] % m if item.pattern else 0
        codes, self.kind = np.unique(lengths * m + starts, return_inverse=True)
        pairs = (supplier.pmf * self.discounts)[:, None] * transitions[row]
        self.weights = np.bincount(self.kind.ravel(), pairs.ravel())

        span = max(m, *(average_periods(item, code % m, code % m + code // m) for code in codes))
        self._log_demand = self._log_transform(transform_size(item.demand, m, span), len(codes))
        log_alpha = math.log(discount) / m
        self._geometric_sum = cache(partial(geometric_sum, item, self._log_demand, log_alpha))
        self.window = cache(self._make_window)
        self.kinds = [self.window(code % m, code // m) for code in codes.tolist()]

        keeping = item.holding_cost + item.unit_cost * interest(item, self.discount)
        margin = item.shortage.net_cost(item.unit_cost)
        self.prices = np.array([item.fixed_cost, keeping, margin])
        all_lost, *later = (
            w.lost @ np.arange(len(w.lost)) for w in [self.window(0, m), *self.kinds]
        )
        self.offset = item.unit_cost * float(all_lost - self.discount * mean_demand(item))
        self.first_lost = float(all_lost - self.weights @ later)
        self.never = self.offset + margin * float(all_lost)

    @property
    def lot(self) -> float:
        """The economic order quantity, in units."""
        return economic_order_quantity(self.item, self.prices[1])

    def margin_over(self, cycles: float) -> bool:
        """Whether a unit's margin would pay for keeping it that long."""
        return significant(self.prices[2]) > significant(cycles * self.prices[1])

    def cost(self, window: Window) -> StockCost:
        """What a window costs, by its opening stock."""
        return StockCost(self.prices[1] * window.held, self.prices[2] * window.lost)

    @cached_property
    def ahead(self) -> tuple[int, Floats, Floats]:
        """The pmfs of the demand from a review to its delivery, and to the next delivery.

        Each has a row for each of the supplier's `transitions`, since the last order may hold up
        this one. Both start at the units that are returned first: fewer are all but impossible.
        """
        item, m = self.item, self.item.periods
        if self.pipeline - 1 > MAX_LEAD_CYCLES:
            advice = f"it is past the size limit of {MAX_LEAD_CYCLES:,} cycles; give it in periods"
            raise InputError("lead_time", item.lead_time, advice)
        dates = self.supplier.values.tolist()
        spans = [[average_periods(item, 0, date + extra) for date in dates] for extra in (0, m)]
        soonest, longest = spans[0][0], spans[1][-1]
        mean, variance, tail_scale = item.demand.moments(m)
        # Bernstein's inequality, for a probability of 1e-17 on either side.
        reach = 9 * math.sqrt(variance * longest) + 40 * tail_scale + 1
        low = int(
            significant(max(mean * (soonest - (0 if item.demand.divisible else 14)) - reach, 0))
        )
        width = max(
            mean * longest + reach - low, transform_size(item.demand, m, longest - soonest) - 1
        )
        transitions, row = self.supplier.transitions()
        log_demand = self._log_transform(1 << int(width).bit_length(), len(transitions))
        # Large demand leaves most frequencies with nothing.
        alive = np.flatnonzero(log_demand.real * soonest > -50)
        transforms = np.zeros((2, len(transitions), len(log_demand)), dtype=complex)
        for i, weights in enumerate([transitions, transitions @ transitions[row]]):
            transforms[i][:, alive] = weights @ np.exp(np.outer(spans[i], log_demand[alive]))
        # A transform gives the pmf modulo its size, and the roll puts it in its place.
        pmfs = np.roll(np.apply_along_axis(to_pmf, 2, transforms), -low, axis=2)
        before, end = pmfs[..., : np.flatnonzero(pmfs.any(axis=(0, 1)))[-1] + 1]
        return low, before, end

    def _log_transform(self, size: int, tables: int) -> Complexes:
        if size * tables > MAX_TABLES:
            advice = "so many dates with so much demand are past the size limit; use larger units"
            raise InputError("lead_time", self.item.lead_time, advice)
        return self.item.demand.log_transform(size, self.item.periods)

    def _make_window(self, start: int, length: int) -> Window:
        """`interval_demand` with no lead time, from geometric sums that all the windows share."""
        item, discount = self.item, self.discount ** (length / self.item.periods)
        during, reached = np.zeros_like(self._log_demand), np.ones_like(self._log_demand)
        for rate, count in constant_rate_runs(item, start, length):
            inside, across = self._geometric_sum(rate, count)
            during += reached * inside
            reached *= across
        held, demand = to_pmf(during), to_pmf(reached / abs(reached[0]))
        top = np.flatnonzero(held + demand)[-1] + 1
        lost = interest(item, self.discount) * held + discount * demand
        return Window(held[:top], lost[:top], demand[:top] / demand.sum(), discount)
