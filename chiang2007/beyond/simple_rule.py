"""The best (s, S) policy under lost sales with a lead time, with or without a cap, priced exactly.

The cost can have several valleys in s and S. So the search scans S, and runs a pattern search from
the best few valleys and from the optimal table's own levels. That is a heuristic: tests hold it to
exhaustive search, and the optimum bounds what it could miss. Of policies whose costs differ by
rounding alone, it keeps the first that it meets.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import product

from .._checks import InputError
from .._progress import progress
from .._ties import first_least
from ..models.item import Item
from ..models.lost_sales import chain
from ..models.lost_sales.bellman import Optimum, optimum
from ..models.policy import NEVER_ORDER, SS, CappedSS, Rule
from ..models.results import Solution, joined
from .monte_carlo.estimate import CAP_HINT, LEAST_GAIN
from .monte_carlo.estimator import Simulator
from .monte_carlo.search import search_with_cap

_SCAN_POINTS = 40
_VALLEYS = 3

Levels = tuple[int, ...]  # s and S, and perhaps a cap


def solve(item: Item, capped: bool) -> Solution:
    """The cheapest rule found, with its exact cost and its gap to the optimum."""
    best = optimum(item)
    costs = _Costs(item, best)
    if not (levels := _best_levels(costs, best)):
        return Solution(NEVER_ORDER, costs.never, best.certificate(costs.never))
    if capped and best.cost < (worthwhile := costs(levels) - LEAST_GAIN * abs(costs(levels))):
        found = search_with_cap(Simulator(item, item.discount), SS(*levels))
        rival = costs.descend((found.s, found.S, found.cap or found.S), stride=2)
        levels = rival if costs(rival) < worthwhile else levels
    excess = max(costs(levels) - best.cost, 0.0)
    share = f" ({excess / best.cost:.2%})" if best.cost > 1e-9 * abs(costs.never) else ""
    note = f"this (s, S) costs {excess:.4f} a cycle{share} more than the optimum"
    hint = CAP_HINT if share and not capped and excess > 0.01 * best.cost else ""
    certificate = best.certificate(costs(levels))
    return Solution(_rule(levels), costs(levels), certificate, joined(note, hint))


def _best_levels(costs: _Costs, best: Optimum) -> Levels:
    """The best s and S found, or nothing if it is better never to order."""
    reorder, top = best.policy.s, best.grid.position
    if reorder < 0:
        return ()
    stride = math.ceil(top / _SCAN_POINTS)
    scan = [(min(reorder, S - 1), S) for S in range(top, reorder // 2, -stride)]
    heights = [math.inf, *map(costs, progress(scan, "Scanning S", "policies")), math.inf]
    valleys: list[Levels] = [
        levels
        for i, levels in enumerate(scan)
        if heights[i + 1] <= min(heights[i : i + 3]) + costs.tie
    ]
    starts: list[Levels] = [(reorder, best.policy.S)]
    for _ in valleys[:_VALLEYS]:
        starts.append(valleys.pop(valleys.index(costs.cheapest(valleys))))
    ends = (costs.descend(start, stride) for start in progress(starts, "Refining", "starts"))
    levels = costs.cheapest(ends)
    # Lumpy demand leaves plateaus in s that a step of one unit cannot cross.
    while True:
        along = costs.cheapest((s, levels[1]) for s in range(levels[1] - 1, -1, -stride))
        if not costs.gains(along, levels):
            return levels if costs(levels) < costs.never - costs.tie else ()
        levels = costs.descend(along, stride)


class _Costs:
    """The exact cost of each rule, by its levels, computed once."""

    def __init__(self, item: Item, best: Optimum) -> None:
        self.item, self._likeliest = item, (best.policy.s, best.policy.S)
        self.never = chain.cost(chain.cycle_for(item, NEVER_ORDER, item.discount), NEVER_ORDER)
        self.tie = 1e-12 * abs(self.never)
        self._cycle = chain.cycle_for(item, SS(0, best.grid.position), item.discount)
        self._known: dict[Levels, float] = {}

    def __call__(self, levels: Levels) -> float:
        if levels not in self._known:
            valid = 0 <= levels[0] < levels[1] and levels[-1] > 0
            self._known[levels] = self._price(levels) if valid else math.inf
        return self._known[levels]

    def cheapest(self, choices: Iterable[Levels]) -> Levels:
        return first_least(choices, self, self.tie)

    def gains(self, new: Levels, old: Levels) -> bool:
        return self(new) < self(old) - 10 * self.tie

    def descend(self, levels: Levels, stride: int) -> Levels:
        """Move to the cheapest neighbour, and halve the stride when none is cheaper."""
        while stride:
            nearby = self.cheapest(product(*((x - stride, x, x + stride) for x in levels)))
            if self.gains(nearby, levels):
                levels = nearby
            else:
                stride //= 2
        return levels

    def _price(self, levels: Levels) -> float:
        rule, cycle = _rule(levels), self._cycle
        try:
            if cycle.top < rule.S:
                cycle = chain.cycle_for(self.item, rule, cycle.discount)
            return chain.cost(cycle, rule)
        except InputError as error:  # too large to price: pass it by, unless it may be the answer
            if levels == self._likeliest or isinstance(error, chain.NeedsSciPy):
                raise
            return math.inf


def _rule(levels: Levels) -> Rule:
    return SS(*levels) if len(levels) == 2 else CappedSS(*levels)
