"""The one range of items on which chapters 4, 7 and 8 try their claims. Chapter 4 states it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

import chiang2007 as ch
from chiang2007.models.demand import Demand
from chiang2007.models.item import mean_demand
from chiang2007.models.policy import Policy
from chiang2007.models.shortage import Shortage

DAYS = 10
UNIT_COST = 10
DISCOUNTS = (1, 0.999, 0.99, 0.95, 0.8)


def spread(rng: np.random.Generator, low: float, high: float) -> float:
    """A number of three digits, with every factor of ten between the two equally likely."""
    return float(f"{low * (high / low) ** rng.random():.3g}")


def draw_demand(rng: np.random.Generator, most: float) -> Demand:
    """Single units half the time, or else lots of two sizes or a negative binomial."""
    mean, kind = spread(rng, 0.05, most), rng.integers(4)
    if kind < 2:
        return ch.Poisson(mean)
    if kind == 2:
        small, large = sorted(rng.choice(range(1, 9), 2, replace=False).tolist())
        rate = float(f"{2 * mean / (small + large):.3g}")
        return ch.CompoundPoisson(rate, {small: 0.5, large: 0.5})
    return ch.NegativeBinomial(mean, float(f"{mean * spread(rng, 1.5, 10):.3g}"))


def random_items(
    seed: int, kind: type[Shortage], most: float = 500, **fixed: Any
) -> Iterator[ch.Item]:
    """Endless items with up to `most` units of demand a cycle, and the `fixed` fields."""
    for number in count():
        rng = np.random.default_rng([seed, number])
        holding_cost, penalty = spread(rng, 0.01, 1), spread(rng, 0.1, 100)
        lead_time = int(rng.integers(2 * DAYS + 1)) if rng.random() < 0.8 else 0
        if kind is ch.Backorder:
            penalty = float(f"{holding_cost * spread(rng, 1, 10_000):.3g}")
        if kind is ch.LostSales:  # the paper's (17)-(19) take 2 ≤ τ ≤ m
            penalty, lead_time = UNIT_COST + penalty, int(rng.integers(2, DAYS + 1))
        fields: dict[str, Any] = {
            "demand": draw_demand(rng, most),
            "periods": DAYS,
            "lead_time": lead_time,
            "holding_cost": holding_cost,
            "shortage": kind(penalty),
            "fixed_cost": spread(rng, 0.1, 200) if rng.random() < 2 / 3 else 0,
            "unit_cost": UNIT_COST,
            "discount": rng.choice(DISCOUNTS),
        } | fixed
        try:
            yield ch.Item(**fields)
        except ValueError as error:
            if "never ordering wins" not in str(error):
                raise


def stocked(item: ch.Item) -> bool:
    """Whether the best policy orders at an empty shelf, as the paper's R > 0 assumes."""
    return ch.solve(item).policy.s >= 0


def describe(item: ch.Item) -> dict[str, object]:
    """The columns that place an item in the range."""
    return {
        "single_units": isinstance(item.demand, ch.Poisson),
        "mean": mean_demand(item),
        "lead_time": item.lead_time,
        "hc": item.holding_cost,
        "penalty": item.shortage.cost,
        "K": item.fixed_cost,
        "discount": item.discount,
    }


def extra_cost(item: ch.Item, policy: Policy) -> float:
    """What `policy` costs above the optimum, in per cent, rounded clear of the solver's noise."""
    best = ch.evaluate(item, ch.solve(item).policy)
    return round(100 * (ch.evaluate(item, policy) - best) / abs(best), 5) + 0.0
