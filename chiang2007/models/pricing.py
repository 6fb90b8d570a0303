"""The exact cost and long-run figures of a given policy.

Where the inventory position sums up the state, each is an average over the positions after
ordering. The renewal formula gives their shares for an (s, S) policy, and a Markov chain gives them
for any other, which is ours. Otherwise the chain of `lost_sales` has the whole state.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._arrays import Floats, Ints
from .._checks import InputError
from .._ties import significant
from .cycle_cost import cycle_cost, interval_demand, shortfall, surplus
from .item import Item, lead_times, mean_demand, position_suffices, shortage_weights
from .lost_sales import chain
from .lost_sales.cycle import MAX_POSITION
from .policy import SS, CappedSS, OrderTable, Policy
from .renewal import renewal
from .results import Performance
from .shortage import LostSales


def cost(item: Item, policy: Policy) -> float:
    """What `evaluate` gives, in money per cycle."""
    if needs_chain(item, policy):
        return chain.cost(chain.cycle_for(item, policy, item.discount), policy)
    levels, shares, orders = _positions(item, policy, item.discount)
    return item.fixed_cost * orders + float(shares @ cycle_cost(item)[0](levels))


def performance(item: Item, policy: Policy) -> Performance:
    """The long-run averages of `policy`."""
    if needs_chain(item, policy):
        visits = chain.visits(chain.cycle_for(item, policy, 1.0), policy)
        figures = visits.shares @ np.column_stack([visits.orders > 0, visits.held, visits.lost])
        return Performance(*averages(item, *figures.tolist()))
    levels, shares, orders = _positions(item, policy, 1.0)
    during, end, _ = interval_demand(item, item.periods, 1.0, lead_times(item))
    at_delivery = interval_demand(item, 0, 1.0, lead_times(item)).end
    stock = float(shares @ surplus(during)(levels))
    unmet = float(shares @ (shortfall(end)(levels) - shortfall(at_delivery)(levels)))
    a, b = shortage_weights(item, 1.0)
    charged = float(shares @ shortfall(a * during + b * end)(levels))
    return replace(Performance(*averages(item, orders, stock, unmet)), shortage_cost=charged)


def averages(
    item: Item, orders: float, stock: float, unmet: float
) -> tuple[float, float, float, float, float, float]:
    """The fields of a `Performance`, from a cycle's orders, mean stock and units unmet."""
    fill_rate = min(max(1 - unmet / mean_demand(item), 0.0), 1.0) if mean_demand(item) else 1.0
    lost = item.shortage.net_cost(item.unit_cost) * unmet
    return item.fixed_cost * orders, item.holding_cost * stock, lost, fill_rate, orders, stock


def needs_chain(item: Item, policy: Policy) -> bool:
    """Whether sales are lost, and the renewal formula does not apply."""
    return item.shortage.loses_sales and not (position_suffices(item) and isinstance(policy, SS))


def check_cap(item: Item, policy: Policy) -> None:
    """Refuse a cap under which backorders grow for ever."""
    if item.shortage.loses_sales or not isinstance(policy, CappedSS) or policy.cap is None:
        return
    mean, varies = significant(mean_demand(item)), item.demand.moments(item.periods).variance > 0
    if policy.cap < mean or (policy.cap == mean and varies):
        advice = f"backorders would grow for ever; raise it above the mean demand, {mean:g} a cycle"
        raise InputError("cap", policy.cap, advice)


def _positions(item: Item, policy: Policy, discount: float) -> tuple[Ints, Floats, float]:
    """Positions after ordering, the discounted share of cycles at each, and orders per cycle."""
    if isinstance(policy, OrderTable):
        return _positions_of_table(item, policy, discount)
    if isinstance(policy, CappedSS):
        return _positions_with_cap(item, policy, discount)
    return renewal(item, discount).visits(policy)


def _positions_of_table(
    item: Item, table: OrderTable, discount: float
) -> tuple[Ints, Floats, float]:
    if table.depth or not table.order(0):
        advice = (
            "on a backorder item a table must order at zero stock and depend on the position "
            "alone; use SS(policy.s, policy.S), or simulate"
        )
        raise InputError("policy", table, advice)
    # A backlog is cleared with the order for zero stock, so the position moves as lost sales do.
    twin = replace(item, lead_time=0, shortage=LostSales(0))
    states, shares, orders, _, _ = chain.visits(chain.cycle_for(twin, table, discount), table)
    return states[:, 0] + orders, shares, float(shares @ (orders > 0))


def _positions_with_cap(
    item: Item, policy: CappedSS, discount: float
) -> tuple[Ints, Floats, float]:
    """From a review at s. A backlog has no floor, so look deeper until the lowest is not met."""
    pmf = cycle_cost(item)[1]
    demands, depth = np.flatnonzero(pmf), 16
    if policy.cap is None or policy.cap >= policy.S - policy.s - 1 + max(demands[-1], 1):
        return renewal(item, discount).visits(SS(policy.s, policy.S))  # the cap never binds
    while (count := policy.S - policy.s + depth) <= MAX_POSITION:
        levels = np.arange(policy.S - count + 1, policy.S + 1)
        moves, ordering = np.zeros((count, count)), np.zeros(count)
        for units in demands:
            orders = policy.decide_all(levels[:, None] - units)
            reached = np.maximum(np.arange(count) - units + orders, 0)
            moves[np.arange(count), reached] += pmf[units]
            ordering += pmf[units] * (orders > 0)
        shares = chain.dense_shares(moves, discount, depth - 1 + policy.order(policy.s))
        if shares[0] < 1e-13:
            return levels, shares, 1 - discount + discount * float(shares @ ordering)
        depth *= 2
    advice = f"its positions spread over {MAX_POSITION:,} units, the size limit; use simulate"
    raise InputError("policy", policy, advice)
