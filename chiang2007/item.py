"""The problem: one stocked item, its demand, its clock and its costs."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ._checks import Chances, InputError, finite, non_negative, whole
from .demand import Demand, PeriodDemand

MAX_COST_RATIO = 1e10


@dataclass(frozen=True)
class _Shortage:
    cost: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "cost", non_negative("shortage cost", self.cost))


class Backorder(_Shortage):
    """Unmet demand waits, and is charged for as long as it waits: eqs. (2)-(4).

    Attributes:
        cost: pc, per unit per cycle.
    """


class BackorderPerUnit(_Shortage):
    """Unmet demand waits, and is charged once, then again at each delivery date that leaves it
    unmet: eqs. (7)-(9).

    Attributes:
        cost: π, per unit.
    """


class LostSales(_Shortage):
    """Unmet demand goes elsewhere: eqs. (12)-(19).

    Attributes:
        cost: π, per unit lost. It includes the selling price, since a lost sale still saves the
            item's `unit_cost`.
    """


Shortage = Backorder | BackorderPerUnit | LostSales


@dataclass(frozen=True, kw_only=True)
class Item:
    """An item that is reviewed once a cycle, and whose stock is costed once a period.

    In each period the review, if there is one, comes first, then any delivery, then demand.
    Costs fall on the stock that is left.

    Attributes:
        demand: A `Poisson`, `CompoundPoisson`, `NegativeBinomial` or `PeriodDemand`.
        periods: m, the number of periods in a cycle.
        lead_time: τ, in whole periods, or its chances as ``{τ: chance}``, eq. (11).
        holding_cost: hc, per unit per cycle.
        shortage: A `Backorder`, `BackorderPerUnit` or `LostSales`.
        fixed_cost: K, per order, paid on delivery.
        unit_cost: c, per unit, paid on delivery.
        discount: α^m, per cycle. At 1 the criterion is the long-run average cost.
        continuous: Charge costs at every instant: the limit of ever shorter periods. `periods`
            then only sets the unit of `lead_time`.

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

    def __post_init__(self) -> None:
        self._check_fields()
        self._check_clock()
        self._check_costs()

    def with_periods(self, periods: int) -> Item:
        """The same item, with its cycle cut into `periods` periods.

        Raises:
            ValueError: If the lead time is no whole number of the new periods, or the demand is
                a `PeriodDemand`.
        """
        periods = whole("periods", periods, least=1)
        if isinstance(self.demand, PeriodDemand) and periods != self.periods:
            cure = "a PeriodDemand is tied to its period; build a new Item, or use another demand"
            raise InputError("periods", periods, cure)
        step = self.periods // math.gcd(self.periods, *self._lead_times)
        if periods % step:
            cure = (
                f"lead_time {self.lead_time} at {self.periods} periods a cycle is no whole number "
                f"of the new periods; choose a multiple of {step}"
            )
            raise InputError("periods", periods, cure)
        scaled = {lead * periods // self.periods: p for lead, p in self._lead_times.items()}
        lead_time = min(scaled) if isinstance(self.lead_time, int) else scaled
        return replace(self, periods=periods, lead_time=lead_time)

    @property
    def _lead_times(self) -> Mapping[int, float]:
        return {self.lead_time: 1.0} if isinstance(self.lead_time, int) else self.lead_time

    @property
    def _mean_demand(self) -> float:
        """μ, in units per cycle."""
        return self.demand._moments(self.periods)[0] * self.periods

    @property
    def _open_orders(self) -> int:
        """How many earlier reviews can have an order still on its way at a review."""
        return max(max(self._lead_times) - 1, 0) // self.periods

    @property
    def _loses_sales(self) -> bool:
        return isinstance(self.shortage, LostSales)

    def _interest(self, discount: float) -> float:
        """Interest per cycle: m (1 - α), or its limit on a continuous clock."""
        log = math.log(discount)
        return -log if self.continuous else -self.periods * math.expm1(log / self.periods)

    @property
    def _capital_cost(self) -> float:
        """(1 - α^m) c of eq. (4): the interest on a unit's price, in money per cycle."""
        return self.unit_cost * (1 - self.discount)

    @property
    def _slopes(self) -> tuple[float, float]:
        """What one more unit saves per cycle far below all demand, and costs far above it."""
        capital = self._capital_cost
        length = (1 - self.discount) / self._interest(self.discount) if self.discount < 1 else 1.0
        if isinstance(self.shortage, Backorder):
            saving = self.shortage.cost * length - capital
        else:
            saving = self.shortage.cost - (self.unit_cost if self._loses_sales else capital)
        return saving, self.holding_cost * length + capital

    def _check_fields(self) -> None:
        if not isinstance(self.demand, Demand):
            cure = "give a Poisson, CompoundPoisson, NegativeBinomial or PeriodDemand"
            raise InputError("demand", self.demand, cure)
        if not isinstance(self.shortage, _Shortage):
            cure = "give Backorder(cost), BackorderPerUnit(cost) or LostSales(cost)"
            raise InputError("shortage", self.shortage, cure)
        if not isinstance(self.continuous, (bool, np.bool_)):
            raise InputError("continuous", self.continuous, "give True or False")
        read_lead_time = Chances if hasattr(self.lead_time, "items") else whole
        vars(self).update(
            periods=whole("periods", self.periods, least=1),
            lead_time=read_lead_time("lead_time", self.lead_time),
            holding_cost=non_negative("holding_cost", self.holding_cost),
            fixed_cost=non_negative("fixed_cost", self.fixed_cost),
            unit_cost=non_negative("unit_cost", self.unit_cost),
            discount=finite("discount", self.discount),
        )
        if not 0 < self.discount <= 1:
            cure = "give a factor per cycle above 0 and at most 1, such as 0.99"
            raise InputError("discount", self.discount, cure)

    def _check_clock(self) -> None:
        if self.continuous and isinstance(self.demand, PeriodDemand):
            cure = "a PeriodDemand says nothing of time inside a period; use another demand"
            raise InputError("continuous", self.continuous, cure)
        if self._loses_sales and len(self._lead_times) > 1 and self._open_orders:
            cure = (
                f"with lost sales a random lead time may last at most one cycle ({self.periods} "
                "periods), since orders could otherwise overtake each other; use a fixed lead time"
            )
            raise InputError("lead_time", self.lead_time, cure)

    def _check_costs(self) -> None:
        saving, carrying = self._slopes
        if carrying == 0:
            cure = (
                "stock is free to hold, so more is always better; give a positive holding_cost, "
                "or a unit_cost with a discount below 1"
            )
            raise InputError("holding_cost", self.holding_cost, cure)
        if saving <= 1e-12 * self.shortage.cost and not self._loses_sales:
            cure = (
                "a backorder costs no more than the interest saved by buying later, so never "
                "ordering wins; raise the shortage cost"
            )
            raise InputError("shortage", self.shortage, cure)
        if saving > MAX_COST_RATIO * carrying:
            cure = (
                f"it is over {MAX_COST_RATIO:g} times the cost of holding a unit, which asks for "
                "chances finer than double precision; lower it, or raise holding_cost"
            )
            raise InputError("shortage", self.shortage, cure)


def check_item(item: object) -> None:
    """Refuse anything that is not an item."""
    if not isinstance(item, Item):
        raise InputError("item", item, "give an Item(demand=..., holding_cost=..., shortage=...)")
