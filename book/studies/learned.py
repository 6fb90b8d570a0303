"""Three simple rules on the 24 problems that Temizöz et al. solve by learning.

Each has one period in a cycle, a mean demand of 5, h = 1 and K = 0. The simulator
here shares no code with the package.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

import chiang2007 as ch
from chiang2007.beyond.statistics import half_width

from . import Rows

Floats = NDArray[np.float64]
Rule = Callable[[Floats, list[Floats]], Floats]
MEAN = 5
VARIANCES = {"poisson": 5, "geometric": 30}


def projected(
    stock: Floats,
    on_order: list[Floats],
    /,
    *,
    level: Floats,
    share: Floats,
    noise: float,
) -> Floats:
    """Order a share of the gap between a level and the stock left on delivery."""
    mean, variance = stock, np.zeros_like(stock)
    for delivery in [np.zeros(1), *on_order]:
        mean, sd = mean + delivery - MEAN, np.sqrt(variance + noise)
        left, bell = ndtr(mean / sd), np.exp(-((mean / sd) ** 2) / 2)
        density = sd * bell / math.sqrt(2 * math.pi)
        square = (mean**2 + sd**2) * left + mean * density
        mean = mean * left + density
        variance = square - mean**2
    return np.asarray(np.round(share * (level - mean)).clip(0))


def capped(stock: Floats, on_order: list[Floats], policy: ch.CappedSS) -> Floats:
    """The package's rule, for many paths at once."""
    position = stock + sum(on_order)
    order = np.where(position <= policy.s, policy.S - position, 0)
    return np.asarray(order.clip(0, policy.cap))


def costs(
    rule: Rule, demands: Floats, lead_time: int, p: int, rules: int = 1
) -> Floats:
    """The cost per period after a warm-up of 200, by (path, rule)."""
    stock = np.zeros((demands.shape[1], rules))
    on_order, total = [stock + MEAN] * lead_time, np.zeros_like(stock)
    for period, demand in enumerate(demands[..., None]):
        stock = stock + on_order.pop(0)
        on_order.append(rule(stock, on_order))
        lost, stock = (demand - stock).clip(0), (stock - demand).clip(0)
        if period >= 200:
            total += stock + p * lost
    return total / (len(demands) - 200)


def tuned(
    demands: Floats, lead_time: int, p: int, noise: float
) -> dict[str, Floats]:
    """The level and share of `projected`, from three ever finer grids.

    The grid moves the stock at which a mean demand is ordered, and not the level
    itself, so that its two axes hardly interact.
    """
    centre, step = np.array([1.5 * math.sqrt(noise), 0.7]), [math.sqrt(noise), 0.3]
    for scale, paths in (1, 30), (0.4, 60), (0.15, 120):
        grid = list(product((-2, -1, 0, 1, 2), (-1, 0, 1)))
        pivot, share = (centre + scale * np.multiply(grid, step)).T
        levels = {
            "level": pivot + MEAN / share.clip(0.05),
            "share": share.clip(0.05),
        }
        rule = partial(projected, **levels, noise=noise)
        best = costs(rule, demands[:, :paths], lead_time, p, 15).mean(0).argmin()
        centre = np.array([pivot[best], share[best]])
    return {name: values[best].round(2) for name, values in levels.items()}


def draw(rng: np.random.Generator, name: str, shape: tuple[int, int]) -> Floats:
    """Demands, by (period, path)."""
    if name == "poisson":
        return rng.poisson(MEAN, shape).astype(float)
    return rng.negative_binomial(1, 1 / (1 + MEAN), shape).astype(float)


def long_pipelines() -> Rows:
    """Each rule is chosen first, and then meets four million fresh periods."""
    for number, (name, p, lead_time) in enumerate(
        product(VARIANCES, (4, 9, 19, 39), (6, 8, 10))
    ):
        rng, noise = np.random.default_rng([24, number]), VARIANCES[name]
        item = ch.Item(
            demand=ch.Poisson(MEAN)
            if name == "poisson"
            else ch.NegativeBinomial(MEAN, noise),
            lead_time=lead_time,
            holding_cost=1,
            shortage=ch.LostSales(p),
        )
        plain = ch.solve(item, form=ch.SS, exact=False).policy
        start = time.process_time()
        found = ch.solve(item, form=ch.CappedSS, exact=False)
        cap_seconds = time.process_time() - start
        levels = tuned(draw(rng, name, (1000, 120)), lead_time, p, noise)
        tuning_seconds = time.process_time() - start - cap_seconds
        assert isinstance(found.policy, ch.CappedSS)
        rules: dict[str, Rule] = {
            "base_stock": partial(
                capped, policy=ch.CappedSS(plain.s, plain.S, None)
            ),
            "capped": partial(capped, policy=found.policy),
            "projected": partial(projected, **levels, noise=noise),
        }
        row: dict[str, object] = {"demand": name, "p": p, "lead_time": lead_time}
        row |= vars(found.policy) | {"estimate": found.cost} | levels
        fresh = draw(rng, name, (4200, 1000))
        for label, rule in rules.items():
            paths = costs(rule, fresh, lead_time, p)[:, 0]
            row |= {label: paths.mean(), f"{label}_margin": half_width(paths)}
        yield row | {
            "cap_seconds": round(cap_seconds, 1),
            "tuning_seconds": round(tuning_seconds, 1),
        }


STUDIES = [long_pipelines]
