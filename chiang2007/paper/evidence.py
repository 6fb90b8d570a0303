"""The ledger's numbers for Tables 1-5: the print, our value, and our value under each cause."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from statistics import mean
from typing import Any

import numpy as np

from ..models.policy import SS, OrderTable
from ..models.renewal import renewal
from ..solver import evaluate, solve
from . import published, rules
from .causes import single_precision, unweighted
from .recipes import LOST_SALES_CASE
from .rules import Number
from .table5_file import RESULTS, Line
from .tables import KEYS, compute_table, lost_sales_row, percent_above

MODELS = {"": renewal, rules.UNWEIGHTED: unweighted, rules.SINGLE: single_precision}
SYMBOLS = {"demand": "demand", "lead_time": "τ", "shortage_cost": "π", "periods": "m"}
PROBLEMS_IN_TABLE_5 = 27

Record = Mapping[Hashable, Any]


def case_names(table: int) -> list[str]:
    """The ledger's name for each row of one of Tables 1-4."""
    symbols = SYMBOLS | ({"shortage_cost": "pc"} if table == 1 else {})
    return [
        ", ".join(f"{symbols[str(key)]} = {text}" for key, text in row.items() if key in symbols)
        for row in published.read(f"table{table}").to_dict("records")
    ]


def table_numbers(table: int) -> Iterator[Number]:
    """Every result that one of Tables 1-4 prints."""
    lines = published.read(f"table{table}").to_dict("records")
    computed = {
        cause: compute_table(table, model=model).to_dict("records")
        for cause, model in MODELS.items()
    }
    for index, (case, printed) in enumerate(zip(case_names(table), lines, strict=True)):
        rows = {cause: records[index] for cause, records in computed.items()}
        ours = rows[""]
        for quantity, text in printed.items():
            if quantity in SYMBOLS:
                if (text if quantity == "demand" else float(text)) != ours[quantity]:
                    raise AssertionError(f"the ledger's Table {table} has no problem with {case}")
            elif text and quantity in ours:
                causes = {cause: row[quantity] for cause, row in rows.items() if cause}
                number = Number(case, str(quantity), text, ours[quantity], causes)
                _weigh(number, printed, rows)
                number.mark = _mark(table, number.quantity, printed, lines[index - index % 4])
                yield number


def _weigh(number: Number, printed: Record, rows: Mapping[str, Record]) -> None:
    """Measure the gap. An error also gains the causes that work it from rounded costs."""
    ours, value = rows[""], float(printed[number.quantity])
    if number.quantity in rules.COSTS:
        number.gap, number.may_be_close = percent_above(value, number.ours), True
    elif number.quantity == "error":
        number.gap, number.may_be_close = value - number.ours, True
        costs = "coarse_cost" if "coarse_cost" in printed else "hadley_whitin_cost", "cost"
        # The paper's errors all follow from its rounded costs, so no cause works without rounding.
        number.causes = {
            f"{rules.ROUNDED}, and {cause}" if cause else rules.ROUNDED: percent_above(
                *(rules.rounded(row[cost], printed[cost]) for cost in costs)
            )
            for cause, row in rows.items()
        }
    elif number.quantity != "R_hat":
        S = int(printed.get("S") or printed["R"])
        theirs = SS(int(printed.get("s", S - 1)), S)
        number.weigh_level(percent_above(evaluate(ours["item"], theirs), ours["cost"]))


def _mark(table: int, quantity: str, printed: Record, coarsest: Record) -> str:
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
        yield from (_typed(line, quantity, row) for quantity in RESULTS)
    for problem in range(len(lines) + 1, PROBLEMS_IN_TABLE_5 + 1):
        yield from (Number(f"problem {problem}", quantity, "") for quantity in RESULTS)
    ((case, quantity, printed, mark),) = published.in_text("Table 5")
    ours = mean(stops) if len(stops) == PROBLEMS_IN_TABLE_5 else np.nan
    yield Number(case, quantity, printed, ours, may_be_close=True, mark=mark)

    for record in compute_table(5).to_dict("records"):
        case = f"our grid, {Line(record.pop('item'), {}).case}"
        yield from (Number(case, str(key), None, x) for key, x in record.items() if key not in KEYS)


def _typed(line: Line, quantity: str, row: Mapping[str, Any]) -> Number:
    """As in the text's example, a level meets our optimum, and n our first repeat."""
    printed = line.printed.get(quantity, "")
    number = Number(line.case, quantity, printed, row.get(f"optimal_{quantity}", row[quantity]))
    number.mark = rules.REPEAT if line.item == LOST_SALES_CASE else ""
    if quantity != "n":
        number.causes = {rules.STOPPED: row[quantity]}
        if printed and min(abs(int(printed) - x) for x in (number.ours, row[quantity])) == 1:
            theirs = _with_level(solve(line.item).policy, quantity, int(printed))
            if getattr(theirs, quantity) == int(printed):
                number.weigh_level(percent_above(evaluate(line.item, theirs), row["cost"]))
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
