"""The front door: pick the method that fits an item, and return its answer."""

from __future__ import annotations

import math
import warnings
from dataclasses import replace

import numpy as np

from ._arrays import Floats, Ints
from ._checks import InputError
from .beyond import work
from .beyond.monte_carlo import estimate
from .beyond.simple_rule import best_ss, rough_rule, search_seconds
from .models.cycle_cost import cycle_cost, interval_demand, shortfall, surplus
from .models.item import Item, check_item, lead_times, mean_demand, shortage_weights
from .models.lost_sales import chain
from .models.lost_sales.bellman import optimum
from .models.lost_sales.cycle import WAY_OUT
from .models.policy import SS, Policy, check_policy
from .models.renewal import Renewal, renewal
from .models.results import Certificate, Performance, Solution
from .models.shortage import LostSales

_PROVED = "proved: the optimal s + 1 and S lie where G is at most the cost, and all were covered"
QUICK_SECONDS = 0.3  # of `lost_sales.work`, which foretells them from an item's size
SLOW_SECONDS = 60


def solve(item: Item, *, form: type[SS] | None = None, exact: bool = True) -> Solution:
    """Find the policy with the least cost.

    Backorders, and lost sales at zero lead time, give an `SS`; without a fixed cost that is
    ``SS(R - 1, R)``. Lost sales with a lead time give an `OrderTable`.

    Args:
        item: The problem.
        form: Pass `SS` to get an (s, S) policy even where a table is better. The certificate's
            gap then says what the simpler rule costs.
        exact: Pass False to allow an estimate where the exact answer is slow, which happens only
            under lost sales with a lead time. The item's size decides, and the result says which
            it is. An estimate is an `SS` whatever the `form`, and is the same at every call.

    Raises:
        ValueError: If the problem is past a size limit.
        RuntimeError: If an iteration does not converge.

    Warns:
        RuntimeWarning: Before an exact solve that will take a minute or more.
    """
    check_item(item)
    _check_exact(exact)
    if form not in (None, SS):
        raise InputError("form", form, "give SS, or leave it out for the optimal policy")
    if _position_suffices(item):
        policy, cost = renewal(item).best()
        best = Solution(policy, cost, Certificate(0.0, cost, _PROVED))
    elif exact or _is_quick(item, form):
        best = _solve_exactly(item, form)
        if not exact:
            best = replace(best, note=_joined(best.note, "solved exactly"))
    else:
        best = estimate.solve(item)
    if mean_demand(item) == 0:
        return replace(best, note="no demand, so there is nothing to stock")
    if item.shortage.loses_sales and best.policy.s < 0:
        return replace(best, note=_joined("never order: losing every sale costs less", best.note))
    return best


def evaluate(item: Item, policy: Policy, *, exact: bool = True) -> float:
    """The cost per cycle of `policy`, less the price of the mean demand μ.

    With backorders it is the paper's C(s, S): (1 - α^m) times the discounted cost from a review
    that orders. With lost sales it is (1 - α^m) V(0) - α^m c μ, from empty shelves with nothing
    on order, which is C(s, S) at zero lead time. At discount 1 both are long-run averages.

    With ``exact=False``, an `SS` that is slow to price exactly is simulated, as in `solve`.
    """
    item = _checked(item, policy, exact)
    if not exact and (simulated := _slow_to_price(item, policy)):
        return estimate.evaluate(item, simulated)
    if item.shortage.loses_sales and not (_position_suffices(item) and isinstance(policy, SS)):
        return chain.cost(chain.cycle_for(item, policy, item.discount), policy)
    levels, shares, orders = _positions(item, policy, item.discount)
    return item.fixed_cost * orders + float(shares @ cycle_cost(item)[0](levels))


def performance(item: Item, policy: Policy, *, exact: bool = True) -> Performance:
    """The long-run fill rate, orders per cycle, mean stock and cost parts of `policy`.

    With ``exact=False``, an `SS` that is slow to price exactly is simulated, as in `solve`. The
    result then has an `interval` for its cost.
    """
    item = _checked(item, policy, exact)
    if not exact and (simulated := _slow_to_price(item, policy)):
        return estimate.performance(item, simulated)
    if item.shortage.loses_sales and not (_position_suffices(item) and isinstance(policy, SS)):
        visits = chain.visits(chain.cycle_for(item, policy, 1.0), policy)
        orders = float(visits.shares @ (visits.orders > 0))
        stock = float(visits.shares @ visits.held)
        unmet = float(visits.shares @ visits.lost)
        shortage_cost = item.shortage.net_cost(item.unit_cost) * unmet
    else:
        levels, shares, orders = _positions(item, policy, 1.0)
        during, end, _ = interval_demand(item, item.periods, 1.0, lead_times(item))
        at_delivery = interval_demand(item, 0, 1.0, lead_times(item)).end
        stock = float(shares @ surplus(during)(levels))
        unmet = float(shares @ (shortfall(end)(levels) - shortfall(at_delivery)(levels)))
        a, b = shortage_weights(item, 1.0)
        shortage_cost = float(shares @ shortfall(a * during + b * end)(levels))
    return Performance(
        ordering_cost=item.fixed_cost * orders,
        holding_cost=item.holding_cost * stock,
        shortage_cost=shortage_cost,
        fill_rate=min(max(1 - unmet / mean_demand(item), 0.0), 1.0) if mean_demand(item) else 1.0,
        orders_per_cycle=orders,
        mean_stock=stock,
    )


def _solve_exactly(item: Item, form: type[SS] | None) -> Solution:
    """Lost sales with a lead time. A refusal or a warning comes before the work."""
    if SLOW_SECONDS <= (seconds := _seconds(item, form)) < math.inf:
        message = f"this exact solve may take about {seconds / 60:.0f} minute(s); {WAY_OUT}"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    if form is SS and seconds >= SLOW_SECONDS and work.optimum_seconds(item) < math.inf:
        evaluate(item, rough_rule(item))  # if such policies are too large to price, refuse now
    best = optimum(item)
    policy: Policy = best.policy
    cost, upper, note = (best.lower + best.upper) / 2, best.upper, ""
    if form is SS:
        policy, upper = best_ss(item, best)
        note, cost = _gap_note(upper, cost) if best.policy.s >= 0 else "", upper
    certificate = Certificate(max(upper - best.lower, 0.0), best.lower, best.argument)
    return Solution(policy, cost, certificate, note)


def _is_quick(item: Item, form: type[SS] | None) -> bool:
    # Even foretelling the work is slow for large demand, and the answer is plain.
    if mean_demand(item) >= 1000 or _seconds(item, form) > QUICK_SECONDS:
        return False
    # The forecast is poor for an item not worth stocking, which the estimate's bound shows at once.
    return form is None or not mean_demand(item) or rough_rule(item).s >= 0


def _seconds(item: Item, form: type[SS] | None) -> float:
    seconds = work.optimum_seconds(item)
    if form is None or seconds == math.inf:
        return seconds
    return seconds + search_seconds(item)


def _checked(item: Item, policy: Policy, exact: bool) -> Item:
    """The item to price `policy` on. If sales are lost and nothing is ordered, nothing is late."""
    check_item(item)
    check_policy(policy)
    _check_exact(exact)
    idle = item.shortage.loses_sales and isinstance(policy, SS) and policy.s < 0
    return replace(item, lead_time=0) if idle else item


def _slow_to_price(item: Item, policy: Policy) -> SS | None:
    """The policy, if it can be simulated and had better be."""
    if _position_suffices(item) or not isinstance(policy, SS):
        return None
    return policy if work.pricing_seconds(item, policy) > QUICK_SECONDS / 3 else None


def _check_exact(exact: object) -> None:
    if not isinstance(exact, (bool, np.bool_)):
        raise InputError("exact", exact, "give True, or False to allow an estimate")


def _joined(*notes: str) -> str:
    return "; ".join(filter(None, notes))


def _position_suffices(item: Item) -> bool:
    return not item.shortage.loses_sales or max(lead_times(item)) == 0


def _positions(item: Item, policy: Policy, discount: float) -> tuple[Ints, Floats, float]:
    """Positions after ordering, the discounted share of cycles at each, and orders per cycle."""
    if isinstance(policy, SS):
        G, demand = cycle_cost(item)
        return Renewal(G, demand, item.fixed_cost, discount, item.shortage.loses_sales).visits(
            policy
        )
    if policy.depth or not policy.order(0):
        advice = (
            "on a backorder item a table must order at zero stock and depend on the position "
            "alone; use SS(policy.s, policy.S), or simulate"
        )
        raise InputError("policy", policy, advice)
    # A backlog is cleared with the order for zero stock, so the position moves as lost sales do.
    twin = replace(item, lead_time=0, shortage=LostSales(0))
    states, shares, orders, _, _ = chain.visits(chain.cycle_for(twin, policy, discount), policy)
    return states[:, 0] + orders, shares, float(shares @ (orders > 0))


def _gap_note(cost: float, optimal: float) -> str:
    excess = max(cost - optimal, 0.0)
    share = f" ({excess / optimal:.2%})" if optimal > 0 else ""
    return f"this (s, S) costs {excess:.4f} a cycle{share} more than the optimum"
