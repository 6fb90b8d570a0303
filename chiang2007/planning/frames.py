"""Planning from pandas DataFrames."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._checks import InputError
from ..cells.grid import Cells, Grid, Settings, cell_of
from .columns import COLUMNS
from .inputs import WARNING
from .planner import ERROR, Planner
from .reading.calendars import weekday_named
from .reading.reader import read

if TYPE_CHECKING:
    import pandas as pd

_KEYWORDS = (
    '. In Python a flag is a keyword, as in blank="zero", where=["Type=Sale"] or '
    'column={"ours": "theirs"}'
)


def plan(
    items: pd.DataFrame | None = None,
    history: pd.DataFrame | pd.Series | Sequence[pd.DataFrame | pd.Series] | None = None,
    *,
    layout: str | None = None,
    column: Mapping[str, str] | None = None,
    blank: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    where: str | Sequence[str] | None = None,
    review_day: str | None = None,
    fit: str | None = None,
    exact: bool = False,
    capped: bool = False,
    **defaults: float | str,
) -> pd.DataFrame:
    """An (s, S) policy for each item: `chiang2007 plan`, in Python.

    Args:
        items: A row an item, with the columns of an items file.
        history: Past sales: a row for each sale, for each item, or for each period. Dates and
            items may be in columns or in the index. A list of frames is read as one history.
        layout: "lines", "row-per-item" or "row-per-period", if the history's is not recognised.
        column: Their heading for each of our columns, such as ``{"lead_time": "Supplier days"}``.
            A history's columns are "date", "item" and "quantity".
        blank: Whether NaN and absent days in the history are "zero" or "missing".
        decimal: The decimal mark of numbers that are held as text, "." or ",".
        date_order: "dmy", "mdy" or "ymd", for dates held as text that leave it open.
        where: The rows of the history to keep, such as ``["Status=Completed", "Type!=Gift"]``.
        review_day: The weekday of the review, such as "mon", for a history of days.
        fit: "predictive", the default, or "moments", which is `fit_demand`.
        exact: Never estimate; an item that is too large gets an error.
        capped: Allow a cap on each order, and add the column "cap".
        **defaults: Values for missing columns and empty cells, such as ``lead_time=2`` or
            ``target_fill_rate=0.98``.

    Returns:
        The columns that the command writes. A bad row keeps its place, with no figures and a note
        that starts with "error:", and a warning says how many there are. A doubt about how the
        input was read is a warning too, and ``attrs["messages"]`` lists all that was understood.
    """
    for name in sorted(defaults.keys() - COLUMNS.keys()):
        raise InputError(name, defaults[name], f"no such column; choose from {', '.join(COLUMNS)}")
    messages: list[str] = []
    doubts: list[str] = []
    settings = Settings(
        tell=messages.append,
        warn=doubts.append,
        columns=_pairs(column),
        where=_conditions(where),
        layout=layout,
        blank=blank,
        decimal=decimal,
        date_order=date_order,
    )
    listed = None if items is None else _grids("items", items)
    try:
        inputs = read(listed, _histories(history), settings, defaults)
    except ValueError as error:
        raise error if isinstance(error, InputError) else ValueError(_in_python(error)) from None
    day = None if review_day is None else weekday_named(review_day)
    planner = Planner(*inputs, defaults, fit=fit, exact=exact, review_day=day, capped=capped)
    for message in planner.messages:
        (doubts if message.startswith(WARNING) else messages).append(message.removeprefix(WARNING))
    # Nothing else is shown in Python, so lines that were added together are a warning here.
    for doubt in doubts + [message for message in messages if "--where" in message]:
        warnings.warn(_in_python(doubt), stacklevel=2)

    plans = _frame(planner, items)
    plans.attrs["messages"] = doubts + messages
    return plans


def _pairs(column: object) -> list[tuple[str, str]]:
    if not isinstance(column, Mapping | None):
        raise InputError("column", column, 'give a dictionary, such as {"item": "SKU"}')
    return [(ours, str(theirs)) for ours, theirs in (column or {}).items()]


def _conditions(where: object) -> Sequence[str]:
    conditions = [where] if isinstance(where, str) else () if where is None else where
    if not isinstance(conditions, Sequence) or not all(isinstance(x, str) for x in conditions):
        raise InputError("where", where, 'give a list, such as ["Status=Completed"]')
    return conditions


def _histories(history: object) -> list[list[Grid]]:
    if isinstance(history, list | tuple):
        return [_grids(f"history[{k}]", frame) for k, frame in enumerate(history)]
    return [] if history is None else [_grids("history", history)]


def _grids(name: str, frame: object) -> list[Grid]:
    """The frame as a file's one grid, with its index in the first columns."""
    import pandas as pd

    if isinstance(frame, pd.Series) and name != "items":
        frame = frame.to_frame("sales" if frame.name is None else frame.name)
    if not isinstance(frame, pd.DataFrame):
        raise InputError(name, frame, "give a pandas DataFrame")
    columns = [*frame.index.to_frame().items(), *frame.items()]
    cells = np.column_stack([_cells(values) for _, values in columns])
    return [Grid(name, cells, cells[:, 0], _headings(frame), f"{name}, header", framed=True)]


def _headings(frame: pd.DataFrame) -> list[str]:
    index = ["" if x is None or x in frame.columns else x for x in frame.index.names]
    # A pivot table's columns may all have the name of its values above them.
    levels = [x for x in range(frame.columns.nlevels) if len(frame.columns.unique(x)) > 1]
    columns = frame.columns.get_level_values(levels[0]) if len(levels) == 1 else frame
    return [str(cell_of(heading)) for heading in (*index, *columns)]


def _cells(values: pd.Series[Any]) -> Cells:
    """A column's cells. Among objects, equal values may read apart, as instants in two zones do."""
    if values.dtype == object:
        return np.array(list(map(cell_of, values.where(values.notna(), ""))), object)
    codes, distinct = values.factorize()
    return np.array([*map(cell_of, distinct), ""], object).take(codes)


def _frame(planner: Planner, items: pd.DataFrame | None) -> pd.DataFrame:
    import pandas as pd

    index = None if items is None else items.index.set_names([None] * items.index.nlevels)
    plans = pd.DataFrame(list(planner), columns=planner.headings, index=index)
    if errors := [note for note in plans["note"] if note.startswith(ERROR)]:
        warnings.warn(f"{len(errors)} item(s) not planned; the first {errors[0]}", stacklevel=3)
    return plans.astype({name: "Int64" for name in ("s", "S", "order", "cap") if name in plans})


def _in_python(message: object) -> str:
    return f"{message}{_KEYWORDS}" if " --" in str(message) else str(message)
