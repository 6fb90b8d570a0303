"""A policy for each row. A bad row gets an error in its note, and stops no other row."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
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
from ..solver import performance, solve
from . import hindsight
from .columns import COLUMNS, SHORTAGES, checked
from .fit import demand_with, fit_demand, fit_predictive, varies_by_weekday
from .inputs import WARNING, History, ItemRow, Items

ERROR = "error: "
FITS = ("predictive", "moments")  # the default comes first
LONGEST_PERIODS, LONGEST_CYCLES = 10_000, 100  # a lead time past both is a slip, such as a date
_RESULTS = ["item", "s", "S", "cost", "fill_rate", "orders_per_cycle", "mean_stock", "note"]
_FAILURES = (ValueError, RuntimeError, MemoryError)
_COLUMN_OF_FIELD = {"mean": "demand_mean", "demand": "demand_mean", "shortage": "shortage_cost"}


class _Demand(NamedTuple):
    demand: Demand
    pattern: list[float] | None
    notes: list[str]


class _Answer(NamedTuple):
    item: Item
    policy: Rule
    cost: float
    figures: Figures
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
        self.capped, self.defaults = capped, checked(defaults)
        if not items and not history:
            raise ValueError("there is nothing to plan; give items, a history, or both")
        self.daily = history is not None and history.first_weekday is not None
        if review_day is not None and not self.daily:
            raise ValueError(
                "--review-day needs a history of days with dates; give one, or omit it"
            )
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
        self._labels = history.labels if history else []
        self._shut = self._find_closures()

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for row in progress(self._rows(), "Planning", "items"):
            values = {"periods": 1, "lead_time": 0, **self.defaults, **row.values}
            try:
                plan, notes = self._plan(row, values)
            except _FAILURES as error:
                cause = str(error).replace(WAY_OUT, "leave out --exact to get an estimate")
                plan, notes = {}, [ERROR + cause]
            notes = list(filter(None, [*notes, self._outlier_warning(row, values)]))
            warnings = [note.removeprefix(WARNING) for note in notes if note.startswith(WARNING)]
            yield {
                "item": row.name,
                **plan,
                "note": "; ".join(notes),
                "warning": "; ".join(warnings),
            }

    def _rows(self) -> Sequence[ItemRow]:
        names = self.history.items if self.history else []
        return self.items.rows if self.items else [ItemRow(name, f"item {name}") for name in names]

    def _find_closures(self) -> Ints:
        """The periods in which the shop was shut, which `messages` then names."""
        history, runs = self.history, []
        if history and self.predictive and any("demand_mean" not in x.values for x in self._rows()):
            sound = [history.sales(name) for name in history.items if name not in history.errors]
            if runs := hindsight.closures(sound):
                warning = hindsight.closure_warning(runs, history.labels)
                self.messages.append(f"{WARNING}{history.name}: {warning}")
        return np.array([period for run in runs for period in run], dtype=np.int64)

    def _plan(self, row: ItemRow, values: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
        """A row's figures, and its notes."""
        if row.error:
            raise ValueError(row.error)
        with _located(row.place):
            if not row.name:
                raise InputError("item", row.name, "give the item a name or a code")
            answer = self._solve(row, values)
        _, policy, cost, figures, notes = answer
        replayed, warnings = self._look_back(row, values, answer)
        position = values.get("stock", 0) + values.get("on_order", 0)
        return {
            "s": policy.s,
            "S": policy.S,
            "cost": cost,
            "fill_rate": figures.fill_rate,
            "orders_per_cycle": figures.orders_per_cycle,
            "mean_stock": figures.mean_stock,
            "order": policy.order(position) if "stock" in values else None,
            "replayed_fill_rate": replayed,
            "cap": policy.cap,
        }, notes + [WARNING + warning for warning in warnings if warning]

    def _solve(
        self, row: ItemRow, values: Mapping[str, Any], left_out: Ints | None = None
    ) -> _Answer:
        """The row's policy, with the periods `left_out` of its history taken as missing."""
        if values["lead_time"] > max(LONGEST_PERIODS, LONGEST_CYCLES * values["periods"]):
            advice = "this is past the limit, and may be a date; give a number of periods"
            raise InputError("lead_time", values["lead_time"], advice)
        demand, pattern, notes = self._demand(row, values, left_out)
        notes += row.notes
        item = _item(demand, pattern, values)
        if "target_fill_rate" in values:
            policy, figures, note = meet_target(item, values["target_fill_rate"], exact=self.exact)
            if "shortage_cost" in values:
                notes.append("planned for the target, so the shortage cost is not used")
            if self.capped:
                notes.append("no cap is searched for under a target fill rate")
            return _Answer(item, policy, figures.cost(item), figures, [*notes, note])
        best = solve(item, form=CappedSS if self.capped else SS, exact=self.exact)
        rule = (
            best.policy if isinstance(best.policy, CappedSS) else SS(best.policy.s, best.policy.S)
        )
        figures = Figures.of(performance(item, rule, exact=not best.estimated))
        notes.append(best.note.replace("form=CappedSS", "--capped"))
        return _Answer(item, rule, best.cost, figures, notes)

    def _demand(self, row: ItemRow, values: Mapping[str, Any], left_out: Ints | None) -> _Demand:
        column = self.history.find(row.name) if self.history else None
        if self.history and column and "demand_mean" not in row.values:
            with _located(self.history.name, column):
                sales = self.history.sales(column)
                sales = sales if left_out is None else hindsight.without(sales, left_out)
                demand, pattern, notes = self._fitted(sales, values)
            notes += self.history.notes.get(column, ())
            if "demand_variance" not in row.values:
                return _Demand(demand, pattern, notes)
            notes.append("variance as given, not as fitted")
            return _given(demand.moments(1).mean, pattern, notes, values)
        if self.history and "demand_mean" not in values:
            raise InputError("item", row.name, f"{self.history.name} has no item of that name")
        notes = ["demand as given, not from the history"] if self.history else []
        return _given(_required(values, "demand_mean"), None, notes, values)

    def _fitted(self, sales: Floats, values: Mapping[str, Any]) -> _Demand:
        periods = values["periods"]
        weekly = self.predictive and self.daily and periods % 7 == 0
        days = None  # counted from the day of the review
        if weekly and self.review_day is not None:
            days = (np.arange(len(sales)) - self._first_review()) % 7
        if self.predictive:
            fit, week = fit_predictive(sales, periods, values["lead_time"], days)
        else:
            fit, week = fit_demand(sales, periods), None
        pattern = None if week is None else week.tolist() * (periods // 7)
        return _Demand(fit.demand, pattern, [fit.note, self._weekday_note(sales, weekly)])

    def _weekday_note(self, sales: Floats, weekly: bool) -> str:
        """Why no pattern was fitted, where one is wanted. `weekly` is whether one can be."""
        if self.review_day is None:
            wanted = weekly and varies_by_weekday(sales)
            return "sales vary by weekday, so give --review-day" if wanted else ""
        needs = "periods to be a multiple of 7" if self.predictive else f"--fit {FITS[0]}"
        return "" if weekly else f"no weekly pattern, which needs {needs}"

    def _sales(self, row: ItemRow) -> Floats | None:
        """The item's history, if it has a sound one."""
        column = self.history.find(row.name) if self.history else None
        if not self.history or not column or column in self.history.errors:
            return None
        return self.history.sales(column)

    def _look_back(
        self, row: ItemRow, values: Mapping[str, Any], answer: _Answer
    ) -> tuple[float | None, list[str]]:
        """The fill rate replayed on the item's history, and what that history warns of."""
        if (sales := self._sales(row)) is None:
            return None, []
        periods = values["periods"]
        replayed = hindsight.replay(
            sales,
            answer.policy,
            periods=periods,
            lead_time=values["lead_time"],
            loses_sales=answer.item.shortage.loses_sales,
            first_review=self._first_review() % periods,
        )
        if not self.predictive:
            return replayed, []
        warnings = [hindsight.shortfall_warning(answer.figures.fill_rate, replayed)]
        if "demand_mean" not in row.values:
            # Without dates, a cycle of five to seven periods is most likely a week.
            week = 7 if self.daily or periods % 7 == 0 else periods if periods in (5, 6) else 1
            warnings.append(hindsight.few_sales_warning(sales))
            when_open = hindsight.without(sales, self._shut)
            warnings += hindsight.history_warnings(when_open, self._labels, week)
        return replayed, warnings

    def _outlier_warning(self, row: ItemRow, values: Mapping[str, Any]) -> str:
        """Name the figures that dominate the fit, even if they kept the row from being planned."""
        sales = self._sales(row)
        if sales is None or row.error or not self.predictive or "demand_mean" in row.values:
            return ""
        if not len(periods := hindsight.outliers(sales)):
            return ""
        named = " and ".join(f"{sales[t]:.15g} units ({self._labels[t]})" for t in periods)
        warning = f"{WARNING}the history is dominated by {named}, which may be a slip"
        with suppress(*_FAILURES):  # if the row has another fault, its error names that
            policy = self._solve(row, values, left_out=periods).policy
            warning += f": with that left blank, the plan would be s = {policy.s}, S = {policy.S}"
            warning += f", cap = {policy.cap}" if policy.cap else ""
        return warning

    def _first_review(self) -> int:
        """The first period of the history that starts with a review."""
        if self.review_day is None or not self.history or self.history.first_weekday is None:
            return 0
        return (self.review_day - self.history.first_weekday) % 7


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


def _given(
    mean: float, pattern: list[float] | None, notes: list[str], values: Mapping[str, Any]
) -> _Demand:
    """Demand with this mean, and the variance in `values` if there is one."""
    demand = demand_with(mean, values.get("demand_variance", mean))
    if "demand_variance" in values and isinstance(demand, Poisson):
        notes = [*notes, "variance at or below the mean, so Poisson demand"]
    return _Demand(demand, pattern, notes)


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
    flag = f"--{name.replace('_', '-')}"
    return f"{flag} or --target-fill-rate" if name.startswith("shortage") else flag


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
