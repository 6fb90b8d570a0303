"""Cells from a file, however it was saved. Each row keeps its line number for error messages."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, islice
from pathlib import Path
from statistics import median_high

import numpy as np

from .grid import MAX_BYTES, MAX_CELLS, Grid, Notify, Settings, grid_of, too_large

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
_PIECE = 2**20  # bytes

_Lines = Callable[[], Iterable[str]]  # opens a text afresh


def read_grids(path: Path, settings: Settings) -> list[Grid]:
    """The one grid of a text file, or a grid for each visible or named sheet of a workbook."""
    if (size := path.stat().st_size) > MAX_BYTES:
        raise too_large(path, f"{MAX_BYTES / 1e9:g} GB")
    csv.field_size_limit(MAX_BYTES)  # a wrong guess at the delimiter may give one cell
    if size > _PIECE:
        _count_cells(path)
    content = path.read_bytes()
    if content.startswith(_WORKBOOKS):
        from .workbooks import read_workbook

        return read_workbook(path, content, settings)
    return [_delimited(path, content, _encoding(path, content, settings.encoding, settings.tell))]


def _count_cells(path: Path) -> None:
    """Refuse a text file of too many cells from its line breaks, without holding it in memory."""
    with path.open("rb") as file:
        if (head := file.read(_PIECE) + file.readline(_PIECE)).startswith(_WORKBOOKS):
            return
        lines = partial(io.StringIO, head.decode("latin-1"), newline="")
        width = median_high(map(len, _opening(lines, _delimiter(lines))))
        ending, rows = b"\n" if b"\n" in head else b"\r", 0
        for piece in chain([head], iter(partial(file.read, _PIECE), b"")):
            if piece.strip(f'{_DELIMITERS}" \r\n\0'.encode()):  # a sheet may end in empty rows
                rows += int(np.count_nonzero(np.frombuffer(piece, np.uint8) == ord(ending)))
            if rows * width > MAX_CELLS:
                raise too_large(path, f"{MAX_CELLS:,} cells")


def _encoding(path: Path, content: bytes, encoding: str | None, notify: Notify) -> str:
    """An encoding in which the content is valid text."""
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), encoding)
    if not encoding and content.count(0) > len(content) / 4:
        encoding = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    try:
        _check_text(path, content.decode(encoding or "utf-8"))
        return encoding or "utf-8"
    except LookupError:
        raise ValueError(f"--encoding {encoding} is unknown; try cp1252 or cp1251") from None
    except UnicodeDecodeError as error:
        if encoding:
            raise ValueError(f"{path} is not valid {encoding}, at byte {error.start}") from None
        line = content.count(b"\n", 0, error.start) + 1
    return _encoding(path, content, _code_page(f"{path}, line {line}", content, notify), notify)


def _check_text(path: Path, text: str) -> None:
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ValueError(f"{path}, line {line}: a NUL byte, so not text; save as CSV or .xlsx")
    if re.match(r"\s*(<(\?xml|!doctype|html|table|meta)|%PDF)", text, re.IGNORECASE):
        raise ValueError(f"{path} is HTML, XML or PDF inside; save its table as .xlsx or CSV")


def _code_page(place: str, content: bytes, notify: Notify) -> str:
    """A guess at the encoding of text that is not UTF-8.

    Numbers read the same in every code page, but a wrong guess can misspell a name, or hide a
    heading or a word such as "Rückgabe". So the message shows a cell as it was read.
    """
    damaged = content.decode("utf-8", "replace")
    if len(re.findall("[^\x00-\x7f\ufffd]", damaged)) > damaged.count("\ufffd"):
        raise ValueError(f"{place}: a stray byte in UTF-8 text; retype that line")

    cell = re.compile(rb"(?<![^,;\t\r\n])[^,;\t\r\n]*[\x80-\xff][^,;\t\r\n]*")  # not plain ASCII
    guess = "cp1252"
    if re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", content):  # not Western accents
        from charset_normalizer import from_bytes

        words = b" ".join(cell.findall(content))
        match = from_bytes(words, cp_isolation=[guess, "cp1250", *_OTHER_SCRIPTS]).best()
        if match is None:
            raise ValueError(
                f"{place}: the text is not UTF-8 and its code page is unclear; name it with "
                "--encoding, or save the file as UTF-8"
            )
        guess = match.encoding
    example = next(cell.finditer(content))[0].decode(guess, "replace")[:40]
    notify(f"{place}: not UTF-8, so read as {guess}; if {example!r} looks wrong, use --encoding")
    return guess


def _opening(lines: _Lines, delimiter: str) -> Iterator[list[str]]:
    return islice(csv.reader(lines(), delimiter=delimiter, skipinitialspace=True), 200)


def _delimiter(lines: _Lines) -> str:
    """The one that gives the most of the first lines the same number of cells."""

    def regularity(delimiter: str) -> int:
        widths = Counter(len(cells) for cells in _opening(lines, delimiter) if len(cells) > 1)
        return max(widths.values(), default=0)

    best = max(_DELIMITERS, key=regularity)
    return best if regularity(best) else ","


def _delimited(path: Path, content: bytes, encoding: str) -> Grid:
    def lines() -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(content), encoding, newline="")

    declared = re.match(r'"?sep=(.)"?\s*[\r\n]', lines().readline(), re.IGNORECASE)
    delimiter = declared[1] if declared else _delimiter(lines)
    rows = islice(_records(path, lines, delimiter), 1 if declared else 0, None)
    return grid_of(str(path), rows, all_text=True, delimiter=delimiter)


def _records(path: Path, lines: _Lines, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    records = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)
    line, checked = 1, False
    try:
        for record in records:
            spans = not checked and (records.line_num > line or "\n" in "".join(record[-1:]))
            if spans and any("\n" in cell and cell.count(delimiter) > 1 for cell in record):
                # A stray quote, rather than a long name, may have swallowed later lines.
                checked = bool(sum(1 for _ in csv.reader(lines(), records.dialect, strict=True)))
            yield line, record
            line = records.line_num + 1
    except csv.Error as error:
        raise ValueError(f"{path}, line {line}: {error}; look for an unclosed quote") from None
