"""Ours: the Markov chain that a given policy follows, from empty shelves with no open order."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Ints
from ..._checks import InputError
from ..item import Item, open_orders
from ..policy import Policy, Rule
from .cycle import MAX_POSITION, WAY_OUT, Cycle, check_spread

MAX_STATES = 5_000_000
MAX_TRANSITIONS = 100_000_000
_DIRECT_STATES = 800
_BATCH = 2_000_000  # transitions built at a time


class NeedsSciPy(InputError):
    """A large chain where SciPy is not to be had, as in a browser."""


class Visits(NamedTuple):
    """The states that a policy reaches, and what happens in a cycle that starts in each."""

    states: Ints
    shares: Floats  # discounted share of cycles
    orders: Ints
    held: Floats
    lost: Floats


def cycle_for(item: Item, policy: Policy, discount: float) -> Cycle:
    """A cycle with room for every position that `policy` reaches."""
    return Cycle(item, checked_top(item, policy), discount)


def checked_top(item: Item, policy: Policy) -> int:
    """The highest position, unless the chain is known in advance to be too large."""
    check_spread(item)
    top, depth = policy.highest_position, open_orders(item)
    if top > MAX_POSITION or (depth + 1) * math.log2(top + 2) > 62:  # bits in a state's code
        raise _too_large(policy)
    if isinstance(policy, Rule) and most_states(policy, depth) > MAX_STATES:
        raise _too_large(policy)
    return top


def cost(cycle: Cycle, policy: Policy) -> float:
    """(1 - α^m) V(0) - α^m c μ of following `policy`."""
    _, shares, orders, held, lost = visits(cycle, policy)
    costs = cycle.item.holding_cost * held + cycle.item.shortage.cost * lost
    return cycle.net(float(shares @ (cycle.order_cost(orders) + costs)))


def visits(cycle: Cycle, policy: Policy) -> Visits:
    """Find the reachable states breadth first, then the share of time spent in each."""
    checked_top(cycle.item, policy)
    base = cycle.top + 1
    if not cycle.depth:  # without open orders there are few states, so take them all
        states = np.arange(base)[:, None]
        orders = policy.decide_all(states)
        closing, _, usage = cycle.step(states, orders)
        return Visits(states, dense_shares(closing[0], cycle.discount), orders, *usage.T)

    digits = base ** np.arange(cycle.depth + 1)  # a state is coded as one number in this base
    known = waiting = np.zeros(1, dtype=np.int64)
    batches, done = [], 0
    while len(waiting):
        codes, waiting = np.split(waiting, [_BATCH // base])
        states = codes[:, None] // digits % base
        orders = policy.decide_all(states)
        closing, pipelines, usage = cycle.step(states, orders)
        outcomes, rows, stocks = reached = np.nonzero(closing)
        targets = (pipelines @ digits[1:])[outcomes, rows] + stocks
        batches.append((codes, states, orders, usage, rows + done, targets, closing[reached]))
        done += len(codes)
        new = _missing(targets, known)
        known, waiting = np.insert(known, known.searchsorted(new), new), np.append(waiting, new)
        if len(known) * len(targets) / len(codes) > MAX_TRANSITIONS:
            raise _too_large(policy)
    codes, states, orders, usage, rows, targets, entries = map(
        np.concatenate, zip(*batches, strict=True)
    )
    columns = np.argsort(codes)[known.searchsorted(targets)]
    shares = _shares(rows, columns, entries, len(codes), cycle.discount)
    return Visits(states, shares, orders, *usage.T)


def _missing(codes: Ints, known: Ints) -> Ints:
    """`np.setdiff1d`, but many times faster, since `known` is sorted."""
    codes = np.sort(codes)
    codes = codes[np.diff(codes, prepend=-1) > 0]
    return np.asarray(codes[known.take(known.searchsorted(codes), mode="clip") != codes])


def dense_shares(moves: Floats, discount: float, start: int = 0) -> Floats:
    """Solve x = (1 - β) e + β Pᵀ x, where e marks `start`. At β = 1, keep a trace of discount."""
    system = np.eye(len(moves)) - min(discount, 1 - 1e-12) * moves.T
    shares = np.linalg.solve(system, np.eye(1, len(moves), start)[0])
    return np.asarray(shares / shares.sum(), dtype=np.float64)


def _shares(rows: Ints, columns: Ints, entries: Floats, count: int, discount: float) -> Floats:
    """The same, for a P that is given by its non-zero entries."""
    if count <= _DIRECT_STATES:
        dense = np.bincount(rows * count + columns, entries, count**2).astype(float, copy=False)
        return dense_shares(dense.reshape(count, count), discount)

    try:
        from scipy import sparse  # slow to import, and only large chains need it
        from scipy.sparse.linalg import gmres
    except ImportError:
        raise NeedsSciPy("states", count, f"so many need SciPy; without it, {WAY_OUT}") from None

    matrix = sparse.eye_array(count, format="csr") - sparse.csr_array(
        (discount * entries, (columns, rows)), shape=(count, count)
    )
    # At β = 1 the system is singular, but a Krylov method that starts from e₀ finds the limit.
    start = np.eye(1, count)[0]
    residual = (1 - discount) * start - matrix @ start
    restart = max(20, min(400, 50_000_000 // count))
    change, failed = gmres(matrix, residual, rtol=1e-12, restart=restart, maxiter=100)
    if failed:
        raise RuntimeError(f"the shares of the policy's {count:,} states did not converge")
    return np.asarray(start + change, dtype=np.float64)


def most_states(policy: Rule, depth: int) -> int:
    """States with a position of at most S, and open orders of 0 or from S - s units to the cap."""
    if policy.s < 0:
        return 1
    most = policy.cap or policy.S
    least = min(policy.S - policy.s, most)
    return sum(
        math.comb(depth, placed)
        * min(
            math.comb(policy.S - placed * (least - 1) + 1, placed + 1),
            (most - least + 1) ** placed * (policy.S - placed * least + 1),
        )
        for placed in range(min(depth, policy.S // least) + 1)
    )


def _too_large(policy: Policy) -> InputError:
    advice = (
        f"under lost sales with this lead time it is past the size limit ({MAX_POSITION:,} units, "
        f"{MAX_STATES:,} states, {MAX_TRANSITIONS:,} transitions); simulate prices any policy, "
        f"and {WAY_OUT}"
    )
    return InputError("policy", policy, advice)
