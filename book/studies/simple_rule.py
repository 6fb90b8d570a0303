"""How near an (s, S) rule comes to the lost-sales optimum, and the estimate to that rule.

The estimate was tuned on items drawn with other seeds than these.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import count, islice

import numpy as np

import chiang2007 as ch
from chiang2007.beyond.monte_carlo import estimate
from chiang2007.beyond.monte_carlo.estimator import Simulator
from chiang2007.beyond.monte_carlo.search import Ranking, first_guess, nearest
from chiang2007.beyond.windows import Windows
from chiang2007.models.demand import Demand
from chiang2007.models.item import (
    capital_cost,
    lead_times,
    mean_demand,
    open_orders,
)
from chiang2007.models.policy import Rule
from chiang2007.models.results import Solution

from . import Rows
from .random_items import spread


def draw_demand(rng: np.random.Generator, mean: float, periods: int) -> Demand:
    """Demand of each of the four kinds."""
    kind = rng.integers(6)
    if kind < 2:
        return ch.Poisson(mean)
    if kind == 2:
        return ch.NegativeBinomial(mean, mean * spread(rng, 1.2, 10))
    if kind == 3:
        return ch.NegativeBinomial(
            mean, mean + (mean * spread(rng, 0.05, 0.5)) ** 2
        )
    if kind == 4:
        pack = int(rng.choice([2, 6, 12]))
        return ch.CompoundPoisson(mean / (0.7 + 0.3 * pack), {1: 0.7, pack: 0.3})
    lot = math.ceil(mean / periods)
    busy = mean / periods / lot
    return ch.PeriodDemand(
        {0: 1 - 0.8 * busy, lot: 0.6 * busy, 2 * lot: 0.2 * busy}
    )


def shop_items(seed: int, most: float, cycles: int) -> Iterator[ch.Item]:
    """Endless items with up to `most` units a cycle and `cycles` of lead time."""
    for number in count():
        rng = np.random.default_rng([seed, number])
        mean, m = (
            spread(rng, 0.5, most),
            int(rng.choice([1, 2, 5, 7, 7, 7, 14, 30])),
        )
        demand = draw_demand(rng, mean, m)
        short = math.ceil(m * spread(rng, 0.1, cycles))
        latest = short if rng.random() < 0.5 else int(rng.integers(cycles * m)) + 1
        earlier = rng.integers(min(latest, int(rng.choice([m, 4 * m]))) + 1, size=3)
        values = sorted({latest, *(latest - earlier).tolist()})
        random = dict(zip(values, rng.dirichlet([3] * len(values)), strict=True))
        discount = float(rng.choice([1, 1, 1, 0.999, 0.99, 0.9]))
        keeping = 0.05 + 10 * (1 - discount)
        lot = spread(rng, 0.2, 50)  # the economic order, in cycles of demand
        weights = rng.uniform(0.2, 2, m).round(1).tolist()
        yield ch.Item(
            demand=demand,
            periods=m,
            lead_time=random if rng.random() < 0.35 else latest,
            holding_cost=0.05,
            shortage=ch.LostSales(10 + keeping * spread(rng, 0.5, 2000)),
            fixed_cost=0 if rng.random() < 0.3 else keeping * mean * lot**2 / 2,
            unit_cost=10,
            discount=discount,
            continuous=demand.divisible and rng.random() < 0.15,
            pattern=weights if demand.divisible and rng.random() < 0.3 else None,
        )


def described(item: ch.Item, found: Solution) -> dict[str, object]:
    """The columns that both studies of the estimate have."""
    low, high = found.interval or (found.cost, found.cost)
    margin = item.shortage.net_cost(item.unit_cost)
    return {
        "mean": mean_demand(item),
        "lead_cycles": max(lead_times(item)) / item.periods,
        "random": len(lead_times(item)) > 1,
        "margin_cycles": margin / (item.holding_cost + capital_cost(item)),
        "K": item.fixed_cost,
        "discount": item.discount,
        "s": found.policy.s,
        "S": found.policy.S,
        "low": low,
        "estimate": found.cost,
        "high": high,
        "bound": found.certificate.lower_bound,
    }


def is_small(item: ch.Item) -> bool:
    """Whether the exact engine answers in a second or so."""
    if max(lead_times(item)) - min(lead_times(item)) > item.periods:
        return False
    levels = first_guess(Windows(item, item.discount)).S + 1
    return levels <= 250 and levels ** (open_orders(item) + 1) <= 8000


def estimate_small() -> Rows:
    """The estimate, forced where it is not needed, beside the exact answers."""
    for item in islice(filter(is_small, shop_items(12, most=100, cycles=4)), 300):
        found, rule = estimate.solve(item), ch.solve(item, form=ch.SS)
        yield described(item, found) | {
            "cost": ch.evaluate(item, found.policy),
            "best_rule": rule.cost,
            "optimum": rule.certificate.lower_bound,
        }


def long_search(simulator: Simulator, found: Rule) -> Rule:
    """The best of 900 random policies and `found`, after descents from five, on new samples."""
    item, rng = simulator.item, np.random.default_rng(0)
    guess, mean = first_guess(simulator.windows), mean_demand(item)
    periods = item.periods + max(lead_times(item))
    deviation = math.sqrt(item.demand.moments(item.periods).variance * periods)
    anywhere = rng.uniform(0, 1.1 * max(guess.s, found.s) + 2, 400)
    near = found.s + rng.uniform(-1, 1, 500) * (
        2 * deviation + mean * (np.arange(500) % 2)
    )
    spans = rng.uniform(0, 2 * max(found.S - found.s, guess.S - guess.s, mean), 900)
    spans[::20] = 1
    tried = map(nearest, [*anywhere, *near], np.append(anywhere, near) + spans)
    starts = [found]
    for p in Ranking(simulator, simulator.sample(found, 4000, 11, 300)).rank(tried):
        apart = min(mean / 2, 2 * deviation) + (p.S - p.s) / 10
        if len(starts) < 5 and all(abs(p.S - start.S) > apart for start in starts):
            starts.append(p)
    steps = np.array(
        [deviation / 2, max(deviation / 2, (found.S - found.s) / 8), 0]
    )
    race = Ranking(simulator, simulator.sample(found, 20_000, 12, 1000))
    leaders = race.descend(starts, steps, rounds=9)
    race = Ranking(simulator, simulator.sample(found, 200_000, 13))
    return race.descend(race.rank([found, *leaders])[:1], steps / 4, rounds=6)[0]


def estimate_large() -> Rows:
    """The estimate over its whole range, beside a far longer search and beside `simulate`."""
    for item in islice(shop_items(22, most=10_000, cycles=13), 150):
        found = estimate.solve(item)
        row = described(item, found)
        if not found.estimated:  # the bound proves that it is best never to order
            yield row
            continue
        with_cap = estimate.solve(item, capped=True).policy
        assert isinstance(found.policy, ch.SS) and isinstance(with_cap, Rule)
        simulator = Simulator(item, item.discount)
        rival = long_search(simulator, nearest(found.policy.s, found.policy.S))
        judge = simulator.sample(rival, 1_000_000, 14)
        rules = [found.policy, rival, with_cap]
        *costs, capped = simulator.run(rules, judge).cost.mean(axis=0)
        ours = estimate.performance(item, found.policy)
        plain = ch.simulate(
            item, found.policy, cycles=400_000 // (item.periods + 2)
        )
        yield row | {
            "cost": costs[0],
            "best_rule": min(*costs, simulator.windows.never),
            "capped": capped,
            "hinted": estimate.CAP_HINT in found.note,
            "long_run": ours.cost,
            "long_run_margin": ours.interval[1] - ours.cost,
            "simulated": plain.cost,
            "simulated_margin": plain.interval[1] - plain.cost,
        }


STUDIES = [estimate_small, estimate_large]
