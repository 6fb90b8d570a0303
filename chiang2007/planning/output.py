"""Plans as CSV that is safe to open in a spreadsheet."""

from __future__ import annotations

import csv
import io
import os
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path


def as_csv(headings: list[str], plans: Iterable[Mapping[str, object]]) -> str:
    """The text of the output file."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(headings)
    writer.writerows([_shown(plan.get(heading)) for heading in headings] for plan in plans)
    return text.getvalue()


def replace_file(path: Path, text: str) -> None:
    """Write `text` so that `path` is at all times either the old file or the whole new one."""
    if path.exists() and not path.is_file():  # a device or a pipe cannot be swapped
        path.write_text(text, encoding="utf-8")
        return
    path = path.resolve()
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _shown(value: object) -> object:
    if isinstance(value, float):
        return f"{round(value, 6) + 0.0:.6f}"  # adding 0.0 turns -0.0 into 0.0
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@")):
        return f"'{value}"  # a spreadsheet would run it as a formula
    return value
