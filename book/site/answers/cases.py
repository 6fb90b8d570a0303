"""From the form's fields to an `Item`, to the Python that builds it, and back."""

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

import chiang2007 as ch
from chiang2007 import paper
from chiang2007._checks import InputError, non_negative
from chiang2007.paper import published

from .parts import with_decimal_point

Fields = Mapping[str, str]

SHORTAGES = {
    "backorder": ch.Backorder,
    "per-unit": ch.BackorderPerUnit,
    "lost": ch.LostSales,
}
DEMANDS = {
    "poisson": ch.Poisson,
    "compound": ch.CompoundPoisson,
    "negative-binomial": ch.NegativeBinomial,
}
_NUMBERS = [
    "periods",
    "lead_time",
    "holding_cost",
    "fixed_cost",
    "unit_cost",
    "discount",
]
# The package's name for an input, where it is not the form's.
_FIELD_OF = {
    "rate": "mean",
    "demand": "mean",
    "shortage": "shortage_cost",
    "shortage cost": "shortage_cost",
}


class Row(NamedTuple):
    """A row of Tables 1-4: its problem, and its figures as printed."""

    table: int
    number: int
    item: ch.Item
    printed: dict[str, str]


@cache
def rows() -> list[Row]:
    """Every row of Tables 1-4."""
    return [
        Row(table, number, item, printed)
        for table in (1, 2, 3, 4)
        for number, (item, printed) in enumerate(
            zip(
                paper.problems(table), published.rows(f"table{table}"), strict=True
            ),
            1,
        )
    ]


def item_of(fields: Fields) -> ch.Item:
    """The item that the form describes. The package does the checking."""
    demand, arguments = _demand(fields)
    shortage = _chosen(fields, "shortage_kind", SHORTAGES)
    numbers = {name: _number(fields[name]) for name in _NUMBERS}
    cost = _number(fields["shortage_cost"])
    return ch.Item(demand=demand(*arguments), shortage=shortage(cost), **numbers)


def field_at_fault(error: Exception) -> str:
    """The name of the field that an error is about, or nothing."""
    return (
        _FIELD_OF.get(error.field, error.field)
        if isinstance(error, InputError)
        else ""
    )


def fields_of(item: ch.Item) -> dict[str, str]:
    """The form's fields for one of the paper's problems."""
    demand = item.demand
    if isinstance(demand, ch.CompoundPoisson):
        least, sizes = min(demand.sizes.values()), range(1, max(demand.sizes) + 1)
        weights = " ".join(
            f"{demand.sizes.get(size, 0) / least:g}" for size in sizes
        )
        fields = {
            "demand_kind": "compound",
            "mean": f"{demand.rate:g}",
            "sizes": weights,
        }
    else:
        assert isinstance(demand, ch.Poisson)
        fields = {"demand_kind": "poisson", "mean": f"{demand.mean:g}"}
    kind = next(
        name for name, kind in SHORTAGES.items() if isinstance(item.shortage, kind)
    )
    fields |= {"shortage_kind": kind, "shortage_cost": f"{item.shortage.cost:g}"}
    return fields | {name: f"{getattr(item, name):g}" for name in _NUMBERS}


def python_for(fields: Fields) -> str:
    """The statement that builds the same item."""
    demand, (mean, *rest) = _demand(fields)
    if demand is ch.CompoundPoisson:
        weights = _weights(fields["sizes"])
        shares = (
            f"{size}: {weight}/{sum(weights.values())}"
            for size, weight in weights.items()
        )
        rest = ["{" + ", ".join(shares) + "}"]
    shortage = SHORTAGES[fields["shortage_kind"]].__name__
    arguments = {
        "demand": f"ch.{demand.__name__}({', '.join(map(str, [mean, *rest]))})",
        "shortage": f"ch.{shortage}({_number(fields['shortage_cost'])})",
        **{name: _number(fields[name]) for name in _NUMBERS},
    }
    return (
        "item = ch.Item(\n"
        + "".join(f"    {k}={v},\n" for k, v in arguments.items())
        + ")"
    )


def _demand(fields: Fields) -> tuple[Any, list[Any]]:
    """The kind of demand, and its arguments."""
    kind, arguments = (
        _chosen(fields, "demand_kind", DEMANDS),
        [_number(fields["mean"])],
    )
    if kind is ch.NegativeBinomial:
        arguments.append(_number(fields["variance"]))
    elif kind is ch.CompoundPoisson:
        weights = _weights(fields["sizes"])
        total = sum(weights.values())
        arguments.append({size: weight / total for size, weight in weights.items()})
    return kind, arguments


def _weights(text: str) -> dict[int, float]:
    """The relative weights of a customer's taking 1, 2, 3, ... units, without the zeros."""
    given = [_number(word.rstrip(",;")) for word in text.split()]
    weights = {
        size: x for size, x in enumerate(given, 1) if non_negative("sizes", x)
    }
    if not weights:
        raise InputError(
            "sizes", text, "give weights that are not all 0, such as 1 2 1"
        )
    return weights


def _chosen(fields: Fields, name: str, choices: Mapping[str, Any]) -> Any:
    if fields.get(name) not in choices:
        raise InputError(name, fields.get(name, ""), "choose one from the list")
    return choices[fields[name]]


def _number(text: str) -> Any:
    """The number that was typed, or else the text, for the package to refuse in its own words."""
    try:
        number = float(with_decimal_point(text))
    except ValueError:
        return text
    return int(number) if number.is_integer() and abs(number) < 2**53 else number
