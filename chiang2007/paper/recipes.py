"""The problems that the paper solves."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from difflib import get_close_matches
from itertools import product
from typing import Any, TypeVar

import numpy as np

from .._checks import InputError, non_negative, whole
from ..models.demand import CompoundPoisson, Demand, Poisson
from ..models.item import Item
from ..models.shortage import Backorder, BackorderPerUnit, LostSales, Shortage

T = TypeVar("T")

BASE_CASE = Item(
    demand=Poisson(20),
    periods=10,
    lead_time=6,
    holding_cost=0.1,
    shortage=Backorder(200),
    fixed_cost=20,
    unit_cost=10,
    discount=0.99,
)
LOST_SALES_CASE = replace(BASE_CASE, shortage=LostSales(20))

# Relative weights of a customer's taking 1, 2, 3, ... units.
SIZE_WEIGHTS = {
    "Poisson": [1],
    "a": [1, 1, 1, 1, 1],
    "b": [1, 2, 3, 2, 1],
    "c": [0, 0, 1, 1, 1, 1, 1],
    "d": [0, 0, 1, 2, 3, 2, 1],
}


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """A table's problems: every combination of its lists. The names are notebook parameters."""

    size_weights: Mapping[str, Sequence[float]]
    fixed_costs: Sequence[float]
    lead_time_days: Sequence[int]
    shortage_costs: Sequence[float]
    periods: Sequence[int]
    demand_rate: float = 20
    cycle_days: int = 10
    holding_cost: float = 0.1
    unit_cost: float = 10
    discount: float = 0.99

    def __post_init__(self) -> None:
        if not isinstance(self.size_weights, Mapping) or not self.size_weights:
            advice = 'name each distribution of order sizes, such as {"mine": [1, 2, 1]}'
            raise InputError("size_weights", self.size_weights, advice)
        weights = {
            str(name): _listed("size_weights", given, non_negative)
            for name, given in self.size_weights.items()
        }
        if not all(map(any, weights.values())):
            raise InputError("size_weights", self.size_weights, "give weights that are not all 0")
        vars(self).update(
            size_weights=weights,
            fixed_costs=_distinct("fixed_costs", self.fixed_costs, non_negative),
            lead_time_days=_distinct("lead_time_days", self.lead_time_days, whole),
            shortage_costs=_distinct("shortage_costs", self.shortage_costs, non_negative),
            periods=sorted(_distinct("periods", self.periods, whole)),
            demand_rate=non_negative("demand_rate", self.demand_rate),
            cycle_days=whole("cycle_days", self.cycle_days, least=1),
        )

    def families(self, shortage: type[Shortage]) -> Iterator[tuple[str, list[Item]]]:
        """Each problem's demand name, and the problem on each clock, from the coarsest."""
        for name, fixed_cost, lead_time, penalty in product(
            self.size_weights, self.fixed_costs, self.lead_time_days, self.shortage_costs
        ):
            daily = Item(
                demand=self._demand(self.size_weights[name]),
                periods=self.cycle_days,
                lead_time=lead_time,
                holding_cost=self.holding_cost,
                shortage=shortage(penalty),
                fixed_cost=fixed_cost,
                unit_cost=self.unit_cost,
                discount=self.discount,
            )
            yield name, [daily.with_periods(periods) for periods in self.periods]

    def _demand(self, weights: Sequence[float]) -> Demand:
        rate = self.demand_rate
        if len(weights) == 1:
            return Poisson(rate)
        return CompoundPoisson(rate, {n: w / sum(weights) for n, w in enumerate(weights, 1)})


def _listed(field: str, given: Any, check: Callable[[str, Any], T]) -> list[T]:
    """Each value, checked. A single value is a list of one."""
    values = list(given) if np.iterable(given) and not isinstance(given, str) else [given]
    if not values:
        raise InputError(field, given, "give at least one value")
    return [check(field, value) for value in values]


def _distinct(field: str, given: Any, check: Callable[[str, Any], T]) -> list[T]:
    return list(dict.fromkeys(_listed(field, given, check)))


def _sizes(*names: str) -> dict[str, list[int]]:
    return {name: SIZE_WEIGHTS[name] for name in names}


_TABLE_1 = Recipe(
    size_weights=_sizes("Poisson"),
    fixed_costs=[20],
    lead_time_days=[6],
    shortage_costs=[200, 50, 10, 5],
    periods=[10, 20, 40, 80],
)
_TABLE_3 = Recipe(
    size_weights=_sizes("Poisson", "a"),
    fixed_costs=[0],
    lead_time_days=[6, 12],
    # In our copy the 1 is illegible, and the 0.2 twice. They give all the levels in those rows.
    shortage_costs=[0.15, 0.2, 1, 10],
    periods=[10],
    discount=1,
)
RECIPES = {
    1: _TABLE_1,
    2: replace(_TABLE_1, size_weights=_sizes(*"abcd"), fixed_costs=[80], shortage_costs=[200]),
    3: _TABLE_3,
    4: replace(_TABLE_3, periods=[80]),
    # Our own grid around the base case: our copy of the paper lacks the body of Table 5.
    5: replace(
        _TABLE_1,
        fixed_costs=[10, 20, 40],
        lead_time_days=[2, 6, 10],
        shortage_costs=[12, 20, 40],
        periods=[10],
    ),
}
SHORTAGES = {1: Backorder, 2: Backorder, 3: BackorderPerUnit, 4: BackorderPerUnit, 5: LostSales}
PARAMETERS = [field.name for field in fields(Recipe)]


def recipe_of(number: int, **changes: Any) -> Recipe:
    """The recipe of Table `number`, with any `changes` that are not None."""
    if whole("number", number, least=None) not in RECIPES:
        raise InputError("number", number, "the paper has Tables 1 to 5")
    for name, value in changes.items():
        if name not in PARAMETERS:
            close = get_close_matches(name, PARAMETERS, n=1)
            hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(PARAMETERS)}"
            raise InputError(name, value, f"a table has no such parameter; {hint}")
    return replace(RECIPES[number], **{name: x for name, x in changes.items() if x is not None})


def problems(number: int, **changes: Any) -> list[Item]:
    """The problems of Table `number`, 1 to 5, in the order of its rows.

    Table 5's are our own grid around the one problem that the text gives. `changes` are those
    of `table`.
    """
    families = recipe_of(number, **changes).families(SHORTAGES[number])
    return [item for _, items in families for item in items]
