"""`chiang2007 plan`."""

from __future__ import annotations

import argparse
import glob
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..cells.files import read_grids
from ..cells.grid import CHOICES, Settings, some
from ..cells.numbers import share
from ..planning.columns import COLUMNS, SHARES
from ..planning.inputs import WARNING
from ..planning.output import as_csv, as_workbook, replace_file
from ..planning.planner import ERROR, FITS, Planner
from ..planning.reading.calendars import weekday_named
from ..planning.reading.reader import SEVERAL, read
from .messages import tell

_PLAN = """\
Find each item's best (s, S) policy: at a review, if stock on hand plus on order is at
or below s, order up to S. A cycle is the time between reviews, and has `periods` periods.
"""
_PLAN_OUTPUT = """\
output columns:
  s, S                the reorder and order-up-to levels, in units
  cost                money per cycle, less the price of the mean demand
  fill_rate           share of the units demanded that are served at once from stock
  orders_per_cycle    share of the reviews at which an order is placed
  mean_stock          units on hand at the end of a period
  note                the fit, any warning, or the error that kept the row from being planned
  order               units to order now, if a stock is given
  replayed_fill_rate  share of the item's own past sales that the policy would have served
  warning             the row's warnings alone
  cap                 the most to order at once, with --capped; empty where no cap pays

exit status: 0 if every row was planned, 1 if some row was not, 2 if nothing could be done.
"""
_WARNINGS_SHOWN = 5


def planner_for(options: argparse.Namespace) -> Planner:
    """Read the files that the command line names, and say what was understood."""
    items, history = _paths(options)
    if options.output:
        _check_output(options.output, [*items, *history])
    day = None if options.review_day is None else weekday_named(options.review_day)
    flags = {name: value for name in COLUMNS if (value := getattr(options, name)) is not None}
    settings = Settings(
        tell=tell,
        warn=lambda message: tell(WARNING + message),
        layout=options.layout,
        columns=[pair.partition("=")[::2] for pair in options.column],
        sheets=options.sheet,
        blank=options.blank,
        decimal=options.decimal,
        encoding=options.encoding,
        date_order=options.date_order,
        where=options.where,
    )
    files = {path: read_grids(path, settings) for path in dict.fromkeys([*items, *history])}
    inputs = read(files[items[0]] if items else None, [files[x] for x in history], settings, flags)
    planner = Planner(
        *inputs, flags, fit=options.fit, exact=options.exact, review_day=day, capped=options.capped
    )
    for message in planner.messages:
        tell(message)
    return planner


def _paths(options: argparse.Namespace) -> tuple[list[Path], list[Path]]:
    """The items file, if any, and the files of the history, with patterns expanded."""
    if len(options.items) > 1:  # as when a shell has expanded the pattern
        raise ValueError(f"{some(options.items)}: only one file can list the items; {SEVERAL}")
    history = []
    for name in options.history:
        is_pattern = glob.has_magic(name) and not Path(name).exists()
        found = [Path(x) for x in sorted(glob.glob(name))] if is_pattern else [Path(name)]
        # A wide pattern may also match the items, or the last run's output.
        found = [x for x in found if not is_pattern or x not in (*options.items, options.output)]
        if not found:
            raise ValueError(f"--history {name}: no file matches that pattern")
        history += found
    return options.items, list(dict.fromkeys(history))


def _plan(options: argparse.Namespace) -> int:
    planner, output = planner_for(options), options.output
    with warnings.catch_warnings(action="default"):  # such as that an exact answer will be slow
        warnings.showwarning = lambda message, *_, **__: tell(f"{WARNING}{message}")
        plans = list(planner)

    _tell_warnings(plans)
    errors = [plan["note"] for plan in plans if plan["note"].startswith(ERROR)]
    for error in errors:
        tell(error.removeprefix(ERROR))
    if errors:
        tell(f"{len(errors)} of {len(plans)} item(s) not planned")
    if not output:
        sys.stdout.write(as_csv(planner.headings, plans))
    elif len(errors) < len(plans):
        if output.suffix.lower() == ".xlsx":
            replace_file(output, as_workbook(planner.headings, plans))
        else:
            replace_file(output, as_csv(planner.headings, plans).encode())
    return 1 if errors else 0


def _tell_warnings(plans: list[dict[str, Any]]) -> None:
    """Repeat the first of the planner's warnings, where they will be seen."""
    found = [
        f"{WARNING}item {plan['item']}: {warning}"
        for plan in plans
        for warning in filter(None, plan["warning"].split("; "))
    ]
    for warning in found[:_WARNINGS_SHOWN]:
        tell(warning)
    if more := len(found[_WARNINGS_SHOWN:]):
        tell(f"{more} more warning(s) are in the column 'warning'")


def _share(text: str) -> float:
    try:
        return share("", text, None)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r}: give a share, such as 0.98 or 98%") from None


def _check_output(output: Path, inputs: list[Path]) -> None:
    """Fail before the work is done, not after."""
    if output.is_dir() or not output.parent.is_dir():
        raise ValueError(f"--output {output}: name a file in a folder that exists")
    if output.suffix.lower() in (".xls", ".xlsm", ".ods"):
        raise ValueError(f"--output {output}: end its name in .xlsx or .csv")
    if output.exists() and any(output.samefile(path) for path in inputs):
        raise ValueError(f"--output {output} would overwrite the input; choose another name")


def add_to(add_parser: Callable[..., argparse.ArgumentParser]) -> None:
    """Declare the subcommand."""
    plan = add_parser(
        "plan",
        help="find a policy for each item in a spreadsheet",
        description=_PLAN,
        epilog=_PLAN_OUTPUT,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    plan.set_defaults(run=_plan)
    plan.add_argument(
        "items",
        nargs="*",
        type=Path,
        help="CSV, .xlsx, .xls or .ods: a column 'item', and the columns below",
    )
    plan.add_argument(
        "--history",
        action="append",
        default=[],
        metavar="FILE",
        help="past sales, to fit demand to: a line for each sale, a row for each item, or a row "
        "for each period. May be repeated, or be a quoted pattern. Sales understate demand after "
        "a stock-out",
    )
    plan.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help=".csv or .xlsx (default: standard output)"
    )
    plan.add_argument(
        "--review-day",
        metavar="DAY",
        help="weekday of the review, such as mon; lets a history of days give a weekly pattern",
    )
    plan.add_argument("--fit", choices=FITS, help=f"how demand is fitted (default: {FITS[0]})")
    plan.add_argument(
        "--exact", action="store_true", help="never estimate; refuse an item that is too large"
    )
    plan.add_argument(
        "--capped", action="store_true", help="allow a cap on each order, where one pays"
    )
    reading = plan.add_argument_group("reading", "These settle what a file leaves open.")
    reading.add_argument(
        "--layout", choices=CHOICES["layout"], help="of the history (default: recognised)"
    )
    reading.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="OURS=THEIRS",
        help="the heading of a column below, or of item, date or quantity; may be repeated",
    )
    reading.add_argument(
        "--where",
        action="append",
        default=[],
        metavar="HEADING=VALUE",
        help="keep the history's rows with this value, or with != without it; may be repeated",
    )
    reading.add_argument(
        "--sheet",
        action="append",
        default=[],
        metavar="NAME",
        help="the worksheet to read; may be given for the items and again for the history",
    )
    reading.add_argument(
        "--blank",
        choices=CHOICES["blank"],
        help="what blanks, dashes and absent days in the history mean",
    )
    reading.add_argument(
        "--decimal",
        choices=CHOICES["decimal"],
        metavar="MARK",
        help="decimal mark of the input, . or ,",
    )
    reading.add_argument(
        "--date-order", choices=CHOICES["date_order"], help="of day, month and year in 02/03/26"
    )
    reading.add_argument("--encoding", metavar="NAME", help="code page, such as cp1250")
    columns = plan.add_argument_group(
        "columns", "Each flag fills a missing column, or an empty cell, of the same name."
    )
    for name, column in COLUMNS.items():
        columns.add_argument(
            f"--{name.replace('_', '-')}",
            type=str if name == "shortage" else _share if name in SHARES else float,
            metavar="KIND" if name == "shortage" else "N",
            help=column.meaning,
        )
