"""Planning from pandas DataFrames."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from .._checks import InputError
from ..cells.grid import Grid, Settings, cell_of
from .columns import COLUMNS
from .planner import ERROR, Planner
from .reading.calendars import weekday_named
from .reading.reader import read

if TYPE_CHECKING:
    import pandas as pd

_KEYWORDS = '. In Python a flag is a keyword, as in blank="zero" or column={"ours": "theirs"}'


def plan(
    items: pd.DataFrame | None = None,
    history: pd.DataFrame | pd.Series | None = None,
    *,
    layout: str | None = None,
    column: Mapping[str, str] | None = None,
    blank: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    review_day: str | None = None,
    fit: str | None = None,
    exact: bool = False,
    **defaults: float | str,
) -> pd.DataFrame:
    """An (s, S) policy for each item: `chiang2007 plan`, in Python.

    Args:
        items: A row an item, with the columns of an items file.
        history: Past sales: a row for each sale, for each item, or for each period. Dates and
            items may be in columns or in the index.
        layout: "lines", "row-per-item" or "row-per-period", if the history's is not recognised.
        column: Their heading for each of our columns, such as ``{"lead_time": "Supplier days"}``.
            A history's columns are "date", "item" and "quantity".
        blank: Whether NaN and absent days in the history are "zero" or "missing".
        decimal: The decimal mark of numbers that are held as text, "." or ",".
        date_order: "dmy", "mdy" or "ymd", for dates held as text that leave it open.
        review_day: The weekday of the review, such as "mon", for a history of days.
        fit: "predictive", the default, or "moments", which is `fit_demand`.
        exact: Never estimate; an item that is too large gets an error.
        **defaults: Values for missing columns and empty cells, such as ``lead_time=2`` or
            ``target_fill_rate=0.98``.

    Returns:
        The columns that the command writes. A bad row keeps its place, with no figures and a note
        that starts with "error:", and a warning says how many there are. A doubt about how the
        input was read is a warning too, and ``attrs["messages"]`` lists all that was understood.
    """
    import pandas as pd

    for name, value in defaults.items():
        if name not in COLUMNS:
            raise InputError(name, value, f"no such column; choose from {', '.join(COLUMNS)}")
    if isinstance(history, pd.Series):
        history = history.to_frame("sales" if history.name is None else history.name)
    for name, frame in ("items", items), ("history", history):
        if not isinstance(frame, pd.DataFrame | None):
            raise InputError(name, frame, "give a pandas DataFrame")
    if not isinstance(column, Mapping | None):
        raise InputError("column", column, 'give a dictionary, such as {"item": "SKU"}')

    messages: list[str] = []
    doubts: list[str] = []
    columns = [(ours, str(theirs)) for ours, theirs in (column or {}).items()]
    settings = Settings(
        messages.append, doubts.append, layout, columns, (), blank, decimal, date_order=date_order
    )
    try:
        inputs = read(_grids("items", items), _grids("history", history), settings, defaults)
    except ValueError as error:
        if isinstance(error, InputError):
            raise
        raise ValueError(_in_python(str(error))) from None
    for doubt in doubts:
        warnings.warn(_in_python(doubt), stacklevel=2)
    day = None if review_day is None else weekday_named(review_day)
    planner = Planner(*inputs, defaults, fit=fit, exact=exact, review_day=day)

    index = None if items is None else items.index.set_names([None] * items.index.nlevels)
    plans = pd.DataFrame(list(planner), columns=planner.headings, index=index)
    if errors := [note for note in plans["note"] if note.startswith(ERROR)]:
        warnings.warn(f"{len(errors)} item(s) not planned; the first {errors[0]}", stacklevel=2)
    plans = plans.astype({name: "Int64" for name in ("s", "S", "order") if name in plans})
    plans.attrs["messages"] = doubts + messages
    return plans


def _grids(name: str, frame: pd.DataFrame | None) -> list[Grid] | None:
    """The frame as a file's one grid, with its index in the first columns."""
    if frame is None:
        return None
    index = frame.index.to_frame()
    headings = ["" if x is None or x in frame.columns else x for x in frame.index.names]
    # A pivot table's columns may all have the name of its values above them.
    levels = [x for x in range(frame.columns.nlevels) if len(frame.columns.unique(x)) > 1]
    headings += list(frame.columns.get_level_values(levels[0]) if len(levels) == 1 else frame)
    values = np.hstack([x.astype(object).where(x.notna(), "").to_numpy() for x in (index, frame)])
    cells = np.frompyfunc(cell_of, 1, 1)(values)
    texts = [str(cell_of(heading)) for heading in headings]
    return [Grid(name, cells, cells[:, 0], texts, f"{name}, header", framed=True)]


def _in_python(message: str) -> str:
    return message + _KEYWORDS * (" --" in message)
