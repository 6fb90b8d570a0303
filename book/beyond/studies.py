"""The studies that are too slow for a book build. `make results` stores them in `results/`."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import pdtr

import chiang2007 as ch
from chiang2007.demand import Demand
from chiang2007.lost_sales.bellman import Grid, optimum
from chiang2007.paper.problems import LOST_SALES_CASE, RECIPES

Rows = Iterator[dict[str, object]]

DEMANDS: dict[str, Demand] = {
    "Poisson 5": ch.Poisson(5),
    "Poisson 20": ch.Poisson(20),
    "Poisson 80": ch.Poisson(80),
    "lots of 1 or 6": ch.CompoundPoisson(6, {1: 0.5, 6: 0.5}),
}


def proved_position(item: ch.Item) -> int:
    """The highest position at which a last unit can still pay for itself, for Poisson demand."""
    alpha, penalty = item.discount ** (1 / item.periods), item.shortage.cost
    waits = np.arange(5000)  # cutting the sum short only loosens the bound
    means = item._mean_demand * (max(item._lead_times) + waits + 1) / item.periods
    weights = alpha**waits * (
        item.holding_cost / item.periods + (1 - alpha) * penalty
    )
    return next(
        y for y in count() if weights @ pdtr(y, means) >= penalty - item.unit_cost
    )


def proved_grid() -> Rows:
    """The 27 problems again, on a grid that provably holds the optimum."""
    for _, (item,) in RECIPES[5].families(ch.LostSales):
        usual, top = optimum(item), proved_position(item)
        wide = optimum(item, Grid(top, top))
        yield _case(item) | {
            "usual_position": usual.grid.position,
            "proved_position": top,
            "same_policy": all(
                usual.policy.order(x) == wide.policy.order(x) for x in range(top)
            ),
            "cost": wide.upper,
        }


def monotonicity() -> Rows:
    """Optimal policies around the paper's example."""
    for name, fixed_cost, penalty, lead_time in product(
        DEMANDS, (0, 5, 10, 20, 40, 80), (11, 12, 15, 20, 40), (1, 2, 4, 6, 8, 10)
    ):
        item = replace(
            LOST_SALES_CASE,
            demand=DEMANDS[name],
            fixed_cost=fixed_cost,
            shortage=ch.LostSales(penalty),
            lead_time=lead_time,
        )
        table = optimum(item).policy
        orders = np.array([table.order(stock) for stock in range(table.s + 1)])
        yield (
            {"demand": name}
            | _case(item)
            | {
                "s": table.s,
                "S": table.S,
                "has_reorder_level": (orders > 0).all(),
                "order_never_rises": (np.diff(orders) <= 0).all(),
                "level_never_rises": (np.diff(orders) <= -1).all(),
                "level_never_falls": (np.diff(orders) >= -1).all(),
            }
        )


def lead_time_6() -> Rows:
    """Zipkin's Poisson cases, two periods past his table."""
    for penalty in 4, 9, 19, 39:
        item = _zipkin(penalty, lead_time=6)
        best = optimum(item)
        yield (
            _case(item)
            | {"lower": best.lower, "upper": best.upper}
            | best.grid._asdict()
        )


def simple_rule() -> Rows:
    """The best (s, S) beside the optimum."""
    items = [
        (
            "paper",
            replace(LOST_SALES_CASE, fixed_cost=fixed_cost, lead_time=lead_time),
        )
        for fixed_cost, lead_time in product((0, 5, 10, 20, 40), (2, 6, 10, 15, 20))
    ] + [
        ("Zipkin", replace(_zipkin(penalty, lead_time=3), fixed_cost=fixed_cost))
        for fixed_cost, penalty in product((0, 5, 10, 20, 40), (4, 9, 19, 39))
    ]
    for family, item in items:
        rule = ch.solve(item, form=ch.SS)
        yield (
            {"family": family}
            | _case(item)
            | {
                "s": rule.policy.s,
                "S": rule.policy.S,
                "cost": rule.cost,
                "optimum": rule.certificate.lower_bound,
            }
        )


def _zipkin(penalty: float, lead_time: int) -> ch.Item:
    shortage = ch.LostSales(penalty)
    return ch.Item(
        demand=ch.Poisson(5), lead_time=lead_time, holding_cost=1, shortage=shortage
    )


def _case(item: ch.Item) -> dict[str, object]:
    return {
        "K": item.fixed_cost,
        "penalty": item.shortage.cost,
        "lead_time": item.lead_time,
    }


if __name__ == "__main__":
    for study in monotonicity, simple_rule, lead_time_6, proved_grid:
        print(study.__name__, file=sys.stderr)
        path = Path(__file__).parent / "results" / f"{study.__name__}.csv"
        pd.DataFrame(study()).to_csv(path, index=False, float_format="%.9g")
