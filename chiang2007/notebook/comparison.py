"""The paper's tables and worked examples, with the published numbers beside ours."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from .._checks import InputError
from ..paper import audit, rules, validate
from ..paper.evidence import case_names
from ..paper.recipes import PARAMETERS, RECIPES, Recipe, recipe_of
from ..paper.table5_file import read_table5
from ..paper.tables import KEYS, lost_sales_row, table_rows
from .text import say, show

_MARKS = {
    "explained": ("†", "a likely cause gives the printed number"),
    "close": ("§", "close, but no cause gives it"),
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
    "stopped": "Levels at the stop",
}
_PRINTED = (
    "The numbers are ours. The paper prints the same, except where its own is in parentheses."
)
_TYPED = "The numbers are ours. Where your file gives another, that is in parentheses."
_INFERRED = r"A $\pi$ in square brackets is illegible in our copy, and is inferred."
_LEVELS = ["s", "S", "X_star"]
_UNSHOWN = ["demand_rate", "holding_cost", "unit_cost", "discount", "cycle_days"]
_TABLE_5 = r"""
    The levels $s^*$, $S^*$ and $X^*$ are those of the optimal policy. The paper's rule stops the
    recursion at cycle $n$, and the last column gives $s$, $S$ and $X^*$ for the orders $Z_n$ that
    it stops on. $C^*$ is the optimal cost per cycle, less the price of the mean demand.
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
    target = parameters["csv_path"] if chosen else None
    notes: list[str] = []
    if number == 5 and parameters.get("table5_path"):
        lines = read_table5(_readers_file(parameters["table5_path"], target, recipe), notes.append)
        ours, cases = pd.DataFrame(lost_sales_row(x.item) for x in lines), [x.case for x in lines]
    else:
        lines, ours = [], pd.DataFrame(table_rows(number, recipe))
        cases = case_names(number) if number < 5 else []
    cells, caption = _layout(number, recipe, ours)
    results = ours.drop(columns="item")

    if recipe != RECIPES[number]:
        say("**This is your problem, so there is nothing published to compare with.**")
    elif not cases:
        say("**A reconstruction on our own grid.** The printed table is lost from our copy.")
    else:
        rows = audit.as_recorded(audit.compare([f"Table {number}"], lines))
        caption += [_TYPED if lines else _PRINTED, *_add_printed(rows, cases, cells, results)]
        notes += [f"**{audit.verdict(rows)}.**"] if lines else []
    show(cells.rename(columns=_symbols(number)))
    say("\n\n".join([" ".join(" ".join(caption).split()), *notes]))
    if target:
        _save(results, recipe, Path(target))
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
    if rows["case"].nunique() == 1:
        del cells["Case"]
    show(pd.DataFrame(cells))
    if legend := _legend(rows["status"]):
        say(legend)


def _found(name: str) -> Path:
    """A path from the working folder or else, since JupyterLab works in book/, from the top."""
    here, path = Path.cwd(), Path(name).expanduser()
    tops = [folder for folder in here.parents if here.is_relative_to(folder / "book")]
    places = [(folder / path).resolve() for folder in (here, *tops[:1])]
    return next((place for place in places if place.exists()), places[0])


def _readers_file(name: str, target: str | None, recipe: Recipe) -> Path:
    """The file at `table5_path`, unless another parameter contradicts it or would overwrite it."""
    changed = [key for key in PARAMETERS if getattr(recipe, key) != getattr(RECIPES[5], key)]
    if changed:
        advice = f"the file sets the problems, so leave {' and '.join(changed)} as the paper has it"
        raise InputError("table5_path", name, advice)
    file = _found(name)
    if target and file.exists() and _found(target).exists() and file.samefile(_found(target)):
        advice = "that is your table5_path, and would overwrite it; write to another file"
        raise InputError("csv_path", target, advice)
    return file


def _symbols(number: int) -> dict[str, str]:
    return _SYMBOLS | ({"shortage_cost": "$pc$"} if number <= 2 else {})


def _layout(number: int, recipe: Recipe, ours: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """A table's cells, and the sentences under it."""
    # τ is in periods, so it also changes with m alone. That earns it no column.
    varies = {key: ours[key].nunique() > 1 for key in KEYS}
    varies["lead_time"] = len(recipe.lead_time_days) > 1
    keys = [key for key in KEYS if key in _PAPERS_KEYS[number] or varies[key]]
    # All cells are text, and so flush left: a column set right would run into its neighbour.
    inputs = ours[keys].map(lambda x: x if isinstance(x, str) else f"{x:zg}")
    cells = pd.concat([inputs, _cells(number, ours.drop(columns=[*KEYS, "item"]))], axis=1)
    return cells, [_data(recipe, ours, keys, _symbols(number)), *_notes(recipe, ours)]


def _add_printed(
    rows: pd.DataFrame, cases: list[str], cells: pd.DataFrame, results: pd.DataFrame
) -> list[str]:
    """Write the ledger's `rows` into the `cells` and the `results`, and return their legend."""
    rows = rows[rows["case"].isin(cases) & (rows["printed"] != "")]
    for row in rows.itertuples():
        line, quantity = cases.index(str(row.case)), str(row.quantity)
        if row.status in _MARKS:
            cells.at[line, quantity] = f"{cells.at[line, quantity]!s} ({_marked(row)})"
        results.loc[line, f"published_{quantity}"] = str(row.printed)
        results.loc[line, f"status_{quantity}"] = str(row.status)
    inferred = pd.Series(cases).isin(rows.loc[rows["mark"] == rules.INFERRED, "case"])
    if inferred.any():
        cells.loc[inferred, "shortage_cost"] = "[" + cells["shortage_cost"] + "]"
    return [_legend(rows["status"]), _INFERRED if inferred.any() else ""]


def _save(results: pd.DataFrame, recipe: Recipe, path: Path) -> None:
    """Write the `results`, with every input that they rest on."""
    sizes = {name: " ".join(f"{x:g}" for x in given) for name, given in recipe.size_weights.items()}
    inputs = {name: getattr(recipe, name) for name in _UNSHOWN}
    path.parent.mkdir(parents=True, exist_ok=True)
    results.assign(**inputs, size_weights=results["demand"].map(sizes)).to_csv(path, index=False)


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
    """The inputs that no column shows."""
    values = {key: f"{ours[key][0]:zg}$" for key in KEYS[1:]}
    days = recipe.lead_time_days[0]
    values["lead_time"] = "1$ day" if days == 1 else f"{days}$ days"
    fixed = [f", {symbols[key][:-1]} = {x}" for key, x in values.items() if key not in keys]
    demand = "" if "demand" in keys else f" ({ours['demand'][0]})"
    text = (
        rf"Data: a {recipe.cycle_days}-day cycle, $\lambda = {recipe.demand_rate:zg}$ customers a "
        rf"cycle{demand}, $hc = {recipe.holding_cost:zg}$, $c = {recipe.unit_cost:zg}$, "
        rf"$\alpha^m = {recipe.discount:g}${''.join(fixed)}."
    )
    return text + (r" The column $\tau$ is in periods." if "lead_time" in keys else "")


def _notes(recipe: Recipe, ours: pd.DataFrame) -> Iterator[str]:
    """What the table's columns, blanks and hats mean."""
    if "coarse_cost" in ours:
        yield rf"The policy $(\hat s, \hat S)$ is the best at $m = {recipe.periods[0]}$."
    if "R_hat" in ours and ours["error"].isna().any():
        yield r"A dash means that $\hat R = R^*$."
    if "n" in ours:
        yield "Where $s^* = -1$ it is best never to order." if min(ours["optimal_s"]) < 0 else ""
        yield _TABLE_5
        yield _EMPTY_SHELF if recipe.discount < 1 and any(ours["lead_time"]) else ""
