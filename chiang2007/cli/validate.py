"""`chiang2007 validate`."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from .messages import tell

if TYPE_CHECKING:
    import pandas as pd


def _validate(options: argparse.Namespace) -> int:
    from ..paper import audit, rules, table5_file  # `plan` has no need of these

    skipped: list[str] = []
    typed = (
        [] if options.table5 is None else table5_file.read_table5(options.table5, skipped.append)
    )
    rows = audit.compare(audit.SOURCES, typed)
    if options.csv:
        print(rows.to_csv(index=False, lineterminator="\n"), end="")  # Windows adds its own CR
    else:
        judged = [status for status in rules.STATUSES if status != "unavailable"]
        print(_counts(rows[rows["independent"]], judged, "Independent results"), end="\n\n")
        print(_counts(rows, rules.STATUSES, "Every number"), flush=True)

    changes, from_file = audit.changes(rows), rows["recorded_status"] == audit.FROM_FILE
    for change in changes:
        tell(change)
    held = (~from_file).sum()
    report = [f"{held - len(changes)} of {held} rows have their recorded status and value"]
    if typed:
        report += [*_differences(rows[from_file]), *skipped, audit.verdict(rows)]
    if typed and not options.csv:
        print("", *report, sep="\n")
    else:
        for line in report:
            tell(line)
    return 1 if changes else 0


def _counts(rows: pd.DataFrame, statuses: list[str], title: str) -> str:
    """How many numbers have each status, by source and in all."""
    table = rows.groupby(["source", "status"]).size().unstack(fill_value=0)
    table = table.reindex(index=rows["source"].unique(), columns=statuses, fill_value=0)
    table.loc["All"] = table.sum()
    return table.rename_axis(index=None, columns=title).to_string()


def _differences(rows: pd.DataFrame) -> Iterator[str]:
    """A line for each figure that is not ours. Many an n differs, so those come last."""
    rows = rows[~rows["status"].isin(["reproduced", "unavailable"])]
    for row in sorted(rows.to_dict("records"), key=lambda row: row["quantity"] in ("n", "mean n")):
        line = "{case}: {quantity} is printed {printed} and ours is {ours:g}: {status}"
        yield line.format_map(row) + (f" ({row['cause']})" if row["cause"] else "")


def add_to(add_parser: Callable[..., argparse.ArgumentParser]) -> None:
    """Declare the subcommand."""
    validate = add_parser(
        "validate",
        help="recompute every number in the paper",
        description="Recompute every published number, and compare it with the print. Exit with "
        "status 1 if a status or one of our values is not as recorded, and 2 for a bad file.",
        allow_abbrev=False,
    )
    validate.set_defaults(run=_validate)
    validate.add_argument("--csv", action="store_true", help="print every row, not the counts")
    validate.add_argument(
        "--table5",
        metavar="FILE",
        help="also judge the printed Table 5, which our copy lacks: a CSV file, or text pasted "
        "from the PDF, with the columns K, pi, tau and any of s, S, (s, S), X*, n, cost. The "
        "report ends on how many of its figures differ. Its verdicts do not change the exit status",
    )
