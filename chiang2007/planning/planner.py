"""A policy for each row. A bad row gets an error in its note, and stops no other row."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import numpy as np

from .._arrays import Floats, Ints
from .._checks import InputError
from .._progress import progress
from ..beyond.target import Figures, meet_target
from ..models.demand import Demand, Poisson
from ..models.item import Item
from ..models.lost_sales.cycle import WAY_OUT
from ..models.policy import SS, CappedSS, Rule
from ..models.results import joined
from ..models.shortage import Backorder
from ..solver import performance, solve
from . import hindsight
from .columns import COLUMNS, checked
from .fit import demand_with, fit_demand, fit_predictive, varies_by_weekday
from .inputs import WARNING, History, ItemRow, Items

ERROR = "error: "
FITS = ("predictive", "moments")  # the default comes first
LONGEST_PERIODS, LONGEST_CYCLES = 10_000, 100  # a lead time past both is a slip, such as a date
_RESULTS = ["item", "s", "S", "cost", "fill_rate", "orders_per_cycle", "mean_stock", "note"]
_FAILURES = (ValueError, RuntimeError, MemoryError)
_COLUMN_OF_FIELD = {"mean": "demand_mean", "demand": "demand_mean", "shortage": "shortage_cost"}


class _Answer(NamedTuple):
    item: Item
    policy: Rule
    cost: float
    figures: Figures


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
        rows: The items to plan.
        history: Empty if none was given.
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
        self.history, self.defaults = history or History("", [], {}), checked(defaults)
        self.predictive, self.exact, self.capped = fit != "moments", exact, capped
        if not items and not history:
            raise ValueError("there is nothing to plan; give items, a history, or both")
        self.rows = items.rows if items else [ItemRow(x, f"item {x}") for x in self.history.series]
        self.first_review = None if review_day is None else _first_review(review_day, self.history)
        given = {*defaults, *(items.columns if items else ())}
        _check_required(given | {"demand_mean"} if history else given)
        optional = {
            "order": "stock" in given,
            "replayed_fill_rate": history is not None,
            "warning": True,
            "cap": capped,
        }
        self.headings = _RESULTS + [name for name, shown in optional.items() if shown]
        self.messages = _stock_messages(given, self.defaults)
        self.shut = self._find_closures()

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (_Row(self, row).plan() for row in progress(self.rows, "Planning", "items"))

    def _find_closures(self) -> Ints:
        """The periods in which the shop was shut, which `messages` then names."""
        history, fits = self.history, any("demand_mean" not in row.values for row in self.rows)
        sound = [sales for sales in history.series.values() if sales is not None]
        if runs := hindsight.closures(sound) if self.predictive and fits else []:
            warning = hindsight.closure_warning(runs, history.labels)
            self.messages.append(f"{WARNING}{history.name}: {warning}")
        return np.array([period for run in runs for period in run], dtype=np.int64)


class _Row:
    """One item on its way to a plan. Each step adds to its `notes`."""

    def __init__(self, planner: Planner, row: ItemRow) -> None:
        self.planner, self.history, self.row = planner, planner.history, row
        self.values = {"periods": 1, "lead_time": 0, **planner.defaults, **row.values}
        self.name = self.history.find(row.name)  # as the history spells it
        self.sales = self.history.series.get(self.name)
        self.is_fitted = bool(self.name) and "demand_mean" not in row.values
        self.predictive, self.daily = planner.predictive, self.history.first_weekday is not None
        self.notes: list[str] = []

    def plan(self) -> dict[str, Any]:
        """The row of the output."""
        try:
            figures = self._figures()
        except _FAILURES as error:
            cause = str(error).replace(WAY_OUT, "leave out --exact to get an estimate")
            figures, self.notes = {}, [ERROR + cause]
        notes = list(filter(None, [*self.notes, self._outlier_warning()]))
        warning = joined(*(x.removeprefix(WARNING) for x in notes if x.startswith(WARNING)))
        return {"item": self.row.name, **figures, "note": joined(*notes), "warning": warning}

    def _figures(self) -> dict[str, Any]:
        if self.row.error:
            raise ValueError(self.row.error)
        with _located(self.row.place):
            if not self.row.name:
                raise InputError("item", "", "give the item a name or a code")
            _, policy, cost, figures = answer = self._solve(self.sales)
        replayed = None if self.sales is None else self._look_back(self.sales, answer)
        position = self.values.get("stock", 0) + self.values.get("on_order", 0)
        return {
            "s": policy.s,
            "S": policy.S,
            "cost": cost,
            "fill_rate": figures.fill_rate,
            "orders_per_cycle": figures.orders_per_cycle,
            "mean_stock": figures.mean_stock,
            "order": policy.order(position) if "stock" in self.values else None,
            "replayed_fill_rate": replayed,
            "cap": policy.cap,
        }

    def _solve(self, sales: Floats | None) -> _Answer:
        values, exact, capped = self.values, self.planner.exact, self.planner.capped
        if values["lead_time"] > max(LONGEST_PERIODS, LONGEST_CYCLES * values["periods"]):
            advice = "this is past the limit, and may be a date; give a number of periods"
            raise InputError("lead_time", values["lead_time"], advice)
        item = _item(*self._demand(sales), values)
        self.notes += self.row.notes
        if "target_fill_rate" in values:
            policy, figures, note = meet_target(item, values["target_fill_rate"], exact=exact)
            if "shortage_cost" in values:
                self.notes.append("planned for the target, so the shortage cost is not used")
            if capped:
                self.notes.append("no cap is searched for under a target fill rate")
            self.notes.append(note)
            return _Answer(item, policy, figures.cost(item), figures)
        best = solve(item, form=CappedSS if capped else SS, exact=exact)
        assert isinstance(best.policy, Rule)
        figures = Figures.of(performance(item, best.policy, exact=not best.estimated))
        self.notes.append(best.note.replace("form=CappedSS", "--capped"))
        return _Answer(item, best.policy, best.cost, figures)

    def _demand(self, sales: Floats | None) -> tuple[Demand, list[float] | None]:
        """A cycle's demand, and its pattern."""
        if self.is_fitted:
            if sales is None:
                raise ValueError(self.history.errors[self.name])
            with _located(self.history.name, self.name):
                fitted, pattern = self._fit(sales)
            self.notes += self.history.notes.get(self.name, ())
            if "demand_variance" not in self.row.values:
                return fitted, pattern
            self.notes.append("variance as given, not as fitted")
            return self._with_given_variance(fitted.moments(1).mean), pattern
        if self.history.name:
            if "demand_mean" not in self.values:
                advice = f"{self.history.name} has no item of that name"
                raise InputError("item", self.row.name, advice)
            self.notes.append("demand as given, not from the history")
        return self._with_given_variance(_required(self.values, "demand_mean")), None

    def _with_given_variance(self, mean: float) -> Demand:
        demand = demand_with(mean, self.values.get("demand_variance", mean))
        if "demand_variance" in self.values and isinstance(demand, Poisson):
            self.notes.append("variance at or below the mean, so Poisson demand")
        return demand

    def _fit(self, sales: Floats) -> tuple[Demand, list[float] | None]:
        periods, first = self.values["periods"], self.planner.first_review
        weekly = self.predictive and self.daily and periods % 7 == 0
        days, remark = None, ""
        if first is None:
            if weekly and varies_by_weekday(sales):
                remark = "sales vary by weekday, so give --review-day"
        elif weekly:
            days = (np.arange(len(sales)) - first) % 7  # counted from the day of the review
        else:
            needs = "periods to be a multiple of 7" if self.predictive else f"--fit {FITS[0]}"
            remark = f"no weekly pattern, which needs {needs}"
        if self.predictive:
            fit, week = fit_predictive(sales, periods, self.values["lead_time"], days)
        else:
            fit, week = fit_demand(sales, periods), None
        self.notes += [fit.note, remark]
        return fit.demand, None if week is None else week.tolist() * (periods // 7)

    def _look_back(self, sales: Floats, answer: _Answer) -> float | None:
        """The fill rate replayed on the item's history. What that warns of goes in the notes."""
        first_review = self.planner.first_review or 0
        replayed = hindsight.replay(sales, answer.policy, answer.item, first_review)
        if not self.predictive:
            return replayed
        warnings = [hindsight.shortfall_warning(answer.figures.fill_rate, replayed)]
        if self.is_fitted:
            # Without dates, a cycle of five to seven periods is most likely a week.
            periods = answer.item.periods
            week = 7 if self.daily or periods % 7 == 0 else periods if periods in (5, 6) else 1
            warnings.append(hindsight.few_sales_warning(sales))
            when_open = hindsight.without(sales, self.planner.shut)
            warnings += hindsight.history_warnings(when_open, self.history.labels, week)
        self.notes += [WARNING + warning for warning in warnings if warning]
        return replayed

    def _outlier_warning(self) -> str:
        """Name the figures that dominate the fit, even if they kept the row from being planned."""
        sales, labels = self.sales, self.history.labels
        if sales is None or self.row.error or not (self.predictive and self.is_fitted):
            return ""
        if not len(periods := hindsight.outliers(sales)):
            return ""
        named = " and ".join(f"{sales[t]:.15g} units ({labels[t]})" for t in periods)
        warning = f"{WARNING}the history is dominated by {named}, which may be a slip"
        with suppress(*_FAILURES):  # if the row has another fault, its error names that
            policy = _Row(self.planner, self.row)._solve(hindsight.without(sales, periods)).policy
            warning += f": with that left blank, the plan would be s = {policy.s}, S = {policy.S}"
            warning += f", cap = {policy.cap}" if policy.cap else ""
        return warning


def _first_review(review_day: int, history: History) -> int:
    """The first period of the history that starts with a review."""
    if history.first_weekday is None:
        raise ValueError("--review-day needs a history of days with dates; give one, or omit it")
    return (review_day - history.first_weekday) % 7


def _check_required(given: set[str]) -> None:
    if "target_fill_rate" in given:
        given = given | {"shortage", "shortage_cost"}
    for name, column in COLUMNS.items():
        if column.required and name not in given:
            raise ValueError(f"{name} is missing; add that column, or give {_flags(name)}")


def _stock_messages(given: Collection[str], flags: Collection[str]) -> list[str]:
    """Say what `stock` means beside `on_order`, since alone it includes what is on order."""
    if "on_order" not in given:
        return []
    if "stock" in given:
        return ["on_order is added to stock, so stock is taken as on hand only"]
    needs = f"on_order needs stock, the units on hand: add that column, or give {_flags('stock')}"
    if "on_order" in flags:
        raise ValueError(needs)
    return [f"{WARNING}{needs}. Without it there is no column 'order'"]  # the file is still good


def _item(demand: Demand, pattern: list[float] | None, values: Mapping[str, Any]) -> Item:
    keys = ("periods", "lead_time", "fixed_cost", "unit_cost", "discount")
    fields = {key: values[key] for key in keys if key in values}
    holding = _required(values, "holding_cost")
    if "target_fill_rate" in values:
        # A target is a long-run share, so costs are averages, and interest counts as holding.
        holding += fields.pop("unit_cost", 0) * (1 - fields.pop("discount", 1))
        shortage = values.get("shortage", Backorder)(holding)  # any cost would do
    else:
        shortage = _required(values, "shortage")(_required(values, "shortage_cost"))
    item = Item(demand=demand, pattern=pattern, holding_cost=holding, shortage=shortage, **fields)
    if shortage.loses_sales and values.get("stock", 0) < 0:
        raise InputError("stock", values["stock"], "with lost sales it cannot be negative")
    return item


def _required(values: Mapping[str, Any], name: str) -> Any:
    if name not in values:
        raise InputError(name, "", f"fill the cell, or give {_flags(name)}")
    return values[name]


def _flags(name: str) -> str:
    flag = f"--{name.replace('_', '-')}"
    return f"{flag} or --target-fill-rate" if name.startswith("shortage") else flag


@contextmanager
def _located(place: str, column: str = "") -> Iterator[None]:
    """Prefix an input error with the row and column that it came from."""
    try:
        yield
    except InputError as error:
        names = {} if error.value == "" else _COLUMN_OF_FIELD  # an empty cell is named as it is
        column = column or names.get(error.field, error.field)
        raise ValueError(f"{place}, column {column}: {error}") from None
