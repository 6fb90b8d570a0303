"""The paper's equations as it prints them, in plain loops and in its own symbols.

This file is for reading. It imports nothing from the package, and the tests hold the fast solvers
to it. Chapters 2 and 3 show each function beside its equation, so lines stay within 84 columns.

Demand is in whole units, so the paper's integrals are sums. Eqs. (7) and (13) are (3) written out
in full, and (10) and (16) are (5) for those two costs: the chapters check all four.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache


@dataclass(frozen=True, kw_only=True, eq=False)
class Data:
    """A problem in the paper's symbols."""

    m: int  # periods in a cycle
    τ: int  # lead time, in periods
    φ: Sequence[Sequence[float]]  # φ[k][ξ] = P(k periods' demand is ξ)
    α: float  # discount factor of a period
    c: float  # price of a unit
    K: float  # cost of an order
    h: float  # cost of holding a unit for a period
    p: float = 0  # cost of owing a unit for a period
    π: float = 0  # cost of a unit short, however long
    Λ: int  # the highest position tried


CycleCost = Callable[[Data, int], float]  # L, L_per_unit or L_lost_sales
Table = dict[tuple[int, int], float]  # a value for each pair of whole numbers


def δ(z: int) -> int:
    """1 if z is positive, and 0 otherwise."""
    return 1 if z > 0 else 0


def minimum(cost: Mapping[int, float]) -> tuple[float, int]:
    """The least cost, and the smallest choice within 1e-9 of it."""
    least = min(cost.values())
    return least, min(choice for choice in cost if cost[choice] <= least + 1e-9)


# Section 2: the cost of a cycle


def L_i(d: Data, i: int, R: int, p: float) -> float:
    """Eq. (2): the cost of period i + 1, at p for each unit short."""
    cost = 0.0
    for ξ, φ in enumerate(d.φ[i + 1]):
        if ξ <= R:
            cost += d.h * (R - ξ) * φ
        else:
            cost += p * (ξ - R) * φ
    return cost


def L(d: Data, R: int) -> float:
    """Eq. (3): the cost of the m periods that follow a delivery."""
    return sum(d.α**i * L_i(d, d.τ + i, R, d.p) for i in range(d.m))


def G(d: Data, R: int, L: CycleCost = L) -> float:
    """Eq. (4): that cost, and a cycle's interest on R units."""
    return d.c * R * (1 - d.α**d.m) + L(d, R)


def DG(d: Data, R: float, Φ: Callable[[int, float], float]) -> float:
    """Eqs. (5), (6): the slope of G. Φ(k, R) = P(k periods' demand > R)."""
    slope = (1 - d.α**d.m) * d.c
    for i in range(d.m):
        DL = d.h - (d.h + d.p) * Φ(d.τ + i + 1, R)
        slope += d.α**i * DL
    return slope


def L_per_unit(d: Data, R: int) -> float:
    """Eq. (7), in the form of (3): a backorder costs π, however long it is."""
    cost = 0.0
    for i in range(d.m - 1):
        cost += d.α**i * L_i(d, d.τ + i, R, (1 - d.α) * d.π)  # (8)
    return cost + d.α ** (d.m - 1) * L_i(d, d.τ + d.m - 1, R, d.π)  # (9)


def G_random(d: Data, R: int, pmf: Mapping[int, float], L: CycleCost = L) -> float:
    """Eq. (11): G for a lead time that is τ with the probability pmf[τ]."""
    return sum(pmf[τ] * d.α**τ * G(replace(d, τ=τ), R, L) for τ in pmf)


# Section 2: the recursion for backorders


def backorder_recursion(
    d: Data,
    cycles: int,
    L: CycleCost = L,
) -> tuple[Table, Table]:
    """Eq. (1): the least cost V[n, X], and the best R, for n ≤ `cycles`."""
    m, τ, α, c, K = d.m, d.τ, d.α, d.c, d.K
    levels = range(1, d.Λ + 1)  # the paper takes R > 0
    positions = range(1 - len(d.φ[m]), d.Λ + 1)  # all that R - ζ can be
    L_of = {R: L(d, R) for R in levels}
    V = {(0, X): -(α**τ) * c * X for X in positions}
    best_R: Table = {}
    for n in range(1, cycles + 1):
        EV = {}
        for R in levels:
            EV[R] = sum(V[n - 1, R - ζ] * φ for ζ, φ in enumerate(d.φ[m]))
        for X in positions:
            cost = {}
            for R in range(max(X, 1), d.Λ + 1):
                cost[R] = α**τ * (K * δ(R - X) + c * R + L_of[R]) + α**m * EV[R]
            least, best_R[n, X] = minimum(cost)
            V[n, X] = least - α**τ * c * X
    return V, best_R


# Section 3: lost sales. At τ = 0 the recursion is (12), which is (1) with this L.


def L_lost_sales(d: Data, R: int) -> float:
    """Eqs. (13), (15): the cost of a cycle when τ = 0, with both credits."""
    cost = 0.0
    for i in range(d.m - 1):
        cost += d.α**i * L_i(d, i, R, (1 - d.α) * d.π)  # (8)
    return cost + d.α ** (d.m - 1) * L_i(d, d.m - 1, R, d.π - d.α * d.c)  # (14)


@cache
def L_0(d: Data, X: int) -> float:
    """Eq. (2), with π for p: the cost of a period that starts with X."""
    return L_i(d, 0, X, d.π)


def review_period(d: Data, V: Table, X: int) -> tuple[float, int]:
    """Eq. (17): V_{n,0}(X, 0) and Z_n(X), where V is V_{n-1,m-1}."""
    cost = {}
    for Z in range(d.Λ - X + 1):
        EV = sum(V[max(X - ξ, 0), Z] * φ for ξ, φ in enumerate(d.φ[1]))
        cost[Z] = d.α**d.τ * (d.K * δ(Z) + d.c * Z) + L_0(d, X) + d.α * EV
    return minimum(cost)


def ordinary_period(d: Data, V: Table, X: int, Y: int) -> float:
    """Eq. (18): V_{n,j}(X, Y), where V is V_{n,j-1}."""
    EV = sum(V[max(X - ξ, 0), Y] * φ for ξ, φ in enumerate(d.φ[1]))
    return L_0(d, X) + d.α * EV


def delivery_period(d: Data, V: Table, X: int, Y: int) -> float:
    """Eq. (19): V_{n,m-τ+1}(X, Y), where V is V_{n,m-τ}."""
    EV = sum(V[max(X - ξ, 0) + Y, 0] * φ for ξ, φ in enumerate(d.φ[1]))
    return L_0(d, X) + d.α * EV


def lost_sales_recursion(d: Data, cycles: int) -> tuple[Table, Table]:
    """Eqs. (17)-(19): V_n[n, X] and the order Z_n[n, X], for n ≤ `cycles`."""
    if not 2 <= d.τ <= d.m:
        raise ValueError(f"τ = {d.τ}, m = {d.m}: (17)-(19) need 2 ≤ τ ≤ m")
    stocks = range(d.Λ + 1)
    pairs = [(X, Y) for X in stocks for Y in range(d.Λ - X + 1)]
    V_n = {(0, X): -d.c * X for X in stocks}
    Z_n: Table = {}
    for n in range(1, cycles + 1):
        V = {(X, 0): V_n[n - 1, X] for X in stocks}
        for j in range(1, d.m):  # backwards in time, from the cycle's end
            if j == d.m - d.τ + 1:
                V = {(X, Y): delivery_period(d, V, X, Y) for X, Y in pairs}
            else:
                V = {(X, Y): ordinary_period(d, V, X, Y) for X, Y in V}
        for X in stocks:
            V_n[n, X], Z_n[n, X] = review_period(d, V, X)
    return V_n, Z_n
