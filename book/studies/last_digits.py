"""Searches for the printed numbers that still lack a cause, and a placebo test.

Each tries every combination of some ways to code the paper's formulas in single
precision. All sums are taken in a stated order, so no result depends on the machine.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import Any

import numpy as np

import chiang2007 as ch
from chiang2007.paper import LOST_SALES_CASE, problems, published

from . import Rows

Coding = dict[str, Any]
single, running = np.float32, np.add.accumulate

# The first choice in each list is that of the ledger's cause.
PMFS = {
    "recursion": ["a/x*sum", "a*sum/x", "sum/x*a", "in double", "by term"],
    "sizes": ["rising", "falling"],
}
SLOPES = {
    "h": ["rounded once", "rounded twice"],
    "tail": ["1 - F", "by subtraction", "in double"],
    "slope": ["h - (h+p)T", "(h+p)F - p", "hF - pT"],
    "registers": [np.float32, np.float64],
    "interest": ["first", "last", "apart"],
    "total": [
        "one",
        "one, backwards",
        "one, by half terms",
        "by step",
        "by period",
    ],
}
RENEWALS = {
    "slope": SLOPES["slope"],
    "density": ["rising", "falling"],
    "discount": ["inside", "outside"],
    "fixed cost": ["first", "last"],
    "levels": ["rising", "falling"],
}
RECURSIONS: dict[str, list[Any]] = {
    "pmf": ["a/x*f", "f*a/x"],
    "period cost": ["by sums", "by its slope", "by the identity"],
    "demands": ["rising", "falling"],
    "discount": ["inside", "outside"],
    "order cost": ["first", "last"],
    "limit": [100, 150],
    "edge": ["barred", "clipped"],
}
LEFT_OVER = ["18.47", "2.765", "1.445", "4.589"]


def codings(choices: dict[str, Any]) -> Iterator[Coding]:
    for chosen in product(*choices.values()):
        yield dict(zip(choices, chosen, strict=True))


def total(terms: Any, order: str = "rising") -> Any:
    return running(terms if order == "rising" else terms[::-1])[-1]


@cache
def tijms(demand: Any, m: int, periods: int, recursion: str, sizes: str) -> Any:
    """The probability of x units in i periods, by (x, i - 1), and the mean demands."""
    is_poisson = isinstance(demand, ch.Poisson)
    rate, q = (demand.mean, {1: 1}) if is_poisson else (demand.rate, demand.sizes)
    weights = {j: j * single(q[j]) for j in sorted(q, reverse=sizes == "falling")}
    a = single(rate / m) * np.arange(1, periods + 1, dtype=single)
    means = a * sum(weights.values())
    f = np.zeros((int(4 * means[-1]), periods), dtype=single)
    f[0] = [math.exp(-float(mean)) for mean in a]
    for x in range(1, len(f)):
        terms = [w * f[x - j] for j, w in weights.items() if j <= x]
        earlier = sum(terms)
        f[x] = {
            "a/x*sum": a / x * earlier,
            "a*sum/x": a * earlier / x,
            "sum/x*a": earlier / x * a,
            "in double": a.astype(float) * earlier / x,
            "by term": sum(a * term / x for term in terms),
        }[recursion]
    return f, means


def pmfs(item: Any, way: Coding) -> Any:
    span = item.lead_time + item.periods
    return tijms(item.demand, item.periods, span, way["recursion"], way["sizes"])


def cycle_costs(item: Any, top: int, way: Coding) -> Any:
    """G(0), ..., G(top), without the weights of eq. (3), from its slope."""
    m, wide = item.periods, way["registers"]
    f, means = (x[..., item.lead_time :] for x in pmfs(item, way))
    h = single(item.holding_cost / m)
    if way["h"] == "rounded twice":
        h = single(item.holding_cost) / m
    p = np.zeros(m, dtype=single)
    if isinstance(item.shortage, ch.Backorder):
        p[:] = item.shortage.cost / m
    else:
        p[-1] = item.shortage.cost
    start, h, p = p * means, wide(h), p.astype(wide)

    if way["tail"] == "by subtraction":
        T = np.subtract.accumulate(np.insert(f[:top], 0, 1, axis=0))[1:].astype(
            wide
        )
        F = 1 - T
    else:
        kind = single if way["tail"] == "1 - F" else float
        F = running(f[:top], dtype=kind).astype(wide)
        T = 1 - F
    if way["slope"] == "h - (h+p)T":
        halves = np.broadcast_arrays(h, -(h + p) * T)
    elif way["slope"] == "(h+p)F - p":
        halves = np.broadcast_arrays((h + p) * F, -p)
    else:
        halves = h * F, -p * T
    steps = halves[0] + halves[1]
    if way["total"] == "one, by half terms":
        steps = np.stack(halves, axis=2).reshape(top, -1)
    elif way["total"] == "one, backwards":
        steps = steps[:, ::-1]

    interest = single(item.unit_cost) * (1 - single(item.discount))
    apart = interest * (way["interest"] == "apart")
    place = 0 if way["interest"] == "first" else steps.shape[1]
    steps = np.insert(steps.astype(single), place, interest - apart, axis=1)
    if way["total"] == "by step":
        G = running(np.append(total(start), total(steps.T)))
    elif way["total"] == "by period":
        G = total(running(np.vstack([np.insert(start, place, 0), steps])).T)
    else:
        G = running(np.append(start, steps))[m - 1 :: steps.shape[1]]
    return G + apart * np.arange(top + 1, dtype=single)


def density(f: Any, discount: Any, order: str, where: str) -> Any:
    """The renewal density u(0), ..., u(259), in the precision of the pmf `f`."""
    f, u = np.pad(f, (0, 260)), np.zeros(260, dtype=f.dtype)
    inside, outside = (discount, 1) if where == "inside" else (1, discount)
    u[0] = 1 / (1 - discount * f[0])
    for j in range(1, len(u)):
        terms = inside * f[1 : j + 1] * u[j - 1 :: -1]
        u[j] = u[0] * (outside * total(terms, order))
    return u


def printed_costs(
    number: int,
) -> Iterator[tuple[ch.Item, list[tuple[int, int, str]]]]:
    """Each problem of a table, with the (s, S, cost) that are printed for it."""
    rows = [
        row | {"cost": row["cost"].replace("17.28", "17.78")}
        for row in published.rows(f"table{number}")
    ]
    for at, (item, row) in enumerate(zip(problems(number), rows, strict=True)):
        if number <= 2:
            pairs = (row, row["cost"]), (rows[at - at % 4], row["coarse_cost"])
            yield (
                item,
                [(int(x["s"]), int(x["S"]), cost) for x, cost in pairs if cost],
            )
        else:
            levels = int(row["R"]), int(row["R_hat"])
            costs = row["cost"], row["hadley_whitin_cost"]
            yield item, [(R - 1, R, c) for R, c in zip(levels, costs, strict=True)]


def units(digits: str) -> int:
    """A cost in units of its last digit."""
    return int(digits.replace(".", ""))


@cache
def coded_costs(number: int) -> tuple[Any, Any]:
    """A table's printed costs, and a row of costs for each coding, all in `units`."""
    cases, places = list(printed_costs(number)), 2 if number <= 2 else 3
    found = []
    for first in codings(PMFS):
        densities = {
            item: density(own.astype(float), item.discount, "rising", "inside")
            for item, _ in cases
            for own in [pmfs(item, first)[0][:, item.periods - 1]]
        }
        for way, (item, printed) in product(codings(SLOPES), cases):
            G = cycle_costs(item, max(x[1] for x in printed), first | way)
            for s, S, _ in printed:
                u = densities[item][: S - s]
                cost = (item.fixed_cost + total(u * G[S:s:-1])) / total(u)
                found.append(units(f"{cost:.{places}f}"))
    theirs = [units(digits) for _, printed in cases for _, _, digits in printed]
    return np.array(theirs), np.reshape(found, (-1, len(theirs)))


def orders_of_operation() -> Rows:
    """How many codings give how many of each table's costs, and which left-over ones."""
    tables = {f"table{number}": coded_costs(number) for number in (1, 2, 3, 4)}
    printed, coded = (np.hstack(x) for x in zip(*tables.values(), strict=True))
    columns = {"total": [way["total"] for way in codings(PMFS | SLOPES)]}
    columns |= {name: (x == y).sum(axis=1) for name, (x, y) in tables.items()}
    for digits in LEFT_OVER:
        columns[digits] = (coded == printed)[:, printed == units(digits)].all(
            axis=1
        )
    tally = Counter(zip(*columns.values(), strict=True))
    for key, count in sorted(tally.items()):
        yield dict(zip(columns, key, strict=True)) | {"codings": count}


def placebo() -> Rows:
    """Could the codings fit any digits? A tally of 4,000 trials of each test, on Table 2.

    Each printed cost is moved at random by up to `moved` units of its last digit. The
    coding that then fits the most is scored: on all the costs, or, if it was chosen on
    a random half of them, on the other half. Lots are drawn among codings that tie.
    """
    printed, coded = coded_costs(2)
    random, count = np.random.default_rng(2007), len(printed)
    for moved in 0, 1, 2:
        tally = Counter[tuple[str, int]]()
        for _ in range(4000):
            hits = coded == printed + random.integers(-moved, moved + 1, count)
            seen = random.permutation(count) < count / 2
            fits = hits[:, seen].sum(axis=1)
            chosen = random.choice(np.flatnonzero(fits == fits.max()))
            tally["all", hits.sum(axis=1).max()] += 1
            tally["other half", hits[chosen, ~seen].sum()] += 1
        for (scored, matches), trials in sorted(tally.items()):
            yield {
                "moved": moved,
                "scored": scored,
                "matches": matches,
                "trials": trials,
            }


def near_ties() -> Rows:
    """Table 2's three closest calls, with the renewal formula in single precision too."""
    usual = next(codings(PMFS | SLOPES))
    cases = {"a/20": 1, "d/40": 14, "d/80": 15}
    table = list(printed_costs(2))
    for way in codings(RENEWALS):
        row: dict[str, object] = dict(way)
        for name, at in cases.items():
            item, ((s, S, _), _) = table[at]
            G = cycle_costs(item, S + 3, usual | way)
            own = pmfs(item, usual)[0][:, item.periods - 1]
            u = density(own, single(item.discount), way["density"], way["discount"])
            costs = {}
            for high, low in product(range(S - 2, S + 3), range(s - 2, s + 3)):
                terms = (u[: high - low] * G[high:low:-1])[
                    :: 1 if way["levels"] == "falling" else -1
                ]
                place = 0 if way["fixed cost"] == "first" else len(terms)
                terms = np.insert(terms, place, item.fixed_cost)
                costs[low, high] = total(terms) / total(u[: high - low])
            # Zheng and Federgruen's search keeps the lowest S among equals, as this does.
            row[name] = min(costs, key=costs.__getitem__) == (s, S)
        yield row


def recursion_orders(way: Coding, real: Any) -> Iterator[Any]:
    """Z_1, Z_2, ... of eqs. (17)-(19) for the paper's example, in the precision `real`."""
    alpha, a, h, penalty = real(0.99**0.1), real(2), real(0.01), real(20)
    top, most = way["limit"], 26  # larger demands have a probability below 1e-19
    f = np.full(most, math.exp(-2), dtype=real)
    for x in range(1, most):
        f[x] = a / x * f[x - 1] if way["pmf"] == "a/x*f" else f[x - 1] * a / x
    stocks, demands = np.arange(top + 1), np.arange(most)[:, None]
    X, left = stocks.astype(real), np.maximum(stocks - demands, 0)
    tail = 1 - running(f)[np.minimum(stocks, most - 1)]
    held = total(f[:, None] * left.astype(real))
    lost = total(f[:, None] * np.maximum(demands - stocks, 0).astype(real))
    L = {
        "by sums": h * held + penalty * lost,
        "by its slope": running(
            np.append(penalty * a, h - (h + penalty) * tail[:-1])
        ),
        "by the identity": h * held + penalty * (held + a - X),
    }[way["period cost"]][:, None]
    inside, outside = (alpha, 1) if way["discount"] == "inside" else (1, alpha)

    def period(V: Any, now: Any = L) -> Any:
        """Eq. (18). As there, the chance of selling out is one term."""
        expected = np.zeros_like(V)
        for x in range(most)[:: 1 if way["demands"] == "rising" else -1]:
            expected[x:] += inside * f[x] * V[: top + 1 - x]
        return now + outside * (expected + inside * tail[:, None] * V[0])

    ordering = real(0.99**0.6) * (real(20) * (X > 0) + 10 * X)
    reached = stocks[:, None] + stocks
    V = -10 * X[:, None]
    while True:
        for _ in range(4):
            V = period(V)
        V = V[np.minimum(reached, top), 0]
        for _ in range(5):
            V = period(V)
        is_last = way["order cost"] == "last"
        costs = period(V) + ordering if is_last else period(V, ordering + L)
        if way["edge"] == "barred":
            costs[reached > top] = np.inf
        V = costs.min(axis=1, keepdims=True)
        yield costs.argmin(axis=1)


def first_repeat() -> Rows:
    """Where the paper's rule stops for each coding, and whether on the printed policy."""
    best = ch.solve(LOST_SALES_CASE).policy
    exact = {
        name: x if name in ("limit", "edge") else x[:1]
        for name, x in RECURSIONS.items()
    }
    for real, choices in (np.float64, exact), (np.float32, RECURSIONS):
        for way in codings(choices):
            last, n = np.zeros(0), 0
            for n, orders in enumerate(recursion_orders(way, real), 1):
                if np.array_equal(orders, last) or n == 200:
                    break
                last = orders
            is_printed = all(z == best.order(x) for x, z in enumerate(orders))
            yield way | {"bits": np.finfo(real).bits, "n": n, "printed": is_printed}


STUDIES = [orders_of_operation, placebo, near_ties, first_repeat]
