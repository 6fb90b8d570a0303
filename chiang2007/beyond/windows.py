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

from .._arrays import Floats
from ..models.cycle_cost import StockCost, geometric_sum
from ..models.demand import grid_size, to_pmf
from ..models.item import Item, interest, lead_times, mean_demand
from ..models.pattern import average_periods, constant_rate_runs


class Window(NamedTuple):
    """Weights on 0, 1, 2, ... units of demand since a window opened."""

    held: Floats  # their `surplus` is the discounted stock, in units times cycles
    lost: Floats  # their `shortfall` is the discounted sales lost
    demand: Floats  # chances, at the window's end
    discount: float  # α to the power of its length


class Windows:
    """The windows that an item's lead times give rise to, at a given discount per cycle.

    Attributes:
        lead_times: The values of τ, rising.
        chances: The chance of each.
        discounts: α^τ for each.
        linked: Whether some lie over a cycle apart, so that successive ones are not independent.
        kinds: Each different window.
        kind: Which of them lies between orders with the i-th and the j-th lead time.
        weights: For each kind, its chance times α^τ.
        prices: The money per order, per unit held and per unit lost.
        offset: As above.
        first_lost: The part of `lost` that falls before the first delivery date.
        never: The cost of never ordering.
    """

    def __init__(self, item: Item, discount: float) -> None:
        self.item, self.discount, m = item, discount, item.periods
        self.lead_times = np.array(list(lead_times(item)))
        self.chances = np.array(list(lead_times(item).values()))
        self.discounts = self.discount ** (self.lead_times / m)
        gaps = self.lead_times - self.lead_times[:, None]
        self.linked = bool(gaps.max() > m)
        # As in `draw_lead_times`, a draw over a cycle away from the last is replaced by the last.
        lengths = m + np.where(abs(gaps) > m, 0, gaps)
        starts = self.lead_times[:, None] % m * (item.pattern is not None)
        codes, self.kind = np.unique(lengths * m + starts, return_inverse=True)
        pairs = np.outer(self.chances * self.discounts, self.chances)
        self.weights = np.bincount(self.kind.ravel(), pairs.ravel())

        span = max(m, *(average_periods(item, code % m, code % m + code // m) for code in codes))
        self._log_demand = item.demand.log_transform(grid_size(item.demand, m, span), m)
        log_alpha = math.log(discount) / m
        self._spell = cache(partial(geometric_sum, item, self._log_demand, log_alpha))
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
        """The economic order quantity, in units, and at least 1."""
        return max(math.sqrt(2 * self.prices[0] * mean_demand(self.item) / self.prices[1]), 1)

    def margin_over(self, cycles: float) -> bool:
        """Whether a unit's margin would pay for keeping it that long."""
        return bool(self.prices[2] > cycles * self.prices[1])

    def cost(self, window: Window) -> StockCost:
        """What a window costs, by its opening stock."""
        return StockCost(self.prices[1] * window.held, self.prices[2] * window.lost)

    @cached_property
    def ahead(self) -> tuple[int, Floats, Floats]:
        """The chances of the demand from a review to its delivery, and to the next delivery.

        Both start at the units that are returned first, since fewer are all but impossible.
        """
        item, m = self.item, self.item.periods
        spans = [
            [average_periods(item, 0, t + extra) for t in lead_times(item)] for extra in (0, m)
        ]
        soonest, longest = spans[0][0], spans[1][-1]
        mean, variance, tail_scale = item.demand.moments(m)
        # Bernstein's inequality, for a chance of 1e-17 on either side.
        reach = 9 * math.sqrt(variance * longest) + 40 * tail_scale + 1
        low = int(max(mean * (soonest - (0 if item.demand.divisible else 14)) - reach, 0))
        width = max(mean * longest + reach - low, grid_size(item.demand, m, longest - soonest) - 1)
        log_demand = item.demand.log_transform(1 << int(width).bit_length(), m)
        # Large demand leaves most frequencies with nothing.
        alive = np.flatnonzero(log_demand.real * soonest > -50)
        transforms = np.zeros((2, len(log_demand)), dtype=complex)
        for chance, span in zip(self.chances, np.transpose(spans), strict=True):
            transforms[:, alive] += chance * np.exp(np.outer(span, log_demand[alive]))
        # A transform gives the chances modulo its size, and the roll puts them in their place.
        before, end = (np.roll(to_pmf(transform), -low) for transform in transforms)
        top = np.flatnonzero(before + end)[-1] + 1
        return low, before[:top], end[:top]

    def _make_window(self, start: int, length: int) -> Window:
        """`interval_demand` with no lead time, from geometric sums that all the windows share."""
        item, discount = self.item, self.discount ** (length / self.item.periods)
        during, reached = np.zeros_like(self._log_demand), np.ones_like(self._log_demand)
        for pace, count in constant_rate_runs(item, start, length):
            inside, across = self._spell(pace, count)
            during += reached * inside
            reached *= across
        held, demand = to_pmf(during), to_pmf(reached / abs(reached[0]))
        top = np.flatnonzero(held + demand)[-1] + 1
        lost = interest(item, self.discount) * held + discount * demand
        return Window(held[:top], lost[:top], demand[:top] / demand.sum(), discount)
