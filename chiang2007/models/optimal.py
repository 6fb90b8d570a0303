"""The optimal policy of any item: an (s, S) where the position suffices, and else a table."""

from __future__ import annotations

from .item import Item, position_suffices
from .lost_sales.bellman import optimum
from .renewal import renewal
from .results import Certificate, Solution

_PROVED = "proved: the optimal s + 1 and S lie where G is at most the cost, and all were covered"


def solve(item: Item) -> Solution:
    """The optimum, exactly, with its certificate."""
    if position_suffices(item):
        policy, cost = renewal(item).best()
        return Solution(policy, cost, Certificate(0.0, cost, _PROVED))
    best = optimum(item)
    return Solution(best.policy, best.cost, best.certificate(best.upper))
