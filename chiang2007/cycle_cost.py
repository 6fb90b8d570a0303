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
over i is geometric in the transform, so the work does not grow with m.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ._arrays import Floats, Ints
from .demand import grid_size, to_chances
from .item import Backorder, Item


class Stretch(NamedTuple):
    """Weights on 0, 1, 2, ... units of demand, for a run of periods after a lead time."""

    during: Floats  # A: demand since the review, summed over the periods, discounted, in cycles
    end: Floats  # chances of the demand from the review to the end of the run
    own: Floats  # chances of the demand of the run alone


def stretch(item: Item, periods: int, discount: float, lead_times: Mapping[int, float]) -> Stretch:
    """Demand as it bears on `periods` periods that start `lead_times` after a review."""
    longest = max(lead_times)
    size = grid_size(item.demand, item.periods, longest + periods)
    log_demand = item.demand._log_transform(size, item.periods)
    log_alpha = math.log(discount) / item.periods
    transform = np.exp(log_demand * periods)
    own = to_chances(transform)

    end = own
    lead: Any = 1.0  # the transform of the lead time's demand
    if longest:
        soonest = min(lead_times)
        weights = {t: p * math.exp(log_alpha * (t - soonest)) for t, p in lead_times.items()}
        lead = sum(w * np.exp(log_demand * t) for t, w in weights.items()) / sum(weights.values())
        end = to_chances(transform * lead)
    if periods == 1 and not item.continuous:
        return Stretch(end / item.periods, end, own)

    step = log_demand + log_alpha
    step[abs(step) < 1e-100] = 1e-100  # the ratios below tend to `periods` at 0
    per_step = 1 / step if item.continuous else np.exp(log_demand) / np.expm1(step)
    during = lead * np.expm1(step * periods) * per_step
    return Stretch(to_chances(during / item.periods), end, own)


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
        """The least R ≥ 0 that minimises the function: eqs. (6), (10) and (16) in whole units."""
        least = float(self.values[self.values.argmin()])
        return int((self.values <= least + 1e-13 * abs(least)).argmax())


def surplus(weights: Floats) -> StockCost:
    """R ↦ E (R - D)⁺."""
    return StockCost(weights, np.zeros_like(weights))


def shortfall(weights: Floats) -> StockCost:
    """R ↦ E (D - R)⁺."""
    return StockCost(np.zeros_like(weights), weights)


def cycle_cost(item: Item) -> tuple[StockCost, Floats]:
    """G of eq. (4) or (11), in money per cycle, and φ^m, the chances of one cycle's demand.

    For lost sales G is exact at zero lead time, and otherwise only sizes the solver's grid.
    """
    during, end, own = stretch(item, item.periods, item.discount, item._lead_times)
    penalty = item.shortage.cost
    if isinstance(item.shortage, Backorder):
        short = penalty * during
    else:
        at_end = penalty - item.unit_cost if item._loses_sales else penalty
        short = penalty * item._interest(item.discount) * during + item.discount * at_end * end
    return StockCost(item.holding_cost * during, short, item._capital_cost), own
