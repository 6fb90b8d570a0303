"""How often the warnings cry wolf, and how well a lost-sales target is met."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pandas as pd

import chiang2007 as ch
from chiang2007.beyond.target import (
    QUICK_SECONDS,
    Figures,
    exact_seconds,
    meet_target,
)
from chiang2007.planning.fit import demand_with

from . import Rows

SIGNS = {
    "too few sales": "too few",
    "dominant figure": "dominated",
    "short replay": "own history",
    "stock-out": "zeros",
    "seasons": "seasons",
}
TARGETS = (0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99)


def false_alarms() -> Rows:
    """The per cent of items warned of, in histories of 104 independent periods."""
    rng, size = np.random.default_rng(0), (104, 4000)
    kinds = {
        "steady": rng.negative_binomial(3, 0.25, size),
        "slow": rng.poisson(0.5, size),
        "lumpy": (rng.random(size) < 0.15) * rng.geometric(0.1, size),
    }
    for kind, units in kinds.items():
        warnings = ch.plan(
            history=pd.DataFrame(units).add_prefix("part "),
            lead_time=2,
            holding_cost=1,
            shortage="backorder",
            shortage_cost=19,
        )["warning"]
        yield {"sales": kind, "items": len(warnings)} | {
            sign: 100 * warnings.str.contains(words).mean()
            for sign, words in SIGNS.items()
        }


def target_search() -> Rows:
    """The search's worst excess over exhaustive search, for each small item."""
    small = (item for item in _items(8, 2) if item.demand.moments(1).variance < 15)
    for item in islice(small, 100):
        found = [meet_target(item, target) for target in TARGETS]
        top = max(policy.S for policy, _, _ in found) + 5
        every = [
            Figures.of(ch.performance(item, ch.SS(s, S)))
            for S in range(1, top)
            for s in range(S)
        ]
        excess = max(
            figures.cost(item) / min(f.cost(item) for f in every if f.meets(target))
            for target, (_, figures, _) in zip(TARGETS, found, strict=True)
        )
        yield _described(item) | {"targets": len(TARGETS), "ratio": excess}


def target_estimate() -> Rows:
    """Estimates beside exact answers, for items just too large to be solved exactly."""
    rng = np.random.default_rng(1)
    cases = ((item, rng.choice(TARGETS[3:])) for item in _items(150, 4))
    middling = (c for c in cases if 1 < exact_seconds(*c) / QUICK_SECONDS < 3)
    for item, target in islice(middling, 40):
        policy = meet_target(item, target, exact=False)[0]
        true = Figures.of(ch.performance(item, policy))
        yield _described(item) | {
            "target": target,
            "fill_rate": true.fill_rate,
            "ratio": true.cost(item) / meet_target(item, target)[1].cost(item),
        }


def _items(most_demand: float, most_cycles: int) -> Iterator[ch.Item]:
    """Random lost-sales items with a lead time, without end."""
    rng = np.random.default_rng(0)
    while True:
        periods = int(rng.choice([1, 2, 7]))
        mean = math.exp(rng.uniform(math.log(0.3), math.log(most_demand)))
        yield ch.Item(
            demand=demand_with(mean, mean * rng.choice([1, 2, 5])),
            periods=periods,
            lead_time=int(rng.integers(1, most_cycles * periods + 1)),
            holding_cost=1,
            shortage=ch.LostSales(1),
            fixed_cost=mean * rng.choice([0, 0.5, 2, 10]),
        )


def _described(item: ch.Item) -> dict[str, object]:
    mean, variance, _ = item.demand.moments(1)
    return {
        "mean": mean,
        "variance": variance,
        "periods": item.periods,
        "lead_time": item.lead_time,
        "K": item.fixed_cost,
    }


STUDIES = [false_alarms, target_search, target_estimate]
