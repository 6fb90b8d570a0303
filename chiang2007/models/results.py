"""What the solvers answer. Every result is frozen, and prints as a short report."""

from __future__ import annotations

from dataclasses import dataclass
from html import escape

from .policy import Policy


def joined(*notes: str) -> str:
    """One note from several, of which some may be empty."""
    return "; ".join(filter(None, notes))


def interval_lines(interval: tuple[float, float], note: str = "") -> dict[str, str]:
    """The lines of a report that comes from simulation."""
    lines = {"99% interval for cost": "{:.4f} to {:.4f}".format(*interval)}
    return lines | ({"note": note} if note else {})


class Report:
    """Shows a result as labelled lines in a terminal, and as a table in a notebook."""

    def _lines(self) -> dict[str, str]:
        raise NotImplementedError

    def __repr__(self) -> str:
        lines = self._lines()
        width = max(map(len, lines))
        return "\n".join(f"{label:<{width}}  {text}" for label, text in lines.items())

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr><th>{escape(label)}</th><td style="text-align:left">{escape(text)}</td></tr>'
            for label, text in self._lines().items()
        )
        return f'<table class="chiang2007-report">{rows}</table>'


@dataclass(frozen=True)
class Certificate:
    """Why a solution can be trusted.

    Attributes:
        gap: The policy costs at most this much more per cycle than the optimum, up to rounding.
            For an estimate it runs to the top of the cost's interval.
        lower_bound: No policy that `argument` covers costs less per cycle.
        argument: Why the bound holds, and the range of stock levels searched did not cut it.
    """

    gap: float
    lower_bound: float
    argument: str


@dataclass(frozen=True, repr=False)
class Solution(Report):
    """What `solve` returns.

    Attributes:
        policy: An `SS`, a `CappedSS` if asked for, or under lost sales an `OrderTable`.
        cost: Per cycle, as `evaluate` defines it.
        certificate: How far from the optimum the policy can be.
        note: Anything unusual, such as that it is best never to order. Otherwise empty.
        estimated: Whether the policy and its cost come from simulation; see `exact` in `solve`.
        interval: A 99% confidence interval for an estimated `cost`. Otherwise None.
    """

    policy: Policy
    cost: float
    certificate: Certificate
    note: str = ""
    estimated: bool = False
    interval: tuple[float, float] | None = None

    def _lines(self) -> dict[str, str]:
        lines = {"policy": repr(self.policy), "cost per cycle": f"{self.cost:.4f}"}
        if self.interval:
            lines |= interval_lines(self.interval)
            lines["no policy costs under"] = f"{self.certificate.lower_bound:.4f}"
        return lines | ({"note": self.note} if self.note else {})


@dataclass(frozen=True, repr=False)
class Performance(Report):
    """Long-run averages of a policy, without discounting.

    Attributes:
        ordering_cost: K times the orders per cycle.
        holding_cost: hc times the mean stock.
        shortage_cost: Per cycle. A lost sale counts as π - c, since its unit is never bought.
        fill_rate: The share of demanded units that are served at once from stock.
        orders_per_cycle: The share of reviews at which an order is placed.
        mean_stock: Units on hand at the end of a period, or at any instant if `continuous`.
    """

    ordering_cost: float
    holding_cost: float
    shortage_cost: float
    fill_rate: float
    orders_per_cycle: float
    mean_stock: float

    @property
    def cost(self) -> float:
        """The three costs together, per cycle. At discount 1 this is what `evaluate` gives."""
        return self.ordering_cost + self.holding_cost + self.shortage_cost

    def _lines(self) -> dict[str, str]:
        return {
            "cost per cycle": f"{self.cost:.4f}",
            "  ordering": f"{self.ordering_cost:.4f}",
            "  holding": f"{self.holding_cost:.4f}",
            "  shortage": f"{self.shortage_cost:.4f}",
            "fill rate": f"{self.fill_rate:.2%}",
            "orders per cycle": f"{self.orders_per_cycle:.4f}",
            "mean stock": f"{self.mean_stock:.2f}",
        }


@dataclass(frozen=True, repr=False)
class Estimate(Performance):
    """A `Performance` that comes from simulation.

    Attributes:
        interval: A 99% confidence interval for `cost`.
        note: Anything unusual, such as that the stock settles slowly. Otherwise empty.
    """

    interval: tuple[float, float]
    note: str = ""

    def _lines(self) -> dict[str, str]:
        return super()._lines() | interval_lines(self.interval, self.note)
