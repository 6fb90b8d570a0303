"""What too coarse a clock costs, for chapter 8."""

from __future__ import annotations

from dataclasses import replace
from itertools import islice

import chiang2007 as ch
from chiang2007.models.item import lead_times

from . import Rows
from .random_items import DAYS, describe, extra_cost, random_items, stocked

CLOCKS = (1, 3, 10, 30, 100)


def coarse_clocks(seed: int = 20) -> Rows:
    """Each clock's policy, priced in continuous time. Lead times are rounded to whole cycles."""
    models = {
        "by duration": random_items(seed, ch.Backorder),
        "per unit": random_items(seed + 1, ch.BackorderPerUnit),
        "lost sales": random_items(seed + 2, ch.LostSales, lead_time=0),
    }
    for model, items in models.items():
        rounded = (
            replace(item, periods=1, lead_time=round(max(lead_times(item)) / DAYS))
            for item in items
        )
        fair = (item for item in rounded if stocked(replace(item, continuous=True)))
        for item in islice(fair, 1000):
            limit = replace(item, continuous=True)
            extra = {
                f"extra_{m}": extra_cost(
                    limit, ch.solve(item.with_periods(m)).policy
                )
                for m in CLOCKS
            }
            yield {"model": model} | describe(item) | extra


STUDIES = [coarse_clocks]
