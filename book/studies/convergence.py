"""The paper's stopping rules, and the grid that holds the optimum, for chapter 7."""

from __future__ import annotations

from itertools import count, islice

import numpy as np
from scipy.special import pdtr

import chiang2007 as ch
from chiang2007.models.item import lead_times, mean_demand
from chiang2007.models.lost_sales.bellman import optimum
from chiang2007.models.lost_sales.grid import Truncation
from chiang2007.paper import finite_horizon, problems

from . import Rows, case
from .random_items import describe, extra_cost, random_items, stocked


def proved_position(item: ch.Item) -> int:
    """The highest position that Proposition 7.2 leaves open, for Poisson demand."""
    alpha, penalty = item.discount ** (1 / item.periods), item.shortage.cost
    waits = np.arange(5000)  # cutting the sum short only loosens the bound
    means = mean_demand(item) * (max(lead_times(item)) + waits + 1) / item.periods
    weights = alpha**waits * (
        item.holding_cost / item.periods + (1 - alpha) * penalty
    )
    return next(
        y for y in count() if weights @ pdtr(y, means) > penalty - item.unit_cost
    )


def proved_grid() -> Rows:
    """Our 27 problems again, on a grid that provably holds the optimum."""
    for item in problems(5):
        usual, top = optimum(item), proved_position(item)
        wide = optimum(item, Truncation(top, top))
        yield case(item) | {
            "usual_position": usual.grid.position,
            "proved_position": top,
            "same_policy": usual.policy == wide.policy,
        }


def stopping_rules(seed: int = 10) -> Rows:
    """Where each of the paper's two rules stops, and the cost of keeping that Z_n for ever."""
    drawn = filter(stocked, random_items(seed, ch.LostSales, 50))
    for source, items in ("Table 5", problems(5)), ("random", islice(drawn, 500)):
        for item in items:
            recursion, best = finite_horizon(item), ch.solve(item).policy
            for equal in 2, 5:
                n = recursion.stop(equal)
                policy = recursion.policy(n)
                yield (
                    {"source": source}
                    | describe(item)
                    | {
                        "equal": equal,
                        "n": n,
                        "optimal": policy == best,
                        "never_orders": policy.s < 0,
                        "extra": extra_cost(item, policy),
                    }
                )


STUDIES = [proved_grid, stopping_rules]
