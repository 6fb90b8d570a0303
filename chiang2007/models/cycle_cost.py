"""G(R), the cost that falls to a cycle which starts at inventory position R.

Every model in the paper is the same weighted sum. Let D_k be the demand of k periods, and let A
give the weight α^i / m to the distribution of D_(τ+i+1), for i = 0, ..., m - 1. Then

    G(R) = c (1 - α^m) R + hc E_A (R - D)⁺ + a E_A (D - R)⁺ + b E (D_(τ+m) - R)⁺

    ==========================  ===========  ===========  ============
    shortage                    a            b            equations
    ==========================  ===========  ===========  ============
    backorders, by duration     pc           0            (2)-(4)
    backorders, per unit        π m (1 - α)  α^m π        (7)-(9)
    lost sales, τ = 0           π m (1 - α)  α^m (π - c)  (13)-(15)
    ==========================  ===========  ===========  ============

A random lead time, eq. (11), mixes these over τ with weights in proportion to P(τ) α^τ. The sum
over like periods is geometric in the transform, so without a pattern the work does not grow with m.
`as_printed` has the same equations as plain loops.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .._arrays import Complexes, Floats, Ints
from .demand import pmf_over, to_pmf, transform_size
from .item import Item, capital_cost, lead_times, shortage_weights
from .pattern import average_periods, constant_rate_runs


class IntervalDemand(NamedTuple):
    """Weights on 0, 1, 2, ... units of demand, for a run of periods after a lead time."""

    during: Floats  # A: demand since the start, summed over the periods, discounted, in cycles
    end: Floats  # pmf of the demand from the start to the end of the run
    own: Floats  # pmf of the demand of as many periods with no lead time


def interval_demand(
    item: Item, periods: int, discount: float, lead_times: Mapping[int, float], start: int = 0
) -> IntervalDemand:
    """Demand as it bears on a run of `periods` periods that begins after one of `lead_times`.

    Both the demand and the lead times count from `start`, in periods after a review.
    """
    longest = max(lead_times)
    span = average_periods(item, start, start + longest + periods)
    if periods <= 1 and not (longest or item.continuous):
        own = pmf_over(item.demand, item.periods, span)
        return IntervalDemand(
            own if periods == item.periods else own * periods / item.periods, own, own
        )

    log_demand = item.demand.log_transform(
        transform_size(item.demand, item.periods, span), item.periods
    )
    log_alpha = math.log(discount) / item.periods

    def transform(length: int) -> Complexes:
        return np.exp(log_demand * average_periods(item, start, start + length))

    own = end = to_pmf(transform(periods))
    weights = _lead_time_weights(lead_times, log_alpha)
    if longest:
        end = to_pmf(np.asarray(sum(w * transform(t + periods) for t, w in weights.items())))
    if periods <= 1 and not item.continuous:
        return IntervalDemand(end * (periods / item.periods), end, own)

    during = np.zeros_like(log_demand)
    for lead_time, weight in weights.items():
        reached = transform(lead_time) * weight
        for rate, count in constant_rate_runs(item, start + lead_time, periods):
            inside, across = geometric_sum(item, log_demand, log_alpha, rate, count)
            during += reached * inside
            reached *= across
    return IntervalDemand(to_pmf(during), end, own)


def _lead_time_weights(lead_times: Mapping[int, float], log_alpha: float) -> dict[int, float]:
    """P(τ) α^τ of eq. (11), scaled to sum to 1."""
    soonest = min(lead_times)
    weights = {t: p * math.exp(log_alpha * (t - soonest)) for t, p in lead_times.items()}
    total = sum(weights.values())
    return {t: weight / total for t, weight in weights.items()}


def geometric_sum(
    item: Item, log_demand: Complexes, log_alpha: float, rate: float, count: int
) -> tuple[Complexes, Complexes]:
    """Demand's discounted transform, summed over `count` like periods in cycles, and after them."""
    step = log_demand * rate + log_alpha
    across: Complexes = np.exp(step * count)
    if count == 1 and not item.continuous:
        return np.asarray(across / (math.exp(log_alpha) * item.periods)), across
    step[abs(step) < 1e-100] = 1e-100  # the ratios below tend to `count` at 0
    per_step = 1 / step if item.continuous else np.exp(step - log_alpha) / np.expm1(step)
    return np.asarray(np.expm1(step * count) * per_step / item.periods), across


class StockCost:
    """The function R ↦ slope R + Σ over[d] (R - d)⁺ + Σ short[d] (d - R)⁺ of whole R.

    It is tabulated where demand can fall and exactly linear outside, so no R is out of range.
    """

    def __init__(self, over: Floats, short: Floats, slope: float = 0.0) -> None:
        # Each partial expectation is summed from its own tail, so nothing cancels.
        rises = np.add.accumulate(over) + slope
        falls = np.add.accumulate(short[::-1])
        self.values = np.zeros(len(over))
        np.add.accumulate(rises[:-1], out=self.values[1:])
        self.values[-2::-1] += np.add.accumulate(falls[:-1])
        self.left_slope = slope - float(falls[-1])
        self.right_slope = float(rises[-1])

    def __call__(self, levels: Ints | int) -> Floats:
        inside = self.values.take(levels, mode="clip")
        below, above = np.minimum(levels, 0), np.maximum(levels - (len(self.values) - 1), 0)
        return np.asarray(inside + self.left_slope * below + self.right_slope * above)

    def between(self, low: int, high: int) -> Floats:
        """The values at low, ..., high."""
        if low >= 0 and high < len(self.values):
            return self.values[low : high + 1]
        return self(np.arange(low, high + 1))

    def bracket(self, cost: float) -> tuple[int, int]:
        """Levels at and beyond which a convex, U-shaped function exceeds `cost`."""
        low = (cost - float(self.values[0])) / min(self.left_slope, -1e-100)
        high = len(self.values) - 1 + (cost - float(self.values[-1])) / self.right_slope
        return math.floor(low) - 1, math.ceil(high) + 1

    def minimiser(self) -> int:
        """The least R ≥ 0 that minimises the function: eqs. (5), (6), (10), (16) in whole units."""
        least = float(self.values[self.values.argmin()])
        return int((self.values <= least + 1e-13 * abs(least)).argmax())


def surplus(weights: Floats) -> StockCost:
    """R ↦ E (R - D)⁺."""
    return StockCost(weights, np.zeros_like(weights))


def shortfall(weights: Floats) -> StockCost:
    """R ↦ E (D - R)⁺."""
    return StockCost(np.zeros_like(weights), weights)


def cycle_cost(item: Item) -> tuple[StockCost, Floats]:
    """G of eq. (4), in money per cycle, and φ^m, the pmf of one cycle's demand.

    For a random lead time G is eq. (11) divided by E α^τ.
    For lost sales G is exact at zero lead time, and otherwise only sizes the solver's grid.
    """
    during, end, own = interval_demand(item, item.periods, item.discount, lead_times(item))
    a, b = shortage_weights(item, item.discount)
    short = a * during + b * end if b else a * during
    return StockCost(item.holding_cost * during, short, capital_cost(item)), own
