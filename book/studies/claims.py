"""The paper's general claims, each tried on random items, for chapter 4."""

from __future__ import annotations

from dataclasses import replace
from itertools import islice

import numpy as np
from scipy.signal import lfilter

import chiang2007 as ch
from chiang2007.models.cycle_cost import cycle_cost, interval_demand
from chiang2007.models.item import lead_times
from chiang2007.models.lost_sales.bellman import optimum
from chiang2007.paper import hadley_whitin_level

from . import Rows
from .random_items import DAYS, describe, extra_cost, random_items, stocked


def best_departure(item: ch.Item, policy: ch.SS) -> float:
    """The most that one departure from `policy` saves, over its cost per cycle: backorders."""
    (G, demand), cost = cycle_cost(item), ch.evaluate(item, policy)
    s, S = policy.s, policy.S
    levels = np.arange(s - 100, 2 * S - s + 100)
    # The cost of going on from each level without an order, less that of a review that orders.
    onward = G(levels) - cost
    renewal = np.eye(1, len(demand))[0] - item.discount * demand
    onward[s < levels] = lfilter([1], renewal, onward[s < levels])
    ordering = item.fixed_cost + np.minimum.accumulate(onward[::-1])[::-1]
    saving = np.where(s < levels, onward, 0) - np.minimum(onward, ordering)
    return float(saving.max() / abs(cost))


def optimality(seed: int = 1) -> Rows:
    """Whether any other way of ordering beats the best (s, S), in each of the paper's models."""
    models = {
        "by duration": random_items(seed, ch.Backorder),
        "per unit": random_items(seed + 1, ch.BackorderPerUnit),
        "random lead time": random_items(seed + 2, ch.Backorder),
        "lost sales": random_items(seed + 3, ch.LostSales, 50, lead_time=0),
    }
    for items in islice(zip(*models.values(), strict=True), 250):
        for model, item in zip(models, items, strict=True):
            if model == "random lead time":
                soonest = max(lead_times(item))
                item = replace(
                    item,
                    lead_time={soonest: 0.6, soonest + 2: 0.3, soonest + 9: 0.1},
                )
            best = ch.solve(item)
            assert isinstance(best.policy, ch.SS)
            if model == "lost sales":
                saving = 1 - optimum(item).upper / best.cost
            else:
                saving = best_departure(item, best.policy)
            yield {
                "model": model,
                "K": item.fixed_cost,
                "base_stock": best.policy.S - best.policy.s == 1,
                "beaten": saving > 1e-6,
            }


def period_length(seed: int = 5) -> Rows:
    """The paper's experiment: the one-day policy, priced on a clock eight times as fine."""
    models = {
        "backorders": random_items(seed, ch.Backorder),
        "lost sales": random_items(seed + 1, ch.LostSales, lead_time=0),
    }
    for model, items in models.items():
        fair = (
            item
            for item in items
            if stocked(item) and stocked(item.with_periods(8 * DAYS))
        )
        for item in islice(fair, 1000):
            extra = extra_cost(item.with_periods(8 * DAYS), ch.solve(item).policy)
            yield {"model": model} | describe(item) | {"extra": extra}


def hadley_whitin(seed: int = 7) -> Rows:
    """Hadley and Whitin's level against the best one, as in Tables 3 and 4."""
    items = random_items(seed, ch.BackorderPerUnit, fixed_cost=0, discount=1)
    # At a ratio of 1 or more their equation asks for a chance above 1.
    items = (item for item in items if item.holding_cost < item.shortage.cost)
    for item in islice(
        (item for item in items if ch.solve(item).policy.S > 0), 2000
    ):
        level, best = hadley_whitin_level(item), ch.solve(item).policy.S
        shortcut = ch.SS(level - 1, level)
        until_delivery = interval_demand(item, 0, 1.0, lead_times(item)).end
        yield describe(item) | {
            "R": best,
            "R_hat": level,
            "extra": extra_cost(item, shortcut),
            "extra_fine": extra_cost(item.with_periods(8 * DAYS), shortcut),
            "not_cleared": round(100 * float(until_delivery[best + 1 :].sum()), 5),
        }


def backorder_twin(seed: int = 8) -> Rows:
    """Lost sales at π, run by the policy of backorders at π - αc."""

    def trials() -> Rows:
        for item in random_items(seed, ch.LostSales, lead_time=0):
            if item.discount < 1 and stocked(item):
                penalty = (
                    item.shortage.cost
                    - item.discount ** (1 / DAYS) * item.unit_cost
                )
                if penalty <= (1 - item.discount) * item.unit_cost:
                    continue  # backorders would never be worth clearing
                policy = ch.solve(
                    replace(item, shortage=ch.BackorderPerUnit(penalty))
                ).policy
                if policy.s >= 0:
                    same = policy == ch.solve(item).policy
                    yield describe(item) | {
                        "same": same,
                        "extra": extra_cost(item, policy),
                    }

    return islice(trials(), 2000)


def policy_shape(seed: int = 9) -> Rows:
    """The patterns of Table 5. An item's neighbours have one input a little higher."""
    for item in islice(filter(stocked, random_items(seed, ch.LostSales, 50)), 1000):
        table, lead_time = ch.solve(item).policy, max(lead_times(item))
        orders = np.array([table.order(stock) for stock in range(table.s + 1)])
        steps = np.diff(orders)
        margin = item.shortage.cost - item.unit_cost
        dearer = replace(item, shortage=ch.LostSales(item.unit_cost + 1.1 * margin))
        slower = ch.solve(replace(item, lead_time=min(lead_time + 1, DAYS))).policy
        bulkier = ch.solve(
            replace(item, fixed_cost=1.25 * item.fixed_cost or 0.1)
        ).policy
        yield describe(item) | {
            "s": table.s,
            "S": table.S,
            "has_reorder_level": (orders > 0).all(),
            "level_rises": (steps > -1).any(),
            "level_falls": (steps < -1).any(),
            "order_rises": (steps > 0).any(),
            "s_at_higher_penalty": ch.solve(dearer).policy.s,
            "s_at_longer_lead_time": slower.s,
            "S_at_higher_K": bulkier.S,
        }


STUDIES = [optimality, period_length, hadley_whitin, backorder_twin, policy_shape]
