"""The exact cost and long-run figures of a given policy.

Where the inventory position sums up the state, each is an average over the positions after
ordering. The renewal formula gives their shares for an (s, S) policy, and a Markov chain gives them
for any other, which is ours. Otherwise the chain of `lost_sales` has the whole state.
"""

from __future__ import annotations

import numpy as np

from .._arrays import Floats
from .._checks import InputError
from .._ties import significant
from .cycle_cost import StockCost, cycle_cost, interval_demand, shortfall, surplus
from .item import Item, lead_times, mean_demand, position_suffices, shortage_weights
from .lost_sales import chain
from .lost_sales.cycle import MAX_POSITION
from .policy import OrderTable, Policy
from .renewal import Positions, Renewal
from .results import Performance

_FIRST_DEPTH = 16  # positions below the start that a chain has room for at first


def cost(item: Item, policy: Policy) -> float:
    """What `evaluate` gives, in money per cycle."""
    if needs_chain(item, policy):
        return chain.cost(chain.cycle_for(item, policy, item.discount), policy)
    G, demand = cycle_cost(item)
    levels, shares, orders = _positions(item, policy, G, demand, item.discount)
    return item.fixed_cost * orders + float(shares @ G(levels))


def performance(item: Item, policy: Policy) -> Performance:
    """The long-run averages of `policy`."""
    if needs_chain(item, policy):
        visits = chain.visits(chain.cycle_for(item, policy, 1.0), policy)
        figures = visits.shares @ np.column_stack([visits.orders > 0, visits.held, visits.lost])
        return Performance(*averages(item, *figures.tolist()))
    during, end, demand = interval_demand(item, item.periods, 1.0, lead_times(item))
    at_delivery, held = interval_demand(item, 0, 1.0, lead_times(item)).end, surplus(during)
    levels, shares, orders = _positions(item, policy, held, demand, 1.0)
    unmet = float(shares @ (shortfall(end)(levels) - shortfall(at_delivery)(levels)))
    a, b = shortage_weights(item, 1.0)
    charged = float(shares @ shortfall(a * during + b * end)(levels))
    return Performance(*averages(item, orders, float(shares @ held(levels)), unmet, charged))


def averages(
    item: Item, orders: float, stock: float, unmet: float, charged: float | None = None
) -> tuple[float, float, float, float, float, float]:
    """The fields of a `Performance`, from a cycle's orders, mean stock and units unmet.

    The shortage cost is `charged`, or else that of losing those units.
    """
    fill_rate = min(max(1 - unmet / mean_demand(item), 0.0), 1.0) if mean_demand(item) else 1.0
    charged = item.shortage.net_cost(item.unit_cost) * unmet if charged is None else charged
    return item.fixed_cost * orders, item.holding_cost * stock, charged, fill_rate, orders, stock


def needs_chain(item: Item, policy: Policy) -> bool:
    """Whether sales are lost, and the renewal formula does not apply."""
    is_plain = not isinstance(policy, OrderTable) and policy.cap is None
    return item.shortage.loses_sales and not (position_suffices(item) and is_plain)


def check_cap(item: Item, policy: Policy) -> None:
    """Refuse a cap under which backorders grow for ever."""
    if item.shortage.loses_sales or isinstance(policy, OrderTable) or policy.cap is None:
        return
    mean, varies = significant(mean_demand(item)), item.demand.moments(item.periods).variance > 0
    if policy.cap < mean or (policy.cap == mean and varies):
        advice = f"backorders would grow for ever; raise it above the mean demand, {mean:g} a cycle"
        raise InputError("cap", policy.cap, advice)


def _positions(
    item: Item, policy: Policy, G: StockCost, demand: Floats, discount: float
) -> Positions:
    if isinstance(policy, OrderTable):
        if policy.depth or not policy.order(0):
            advice = (
                "on a backorder item a table must order at zero stock and depend on the position "
                "alone; use SS(policy.s, policy.S), or simulate"
            )
            raise InputError("policy", policy, advice)
        # A table clears any backlog, so the room below 0 stays empty and does not count.
        return _by_chain(policy, 0, demand, discount, MAX_POSITION + _FIRST_DEPTH)
    if policy.cap and policy.cap < policy.S - policy.s - 1 + max(np.flatnonzero(demand)[-1], 1):
        return _by_chain(policy, policy.s, demand, discount, MAX_POSITION)
    return Renewal(G, demand, item.fixed_cost, discount, item.shortage.loses_sales).visits(policy)


def _by_chain(policy: Policy, start: int, pmf: Floats, discount: float, most: int) -> Positions:
    """From an order at `start`. A backlog has no floor, so look deeper, up to `most` positions."""
    demands, depth = np.flatnonzero(pmf), _FIRST_DEPTH
    while (count := policy.S - start + depth) <= most:
        levels, lowest = policy.S - np.arange(count)[::-1], start - depth + 1 - demands[-1]
        orders = np.array([policy.decide(x, ()) for x in range(lowest, policy.S - demands[0] + 1)])
        moves, ordering = np.zeros((count, count)), np.zeros(count)
        for units in demands:
            placed = orders[levels - units - lowest]
            moves[np.arange(count), np.maximum(np.arange(count) - units + placed, 0)] += pmf[units]
            ordering += pmf[units] * (placed > 0)
        shares = chain.dense_shares(moves, discount, depth - 1 + policy.order(start))
        if shares[0] < 1e-13:
            return levels, shares, 1 - discount + discount * float(shares @ ordering)
        depth *= 2
    advice = f"its positions spread over {MAX_POSITION:,} units, the size limit; use simulate"
    raise InputError("policy", policy, advice)
