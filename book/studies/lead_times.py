"""Lost sales at long lead times, and the bounds that bring them within reach."""

from __future__ import annotations

import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import chiang2007 as ch
from chiang2007.models.demand import Demand
from chiang2007.models.item import open_orders
from chiang2007.models.lost_sales.bellman import optimum
from chiang2007.models.lost_sales.grid import Truncation, first_grid
from chiang2007.models.lost_sales.sweep import Bellman

from . import Rows, case, zipkin


def long_lead_times() -> Rows:
    """Zipkin's Poisson cases, past the end of his table. Lead time 8 needs about 4 GB."""
    cases = [*((penalty, 6) for penalty in (4, 9, 19, 39)), (4, 7), (4, 8)]
    # A fresh process for each, so that its peak memory is its own.
    with ProcessPoolExecutor(max_workers=1, max_tasks_per_child=1) as pool:
        yield from pool.map(measured, [zipkin(*levels) for levels in cases])


def measured(item: ch.Item) -> dict[str, object]:
    """The optimum, with the processor time and the peak memory that it took."""
    import resource  # Unix only, and the other studies do without it

    start = time.process_time()
    best = optimum(item)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return case(item) | {
        "lower": best.lower,
        "upper": best.upper,
        **best.grid._asdict(),
        "seconds": round(time.process_time() - start, 1),
        "gigabytes": round(
            peak * (1 if sys.platform == "darwin" else 1024) / 1e9, 1
        ),
    }


def morton_bounds() -> Rows:
    """Random items with K = 0, solved on a grid that reaches far past Morton's bounds."""
    rng = np.random.default_rng(9)
    found = 0
    while found < 1000:
        item = random_item(rng)
        bound = first_grid(item)
        wide = Truncation(bound.position + bound.order + 3, 2 * bound.order + 3)
        depth = open_orders(item)
        if wide.position * wide.order ** (depth + 1) > 1e6:
            continue
        found += 1
        # Open orders past the bound are states too, and the bounds cover them.
        table, states = optimum(item, wide).policy, Bellman(item, wide).on_grid.T
        orders = table.decide_all(np.argwhere(states))
        positions = np.argwhere(states).sum(axis=1) + orders
        yield {
            "open_orders": depth,
            "order_bound": bound.order,
            "largest_order": orders.max(),
            "position_bound": bound.position,
            "highest_position": positions[orders > 0].max(initial=0),
        }


def random_item(rng: np.random.Generator) -> ch.Item:
    """Slow movers, lumps, thin margins, closed days and heavy discounts, without a fixed cost."""
    periods, mean = int(rng.choice([1, 2, 7])), 10 ** rng.uniform(-1, 1.3)
    demands: list[Demand] = [
        ch.Poisson(mean),
        ch.NegativeBinomial(mean, 4 * mean),
        ch.CompoundPoisson(mean / 3, {1: 0.5, 5: 0.5}),
        ch.PeriodDemand(rng.dirichlet([0.3] * 4)),
    ]
    demand, unit_cost = demands[rng.integers(4)], float(rng.choice([0, 10]))
    pattern = rng.permutation([1, *rng.choice([0, 1, 10], periods - 1)]).tolist()
    return ch.Item(
        demand=demand,
        periods=periods,
        lead_time=int(rng.integers(1, 4 * periods + 1)),
        holding_cost=1,
        shortage=ch.LostSales(unit_cost + 10 ** rng.uniform(-0.5, 2.5)),
        unit_cost=unit_cost,
        discount=float(rng.choice([1, 0.99, 0.9, 0.5])),
        continuous=demand.divisible and rng.random() < 0.25,
        pattern=pattern if demand.divisible else None,
    )


STUDIES = [long_lead_times, morton_bounds]
