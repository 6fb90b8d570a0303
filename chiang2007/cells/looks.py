"""What a person sees in a sheet, and calamine does not report.

That is errors such as #N/A, formulas without a value, percentages, leading zeros and hidden rows.
A sheet's extent is found here too, since calamine would allocate all of it before telling.
"""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile, ZipInfo

from .grid import MAX_BYTES, MAX_CELLS, some

MAX_AREA = MAX_CELLS // 5  # of the rectangle round a sheet's values, all of which is held in memory

_Position = tuple[int, int]  # row and column, from 0
Area = tuple[_Position, _Position]  # its corners
_UNSEEN = (
    "only its values could be read, so an error counts as an empty cell, and percentages, leading "
    "zeros and hidden rows go unseen; save it again as .xlsx"
)


@dataclass
class Looks:
    """What a sheet shows beside its values. A search stops once the sheet is too large."""

    texts: dict[_Position, str] = field(default_factory=dict)  # in place of the value, unless empty
    hidden: list[int] = field(default_factory=list)  # line numbers
    merged: list[Area] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    rows: int = 0
    columns: int = 0

    def fits(self, rows: int = 0, columns: int = 0) -> bool:
        """Take in a value this far out, and tell whether the sheet is still within the limit."""
        self.rows, self.columns = max(self.rows, rows), max(self.columns, columns)
        return self.rows * self.columns <= MAX_AREA

    def checked(self) -> Looks:
        """Raises `OverflowError`, with the limit and the remedy, if the sheet is too large."""
        if self.fits():
            return self
        where = f"it reaches row {self.rows}, column {self.columns}"
        remedy = "delete any stray cell out there, choose another with --sheet, or save it as CSV"
        raise OverflowError(f"{MAX_AREA:,} cells a sheet, and {where}", remedy)


def search(content: bytes) -> tuple[bytes, Callable[[str], Looks]]:
    """The workbook for calamine to read, and the looks of a sheet from its name.

    A search that fails costs a caution, since calamine may well read what it could not.
    """
    find: Callable[[str], Looks] = partial(_xls, content)
    if content.startswith(b"PK"):
        archive = ZipFile(io.BytesIO(content))
        if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
            raise OverflowError(f"{MAX_BYTES / 1e9:g} GB unpacked", "save it as CSV")
        find = partial(_xlsx, archive)
        if "content.xml" in archive.namelist():
            sheets: dict[str, Looks] = {}
            with suppress(Exception):
                sheets.update(_ods(archive.read("content.xml")))
            find, fit = sheets.__getitem__, [looks.fits() for looks in sheets.values()]
            content = content if all(fit) else _emptied(archive, iter(fit))

    def looks_of(sheet: str) -> Looks:
        try:
            return find(sheet)
        except Exception:
            return Looks(cautions=[_UNSEEN])

    return content, looks_of


def _shown(value: float, style: str) -> str:
    """A number as a percentage, or as a code with leading zeros. Empty for any other format."""
    if "%" in re.sub(r'"[^"]*"|[\\_].', "", style):
        return f"{value * 100:.14g}%"
    return f"{value:0{len(style)}.0f}" if re.fullmatch("00+", style) and value % 1 == 0 else ""


def _attributes(element: Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _column(letters: str) -> int:
    """A is 1, and AA is 27."""
    return sum((ord(letter) - 64) * 26**k for k, letter in enumerate(reversed(letters)))


def _xlsx(archive: ZipFile, sheet: str) -> Looks:
    def parts(ending: str) -> list[ZipInfo]:  # writers differ in case, and in slashes
        pattern = "(^|/)" + re.escape(ending.replace("\\", "/").lstrip("./")) + "$"
        found = archive.infolist()
        return [x for x in found if re.search(pattern, x.filename.replace("\\", "/"), re.I)]

    def entries(ending: str, path: str) -> list[dict[str, str]]:
        roots = (fromstring(archive.read(part)) for part in parts(ending)[:1])
        return [_attributes(entry) for root in roots for entry in root.iterfind(path)]

    key = {x["name"]: x["id"] for x in entries("workbook.xml", "{*}sheets/*")}[sheet]
    part = parts({x["Id"]: x["Target"] for x in entries("workbook.xml.rels", "*")}[key])[0]
    if not (looks := _extent(archive, part)).fits():
        return looks
    codes = {"9": "0%", "10": "0.00%"}  # built in
    codes |= {x["numFmtId"]: x["formatCode"] for x in entries("styles.xml", "{*}numFmts/*")}
    used = [codes.get(x.get("numFmtId", ""), "") for x in entries("styles.xml", "{*}cellXfs/*")]
    styles = {str(index): code for index, code in enumerate(used) if _shown(1, code)}
    settings = entries("workbook.xml", "{*}calcPr")
    stale = any(x.get("fullCalcOnLoad") in ("1", "true") for x in settings)

    xml = archive.read(part)
    signs = ['hidden="1', 'hidden="t', 't="e"', "/f>", ":f>", "='", *(f' s="{x}"' for x in styles)]
    if any(sign.encode() in xml for sign in signs):  # most large sheets are plain
        _search_cells(xml, styles, stale, looks)
    return looks


def _extent(archive: ZipFile, part: ZipInfo) -> Looks:
    """Skim a sheet for its farthest values. Up to column S, Excel's last row is within limits."""
    looks, piece = Looks(columns=1), b""
    filled = rb"[^>/]*>\s*<[^/]"  # the rest of a cell's tag, unless the cell is empty
    with archive.open(part) as xml:
        while looks.fits() and (more := xml.read(2**20)):
            first, piece = not piece, piece[-200:] + more
            for letters in set(re.findall(rb'r="([T-Z]|[A-Z]{2,})\d+' + filled, piece)):
                looks.fits(columns=_column(letters.decode()))
            if last := re.match(rb'(?s).*r="([A-Z]+)(\d+)' + filled, piece):
                looks.fits(int(last[2]), _column(last[1].decode()))
            # A low estimate of all the values spares unpacking half a gigabyte.
            values = 0.8 * piece.count(b"</v>") * part.file_size / len(piece) if first else 0
            if values > MAX_AREA:
                looks.fits(rows=int(values / looks.columns) + 1)
    return looks


def _search_cells(xml: bytes, styles: dict[str, str], stale: bool, looks: Looks) -> None:
    formulas, results = {}, set()
    for position, cell in _xlsx_cells(xml, looks.hidden):
        kind, style = cell.get("t", "n"), styles.get(cell.get("s", "0"))
        value, formula = cell.findtext("{*}v"), cell.findtext("{*}f")
        if formula is not None:
            formulas[position] = f"={formula}"
            results.add(value)
        if kind == "e" and value:
            looks.texts[position] = value
        elif formula is not None and not value and kind != "str":
            looks.texts[position] = formulas[position]
        elif style and value and kind == "n":
            looks.texts[position] = _shown(float(value), style)
    if stale and results == {"0"}:  # some libraries save 0 for every formula
        looks.texts |= formulas


def _xlsx_cells(xml: bytes, hidden: list[int]) -> Iterator[tuple[_Position, Element]]:
    line = 0
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] == "row":
            line, column = int(element.get("r", line + 1)), 0
            if element.get("hidden") in ("1", "true"):
                hidden.append(line)
            for cell in element:
                column = _column(cell.get("r", "").rstrip("0123456789")) or column + 1
                yield (line - 1, column - 1), cell
            element.clear()


def _ods(xml: bytes) -> Iterator[tuple[str, Looks]]:
    looks, row = Looks(), 0
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag.endswith("}table"):
            yield _attributes(element)["name"], looks
            looks, row = Looks(), 0
        elif element.tag.endswith("}table-row"):
            given, columns = _attributes(element), range(0)
            rows = range(row, row := row + int(given.get("number-rows-repeated", 1)))
            for cell in element:
                repeats = int(_attributes(cell).get("number-columns-repeated", 1))
                _ods_cell(looks, cell, rows, columns := range(columns.stop, columns.stop + repeats))
            if given.get("visibility", "visible") != "visible" and row <= looks.rows <= MAX_AREA:
                looks.hidden += range(rows.start + 1, row + 1)
            element.clear()


def _ods_cell(looks: Looks, cell: Element, rows: range, columns: range) -> None:
    given, lines = _attributes(cell), ["".join(x.itertext()) for x in cell.findall("{*}p")]
    is_filled = given.get("value-type") or "formula" in given or any(lines)
    if not is_filled or not looks.fits(rows.stop, columns.stop):
        return
    down, across = (int(given.get(f"number-{x}-spanned", 1)) - 1 for x in ("rows", "columns"))
    if text := _ods_text(given, lines):
        looks.texts |= dict.fromkeys(product(rows, columns), text)
    if down or across:
        looks.merged += [((r, c), (r + down, c + across)) for r, c in product(rows, columns)]


def _ods_text(given: dict[str, str], lines: list[str]) -> str:
    kind, text = given.get("value-type"), "".join(lines)
    if not (kind or lines):  # a formula that rightly shows nothing has an empty line
        return "=" + given["formula"].partition("=")[2]
    if kind == "percentage":
        return _shown(float(given["value"]), "%")
    return text if kind == "error" or re.fullmatch(r"0\d+|#[A-Z/0]+[!?]?", text) else ""


def _emptied(archive: ZipFile, keep: Iterator[bool]) -> bytes:
    """An .ods workbook with some sheets emptied, since calamine opens all of them at once."""
    sheet, saved = re.compile(rb"(?s)(<table:table [^>]*>).*?(?=</table:table>)"), io.BytesIO()
    with ZipFile(saved, "w") as copy:
        for name in "mimetype", "META-INF/manifest.xml", "content.xml":
            kept = sheet.sub(lambda x: x[0] if next(keep) else x[1], archive.read(name))
            copy.writestr(name, kept)
    return saved.getvalue()


def _xls(content: bytes, name: str) -> Looks:
    import xlrd

    options = {"formatting_info": True, "ragged_rows": True, "on_demand": True}
    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), **options)
    sheet, emptied = book.sheet_by_name(name), []
    styles = [getattr(book.format_map.get(x.format_key), "format_str", "") for x in book.xf_list]
    looks = Looks(hidden=[row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden])
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                looks.texts[row, column] = xlrd.error_text_from_code[cell.value]
            elif cell.ctype == xlrd.XL_CELL_NUMBER:
                looks.texts[row, column] = _shown(cell.value, styles[cell.xf_index] or "")
            elif cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
                emptied.append(row + 1)
    if emptied:
        looks.cautions.append(
            f"a formula is empty, or was saved without its value (line {some(emptied)}), "
            "and is read as an empty cell; recalculate it in a spreadsheet, and save as .xlsx"
        )
    return looks
