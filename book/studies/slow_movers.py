"""Whether the default fit keeps its promise, on catalogues from steady to very lumpy.

Each item is planned from a simulated history, and its policy is then played on fresh demand of the
same kind. The fit was tuned on other seeds and other kinds of demand: Poisson, negative binomial,
and at most one sale a period, of a fixed, Poisson, geometric or lognormal size.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

import chiang2007 as ch
from chiang2007._arrays import Floats, Ints

from . import Rows

# The units that each of n customers takes.
SIZES: dict[str, Callable[[np.random.Generator, int], Floats | Ints]] = {
    "one": lambda rng, n: np.ones(n),
    "a pack of 6": lambda rng, n: np.full(n, 6),
    "1 to 5": lambda rng, n: rng.integers(1, 6, n),
    "Weibull": lambda rng, n: np.ceil(6 * rng.weibull(0.8, n)),
    "Pareto": lambda rng, n: np.ceil(8 * rng.pareto(3.5, n)),
}
# Customers a period, at least and at most, and their sizes. No least means one in the history.
KINDS = {
    "steady": (5, 20, "1 to 5"),
    "slow": (None, 1, "one"),
    "packs": (None, 1, "a pack of 6"),
    "uneven": (None, 1, "1 to 5"),
    "lumpy": (None, 1, "Weibull"),
    "very lumpy": (None, 1, "Pareto"),
}
ITEMS = {24: 600, 52: 400, 156: 240, 730: 160}  # by the length of the history
_COLUMNS = ("shortage", "periods", "lead_time", "fixed_cost", "target_fill_rate")
SETTINGS = [
    dict(zip(_COLUMNS, values, strict=True))
    for values in [
        ("backorder", 1, 2, 0, 0.95),
        ("backorder", 1, 5, 10, 0.9),
        ("backorder", 7, 3, 0, 0.98),
        ("lost", 1, 0, 0, 0.95),
        ("lost", 2, 1, 0, 0.9),
    ]
]
WARM_UP, FUTURE = 200, 4000  # periods


def slow_movers() -> Rows:
    """A row for each catalogue. Fill rates are pooled by the units of the fresh demand."""
    for seed, case in enumerate(product(KINDS, ITEMS, SETTINGS)):
        yield _catalogue(seed, *case)


def _catalogue(
    seed: int, kind: str, length: int, setting: dict[str, Any]
) -> dict[str, object]:
    slow_to_plan = setting["shortage"] == "lost" and setting["lead_time"]
    items = ITEMS[length] // (5 if slow_to_plan or kind == "steady" else 1)
    demand = _demand(np.random.default_rng([1, seed]), kind, length, items)
    history, future = demand[:length], demand[length:]
    plans = ch.plan(
        history=pd.DataFrame(history).add_prefix("part "), holding_cost=1, **setting
    )
    means = plans["note"].str.extract(r"cycle mean ([^,]+)")[0].astype(float)
    warned = plans["warning"].to_numpy() != ""
    many = np.count_nonzero(history, axis=0) >= 20
    units = future[WARM_UP:].sum(axis=0)
    promised = plans["fill_rate"].to_numpy() * units
    served = _served(future, plans, setting)
    return {"kind": kind, "history": length, **setting} | {
        "items": items,
        "fitted_over_sold": means.sum()
        / setting["periods"]
        / history.mean(axis=0).sum(),
        "unwarned": np.sum(~warned),
        **_pooled(promised[~warned], served[~warned], units[~warned]),
        "warned_units": units[warned].sum(),
        "warned_promised": promised[warned].sum(),
        "warned_served": served[warned].sum(),
        "with_20_sales": many.sum(),
        "of_which_warned": warned[many].sum(),
    }


def _demand(rng: np.random.Generator, kind: str, length: int, items: int) -> Floats:
    """A column for each item: its history, and then its future. Customers arrive at random."""
    least, most, sizes = KINDS[kind]
    rates = np.exp(rng.uniform(np.log(least or 1 / length), np.log(most), items))
    customers = rng.poisson(rates, (length + WARM_UP + FUTURE, items))
    cells = np.repeat(np.arange(customers.size), customers.ravel())
    units = np.bincount(cells, SIZES[sizes](rng, len(cells)), customers.size)
    return units.reshape(customers.shape).astype(float)


def _served(future: Floats, plans: pd.DataFrame, setting: dict[str, Any]) -> Floats:
    """The units of each item that are served at once, by a simulation of its own."""
    s, S = plans["s"].to_numpy(float), plans["S"].to_numpy(float)
    stock, position, served = S.copy(), S.copy(), np.zeros(len(S))
    arrivals = np.zeros((len(future) + setting["lead_time"], len(S)))
    for period, demand in enumerate(future):
        if period % setting["periods"] == 0:
            order = np.where(position <= s, S - position, 0)
            arrivals[period + setting["lead_time"]] = order
            position += order
        stock += arrivals[period]
        sold = np.minimum(demand, np.maximum(stock, 0))
        taken = sold if setting["shortage"] == "lost" else demand
        stock -= taken
        position -= taken
        if period >= WARM_UP:
            served += sold
    return served


def _pooled(promised: Floats, served: Floats, units: Floats) -> dict[str, float]:
    """The two fill rates, and the standard error of their difference as a ratio estimate."""
    total = units.sum()
    residuals = served - promised - units * (served - promised).sum() / total
    return {
        "promised": promised.sum() / total,
        "delivered": served.sum() / total,
        "standard_error": float(np.sqrt(residuals @ residuals) / total),
    }


STUDIES = [slow_movers]
