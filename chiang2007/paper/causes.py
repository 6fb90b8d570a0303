"""How the printed costs may have been computed. No solver uses anything here."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..models.cycle_cost import StockCost, interval_demand
from ..models.demand import CompoundPoisson, Poisson
from ..models.item import Item, capital_cost, lead_times
from ..models.renewal import Renewal, renewal
from ..models.shortage import Backorder
from .rules import SINGLE, UNWEIGHTED

Singles = NDArray[np.float32]
single = np.float32


def unweighted(item: Item) -> Renewal:
    """The paper's model with the weights 1, α, ..., α^(m-1) of eqs. (3) and (15) all set to 1."""
    during, end, own = interval_demand(item, item.periods, 1.0, lead_times(item))
    alpha, penalty = item.discount ** (1 / item.periods), item.shortage.cost
    if isinstance(item.shortage, Backorder):
        short = penalty * during
    else:
        last = penalty - alpha * item.unit_cost if item.shortage.loses_sales else penalty
        short = (1 - alpha) * penalty * (item.periods * during - end) + last * end
    G = StockCost(item.holding_cost * during, short, capital_cost(item))
    return Renewal(G, own, item.fixed_cost, item.discount, item.shortage.loses_sales)


def single_precision(item: Item) -> Renewal:
    """`unweighted` for Tables 1-4, with G summed from its slope and every operation in float32.

    IEEE 754 fixes the result of each operation, and nothing here leaves their order to a library,
    so the digits are the same on every machine.
    """
    assert isinstance(item.demand, (Poisson, CompoundPoisson))
    m, lead = item.periods, max(lead_times(item))
    pmf, means = _tijms(item.demand, m, lead + m)
    h, p = single(item.holding_cost / m), np.zeros(m, dtype=single)
    if isinstance(item.shortage, Backorder):
        p[:] = item.shortage.cost / m
    else:
        p[-1] = item.shortage.cost
    below = np.add.accumulate(pmf[:, lead:], axis=0)

    # Row y holds the terms that take G(y) to G(y + 1), and one running total adds them all.
    steps = np.empty((len(below) - 1, 1 + m), dtype=single)
    steps[:, 0] = single(item.unit_cost) * (1 - single(item.discount))
    steps[:, 1:] = h - (h + p) * (1 - below[:-1])
    total = np.add.accumulate(np.append(p * means[lead:], steps))

    G = unweighted(item).G  # lends its slopes beyond the table, where no good policy goes
    G.values = total[m - 1 :: m + 1].astype(float)
    own = pmf[:, m - 1].astype(float)
    return Renewal(G, own, item.fixed_cost, item.discount, lost_sales=False)


MODELS = {"ours": renewal, "unweighted": unweighted, "single_precision": single_precision}


def by_cause(variants: Mapping[str, float], discount: float) -> dict[str, float]:
    """Values by the names of `MODELS`, by their causes. Without a discount there are no weights."""
    names = {"unweighted": UNWEIGHTED, "single_precision": f"{UNWEIGHTED}, and {SINGLE}"}
    if discount == 1:
        names = {"single_precision": SINGLE}
    return {names[model]: value for model, value in variants.items() if model in names}


@lru_cache(maxsize=32)
def _tijms(demand: Poisson | CompoundPoisson, m: int, periods: int) -> tuple[Singles, Singles]:
    """Tijms's (Panjer's) recursion: P(x units in i periods) by (x, i - 1), and the means."""
    rate, sizes = (
        (demand.mean, {1: 1.0}) if isinstance(demand, Poisson) else (demand.rate, demand.sizes)
    )
    arrivals = single(rate / m) * np.arange(1, periods + 1, dtype=single)
    weights = {size: size * single(share) for size, share in sizes.items()}
    means = arrivals * sum(weights.values())
    pmf = np.zeros((int(4 * means[-1]), periods), dtype=single)
    pmf[0] = [math.exp(-float(mean)) for mean in arrivals]
    with np.errstate(under="ignore"):
        for x in range(1, len(pmf)):
            earlier = sum(w * pmf[x - size] for size, w in weights.items() if size <= x)
            pmf[x] = arrivals / x * earlier
    return pmf, means
