"""The paper's five tables, computed from a recipe. No published number is seen here."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from .._checks import InputError
from ..models.item import Item
from ..models.lost_sales.bellman import optimum
from ..models.lost_sales.finite_horizon import finite_horizon
from ..models.policy import SS
from ..models.renewal import Renewal, renewal
from .formulas import hadley_whitin_level
from .recipes import RECIPES, SHORTAGES, Recipe, recipe_of

if TYPE_CHECKING:
    import pandas as pd

Model = Callable[[Item], Renewal]
Row = dict[str, Any]

KEYS = ["demand", "fixed_cost", "lead_time", "shortage_cost", "periods"]


def table(number: int, **changes: Any) -> pd.DataFrame:
    """Table `number`, 1 to 5, computed from the paper's equations: a row for each problem.

    Every row has the name of its `demand`, its `fixed_cost`, `lead_time` in periods,
    `shortage_cost`, `periods` and `item`. Costs are per cycle, and errors in per cent.

    - Tables 1 and 2 add `s`, `S`, `cost`, the `coarse_cost` of the coarsest clock's policy, and
      its `error`.
    - Tables 3 and 4 add `R`, Hadley and Whitin's `R_hat`, `cost`, `hadley_whitin_cost` and `error`.
    - Table 5 adds `n` and the `s`, `S` and `X_star` of Z_n under the paper's stopping rule,
      `n_strict` under its stricter one, and the infinite horizon's `optimal_s`, `optimal_S`,
      `optimal_X_star` and `cost`. That cost starts from an empty shelf, and so includes the sales
      lost before the first delivery. The problems are our own grid.

    Args:
        number: Which table.
        changes: Inputs in place of the paper's. The table crosses the lists `fixed_costs`,
            `lead_time_days`, `shortage_costs` and `periods` with `size_weights`, which maps a
            name to the relative weights of a customer's taking 1, 2, ... units. The numbers are
            `demand_rate` (customers per cycle), `cycle_days`, `holding_cost`, `unit_cost` and
            `discount`.
    """
    import pandas as pd  # only here, so that the paper's models load in a browser

    return pd.DataFrame(table_rows(number, recipe_of(number, **changes)))


def table_rows(number: int, recipe: Recipe | None = None, model: Model = renewal) -> list[Row]:
    """The rows of `table`. A `model` replaces the paper's equations in Tables 1-4."""
    families = (recipe or RECIPES[number]).families(SHORTAGES[number])
    if number <= 2:
        return [row for name, items in families for row in _period_length(name, items, model)]
    if number == 5:
        return [lost_sales_row(item, name) for name, items in families for item in items]
    return [_hadley_whitin(name, item, model) for name, items in families for item in items]


def percent_above(cost: float, best: float) -> float:
    """How much `cost` exceeds `best`, in per cent of it."""
    if best:
        return 100 * (cost - best) / abs(best)
    return 0.0 if abs(cost) < 1e-12 else cost * math.inf


def _keys(name: str, item: Item) -> Row:
    values = name, item.fixed_cost, item.lead_time, item.shortage.cost, item.periods
    return dict(zip(KEYS, values, strict=True)) | {"item": item}


def _period_length(name: str, items: list[Item], model: Model) -> Iterator[Row]:
    coarse = None
    for item in items:
        policies = model(item)
        policy, cost = policies.best()
        coarse_cost = policies.cost(coarse) if coarse else math.nan
        error = 0.0 if policy == coarse else max(percent_above(coarse_cost, cost), 0.0)
        coarse = coarse or policy
        yield _keys(name, item) | {
            "s": policy.s,
            "S": policy.S,
            "cost": cost,
            "coarse_cost": coarse_cost,
            "error": error,
        }


def _hadley_whitin(name: str, item: Item, model: Model) -> Row:
    if item.fixed_cost:
        advice = "Tables 3 and 4 compare base-stock levels, which need K = 0; use Table 1 or 2"
        raise InputError("fixed_costs", item.fixed_cost, advice)
    policies, level = model(item), hadley_whitin_level(item)
    policy, cost = policies.best()
    their_cost = policies.cost(SS(level - 1, level))
    return _keys(name, item) | {
        "R": policy.S,
        "R_hat": level,
        "cost": cost,
        "hadley_whitin_cost": their_cost,
        "error": percent_above(their_cost, cost) if level != policy.S else math.nan,
    }


def lost_sales_row(item: Item, demand: str = "Poisson") -> Row:
    """One row of Table 5."""
    recursion, best = finite_horizon(item), optimum(item)
    stopped = recursion.policy(recursion.stop())
    return _keys(demand, item) | {
        "n": recursion.stop(),
        "s": stopped.s,
        "S": stopped.S,
        "X_star": stopped.X_star,
        "n_strict": recursion.stop(5),
        "optimal_s": best.policy.s,
        "optimal_S": best.policy.S,
        "optimal_X_star": best.policy.X_star,
        "cost": best.cost,
    }
