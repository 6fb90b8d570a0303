"""A policy for each row. A bad row gets an error in its note, and stops no other row."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from .._checks import InputError
from .._progress import progress
from ..beyond.target import Figures, meet_target
from ..models.demand import Demand, Poisson
from ..models.item import Item
from ..models.lost_sales.cycle import WAY_OUT
from ..models.policy import SS
from ..solver import performance, solve
from . import hindsight
from .columns import COLUMNS, SHORTAGES, checked
from .fit import demand_with, fit_demand, fit_predictive, varies_by_weekday
from .inputs import History, ItemRow, Items

ERROR = "error: "
WARNING = "warning: "
FITS = ("predictive", "moments")  # the default comes first
_RESULTS = ["item", "s", "S", "cost", "fill_rate", "orders_per_cycle", "mean_stock", "note"]
_COLUMN_OF_FIELD = {"mean": "demand_mean", "demand": "demand_mean", "shortage": "shortage_cost"}


class _Demand(NamedTuple):
    demand: Demand
    pattern: list[float] | None
    notes: list[str]


class Planner:
    """Takes each value from the item's row, or else its history, or else `defaults`.

    Args:
        items: The rows to plan. Without them, every item of the history is planned.
        history: Past sales, to fit demand to and to replay the policy on.
        defaults: Values for missing columns and empty cells.
        fit: One of `FITS`. "moments" is `fit_demand`, with no pattern and no further warnings.
        exact: Refuse an item that is too large, in place of an estimate.
        review_day: The weekday of the review, with Monday as 0, for a history of days.
        capped: Allow a cap on each order, and add the column `cap`.

    Attributes:
        headings: The columns of the output, in order.
        messages: What is to be said once, of the whole file. A warning starts with `WARNING`.
    """

    def __init__(
        self,
        items: Items | None,
        history: History | None,
        defaults: Mapping[str, Any],
        *,
        fit: str | None = None,
        exact: bool = False,
        review_day: int | None = None,
        capped: bool = False,
    ) -> None:
        if fit not in (None, *FITS):
            raise InputError("fit", fit, f"give {' or '.join(FITS)}")
        self.items, self.history = items, history
        self.predictive, self.exact, self.review_day = fit != "moments", exact, review_day
        self.capped = capped
        self.messages: list[str] = []
        self.defaults = checked(defaults)
        if not items and not history:
            raise ValueError("there is nothing to plan; give items, a history, or both")
        self.daily = history is not None and history.first_weekday is not None
        if review_day is not None and not self.daily:
            raise ValueError(
                "--review-day needs a history of days with dates; give one, or omit it"
            )
        given = {*defaults, *(items.columns if items else ()), *(["demand_mean"] * bool(history))}
        if "target_fill_rate" in given:
            given |= {"shortage", "shortage_cost"}
        for name, column in COLUMNS.items():
            if column.required and name not in given:
                raise ValueError(f"{name} is missing; add that column, or give {_flags(name)}")
        self.headings = _RESULTS + ["order"] * ("stock" in given)
        self.headings += ["replayed_fill_rate"] * bool(history)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        names = self.history.items if self.history else []
        rows = self.items.rows if self.items else [ItemRow(name, f"item {name}") for name in names]
        for row in progress(rows, "Planning", "items"):
            try:
                yield {"item": row.name} | self._plan(row)
            except (ValueError, RuntimeError, MemoryError) as error:
                cause = str(error).replace(WAY_OUT, "leave out --exact to get an estimate")
                yield {"item": row.name, "note": ERROR + cause}

    def _plan(self, row: ItemRow) -> dict[str, Any]:
        if row.error:
            raise ValueError(row.error)
        values = {"periods": 1, "lead_time": 0, **self.defaults, **row.values}
        with _located(row.place):
            if not row.name:
                raise InputError("item", row.name, "give the item a name or a code")
            demand, pattern, notes = self._demand(row, values)
            notes += row.notes
            item = _item(demand, pattern, values)
            if "target_fill_rate" in values:
                target = values["target_fill_rate"]
                policy, figures, note = meet_target(item, target, exact=self.exact)
                cost = figures.cost(item)
                if "shortage_cost" in values:
                    notes.append("planned for the target, so the shortage cost is not used")
            else:
                best = solve(item, form=SS, exact=self.exact)
                policy, cost, note = SS(best.policy.s, best.policy.S), best.cost, best.note
                figures = Figures.of(performance(item, policy, exact=not best.estimated))
        replayed, warnings = self._look_back(row, values, item, policy, figures.fill_rate)
        return {
            "s": policy.s,
            "S": policy.S,
            "cost": cost,
            "fill_rate": figures.fill_rate,
            "orders_per_cycle": figures.orders_per_cycle,
            "mean_stock": figures.mean_stock,
            "note": "; ".join(filter(None, [*notes, note, *(WARNING + w for w in warnings if w)])),
            "order": policy.order(values["stock"]) if "stock" in values else None,
            "replayed_fill_rate": replayed,
        }

    def _demand(self, row: ItemRow, values: Mapping[str, Any]) -> _Demand:
        column = self.history.find(row.name) if self.history else None
        if self.history and column and "demand_mean" not in row.values:
            with _located(self.history.name, column):
                demand, pattern, notes = self._fitted(self.history, column, values)
            notes += self.history.notes.get(column, ())
            if "demand_variance" not in row.values:
                return _Demand(demand, pattern, notes)
            mean, notes = demand.moments(1).mean, [*notes, "variance as given, not as fitted"]
        elif self.history and "demand_mean" not in values:
            raise InputError("item", row.name, f"{self.history.name} has no item of that name")
        else:
            mean, pattern = _required(values, "demand_mean"), None
            notes = ["demand as given, not from the history"] if self.history else []
        demand = demand_with(mean, values.get("demand_variance", mean))
        if "demand_variance" in values and isinstance(demand, Poisson):
            notes.append("variance at or below the mean, so Poisson demand")
        return _Demand(demand, pattern, notes)

    def _fitted(self, history: History, column: str, values: Mapping[str, Any]) -> _Demand:
        sales, periods = history.sales(column), values["periods"]
        weekly = self.predictive and self.daily and periods % 7 == 0
        days = None  # counted from the day of the review
        if weekly and self.review_day is not None:
            days = (np.arange(len(sales)) - self._first_review()) % 7
        if self.predictive:
            fit, week = fit_predictive(sales, periods, values["lead_time"], days)
        else:
            fit, week = fit_demand(sales, periods), None
        notes = [fit.note]
        if weekly and self.review_day is None and varies_by_weekday(sales):
            notes.append("sales vary by weekday, so give --review-day")
        elif not weekly and self.review_day is not None:
            needs = "periods to be a multiple of 7" if self.predictive else f"--fit {FITS[0]}"
            notes.append(f"no weekly pattern, which needs {needs}")
        return _Demand(fit.demand, None if week is None else week.tolist() * (periods // 7), notes)

    def _look_back(
        self, row: ItemRow, values: Mapping[str, Any], item: Item, policy: SS, promised: float
    ) -> tuple[float | None, list[str]]:
        """The fill rate replayed on the item's history, and what that history warns of."""
        column = self.history.find(row.name) if self.history else None
        if not self.history or not column or column in self.history.errors:
            return None, []
        sales, periods = self.history.sales(column), item.periods
        replayed = hindsight.replay(
            sales,
            policy,
            periods=periods,
            lead_time=values["lead_time"],
            loses_sales=item.shortage.loses_sales,
            first_review=self._first_review() % periods,
        )
        if not self.predictive:
            return replayed, []
        warnings = [hindsight.shortfall_warning(promised, replayed)]
        if "demand_mean" not in row.values:
            # Without dates, a cycle of five to seven periods is most likely a week.
            week = 7 if self.daily or periods % 7 == 0 else periods if periods in (5, 6) else 1
            warnings += hindsight.history_warnings(sales, self.history.labels, week)
        return replayed, warnings

    def _first_review(self) -> int:
        """The first period of the history that starts with a review."""
        if self.review_day is None or not self.history or self.history.first_weekday is None:
            return 0
        return (self.review_day - self.history.first_weekday) % 7


def _item(demand: Demand, pattern: list[float] | None, values: Mapping[str, Any]) -> Item:
    keys = ("periods", "lead_time", "fixed_cost", "unit_cost", "discount")
    fields = {key: values[key] for key in keys if key in values}
    holding = _required(values, "holding_cost")
    if "target_fill_rate" in values:
        # A target is a long-run share, so costs are averages, and interest counts as holding.
        holding += fields.pop("unit_cost", 0) * (1 - fields.pop("discount", 1))
        shortage = SHORTAGES[values.get("shortage", "backorder")](holding)  # any cost would do
    else:
        shortage = SHORTAGES[_required(values, "shortage")](_required(values, "shortage_cost"))
    item = Item(demand=demand, pattern=pattern, holding_cost=holding, shortage=shortage, **fields)
    if shortage.loses_sales and values.get("stock", 0) < 0:
        raise InputError("stock", values["stock"], "with lost sales it cannot be negative")
    return item


def _required(values: Mapping[str, Any], name: str) -> Any:
    if name not in values:
        raise InputError(name, "", f"fill the cell, or give {_flags(name)}")
    return values[name]


def _flags(name: str) -> str:
    return f"--{name.replace('_', '-')}" + " or --target-fill-rate" * name.startswith("shortage")


@contextmanager
def _located(place: str, column: str | None = None) -> Iterator[None]:
    """Prefix an input error with the row and column that it came from."""
    try:
        yield
    except InputError as error:
        if not column:
            unfilled = error.value == ""
            column = error.field if unfilled else _COLUMN_OF_FIELD.get(error.field, error.field)
        raise ValueError(f"{place}, column {column}: {error}") from None
