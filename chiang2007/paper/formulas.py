"""The paper's G(R), and the two textbook shortcuts that it is measured against."""

from __future__ import annotations

from collections.abc import Sequence
from typing import overload

import numpy as np

from .._arrays import Floats, Ints
from .._checks import InputError, whole
from ..models import cycle_cost as model
from ..models.item import Item, capital_cost, check_item, lead_times, position_suffices
from ..models.policy import SS
from ..models.renewal import Renewal
from ..models.shortage import Backorder, BackorderPerUnit


@overload
def cycle_cost(item: Item, levels: int) -> float: ...
@overload
def cycle_cost(item: Item, levels: Sequence[int] | Ints) -> Floats: ...
def cycle_cost(item: Item, levels: int | Sequence[int] | Ints) -> float | Floats:
    """G(R) of eq. (4), in money per cycle: an array like `levels`, or a float for one level.

    For a random lead time it is eq. (11) divided by E α^τ.

    Args:
        item: Backorders of either kind, or lost sales at zero lead time.
        levels: R, the inventory position after ordering, in whole units.

    Raises:
        ValueError: For lost sales with a lead time, where no function of R alone gives the cost.
    """
    check_item(item)
    if not position_suffices(item):
        advice = (
            "under lost sales G(R) exists only at lead_time = 0; "
            "use evaluate(item, policy) or finite_horizon(item)"
        )
        raise InputError("lead_time", item.lead_time, advice)
    given = np.asarray(levels, dtype=object)
    least = 0 if item.shortage.loses_sales else None
    checked = np.array([whole("levels", level, least) for level in given.flat], dtype=np.int64)
    costs = model.cycle_cost(item)[0](checked)
    return costs.reshape(given.shape) if given.ndim else float(costs[0])


def hadley_whitin_level(item: Item) -> int:
    """R̂, in units: the least R ≥ 0 with P(demand of τ + m periods > R) ≤ hc / π.

    The rule takes no account of a fixed cost or a discount.

    Raises:
        ValueError: Unless the item has a `BackorderPerUnit` and a positive holding cost.
    """
    check_item(item)
    if not isinstance(item.shortage, BackorderPerUnit):
        advice = "Hadley and Whitin's rule charges a backorder once; give BackorderPerUnit(cost)"
        raise InputError("shortage", item.shortage, advice)
    if not item.holding_cost:
        advice = "Hadley and Whitin's rule would stock without limit; give a positive cost"
        raise InputError("holding_cost", item.holding_cost, advice)
    pmf = model.interval_demand(item, item.periods, 1.0, lead_times(item)).end
    beyond = np.append(np.cumsum(pmf[::-1])[::-1][1:], 0.0)
    # A tail that equals hc / π but for rounding meets the rule.
    return int(np.argmax(beyond * item.shortage.cost <= item.holding_cost * (1 + 1e-9)))


def end_of_cycle(item: Item) -> SS:
    """The policy of the textbook model, which charges a cycle's costs on its last stock alone.

    That is the model with m = 1, but it also takes a lead time that is no whole number of cycles.

    Raises:
        ValueError: Unless the item has a `Backorder`.
    """
    check_item(item)
    if not isinstance(item.shortage, Backorder):
        advice = "this model charges a backorder by the cycle; give Backorder(cost)"
        raise InputError("shortage", item.shortage, advice)
    return end_of_cycle_model(item).best()[0]


def end_of_cycle_model(item: Item) -> Renewal:
    """The (s, S) policies as `end_of_cycle` prices them."""
    _, end, own = model.interval_demand(item, item.periods, item.discount, lead_times(item))
    G = model.StockCost(item.holding_cost * end, item.shortage.cost * end, capital_cost(item))
    return Renewal(G, own, item.fixed_cost, item.discount, lost_sales=False)
