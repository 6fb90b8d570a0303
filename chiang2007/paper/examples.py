"""The ledger's numbers for the running text, and our values for models that print no number."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..models.demand import NegativeBinomial, Poisson
from ..models.item import lead_times, mean_demand
from ..models.lost_sales.finite_horizon import finite_horizon
from ..models.policy import SS
from ..models.shortage import BackorderPerUnit
from ..solver import evaluate, performance, solve
from . import published
from .causes import MODELS, by_cause
from .formulas import end_of_cycle_model, hadley_whitin_level
from .recipes import BASE_CASE, LOST_SALES_CASE
from .rules import Number
from .tables import Model, table_rows

Examples = dict[tuple[str, str], float]  # by (case, quantity)


def section_numbers(source: str) -> Iterator[Number]:
    """The numbers of "Section 2" or "Section 3"."""
    if source == "Section 2":
        found = {name: _backorders(model) for name, model in MODELS.items()}
        errors = [row["error"] for row in table_rows(3)]
        found["ours"]["Hadley and Whitin", "error_exceeds"] = np.nanmax(errors)
        unprinted = _unprinted_backorders()
    else:
        found = {name: _instant_delivery(MODELS[name]) for name in ("ours", "unweighted")}
        found["ours"] |= _late_delivery()
        unprinted = _unprinted_lost_sales()
    for place, case, quantity, printed, mark in map(dict.values, published.rows("text")):
        if place != source:
            continue
        values = {name: x[case, quantity] for name, x in found.items() if (case, quantity) in x}
        causes = by_cause(values, BASE_CASE.discount)
        number = Number(case, quantity, printed, values["ours"], causes, values, mark=mark)
        if quantity == "cost":
            number.compare_as_cost()
        yield number
    yield from (Number(*key, None, value) for key, value in unprinted.items())


def _backorders(model: Model) -> Examples:
    found: Examples = {}
    for item in BASE_CASE, BASE_CASE.with_periods(20):
        policy, cost = model(item).best()
        numbers = {
            "lead_time": max(lead_times(item)),
            "period_demand": mean_demand(item) / item.periods,
            "period_holding_cost": item.holding_cost / item.periods,
            "period_shortage_cost": item.shortage.cost / item.periods,
            "s": policy.s,
            "S": policy.S,
            "cost": cost,
        }
        found |= {(f"base case, m = {item.periods}", name): x for name, x in numbers.items()}
    return found


def _instant_delivery(model: Model) -> Examples:
    instant = replace(LOST_SALES_CASE, lead_time=0)
    policy, cost = model(instant).best()
    return {
        ("τ = 0", "s"): policy.s,
        ("τ = 0", "S"): policy.S,
        ("τ = 0", "cost"): cost,
        ("τ = 0, K = 0", "R"): model(replace(instant, fixed_cost=0)).best()[0].S,
    }


def _late_delivery() -> Examples:
    """Z* is our optimum, which owes nothing to the printed n."""
    best = solve(LOST_SALES_CASE).policy
    orders = np.array([best.order(stock) for stock in range(max(best.S, 35) + 1)])
    up_to = np.where(orders > 0, np.arange(len(orders)) + orders, 0)
    numbers = {
        "n": finite_horizon(LOST_SALES_CASE).stop(),
        "Z(0)": orders[0],
        "last X with Z(X) = Z(0)": np.argmax(orders != orders[0]) - 1,
        "Z(13)": orders[13],
        "Z(35)": orders[35],
        "first X from which Z(X) = 0": best.s + 1,
        "s": best.s,
        "S": best.S,
        "X_star": up_to.argmax(),
    }
    for stock in 14, 18:
        others = np.flatnonzero(up_to != up_to[stock])
        numbers[f"X + Z(X) at {stock}"] = up_to[stock]
        numbers[f"first X with the level of {stock}"] = others[others < stock].max(initial=-1) + 1
        numbers[f"last X with the level of {stock}"] = others[others > stock].min(initial=999) - 1
    return {("τ = 6", name): float(x) for name, x in numbers.items()}


def _unprinted_backorders() -> Examples:
    """A value from each backorder model that the tables leave out."""
    variants = {
        "random lead time": replace(BASE_CASE, lead_time={4: 0.5, 8: 0.5}),
        "continuous clock": replace(BASE_CASE, continuous=True),
        "rising pattern": replace(BASE_CASE, pattern=range(10)),
        "negative binomial": replace(BASE_CASE, demand=NegativeBinomial(20, 60)),
        "per unit, discounted": replace(BASE_CASE, shortage=BackorderPerUnit(20)),
    }
    found = {(case, "cost"): solve(item).cost for case, item in variants.items()}
    policy, cost = end_of_cycle_model(BASE_CASE).best()
    for quantity, value in ("s", policy.s), ("S", policy.S), ("cost", cost):
        found["end of cycle", quantity] = value
    found["(38, 88)", "cost"] = evaluate(BASE_CASE, SS(38, 88))
    found["(38, 88)", "undiscounted cost"] = performance(BASE_CASE, SS(38, 88)).cost
    # R̂ is a whole number, so a small change shows only at a step. These lie on either side of one.
    for penalty in 0.168385, 0.168395:
        item = replace(BASE_CASE, shortage=BackorderPerUnit(penalty))
        found[f"Hadley and Whitin, π = {penalty}", "R_hat"] = hadley_whitin_level(item)
    return found


def _unprinted_lost_sales() -> Examples:
    """A value from each lost-sales model that the tables leave out."""
    small = replace(LOST_SALES_CASE, demand=Poisson(3), fixed_cost=1)
    variants = {
        "slow mover, τ = 15": replace(small, lead_time=15),
        "slow mover, random lead time": replace(small, lead_time={4: 0.5, 8: 0.5}),
    }
    return {(case, "cost"): solve(item).cost for case, item in variants.items()} | {
        ("slow mover", "V_5(10)"): finite_horizon(small).values[5][10],
        ("(34, 85)", "cost"): evaluate(LOST_SALES_CASE, SS(34, 85)),
        ("(34, 85)", "undiscounted cost"): performance(LOST_SALES_CASE, SS(34, 85)).cost,
    }
