"""Plans as CSV or as a workbook, either of which is safe to open in a spreadsheet."""

from __future__ import annotations

import csv
import io
import os
import re
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path

_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def as_csv(headings: list[str], plans: Iterable[Mapping[str, object]]) -> str:
    """The text of the output file."""
    rows = ([_shown(plan.get(heading)) for heading in headings] for plan in plans)
    return _line(headings) + "".join(map(_line, rows))


def as_workbook(headings: list[str], plans: Iterable[Mapping[str, object]]) -> bytes:
    """The content of an .xlsx file, in which names are text whatever they look like."""
    from openpyxl import Workbook
    from openpyxl.cell.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book, content = Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet("Plan")
    sheet.freeze_panes = "B2"
    for number, heading in enumerate(headings, 1):
        width = {"item": 24, "note": 60, "warning": 60}.get(heading, max(len(heading) + 2, 10))
        sheet.column_dimensions[get_column_letter(number)].width = width

    def cell(value: object) -> object:
        if not isinstance(value, str):
            return round(value, 6) if isinstance(value, float) else value
        text = WriteOnlyCell(sheet, _NOT_XML.sub(" ", value) or None)
        text.data_type, text.number_format = "s", "@"  # never a formula, nor a number on editing
        return text

    sheet.append(headings)
    for plan in plans:
        sheet.append([cell(plan.get(heading)) for heading in headings])
    book.save(content)
    return content.getvalue()


def replace_file(path: Path, content: bytes) -> None:
    """Write `content` so that `path` is at all times either the old file or the whole new one."""
    if path.exists() and not path.is_file():  # a device or a pipe cannot be swapped
        path.write_bytes(content)
        return
    path = path.resolve()
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _line(cells: Iterable[object]) -> str:
    # Before Python 3.13, the writer quotes only the line breaks that are in its own terminator.
    text = io.StringIO()
    csv.writer(text, lineterminator="\r\n").writerow(cells)
    return text.getvalue().removesuffix("\r\n") + "\n"


def _shown(value: object) -> object:
    if isinstance(value, float):
        return f"{round(value, 6) + 0.0:.6f}"  # adding 0.0 turns -0.0 into 0.0
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"  # a spreadsheet would run it as a formula
    return value
