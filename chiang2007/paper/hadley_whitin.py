"""The textbook order-up-to level that the paper's Tables 3 and 4 test."""

import numpy as np

from ..cycle_cost import stretch
from ..item import Item


def hadley_whitin_level(item: Item) -> int:
    """R̂: the least R ≥ 0 with P(demand of τ + m periods > R) ≤ hc / π, in units."""
    chances = stretch(item, item.periods, 1.0, item._lead_times).end
    beyond = np.append(np.cumsum(chances[::-1])[::-1][1:], 0.0)
    return int(np.argmax(beyond * item.shortage.cost <= item.holding_cost))
