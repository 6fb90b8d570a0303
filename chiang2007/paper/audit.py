"""The ledger: every printed number beside ours, held to the record in `recorded.csv`.

No command rewrites that record. A result that is meant to move is changed there by hand.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from .._checks import InputError
from . import published, rules
from .evidence import table5_numbers, table_numbers
from .examples import section_numbers
from .table5_file import RESULTS, FilePath, Line, read_table5

if TYPE_CHECKING:
    import pandas as pd

SOURCES = ["Section 2", "Table 1", "Table 2", "Table 3", "Table 4", "Section 3", "Table 5"]
ROW = ["source", "case", "quantity"]
PINNED = ["ours", "unweighted", "single_precision"]
PRECISION = 1e-6  # relative
FROM_FILE = "from your file"  # the recorded status of a number that we have never seen
COLUMNS = [
    *ROW,
    *["printed", "ours", "status", "cause", "value_with_cause", "gap"],
    *["recorded_status", "recorded_cause", "independent", "mark", *PINNED[1:]],
    *[f"recorded_{name}" for name in PINNED],
]


def ledger(*sources: str, table5: FilePath | None = None) -> pd.DataFrame:
    """Recompute the paper's numbers, and judge each: a row for every `source`, `case`, `quantity`.

    - `printed` has the paper's digits, as text, and `ours` what its equations give.
    - `status` is reproduced, explained, misprint, close, differs or unavailable. A value of ours
      that the paper does not print is unprinted.
    - `cause` names what explains the print, and `value_with_cause` is what that gives.
    - `gap` is how far the print lies above ours, in per cent of our cost; for an error, in points.
    - `independent` is true of the rows that the headline counts, and `mark` says why others are
      left out. The τ = 6 policy counts once, by its worst number.
    - `unweighted` is our value without the weights of eq. (3), and `single_precision` is that
      with G summed in single precision too.
    - The columns that start with `recorded_` are what `validate` holds the others to.

    Args:
        sources: Any of "Section 2", "Table 1" to "Table 5" and "Section 3"; by default all.
        table5: A file of the printed Table 5, with the columns K, π, τ and any of s, S, X*, n and
            cost. Its problems are solved, and take the place of rows that are unavailable. Any
            column that is not compared is named on standard error, through `logging`.

    Raises:
        ValueError: If a source is unknown, or the file is not such a table.
    """
    for source in sources:
        if not isinstance(source, str) or source not in SOURCES:
            raise InputError("source", source, f"choose from {', '.join(map(repr, SOURCES))}")
    chosen = list(dict.fromkeys(sources or SOURCES))
    if table5 is not None and "Table 5" not in chosen:
        raise InputError("table5", table5, "add 'Table 5' to the sources, or name none")
    return compare(chosen, [] if table5 is None else read_table5(table5))


def compare(sources: list[str], typed: list[Line]) -> pd.DataFrame:
    """The `ledger`, given the lines of a reader's Table 5."""
    import pandas as pd

    rows = pd.DataFrame(row for source in sources for row in _rows(source, typed))
    rows["independent"] = (rows["mark"] == "") & (rows["printed"] != "")
    policy = rows.loc[rows["mark"] == rules.POLICY, "status"]
    if len(policy):
        rows.loc[policy.map(rules.STATUSES.index).idxmax(), "independent"] = True

    with (files(__package__) / "recorded.csv").open(encoding="utf-8") as file:
        record = pd.read_csv(file).fillna({"recorded_cause": ""})
    record = record[record["source"].isin(sources)]
    if typed:
        fresh = rows[(rows["source"] == "Table 5") & (rows["status"] != "unprinted")]
        record = record[record["recorded_status"] != "unavailable"]
        record = pd.concat([record, fresh[ROW].assign(recorded_status=FROM_FILE)])
    dropped = record[~record.set_index(ROW).index.isin(rows.set_index(ROW).index)]
    if len(dropped):
        rows = pd.concat([rows, dropped[ROW].assign(status="missing", independent=False)])
    return rows.merge(record, on=ROW, how="left")[COLUMNS]


def validate(*sources: str, table5: FilePath | None = None) -> pd.DataFrame:
    """The `ledger`, once it is shown to agree with its record.

    The numbers in `table5` have no record, so they are judged but cannot fail.

    Raises:
        AssertionError: If a status or a cause has changed, or a value of ours has moved by more
            than 1 part in a million.
    """
    return as_recorded(ledger(*sources, table5=table5))


def as_recorded(rows: pd.DataFrame) -> pd.DataFrame:
    """The `rows`, or an AssertionError that lists their `changes`."""
    if moved := changes(rows):
        raise AssertionError("\n".join(["the ledger no longer holds:", *moved]))
    return rows


def changes(rows: pd.DataFrame) -> list[str]:
    """A line for each row that is not as recorded."""
    return [
        f"{row['source']}, {row['case']}, {row['quantity']}: {'; '.join(moves)}"
        for row in rows[rows["recorded_status"] != FROM_FILE].to_dict("records")
        if (moves := list(_moves(row)))
    ]


def verdict(rows: pd.DataFrame) -> str:
    """How many of the figures in a reader's Table 5 differ: neither reproduced nor explained."""
    theirs = rows[(rows["recorded_status"] == FROM_FILE) & (rows["printed"] != "")]
    theirs = theirs[theirs["quantity"].isin(RESULTS)]
    differs = ~theirs["status"].isin(["reproduced", "explained"])
    kinds = {"levels": ["s", "S", "X_star"], "costs": ["cost"], "values of n": ["n"]}
    parts = [
        f"{part.sum()} of {len(part)} {kind}"
        for kind, names in kinds.items()
        if len(part := differs[theirs["quantity"].isin(names)])
    ]
    total = f"{differs.sum()} of your {len(theirs)} figures differ from ours"
    return f"{total}: {', '.join(parts) or 'the file holds no result'}"


def _moves(row: dict[Any, Any]) -> Iterator[str]:
    if not isinstance(row["recorded_status"], str):
        yield "not in the record"
    elif row["status"] == "missing":
        yield f"now missing, recorded as {row['recorded_status']}"
    else:
        now, then = (f"{row[f'{x}status']} {row[f'{x}cause']}".strip() for x in ("", "recorded_"))
        if now != then:
            yield f"printed {row['printed']} is now {now}, recorded as {then}"
        for name in PINNED:
            value, pin = row[name], row[f"recorded_{name}"]
            is_blank = math.isnan(value) and math.isnan(pin)
            if not (is_blank or math.isclose(value, pin, rel_tol=PRECISION, abs_tol=1e-9)):
                yield f"{name} is now {value:.8g}, recorded as {pin:.8g}"


def _rows(source: str, typed: list[Line]) -> Iterator[dict[str, object]]:
    if source == "Table 5":
        numbers = table5_numbers(typed)
    elif source.startswith("Table"):
        numbers = table_numbers(int(source.removeprefix("Table ")))
    else:
        numbers = section_numbers(source)
    misprints = {tuple(row.values())[:-1]: row["meant"] for row in published.rows("misprints")}
    for number in numbers:
        key = source, number.case, number.quantity, number.printed or ""
        number.meant = misprints.get(key, "")
        status, cause, value = number.judge()
        yield dict(zip([*ROW, "printed"], key, strict=True)) | {
            "ours": float(number.ours),
            "status": status,
            "cause": cause,
            "value_with_cause": value,
            "gap": number.gap,
            "mark": number.mark,
            **{name: float(number.variants.get(name, math.nan)) for name in PINNED[1:]},
        }
