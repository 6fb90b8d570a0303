"""The best (s, S) policy under lost sales with a lead time.

The cost is not known to have one valley in s and S, and can have several. So the search scans S,
and walks downhill from the best few valleys and from the optimal table's own levels. That is a
heuristic: tests hold it to exhaustive search, and the optimum bounds what it could miss.
"""

from __future__ import annotations

import math
from functools import cache, lru_cache
from itertools import product

import numpy as np

from .._checks import InputError
from .._progress import progress
from ..models.item import Item, open_orders
from ..models.lost_sales import chain
from ..models.lost_sales.bellman import Optimum
from ..models.policy import NEVER_ORDER, SS
from .bound import proves_never
from .monte_carlo.search import first_guess
from .windows import Windows
from .work import pricing_seconds

_SCAN_POINTS = 40
_VALLEYS = 3


@lru_cache(maxsize=1)  # one solve asks up to four times
def rough_rule(item: Item) -> SS:
    """A quick guess at the answer of `best_ss`, which tells how large its policies are."""
    windows = Windows(item, item.discount)
    return NEVER_ORDER if proves_never(windows) else first_guess(windows)


def search_seconds(item: Item) -> float:
    """The work of `best_ss`. The narrow policies of its scan are the slowest to price."""
    guess = rough_rule(item)
    count = min(10 + guess.S, 50) + min(2 * (guess.S - guess.s), 130) * max(open_orders(item), 1)
    narrow = pricing_seconds(item, SS(guess.S - 1, guess.S))
    return count * pricing_seconds(item, guess) + (3 * narrow if narrow < math.inf else 0)


def best_ss(item: Item, best: Optimum) -> tuple[SS, float]:
    """The cheapest (s, S) policy found, and its exact cost."""
    never = chain.cost(chain.cycle_for(item, NEVER_ORDER, item.discount), NEVER_ORDER)
    if best.policy.s < 0:
        return NEVER_ORDER, never

    top = best.grid.position
    cycle = chain.cycle_for(item, SS(0, top), item.discount)

    @cache
    def cost(levels: tuple[int, int]) -> float:
        s, S = levels
        if not 0 <= s < S:
            return math.inf
        try:
            roomy = cycle if top >= S else chain.cycle_for(item, SS(s, S), item.discount)
            return chain.cost(roomy, SS(s, S))
        except InputError:  # too large to price: pass it by, unless it is the likely answer
            if levels == (best.policy.s, best.policy.S):
                raise
            return math.inf

    def downhill(levels: tuple[int, int]) -> tuple[int, int]:
        step = stride
        while step:
            moves = product((-step, 0, step), repeat=2)
            nearby = min(((levels[0] + ds, levels[1] + dS) for ds, dS in moves), key=cost)
            if cost(nearby) < cost(levels) - 1e-11 * abs(never):
                levels = nearby
            else:
                step //= 2
        return levels

    stride = math.ceil(top / _SCAN_POINTS)
    reorder = best.policy.s
    scan = [(min(reorder, S - 1), S) for S in range(top, reorder // 2, -stride)]
    costs = np.array([math.inf, *map(cost, progress(scan, "Scanning S", "policies")), math.inf])
    valleys = np.flatnonzero((costs[1:-1] <= costs[:-2]) & (costs[1:-1] <= costs[2:]))
    starts = [(reorder, best.policy.S), *sorted((scan[i] for i in valleys), key=cost)[:_VALLEYS]]
    levels = min(map(downhill, progress(starts, "Refining s and S", "starts")), key=cost)
    # Lumpy demand leaves plateaus in s that a step of one unit cannot cross.
    while True:
        along = min(((s, levels[1]) for s in range(levels[1] - 1, -1, -stride)), key=cost)
        if cost(along) >= cost(levels) - 1e-11 * abs(never):
            break
        levels = downhill(along)
    return (SS(*levels), cost(levels)) if cost(levels) < never else (NEVER_ORDER, never)
