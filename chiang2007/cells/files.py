"""Cells from a file, however it was saved. Each row keeps its line number for error messages."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from .grid import MAX_BYTES, Cell, Grid, Notify, Settings, cell_of, grid_of, too_large

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5"]
_DELIMITERS = "\t;|,"  # the comma loses ties, since it may be a decimal mark
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_grids(path: Path, settings: Settings) -> list[Grid]:
    """The one grid of a text file, or a grid for each visible or named sheet of a workbook."""
    if path.stat().st_size > MAX_BYTES:
        raise too_large(path, f"{MAX_BYTES / 1e9:g} GB")
    content = path.read_bytes()
    if content.startswith(_WORKBOOKS):
        from .workbooks import read_workbook

        return read_workbook(path, content, settings.sheets)
    return [_delimited(path, content, _encoding(path, content, settings.encoding, settings.tell))]


def _encoding(path: Path, content: bytes, encoding: str | None, notify: Notify) -> str:
    """An encoding in which the content is valid text."""
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    encoding = marked or encoding
    if not encoding and content.count(0) > len(content) / 4:
        encoding = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"--encoding {encoding} is unknown; try cp1252 or cp1251") from None
    except UnicodeDecodeError as error:
        if encoding:
            raise ValueError(f"{path} is not valid {encoding}, at byte {error.start}") from None
        line = content.count(b"\n", 0, error.start) + 1
    else:
        if "\0" in text:
            line = text.count("\n", 0, text.index("\0")) + 1
            raise ValueError(f"{path}, line {line}: a NUL byte, so not text; save as CSV or .xlsx")
        if re.match(r"\s*(<(\?xml|!doctype|html|table|meta)|%PDF)", text, re.IGNORECASE):
            raise ValueError(f"{path} is HTML, XML or PDF inside; save its table as .xlsx or CSV")
        return encoding or "utf-8"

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
    return _encoding(path, content, guess, notify)


def _delimited(path: Path, content: bytes, encoding: str) -> Grid:
    def lines() -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(content), encoding, newline="")

    def reader(delimiter: str) -> Any:
        return csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)

    def regularity(delimiter: str) -> int:
        widths = Counter(len(cells) for cells in islice(reader(delimiter), 200) if len(cells) > 1)
        return max(widths.values(), default=0)

    def rows(delimiter: str) -> Iterator[tuple[int, list[Cell]]]:
        records, line, checked = reader(delimiter), 1, False
        try:
            for record in records:
                spans = not checked and (records.line_num > line or "\n" in "".join(record[-1:]))
                if spans and any("\n" in cell and cell.count(delimiter) > 1 for cell in record):
                    # A stray quote, rather than a long name, may have swallowed later lines.
                    checked = bool(
                        sum(1 for _ in csv.reader(lines(), records.dialect, strict=True))
                    )
                if not (declared and line == 1):
                    yield line, list(map(cell_of, record))
                line = records.line_num + 1
        except csv.Error as error:
            raise ValueError(f"{path}, line {line}: {error}; look for an unclosed quote") from None

    csv.field_size_limit(max(csv.field_size_limit(), len(content)))  # a wrong guess gives one cell
    declared = re.match(r'"?sep=(.)"?\s*[\r\n]', lines().readline(), re.IGNORECASE)
    delimiter = declared[1] if declared else max(_DELIMITERS, key=regularity)
    delimiter = delimiter if regularity(delimiter) else ","
    return grid_of(str(path), rows(delimiter), delimiter=delimiter)
