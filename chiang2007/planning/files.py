"""Cells from a file, however it was saved. Each row keeps its line number for error messages."""

from __future__ import annotations

import codecs
import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

Cell = str | float  # "" is an empty cell
Notify = Callable[[str], None]

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5"]
_DELIMITERS = "\t;|,"  # the comma loses ties, since it may be a decimal mark
_BLANKS = " \t\r\n\xa0\u202f\u200b\ufeff\x1a"


class Row(NamedTuple):
    """A row that is not empty, and where it is: "line 7"."""

    place: str
    cells: list[Cell]


class Grid(NamedTuple):
    """A text file or a worksheet. `delimiter` is empty for a worksheet."""

    name: str
    rows: list[Row]
    delimiter: str = ""


def read_grids(path: Path, encoding: str | None, notify: Notify) -> list[Grid]:
    """The one grid of a text file, or a grid for each visible sheet of a workbook."""
    content = path.read_bytes()
    if content.startswith(b"PK\x03\x04"):
        return _workbook(path, content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{path} is an old or encrypted workbook; save it as .xlsx or CSV")
    text = _decode(path, content, encoding, notify)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ValueError(f"{path}, line {line}: a NUL byte, so not text; save it as CSV or .xlsx")
    return [_delimited(path, text)]


def _decode(path: Path, content: bytes, encoding: str | None, notify: Notify) -> str:
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    encoding = marked or encoding
    if not encoding and content.count(0) > len(content) / 4:
        encoding = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"--encoding {encoding} is unknown; try cp1252 or cp1251") from None
    except UnicodeDecodeError as error:
        if encoding:
            raise ValueError(f"{path} is not valid {encoding}, at byte {error.start}") from None
        line = content.count(b"\n", 0, error.start) + 1

    damaged = content.decode("utf-8", "replace")
    if len(re.findall("[^\x00-\x7f\ufffd]", damaged)) > damaged.count("\ufffd"):
        raise ValueError(f"{path}, line {line}: a stray byte in UTF-8 text; retype that line")

    # Numbers read the same in every code page, so a wrong guess can only misspell a name.
    guess: str | None = "cp1252"
    if re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", content):  # not Western accents
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[^,;\t\r\n]*[\x80-\xff][^,;\t\r\n]*", content))
        match = from_bytes(words, cp_isolation=["cp1252", "cp1250", *_OTHER_SCRIPTS]).best()
        guess = match.encoding if match else None
    if guess is None:
        raise ValueError(
            f"{path}, line {line}: the text is not UTF-8 and its code page is unclear; name it "
            "with --encoding, or save the file as UTF-8"
        )
    notify(
        f"{path}, line {line}: not UTF-8, so read as {guess}; if names look wrong, use --encoding"
    )
    return _decode(path, content, guess, notify)


def _delimited(path: Path, text: str) -> Grid:
    def reader(delimiter: str) -> Any:
        lines = io.StringIO(text, newline="")
        return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)

    def regularity(delimiter: str) -> int:
        widths = Counter(len(cells) for cells in islice(reader(delimiter), 200) if len(cells) > 1)
        return max(widths.values(), default=0)

    csv.field_size_limit(max(csv.field_size_limit(), len(text)))  # a wrong guess gives one cell
    rows, line = [], 1
    try:
        declared = re.match(r'"?sep=(.)"?\s*[\r\n]', text, re.IGNORECASE)
        delimiter = declared[1] if declared else max(_DELIMITERS, key=regularity)
        delimiter = delimiter if regularity(delimiter) else ","
        records = reader(delimiter)
        for record in records:
            if any(cell.count("\n") > 0 and cell.count(delimiter) > 1 for cell in record):
                _check_quotes(text, delimiter)
            cells: list[Cell] = [cell.strip(_BLANKS) for cell in record]
            if any(cells):
                rows.append(Row(f"line {line}", cells))
            line = records.line_num + 1
    except csv.Error as error:
        raise ValueError(f"{path}, line {line}: {error}; look for an unclosed quote") from None
    return Grid(str(path), rows, delimiter)


def _check_quotes(text: str, delimiter: str) -> None:
    """Raise csv.Error if a stray quote, rather than a long name, has swallowed later lines."""
    for _ in csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True):
        pass


def _workbook(path: Path, content: bytes) -> list[Grid]:
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            values, formulas = (
                load_workbook(io.BytesIO(content), data_only=x) for x in (True, False)
            )
    except Exception as error:  # a damaged archive can fail in any of its parsers
        raise ValueError(f"{path} is not a readable .xlsx workbook ({error})") from None
    grids = []
    for sheet in values.worksheets:
        rows = []
        for number, pair in enumerate(zip(sheet.rows, formulas[sheet.title].rows, strict=True), 1):
            cells = [_cell(value, formula) for value, formula in zip(*pair, strict=True)]
            if any(cell != "" for cell in cells):
                rows.append(Row(f"line {number}", cells))
        if sheet.sheet_state == "visible":
            grids.append(Grid(f"{path}, sheet {sheet.title}", rows))
    return grids


def _cell(cell: Any, formula: Any) -> Cell:
    # A formula that was never calculated must not pass for an empty cell.
    value = formula.value if cell.value is None and cell.data_type == "n" else cell.value
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))  # a code shown with leading zeros
    if isinstance(value, (int, float)) and not isinstance(value, bool):
        return value
    return "" if value is None else str(value).strip(_BLANKS)
