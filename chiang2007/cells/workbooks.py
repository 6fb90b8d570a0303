"""Grids from .xlsx, .xls and .ods workbooks. python-calamine reads the values."""

from __future__ import annotations

import io
from dataclasses import replace
from pathlib import Path

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from .grid import Cells, Grid, Mask, Settings, grid_of, indices, some, too_large
from .looks import Area, Looks, search
from .words import plain


def read_workbook(path: Path, content: bytes, settings: Settings) -> list[Grid]:
    """A grid for each worksheet that is visible or is named. No other sheet is opened."""
    try:
        content, looks_of = search(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except BaseException as error:
        raise _refusal(path, error) from None
    named = [name for name in book.sheet_names if plain(name) in map(plain, settings.sheets)]
    grids = []
    for sheet in book.sheets_metadata:
        place, shown = f"{path}, sheet {sheet.name}", sheet.visible == SheetVisibleEnum.Visible
        try:
            if sheet.typ == SheetTypeEnum.WorkSheet and (shown or sheet.name in named):
                looks = looks_of(sheet.name).checked()
                grids.append(_grid(place, book.get_sheet_by_name(sheet.name), looks))
        except BaseException as error:
            refusal = _refusal(place, error)
            if not named or sheet.name in named:
                raise refusal from None
            settings.tell(f"passed over: {refusal}")
    return grids


def _refusal(place: object, error: BaseException) -> ValueError:
    """What to say of a failure. A panic in calamine is no `Exception`, and has no public class."""
    if isinstance(error, KeyboardInterrupt | SystemExit):
        raise error
    if isinstance(error, OverflowError):
        return too_large(place, *error.args)
    return ValueError(
        f"{place} is not a readable .xlsx, .xls or .ods workbook ({error}); save it again as "
        ".xlsx or CSV, without a password"
    )


def _grid(place: str, sheet: CalamineSheet, looks: Looks) -> Grid:
    texts = {position: text for position, text in looks.texts.items() if text}
    height, breadth = (np.max([sheet.end or (0, 0), *texts], axis=0) + 1).tolist()
    Looks(rows=height, columns=breadth).checked()
    cells = np.full((height, breadth), "", dtype=object)
    for row, values in enumerate(sheet.to_python(skip_empty_area=False)):
        cells[row, : len(values)] = values
    for position, text in texts.items():
        cells[position] = text

    filled = indices((cells != "").any(axis=1))
    copied = _fill_merged(cells, sheet.merged_cell_ranges or looks.merged)
    grid = grid_of(place, ((row + 1, cells[row]) for row in filled), sheet=sheet.name)
    if len(hidden := np.intersect1d(np.array(looks.hidden, int), grid.lines)):
        looks.cautions.append(
            f"hidden rows are read like the others (line {some(hidden)}); to leave them out, "
            "delete them, or copy the visible rows to a new sheet"
        )
    merged = copied[grid.lines - 1] if copied.any() else None
    return replace(grid, cautions=looks.cautions, copied=merged)


def _fill_merged(cells: Cells, areas: list[Area]) -> Mask:
    """Copy each merged value through its area, and mark the copies."""
    copied = np.zeros(cells.shape, bool)
    for (top, left), (bottom, right) in areas:
        if top < cells.shape[0] and left < cells.shape[1]:
            value = cells[top, left]
            right = left if isinstance(value, str) else right  # a title is not many headings
            area = slice(top, bottom + 1), slice(left, right + 1)
            cells[area], copied[area], copied[top, left] = value, True, False
    return copied
