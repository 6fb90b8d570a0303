"""The estimate where the stock settles slowly, beside a plain and far longer run.

The simulator here shares no code with the package, and starts in another way.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count, islice, product

import numpy as np
from numpy.typing import NDArray

import chiang2007 as ch
from chiang2007.beyond.monte_carlo import estimate
from chiang2007.beyond.statistics import half_width
from chiang2007.models.item import lead_times

from . import Rows
from .random_items import spread

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]


def thin_items(m: int) -> Iterator[ch.Item]:
    """Margins of 0.2 to 4 cycles of holding, and lead times of 1 to 13 cycles."""
    for number in count():
        rng = np.random.default_rng([16, m, number])
        mean, margin = spread(rng, 5, 5000), spread(rng, 0.2, 4)
        lead_time = int(rng.integers(m, 13 * m + 1))
        # Past half the mean times the margin squared, no order pays.
        fixed_cost = round(mean * margin**2 / 2 * rng.uniform(0.05, 0.9), 2)
        lumpy = ch.NegativeBinomial(mean, 3 * mean)
        yield ch.Item(
            demand=ch.Poisson(mean) if rng.random() < 0.7 else lumpy,
            periods=m,
            lead_time=lead_time // m * m if rng.random() < 0.4 else lead_time,
            holding_cost=1,
            shortage=ch.LostSales(margin),
            fixed_cost=fixed_cost if rng.random() < 0.5 else 0,
        )


def play(
    items: list[ch.Item], s: Ints, S: Ints, empty: Ints, cycles: int, seed: int
) -> Floats:
    """The cost over the second half of a run, by (rule, item), period by period.

    A rule starts with S units dealt at random among its open orders, unless
    `empty` marks it. The rules of one item meet the same demands.
    """
    rng, m = np.random.default_rng(seed), items[0].periods
    tau = np.array([max(lead_times(item)) for item in items])
    mean, variance, _ = np.array([x.demand.moments(m) for x in items]).T
    ring, columns, lumpy = tau.max() + 1, np.arange(len(items)), variance > mean
    due = np.zeros((ring, *S.shape), dtype=np.int32)
    for rule, i in product(np.flatnonzero(empty == 0), columns):
        slots = tau[i] // m + 1
        orders = np.clip(S[rule, i] // (S[rule, i] - s[rule, i]), 1, slots)
        dates = tau[i] - m * (np.arange(orders) * slots // orders)
        due[dates, rule, i] = rng.multinomial(S[rule, i], [1 / orders] * orders)
    position, stock = due.sum(axis=0), np.zeros(S.shape, dtype=np.int64)
    placed, held, lost = np.zeros((3, *S.shape))
    for cycle in range(cycles):
        if cycle == cycles // 2:
            placed, held, lost = np.zeros((3, *S.shape))
        order = np.where(position <= s, S - position, 0)
        due[(cycle * m + tau) % ring, :, columns] += order.T
        position, placed = position + order, placed + (order > 0)
        rates = np.tile(mean, (m, 1))
        rates[:, lumpy] = rng.gamma(rates[:, lumpy] / 2, 2)  # variance 3 x mean
        for period, demand in enumerate(rng.poisson(rates), cycle * m):
            stock += due[period % ring]
            due[period % ring] = 0
            sold = np.minimum(stock, demand)
            stock -= sold
            position -= sold
            held += stock
            lost += demand - sold
    K, margin = np.array([(x.fixed_cost, x.shortage.cost) for x in items]).T
    return np.asarray((K * placed + held / m + margin * lost) / (cycles / 2))


def long_search(items: list[ch.Item], s: Ints, S: Ints) -> tuple[Ints, Ints]:
    """The best of a grid about each rule, then of two finer ones about the last."""
    mean = np.array([x.demand.moments(x.periods).mean * x.periods for x in items])
    for seed, reach in enumerate((1, 1 / 5, 1 / 25)):
        shifts, widths = np.array(
            list(product(np.linspace(-0.3, 0.3, 13), (-1, -0.3, 0, 0.3, 1)))
        ).T[..., None]
        low = np.round(s + reach * shifts * (s + 10)).clip(0).astype(int)
        span = np.round(S - s + reach * widths * np.maximum(S - s, mean)).clip(1)
        high = low + span.astype(int)
        best = play(items, low, high, np.zeros(65, int), 12_000, seed).argmin(0)
        s, S = (x[best, np.arange(len(items))] for x in (low, high))
    return s, S


def estimate_edges() -> Rows:
    """Each estimate, beside 12 runs of 40,000 cycles from each of two starts."""
    for m, size in (7, 100), (1, 40):
        solved = ((item, estimate.solve(item)) for item in thin_items(m))
        pairs = list(islice((x for x in solved if x[1].policy.s >= 0), size))
        items = [item for item, _ in pairs]
        s, S = np.array([(x.policy.s, x.policy.S) for _, x in pairs]).T
        rival = long_search(items, s, S)
        low, high = (
            np.tile([ours, ours, other], 12)
            for ours, other in zip((s, S), rival, strict=True)
        )
        runs = play(items * 12, low, high, np.array([0, 1, 0]), 40_000, 9)
        for (item, found), (cost, empty, other) in zip(
            pairs, runs.reshape(3, 12, -1).transpose(2, 0, 1), strict=True
        ):
            assert found.interval
            yield {
                "mean": item.demand.moments(m).mean * m,
                "m": m,
                "lead_time": item.lead_time,
                "margin": item.shortage.cost,
                "K": item.fixed_cost,
                "s": found.policy.s,
                "S": found.policy.S,
                "low": found.interval[0],
                "estimate": found.cost,
                "high": found.interval[1],
                "widened": "settles very slowly" in found.note,
                "cost": cost.mean(),
                "cost_margin": half_width(cost),
                "from_empty": empty.mean(),
                "from_empty_margin": half_width(empty),
                "best_rule": min(cost.mean(), other.mean()),
            }


STUDIES = [estimate_edges]
