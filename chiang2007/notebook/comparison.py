"""The paper's tables and worked examples, with the published numbers beside ours."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from .._checks import InputError
from ..paper import rules, validate
from ..paper.evidence import case_names
from ..paper.recipes import PARAMETERS, RECIPES, Recipe, recipe_of
from ..paper.table5_file import read_table5
from ..paper.tables import KEYS, compute_table, lost_sales_row
from .text import say, show

_MARKS = {
    "explained": ("†", "a known cause gives the printed number"),
    "close": ("§", "close, but without a known cause"),
    "misprint": ("¶", "we read this as a misprint"),
    "differs": ("‡", "the two differ"),
}
_PAPERS_KEYS = {
    1: ["shortage_cost", "periods"],
    2: ["demand", "periods"],
    3: ["demand", "lead_time", "shortage_cost"],
    4: ["demand", "lead_time", "shortage_cost"],
    5: ["fixed_cost", "lead_time", "shortage_cost"],
}
_SYMBOLS = {
    "demand": "Demand",
    "fixed_cost": "$K$",
    "lead_time": r"$\tau$",
    "shortage_cost": r"$\pi$",
    "periods": "$m$",
    "period_demand": "mean demand of a period",
    "period_holding_cost": "$h$",
    "period_shortage_cost": "$p$",
    "s": "$s^*$",
    "S": "$S^*$",
    "R": "$R^*$",
    "R_hat": r"$\hat R$",
    "X_star": "$X^*$",
    "n": "$n$",
    "cost": "$C^*$",
    "coarse_cost": r"$C(\hat s, \hat S)$",
    "hadley_whitin_cost": r"$C(\hat R - 1, \hat R)$",
    "error": "Error (%)",
    "error_exceeds": "largest error (%) exceeds",
    "stopped": "$Z_n$ has",
}
_PRINTED = (
    "The numbers are ours. The paper prints the same, except where its own is in parentheses."
)
_TYPED = "The numbers are ours. Where your file gives another, that is in parentheses."
_LEVELS = ["s", "S", "X_star"]
_TABLE_5 = r"""
    The levels $s^*$, $S^*$ and $X^*$ are those of the optimal policy. The recursion first repeats
    at cycle $n$, and the last column gives the levels of $Z_n$ where they are not the optimal ones.
    $C^*$ is the optimal cost per cycle, less the price of the mean demand.
"""
_EMPTY_SHELF = """
    It is discounted from an empty shelf with nothing on order, so it includes the sales lost before
    the first delivery, and overstates what a longer lead time costs a running shop.
"""


def paper_table(number: int, parameters: dict[str, Any]) -> pd.DataFrame:
    """Compute Table `number`, show it, and return it.

    If the notebook's `parameters` name this `table`, they replace the paper's values, and the
    table is written to their `csv_path`. Printed numbers are held to the ledger. For
    Table 5, a `table5_path` gives the problems and the printed numbers.
    """
    chosen = parameters["table"] == number
    recipe = recipe_of(number, **{name: parameters[name] for name in PARAMETERS if chosen})
    file = (parameters.get("table5_path") or None) if number == 5 else None
    if file:
        _check_unchanged(recipe, file)
        lines = read_table5(file)
        ours, cases = pd.DataFrame(lost_sales_row(x.item) for x in lines), [x.case for x in lines]
    else:
        ours, cases = compute_table(number, recipe), case_names(number) if number < 5 else []

    # τ is in periods, so it also changes with m alone. That earns it no column.
    varies = {key: ours[key].nunique() > 1 for key in KEYS}
    varies["lead_time"] = len(recipe.lead_time_days) > 1
    keys = [key for key in KEYS if key in _PAPERS_KEYS[number] or varies[key]]
    symbols = _SYMBOLS | ({"shortage_cost": "$pc$"} if number <= 2 else {})
    results = ours.drop(columns="item")
    # All cells are text, and so flush left: a column set right would run into its neighbour.
    inputs = ours[keys].map(lambda x: x if isinstance(x, str) else f"{x:zg}")
    cells = pd.concat([inputs, _cells(number, results.drop(columns=KEYS))], axis=1)
    notes = [_data(recipe, ours, keys, symbols)]
    if number == 5:
        notes += [_TABLE_5, _EMPTY_SHELF * (recipe.discount < 1 and any(ours["lead_time"]))]

    if recipe != RECIPES[number]:
        say("**This is your problem, so there is nothing published to compare with.**")
    elif not cases:
        say("**A reconstruction on our own grid.** The printed table is lost from our copy.")
    else:
        rows = validate(f"Table {number}", table5=file)
        rows = rows[rows["case"].isin(cases) & (rows["printed"] != "")]
        for row in rows.itertuples():
            line, quantity = cases.index(str(row.case)), str(row.quantity)
            if row.status in _MARKS:
                cells.at[line, quantity] = f"{cells.at[line, quantity]!s} ({_marked(row)})"
            results.loc[line, f"published_{quantity}"] = str(row.printed)
            results.loc[line, f"status_{quantity}"] = str(row.status)
        notes += [_TYPED if file else _PRINTED, _legend(rows["status"])]
        inferred = pd.Series(cases).isin(rows.loc[rows["mark"] == rules.INFERRED, "case"])
        if inferred.any():
            cells.loc[inferred, "shortage_cost"] = "[" + cells["shortage_cost"] + "]"
            notes.append(r"A $\pi$ in square brackets is illegible in our copy, and is inferred.")
    show(cells.rename(columns=symbols))
    say(" ".join(" ".join(notes).split()))

    if chosen and parameters["csv_path"]:
        path = Path(parameters["csv_path"])
        path.parent.mkdir(parents=True, exist_ok=True)
        results.to_csv(path, index=False)
    return ours


def worked_example(source: str, case: str) -> None:
    """Show the numbers in the paper's running text whose ledger case starts with `case`."""
    rows = validate(source)
    rows = rows[rows["case"].str.startswith(case) & (rows["printed"] != "")]
    if rows.empty:
        raise InputError("case", case, f"{source} prints no such case; see ledger({source!r})")
    parts = rows[rows["mark"] == rules.POLICY].set_index("quantity")
    if len(parts):
        ours, printed = _policy(parts["ours"].map("{:g}".format)), _policy(parts["printed"])
        show(pd.DataFrame({"Our optimum": ours, "Published": printed}))
        rows = rows.drop(rows.index[rows["quantity"].isin(parts.index.difference(_LEVELS))])
    cells = {
        "Case": rows["case"],
        "Quantity": rows["quantity"].replace(_SYMBOLS),
        "Ours": rows["ours"].map("{:z.6g}".format),
        "Published": [_marked(row) for row in rows.itertuples()],
    }
    show(pd.DataFrame(cells).drop(columns=["Case"] * (rows["case"].nunique() == 1)))
    if legend := _legend(rows["status"]):
        say(legend)


def _check_unchanged(recipe: Recipe, file: str) -> None:
    changed = [name for name in PARAMETERS if getattr(recipe, name) != getattr(RECIPES[5], name)]
    if changed:
        advice = f"the file sets the problems, so leave {' and '.join(changed)} as the paper has it"
        raise InputError("table5_path", file, advice)


def _policy(parts: pd.Series[str]) -> list[str]:
    """Z* in the paper's form, from the ledger's numbers."""

    def level(stock: int) -> str:
        first, last = (parts[f"{end} X with the level of {stock}"] for end in ("first", "last"))
        return rf"$Z^*(X) = {parts[f'X + Z(X) at {stock}']} - X$ for ${first} \le X \le {last}$"

    flat = rf"$Z^*(X) = {parts['Z(0)']}$ for $X \le {parts['last X with Z(X) = Z(0)']}$"
    none = rf"$Z^*(X) = {parts['Z(35)']}$ for $X \ge {parts['first X from which Z(X) = 0']}$"
    return [f"{flat}, and $Z^*(13) = {parts['Z(13)']}$", level(14), level(18), none]


def _marked(row: Any) -> str:
    """A ledger row's printed number, with the mark of its status."""
    return f"{row.printed}{_MARKS[row.status][0] if row.status in _MARKS else ''}"


def _legend(statuses: Iterable[str]) -> str:
    """The meaning of just the marks that these statuses take."""
    used = set(statuses)
    marks = [f"{mark} {meaning}" for status, (mark, meaning) in _MARKS.items() if status in used]
    return f"Marks: {'; '.join(marks)}." if marks else ""


def _cells(number: int, results: pd.DataFrame) -> pd.DataFrame:
    """Each result at the precision that the paper prints."""
    if number == 5:
        best = results[[f"optimal_{name}" for name in _LEVELS]].set_axis(_LEVELS, axis=1)
        stopped = results[_LEVELS].astype(str).agg(", ".join, axis=1)
        stopped = stopped.where(results["s"] >= 0, "no order")
        stopped = stopped.where((results[_LEVELS] != best).any(axis=1), "the same")
        cells = best.astype(str).assign(cost=results["cost"].map("{:z.4f}".format))
        return cells.assign(n=results["n"].astype(str), stopped=stopped)

    def shown(column: pd.Series[Any]) -> pd.Series[str]:
        name = str(column.name)
        places = 2 if name == "error" else (2 if number <= 2 else 3) if "cost" in name else 0
        return column.map(lambda value: "–" if pd.isna(value) else f"{value:z.{places}f}")

    return pd.DataFrame({name: shown(results[name]) for name in results})


def _data(recipe: Recipe, ours: pd.DataFrame, keys: list[str], symbols: dict[str, str]) -> str:
    """The inputs that no column shows, and what the table's blanks and hats mean."""
    values = {key: f"{ours[key][0]:zg}$" for key in KEYS[1:]}
    days = recipe.lead_time_days[0]
    values["lead_time"] = f"{days}$ day{'s' * (days != 1)}"
    fixed = [f", {symbols[key][:-1]} = {x}" for key, x in values.items() if key not in keys]
    demand = "" if "demand" in keys else f" ({ours['demand'][0]})"
    text = (
        rf"Data: a {recipe.cycle_days}-day cycle, $\lambda = {recipe.demand_rate:zg}$ customers a "
        rf"cycle{demand}, $hc = {recipe.holding_cost:zg}$, $c = {recipe.unit_cost:zg}$, "
        rf"$\alpha^m = {recipe.discount:g}${''.join(fixed)}."
    )
    if "lead_time" in keys:
        text += r" The column $\tau$ is in periods."
    if "coarse_cost" in ours:
        text += rf" The policy $(\hat s, \hat S)$ is the best at $m = {recipe.periods[0]}$."
    elif "R_hat" in ours and ours["error"].isna().any():
        text += r" A dash means that $\hat R = R^*$."
    elif "n" in ours and (ours["optimal_s"] < 0).any():
        text += " Where $s^* = -1$ it is best never to order."
    return text
