"""A lower bound on the cost of every policy, at any size. Chapter 10 of the book has the proofs.

It is an information relaxation: each order may be chosen on its delivery date, with the shelf in
view.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from ..models.renewal import MAX_LEVELS, Renewal
from .windows import Windows

_LARGE_LOT = 50_000  # units, past which the first bound is slow, and the second nearly as good


def proves_never(windows: Windows) -> bool:
    """Whether the bound proves that it is best never to order."""
    rounding = 1e-12 * abs(windows.never) + 1e-14 * windows.item.fixed_cost
    return lower_bound(windows) >= windows.never - rounding


@lru_cache(maxsize=1)
def lower_bound(windows: Windows) -> float:
    """No policy costs less per cycle."""
    (fixed_cost, _, margin), lot = windows.prices, min(windows.lot, MAX_LEVELS)
    if margin <= 0:
        return windows.never
    if len(windows.supplier.values) == 1 and lot < _LARGE_LOT:  # the same item with no lead time
        (window,) = windows.kinds
        G = windows.cost(window)
        _, cost = Renewal(G, window.demand, fixed_cost, windows.discount, lost_sales=True).best()
        return windows.never - float(windows.discounts[0] * (G(0) - cost))

    # Give stock a worth that rises from 0 to at most K, so that no order gains by it. Then a window
    # costs at least the least, over its opening stock, of its cost and the worth that it uses up.
    # Any such worth will do. This one suits a steady flow of demand, ordered in economic lots.
    most = max(len(window.demand) for window in windows.kinds)
    stocks = np.arange(math.ceil(lot) + most + 1)
    worth = fixed_cost * (1 - np.maximum(1 - stocks / lot, 0) ** 2)
    size = 1 << (len(stocks) + most).bit_length()
    transform, savings = np.fft.rfft(worth, size), []
    for window in windows.kinds:
        kept = np.fft.irfft(transform * np.fft.rfft(window.demand, size))[: len(stocks)]
        costs = windows.cost(window)(stocks) + worth - window.discount * kept
        savings.append(costs[0] - costs.min())
    return windows.never - float(windows.weights @ savings)
