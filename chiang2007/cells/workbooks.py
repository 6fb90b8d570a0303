"""Grids from .xlsx, .xls and .ods workbooks.

python-calamine reads the values. It passes over what a person would also see: hidden rows,
percentages, leading zeros, errors, and formulas that have no value. Each format is searched for
those, so that none of them passes for an empty cell or a plain number.
"""

from __future__ import annotations

import io
import posixpath
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from .grid import MAX_BYTES, MAX_CELLS, Grid, cell_of, grid_of, indices, some, too_large

MAX_AREA = MAX_CELLS // 5  # of the rectangle round a sheet's values, all of which is held in memory

_Position = tuple[int, int]  # row and column, from 0


@dataclass
class _Looks:
    """What a sheet shows beside its values."""

    hidden: list[int] = field(default_factory=list)
    emptied: list[int] = field(default_factory=list)  # lines with a formula that gives no value
    texts: dict[_Position, str] = field(default_factory=dict)  # in place of the value
    formats: dict[_Position, str] = field(default_factory=dict)
    merged: list[tuple[_Position, _Position]] = field(default_factory=list)
    rows: int = 0
    columns: int = 0

    def reach(self, row: int, column: int) -> None:
        self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)


def read_workbook(path: Path, content: bytes, named: Sequence[str]) -> list[Grid]:
    """A grid for each worksheet that is visible, or is among the `named`."""
    try:
        if not content.startswith(b"PK"):
            looks = dict(_xls(content))
        else:
            archive = ZipFile(io.BytesIO(content))
            if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
                raise OverflowError(f"{MAX_BYTES / 1e9:g} GB unpacked", "save it as CSV")
            looks = dict(_ods(archive) if "content.xml" in archive.namelist() else _xlsx(archive))
        for name, look in looks.items():
            if look.rows * look.columns > MAX_AREA:
                raise OverflowError(
                    f"{MAX_AREA:,} cells a sheet, and {name} reaches row {look.rows}, column "
                    f"{look.columns}",
                    "delete any stray cell out there, or save it as CSV",
                )
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return [
            _grid(path, book.get_sheet_by_name(sheet.name), looks.get(sheet.name, _Looks()))
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
            and (sheet.visible == SheetVisibleEnum.Visible or sheet.name in named)
        ]
    except OverflowError as error:
        raise too_large(path, *error.args) from None
    except Exception as error:  # a damaged archive can fail in any of its parsers
        raise ValueError(
            f"{path} is not a readable .xlsx, .xls or .ods workbook ({error}); save it again as "
            ".xlsx or CSV, without a password"
        ) from None


def _grid(path: Path, sheet: CalamineSheet, looks: _Looks) -> Grid:
    values = sheet.to_python(skip_empty_area=False)
    height, breadth = len(values), len(values[0]) if values else 0
    cells = np.full((max(height, looks.rows), max(breadth, looks.columns)), "", dtype=object)
    cells[:height, :breadth] = values
    del values
    for position, style in looks.formats.items():
        if isinstance(value := cells[position], int | float):
            percent = "%" in style
            cells[position] = f"{value * 100:.14g}%" if percent else _padded(value, len(style))
    for position, text in looks.texts.items():
        cells[position] = text

    filled = (cells != "").any(axis=1)
    copied = np.zeros(cells.shape, bool)
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or looks.merged:
        if top < len(cells) and left < cells.shape[1]:
            value = cells[top, left]
            right = left if isinstance(value, str) else right  # a title is not many headings
            area = slice(top, bottom + 1), slice(left, right + 1)
            cells[area], copied[area], copied[top, left] = value, True, False
    rows = ((row + 1, list(map(cell_of, cells[row]))) for row in indices(filled))
    grid = grid_of(f"{path}, sheet {sheet.name}", rows, sheet=sheet.name)
    cautions = []
    if len(hidden := np.intersect1d(np.array(looks.hidden, int) + 1, grid.lines)):
        cautions.append(
            f"hidden rows are read like the others (line {some(hidden)}); to leave them out, "
            "delete them, or copy the visible rows to a new sheet"
        )
    if looks.emptied:
        cautions.append(
            f"a formula is empty, or was saved without its value (line {some(looks.emptied)}), "
            "and is read as an empty cell; recalculate it in a spreadsheet, and save as .xlsx"
        )
    return replace(grid, cautions=cautions, copied=copied[grid.lines - 1] if copied.any() else None)


def _padded(value: float, digits: int) -> str | float:
    return str(int(value)).zfill(digits) if value == int(value) else value


def _telling(style: str) -> bool:
    """Whether a number format makes a percentage, or a code with leading zeros."""
    return bool(re.fullmatch("00+", style)) or "%" in re.sub(r'"[^"]*"|[\\_].', "", style)


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.items()}


def _xlsx(archive: ZipFile) -> Iterator[tuple[str, _Looks]]:
    def links(part: str) -> list[tuple[str, str, str]]:
        folder, name = posixpath.split(part)
        found = fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
        return [
            (x["Id"], x["Type"], posixpath.normpath(posixpath.join("/", folder, x["Target"]))[1:])
            for x in map(_attributes, found)
        ]

    main = next(part for _, kind, part in links("") if kind.endswith("/officeDocument"))
    book, styles = fromstring(archive.read(main)), {}
    for _, kind, part in links(main):
        if kind.endswith("/styles"):
            root = fromstring(archive.read(part))
            codes = {"9": "0%", "10": "0.00%"}
            for x in map(_attributes, root.iterfind("{*}numFmts/*")):
                codes[x["numFmtId"]] = x["formatCode"]
            used = [codes.get(x.get("numFmtId", ""), "") for x in root.iterfind("{*}cellXfs/*")]
            styles = {str(index): code for index, code in enumerate(used) if _telling(code)}
    stale = any(x.get("fullCalcOnLoad") in ("1", "true") for x in book.iterfind("{*}calcPr"))
    parts = {key: part for key, _, part in links(main)}
    for sheet in map(_attributes, book.iterfind("{*}sheets/*")):
        if sheet.get("id") in parts:
            yield sheet["name"], _xlsx_sheet(archive.read(parts[sheet["id"]]), styles, stale)


def _xlsx_sheet(xml: bytes, styles: dict[str, str], stale: bool) -> _Looks:
    looks = _Looks()
    # Up to column S, no sheet can pass MAX_AREA.
    signs = [rb'hidden="[1t]', rb't="e"', rb"</(?:\w+:)?f>", rb' r="(?:[T-Z]|[A-Z]{2})', b"='"]
    if not any(re.search(x, xml) for x in signs + [f' s="{x}"'.encode() for x in styles]):
        return looks  # most large sheets are plain, and the walk below is slow

    row, formulas, results = -1, {}, set()
    for _, element in iterparse(io.BytesIO(xml)):
        if _local(element.tag) != "row":
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        if element.get("hidden") in ("1", "true"):
            looks.hidden.append(row)
        for cell in element:
            letters = cell.get("r", "").rstrip("0123456789")[::-1]
            given = sum((ord(letter) - 64) * 26**k for k, letter in enumerate(letters))
            column = given - 1 if given else column + 1
            value, formula = cell.findtext("{*}v"), cell.findtext("{*}f")
            if value or formula is not None or cell.find("{*}is") is not None:
                looks.reach(row, column)
            if cell.get("t") == "e" and value:
                looks.texts[row, column] = value
            elif formula is not None and not value and cell.get("t") != "str":
                looks.texts[row, column] = f"={formula}"
            elif value and cell.get("s", "0") in styles:
                looks.formats[row, column] = styles[cell.get("s", "0")]
            if formula is not None:
                formulas[row, column] = f"={formula}"
                results.add(value)
        element.clear()
    if stale and results == {"0"}:  # some libraries save 0 for every formula
        looks.texts |= formulas
    return looks


def _ods(archive: ZipFile) -> Iterator[tuple[str, _Looks]]:
    looks, row = _Looks(), 0
    for _, element in iterparse(io.BytesIO(archive.read("content.xml"))):
        if _local(element.tag) == "table":
            yield _attributes(element)["name"], looks
            looks, row = _Looks(), 0
        elif _local(element.tag) == "table-row":
            line, column = _attributes(element), 0
            rows = range(row, row + int(line.get("number-rows-repeated", 1)))
            for cell in element:
                given = _attributes(cell)
                columns = range(column, column + int(given.get("number-columns-repeated", 1)))
                parts = ["".join(part.itertext()) for part in cell.iterfind("{*}p")]
                shown = "".join(parts) if parts else None  # a formula may rightly show nothing
                if shown or "value-type" in given or "formula" in given:
                    looks.reach(rows[-1], columns[-1])
                    if looks.rows * looks.columns <= MAX_AREA:
                        _ods_cell(looks, given, shown, [(r, c) for r in rows for c in columns])
                column = columns.stop
            if line.get("visibility", "visible") != "visible" and row < looks.rows <= MAX_AREA:
                looks.hidden += rows
            row = rows.stop
            element.clear()


def _ods_cell(
    looks: _Looks, given: dict[str, str], shown: str | None, places: list[_Position]
) -> None:
    kind = given.get("value-type")
    if "formula" in given and not kind and shown is None:
        looks.texts |= dict.fromkeys(places, "=" + given["formula"].partition("=")[2])
    elif kind == "error" or re.fullmatch(r"0\d+|#[A-Z/0]+[!?]?", shown or ""):
        looks.texts |= dict.fromkeys(places, shown or "#ERROR")
    elif kind == "percentage":
        looks.formats |= dict.fromkeys(places, "0%")
    down, across = (int(given.get(f"number-{x}-spanned", 1)) - 1 for x in ("rows", "columns"))
    if down or across:
        looks.merged += [((row, column), (row + down, column + across)) for row, column in places]


def _xls(content: bytes) -> Iterator[tuple[str, _Looks]]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    used = [getattr(book.format_map.get(x.format_key), "format_str", "") for x in book.xf_list]
    styles = {index: code for index, code in enumerate(used) if _telling(code or "")}
    for sheet in book.sheets():
        looks = _Looks([row for row, info in sheet.rowinfo_map.items() if info.hidden])
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.ctype in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    continue
                looks.reach(row, column)
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    looks.texts[row, column] = xlrd.error_text_from_code[cell.value]
                elif cell.value == "":
                    looks.emptied.append(row + 1)
                elif cell.xf_index in styles:
                    looks.formats[row, column] = styles[cell.xf_index]
        yield sheet.name, looks
