"""What becomes of demand that finds no stock, and what it costs.

Each kind states its two weights in G(R); see `cycle_cost`. It also says what it charges
for a simulation's counts, so that simulating shares no formula with solving.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from .._checks import non_negative


@dataclass(frozen=True)
class Shortage:
    """What every kind of shortage offers to the solvers."""

    cost: float
    loses_sales: ClassVar[bool] = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "cost", non_negative("shortage cost", self.cost))

    def net_cost(self, unit_cost: float) -> float:
        """`cost`, less the price of a unit if the shortage spares buying it."""
        return self.cost - unit_cost if self.loses_sales else self.cost

    def weights(self, interest: float, discount: float, unit_cost: float) -> tuple[float, float]:
        """The money per unit short during the cycle, and per unit short at its end.

        A charge per unit is paid at the end, with `interest` on it until then: eqs. (8), (9), (14).
        The π - αc of (14) is (1 - α) π of interest, as in every period, and α (π - c) at the end.
        """
        return self.cost * interest, discount * self.net_cost(unit_cost)

    def charge(self, unmet: float, left_open: float, waited: float, unit_cost: float) -> float:
        """The money for the units unmet, those that deliveries left open, and units × cycles."""
        return self.net_cost(unit_cost) * (unmet + left_open)


class Backorder(Shortage):
    """Unmet demand waits, and is charged for as long as it waits: eqs. (2)-(4).

    Attributes:
        cost: pc, per unit per cycle.
    """

    def weights(self, interest: float, discount: float, unit_cost: float) -> tuple[float, float]:
        return self.cost, 0.0

    def charge(self, unmet: float, left_open: float, waited: float, unit_cost: float) -> float:
        return self.cost * waited


class BackorderPerUnit(Shortage):
    """Unmet demand waits, and is charged once, then again at each delivery date that leaves it
    unmet: eqs. (7)-(9).

    Attributes:
        cost: π, per unit.
    """


class LostSales(Shortage):
    """Unmet demand goes elsewhere: eqs. (12)-(19).

    Attributes:
        cost: π, per unit lost. It includes the selling price, since a lost sale still saves the
            item's `unit_cost`.
    """

    loses_sales = True
