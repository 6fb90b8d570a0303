"""The ledger's numbers for Tables 1-5: the print, our value, and our value under each cause."""

from __future__ import annotations

from collections.abc import Iterator
from statistics import mean
from typing import Any

import numpy as np

from ..models.policy import SS, OrderTable, Policy
from ..solver import evaluate, solve
from . import published, rules
from .causes import MODELS, by_cause
from .recipes import LOST_SALES_CASE
from .rules import Number
from .table5_file import RESULTS, Line
from .tables import KEYS, Row, lost_sales_row, percent_above, table_rows

SYMBOLS = {"demand": "demand", "lead_time": "τ", "shortage_cost": "π", "periods": "m"}
PROBLEMS_IN_TABLE_5 = 27
TABLE_5 = ["s", "S", "X_star", "n"]  # what the text says that it holds


def case_names(table: int) -> list[str]:
    """The ledger's name for each row of one of Tables 1-4."""
    symbols = SYMBOLS | ({"shortage_cost": "pc"} if table == 1 else {})
    return [
        ", ".join(f"{symbols[key]} = {text}" for key, text in row.items() if key in symbols)
        for row in published.rows(f"table{table}")
    ]


def table_numbers(table: int) -> Iterator[Number]:
    """Every result that one of Tables 1-4 prints."""
    lines = published.rows(f"table{table}")
    computed = {name: table_rows(table, model=model) for name, model in MODELS.items()}
    for index, (case, printed) in enumerate(zip(case_names(table), lines, strict=True)):
        rows = {name: found[index] for name, found in computed.items()}
        ours = rows["ours"]
        for quantity, text in printed.items():
            if quantity in SYMBOLS:
                if (text if quantity == "demand" else float(text)) != ours[quantity]:
                    raise AssertionError(f"the ledger's Table {table} has no problem with {case}")
            elif text and quantity in ours:
                judged = _error if quantity == "error" else _level_or_cost
                number = Number(case, quantity, text, ours[quantity])
                judged(number, printed, rows)
                number.mark = _mark(table, quantity, printed, lines[index - index % 4])
                yield number


def _level_or_cost(number: Number, printed: Row, rows: dict[str, Row]) -> None:
    """Add the causes and the gap, given the row as `printed` and by each of the `MODELS`."""
    ours = rows["ours"]
    number.variants = {name: row[number.quantity] for name, row in rows.items()}
    number.causes = by_cause(number.variants, ours["item"].discount)
    if number.quantity in rules.COSTS:
        number.compare_as_cost()
    elif number.quantity != "R_hat":
        S = int(printed.get("S") or printed["R"])
        _price(number, ours, SS(int(printed.get("s", S - 1)), S))


def _error(number: Number, printed: Row, rows: dict[str, Row]) -> None:
    """The same for an error. A cause must give both printed costs, or its match is mere luck."""
    names = "coarse_cost" if "coarse_cost" in printed else "hadley_whitin_cost", "cost"
    costs = {
        model: [rules.rounded(row[name], printed[name]) for name in names]
        for model, row in rows.items()
    }
    number.variants = {model: percent_above(*pair) for model, pair in costs.items()}
    theirs = [float(printed[name]) for name in names]
    fitting = {model: x for model, x in number.variants.items() if costs[model] == theirs}
    number.causes = {rules.ROUNDED: fitting["ours"]} if "ours" in fitting else {}
    for cause, value in by_cause(fitting, rows["ours"]["item"].discount).items():
        number.causes[f"{rules.ROUNDED}, and {cause}"] = value
    number.gap, number.may_be_close = float(printed["error"]) - number.ours, True


def _price(number: Number, ours: Row, theirs: Policy) -> None:
    """Note what the printed policy costs above ours."""
    number.gap = percent_above(evaluate(ours["item"], theirs), ours["cost"])
    number.may_be_close = number.gap <= rules.NEAR_TIE


def _mark(table: int, quantity: str, printed: Row, coarsest: Row) -> str:
    if printed.get("inferred"):
        return rules.INFERRED
    if quantity == "error":
        return rules.DERIVED
    if quantity == "coarse_cost":
        is_repeat = all(printed[level] == coarsest[level] for level in ("s", "S"))
    elif quantity == "hadley_whitin_cost":
        is_repeat = printed["R"] == printed["R_hat"]
    elif quantity == "R_hat" and table == 4:
        # R̂ does not depend on m, so Table 3 has it already, unless π is inferred there.
        is_repeat = (printed["demand"], printed["shortage_cost"]) != ("Poisson", ".2")
    else:
        is_repeat = False
    return rules.REPEAT if is_repeat else ""


def table5_numbers(lines: list[Line]) -> Iterator[Number]:
    """The `lines` that a reader typed in, a blank for each that is missing, and our own grid."""
    stops = []
    for line in lines:
        row = lost_sales_row(line.item)
        stops.append(row["n"])
        yield from (
            _typed(line, name, row) for name in RESULTS if name in [*TABLE_5, *line.printed]
        )
    for problem in range(len(lines) + 1, PROBLEMS_IN_TABLE_5 + 1):
        yield from (Number(f"problem {problem}", quantity, "") for quantity in TABLE_5)
    (text,) = (row for row in published.rows("text") if row["source"] == "Table 5")
    number = Number(text["case"], text["quantity"], text["printed"], mark=text["mark"])
    if len(stops) == PROBLEMS_IN_TABLE_5:
        number.ours, number.may_be_close = mean(stops), True
    yield number

    for row in table_rows(5):
        case = f"our grid, {Line(row.pop('item'), {}).case}"
        yield from (Number(case, key, None, x) for key, x in row.items() if key not in KEYS)


def _typed(line: Line, quantity: str, row: Row) -> Number:
    """As in the text's example, a level or a cost meets our optimum, and n our first repeat."""
    printed = line.printed.get(quantity, "")
    ours = row[quantity if quantity in ("n", "cost") else f"optimal_{quantity}"]
    number = Number(line.case, quantity, printed, ours)
    number.mark = rules.REPEAT if line.item == LOST_SALES_CASE else ""
    if quantity == "cost":
        number.compare_as_cost()
    elif quantity != "n" and printed:
        if line.printed.get("n", str(row["n"])) == str(row["n"]):  # another n rules that out
            number.causes = {rules.STOPPED: row[quantity]}
        if min(abs(int(printed) - x) for x in (number.ours, row[quantity])) == 1:
            theirs = _with_level(solve(line.item).policy, quantity, int(printed))
            if getattr(theirs, quantity) == int(printed):
                _price(number, row, theirs)
    return number


def _with_level(best: Any, quantity: str, level: int) -> OrderTable:
    """The `best` policy with one level moved, since s, S and X* alone do not fix a policy."""
    stocks = np.arange(max(best.S, level) + 2)
    up_to = np.array([stock + best.order(stock) for stock in stocks])
    if quantity == "s":
        up_to = np.where(stocks <= level, np.maximum.accumulate(up_to), stocks)
    elif quantity == "S":
        up_to = np.where((up_to >= best.S) & (stocks <= best.s), level, np.minimum(up_to, level))
    else:
        up_to = np.where(stocks < level, np.minimum(up_to, best.S - 1), up_to)
        up_to[max(level, 0) : best.s + 1][:1] = best.S
    return OrderTable(np.maximum(up_to - stocks, 0))
