"""Sliders over precomputed results, which need no kernel and no network."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import replace
from importlib.resources import files

import numpy as np
from IPython.display import display_html

from ..models.cycle_cost import cycle_cost
from ..models.item import Item
from ..models.item import lead_times as lead_time_pmf
from ..models.shortage import Backorder
from ..solver import solve
from .figures import draw_cycle_cost, figure


def explorer(
    item: Item,
    shortage_costs: Sequence[float],
    lead_times: Sequence[int],
    fixed_costs: Sequence[float],
) -> None:
    """Show G(R), s and S of a backorder item for each combination.

    It opens on `item` itself, and so does the still picture for pages that run no script.
    """
    items = [
        [replace(item, shortage=Backorder(cost), lead_time=lead) for lead in lead_times]
        for cost in shortage_costs
    ]
    # The cost is rounded before it is stored, so that the output is the same on every machine.
    best = [
        [[_best(replace(one, fixed_cost=K)) for K in fixed_costs] for one in row] for row in items
    ]
    reorder_levels, top_levels, costs = np.reshape(best, (-1, 3)).T
    low, high = min(int(reorder_levels.min()) - 10, 0), int(top_levels.max()) + 10
    data = {
        "sliders": [
            ("Shortage cost pc", shortage_costs, list(shortage_costs).index(item.shortage.cost)),
            ("Lead time τ", lead_times, list(lead_times).index(max(lead_time_pmf(item)))),
            ("Fixed cost K", fixed_costs, list(fixed_costs).index(item.fixed_cost)),
        ],
        "ceiling": round(1.2 * costs.max()),
        "low": low,
        "G": [
            [cycle_cost(one)[0].between(low, high).round(2).tolist() for one in row]
            for row in items
        ],
        "best": best,
    }
    template = (files(__package__) / "explorer.html").read_text(encoding="utf-8")
    display_html(template.replace("DATA", json.dumps(data, separators=(",", ":"))), raw=True)
    draw_cycle_cost(figure(), item)


def _best(item: Item) -> tuple[int, int, float]:
    best = solve(item)
    return best.policy.s, best.policy.S, round(best.cost, 2)
