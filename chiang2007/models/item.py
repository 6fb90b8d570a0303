"""The problem: one stocked item, its demand, its clock and its costs."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, replace

import numpy as np

from .._checks import InputError, Pmf, finite, non_negative, whole
from .demand import Demand
from .shortage import Shortage

MAX_COST_RATIO = 1e10


@dataclass(frozen=True, kw_only=True)
class Item:
    """An item that is reviewed once a cycle, and whose stock is costed once a period.

    In each period the review, if there is one, comes first, then any delivery, then demand.
    Costs fall on the stock that is left.

    Attributes:
        demand: A `Poisson`, `CompoundPoisson`, `NegativeBinomial` or `PeriodDemand`.
        periods: m, the number of periods in a cycle.
        lead_time: τ, in whole periods, or its pmf as ``{τ: probability}``, eq. (11).
        holding_cost: hc, per unit per cycle.
        shortage: A `Backorder`, `BackorderPerUnit` or `LostSales`.
        fixed_cost: K, per order, paid on delivery.
        unit_cost: c, per unit, paid on delivery.
        discount: α^m, per cycle. At 1 the criterion is the long-run average cost.
        continuous: Ours. Charge costs at every instant: the limit of ever shorter periods.
            `periods` then only sets the unit of `lead_time`.
        pattern: Ours. The relative mean demand of the m periods, from the review on; 0 is a
            closed day. A cycle's demand keeps its distribution. By default periods are alike.

    Raises:
        ValueError: If a value is invalid, or the item has no best policy.
    """

    demand: Demand
    periods: int = 1
    lead_time: int | Mapping[int, float] = 0
    holding_cost: float
    shortage: Shortage
    fixed_cost: float = 0.0
    unit_cost: float = 0.0
    discount: float = 1.0
    continuous: bool = False
    pattern: Sequence[float] | None = None

    def __post_init__(self) -> None:
        self._check_fields()
        self._check_clock()
        self._check_costs()

    def with_periods(self, periods: int) -> Item:
        """The same item, with its cycle cut into `periods` periods.

        A pattern is spread evenly over shorter periods, and averaged over longer ones.

        Raises:
            ValueError: If the lead time is no whole number of the new periods, or the demand is
                a `PeriodDemand`.
        """
        periods = whole("periods", periods, least=1)
        if not self.demand.divisible and periods != self.periods:
            advice = f"{self._kind} is tied to its period; build a new Item, or use another demand"
            raise InputError("periods", periods, advice)
        step = self.periods // math.gcd(self.periods, *lead_times(self))
        if periods % step:
            advice = (
                f"lead_time {self.lead_time} at {self.periods} periods a cycle is no whole number "
                f"of the new periods; choose a multiple of {step}"
            )
            raise InputError("periods", periods, advice)
        scaled = {lead * periods // self.periods: p for lead, p in lead_times(self).items()}
        lead_time = min(scaled) if isinstance(self.lead_time, int) else scaled
        return replace(
            self, periods=periods, lead_time=lead_time, pattern=self._pattern_on(periods)
        )

    @property
    def _kind(self) -> str:
        return f"a {type(self.demand).__name__}"

    def _pattern_on(self, periods: int) -> Sequence[float] | None:
        if self.pattern is None:
            return None
        fine = np.repeat(self.pattern, periods // math.gcd(periods, self.periods))
        merged = fine.reshape(periods, -1)
        if self.continuous and np.ptp(merged, axis=1).any():
            advice = (
                "on a continuous clock that would blur the pattern, and so change the item; "
                f"choose a multiple of {self.periods}"
            )
            raise InputError("periods", periods, advice)
        return tuple(merged.mean(axis=1).tolist())

    def _check_fields(self) -> None:
        if not hasattr(self.demand, "log_transform") or isinstance(self.demand, type):
            advice = "give a Poisson, CompoundPoisson, NegativeBinomial or PeriodDemand"
            raise InputError("demand", self.demand, advice)
        if not isinstance(self.shortage, Shortage):
            advice = "give Backorder(cost), BackorderPerUnit(cost) or LostSales(cost)"
            raise InputError("shortage", self.shortage, advice)
        if not isinstance(self.continuous, (bool, np.bool_)):
            raise InputError("continuous", self.continuous, "give True or False")
        read_lead_time = Pmf if hasattr(self.lead_time, "items") else whole
        vars(self).update(
            periods=whole("periods", self.periods, least=1),
            lead_time=read_lead_time("lead_time", self.lead_time),
            holding_cost=non_negative("holding_cost", self.holding_cost),
            fixed_cost=non_negative("fixed_cost", self.fixed_cost),
            unit_cost=non_negative("unit_cost", self.unit_cost),
            discount=finite("discount", self.discount),
        )
        if not 0 < self.discount <= 1:
            advice = "give a factor per cycle above 0 and at most 1, such as 0.99"
            raise InputError("discount", self.discount, advice)

    def _check_clock(self) -> None:
        if self.continuous and not self.demand.divisible:
            advice = f"{self._kind} says nothing of time inside a period; use another demand"
            raise InputError("continuous", self.continuous, advice)
        if self.pattern is not None:
            self._check_pattern(self.pattern)

    def _check_pattern(self, given: Sequence[float]) -> None:
        if not self.demand.divisible:
            advice = f"{self._kind} is the same in every period; use another demand, or no pattern"
            raise InputError("pattern", given, advice)
        if isinstance(given, (str, bytes, Set, Mapping)) or not np.iterable(given):
            raise InputError("pattern", given, "give a list of weights, one for each period")
        weights = tuple(non_negative(f"pattern[{i}]", x) for i, x in enumerate(given))
        if len(weights) != self.periods:
            advice = (
                f"it has {len(weights)} weight(s), but periods = {self.periods}; make them equal"
            )
            raise InputError("pattern", given, advice)
        if not any(weights):
            raise InputError("pattern", given, "its weights are all zero; open on at least one day")
        vars(self).update(pattern=weights)

    def _check_costs(self) -> None:
        saving, carrying = slopes(self)
        if carrying == 0:
            advice = (
                "stock is free to hold, so more is always better; give a positive holding_cost, "
                "or a unit_cost with a discount below 1"
            )
            raise InputError("holding_cost", self.holding_cost, advice)
        if saving <= 0 and not self.shortage.loses_sales:
            advice = (
                "a backorder costs no more than the interest saved by buying later, so never "
                "ordering wins; raise the shortage cost"
            )
            raise InputError("shortage", self.shortage, advice)
        if saving > MAX_COST_RATIO * carrying:
            advice = (
                f"it is over {MAX_COST_RATIO:g} times the cost of holding a unit, which asks for "
                "probabilities finer than double precision; lower it, or raise holding_cost"
            )
            raise InputError("shortage", self.shortage, advice)


def check_item(item: object) -> None:
    """Refuse anything that is not an item."""
    if not isinstance(item, Item):
        raise InputError("item", item, "give an Item(demand=..., holding_cost=..., shortage=...)")


# What the solvers derive from an item.


def lead_times(item: Item) -> Mapping[int, float]:
    """The pmf of τ, in periods."""
    return {item.lead_time: 1.0} if isinstance(item.lead_time, int) else item.lead_time


def open_orders(item: Item) -> int:
    """How many earlier reviews can have an order still on its way at a review."""
    return max(max(lead_times(item)) - 1, 0) // item.periods


def position_suffices(item: Item) -> bool:
    """Whether the inventory position sums up the state: backorders, or no lead time."""
    return not item.shortage.loses_sales or max(lead_times(item)) == 0


def mean_demand(item: Item) -> float:
    """μ, in units per cycle."""
    return item.demand.moments(item.periods).mean * item.periods


def interest(item: Item, discount: float) -> float:
    """Interest per cycle: m (1 - α), or its limit on a continuous clock."""
    log = math.log(discount)
    return -log if item.continuous else -item.periods * math.expm1(log / item.periods)


def capital_cost(item: Item) -> float:
    """(1 - α^m) c of eq. (4): the interest on a unit's price, in money per cycle."""
    return item.unit_cost * (1 - item.discount)


def shortage_weights(item: Item, discount: float) -> tuple[float, float]:
    """The weights a and b of `cycle_cost`, at a given discount per cycle."""
    return item.shortage.weights(interest(item, discount), discount, item.unit_cost)


def slopes(item: Item) -> tuple[float, float]:
    """What one more unit saves per cycle far below all demand, and costs far above it."""
    discount, capital = item.discount, capital_cost(item)
    length = (1 - discount) / interest(item, discount) if discount < 1 else 1.0
    during, at_end = shortage_weights(item, discount)
    saving = during * length + at_end - capital
    is_rounding = abs(saving) <= 1e-12 * item.shortage.cost
    return 0.0 if is_rounding else saving, item.holding_cost * length + capital
