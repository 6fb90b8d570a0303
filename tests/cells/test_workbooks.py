"""A workbook gives the cells that a person sees in it, or a message with the cause."""

import io
import re
import tracemalloc
import zipfile

import pytest
import xlwt
from python_calamine import CalamineError, CalamineWorkbook
from saved_as import ods, xls, xlsx

from chiang2007.cells import looks, workbooks
from chiang2007.cells.files import read_grids
from chiang2007.cells.grid import Settings

ROWS = [["item", "cost"], ["tea", 7], ["jam", 0.25]]
CELLS = [["item", "cost"], ["tea", "7"], ["jam", 0.25]]
SEVEN = 'office:value-type="float" office:value="7"><text:p>7</text:p>'
SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def read(tmp_path):
    def grids(content, said=None, **flags):
        (tmp_path / "book").write_bytes(content)
        tell = ([] if said is None else said).append
        return read_grids(tmp_path / "book", Settings(tell=tell, warn=tell, **flags))

    return grids


def repacked(content, edit=lambda xml: xml, rename=lambda name: name):
    """The archive with each part edited and renamed. A part without a name is left out."""
    source, saved = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name in filter(rename, source.namelist()):
            archive.writestr(rename(name), edit(source.read(name).decode()))
    return saved.getvalue()


def with_b2(value=7, style="General"):
    def change(sheet):
        sheet["B2"], sheet["B2"].number_format = value, style

    return xlsx(ROWS, change)


def xls_with_b2(style):
    return xls(ROWS, lambda sheet: sheet.write(1, 1, 7, xlwt.easyxf(num_format_str=style)))


def calculated(value):
    saved = f"</f><v>{value}</v>"
    return repacked(with_b2("=3+4"), lambda xml: re.sub("</f><v ?/?>(</v>)?", saved, xml))


def prefixed(xml):
    if "<worksheet" not in xml:
        return xml
    return re.sub("<(/?)(?=[a-z])", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")


ERROR = with_b2("#N/A")
B2 = {
    "plain": (xlsx(ROWS), "7"),
    "plain .xls": (xls(ROWS), "7"),
    "plain .ods": (ods(ROWS), "7"),
    "error": (ERROR, "#N/A"),
    "error .xls": (xls(ROWS, lambda sheet: sheet.row(1).set_cell_error(1, 0x17)), "#REF!"),
    "error .ods": (
        ods(ROWS, SEVEN, 'office:value-type="string" office:string-value=""><text:p>#N/A</text:p>'),
        "#N/A",
    ),
    "percent": (with_b2(style="0.0%"), "700%"),
    "percent .xls": (xls_with_b2("0%"), "700%"),
    "percent .ods": (
        ods(ROWS, '"float" office:value="7"', '"percentage" office:value="7"'),
        "700%",
    ),
    "a quoted % sign": (with_b2(style='0"%"'), "7"),
    "text in a percentage's cell": (with_b2("none", "0%"), "none"),
    "code": (with_b2(style="000"), "007"),
    "code .xls": (xls_with_b2("000"), "007"),
    "code .ods": (ods(ROWS, "<text:p>7<", "<text:p>007<"), "007"),
    "a fraction is no code": (with_b2(7.5, "000"), 7.5),
    "formula": (with_b2("=3+4"), "=3+4"),
    "formula .ods": (ods(ROWS, SEVEN, 'table:formula="of:=3+4">'), "=3+4"),
    "formula that shows nothing": (ods(ROWS, SEVEN, 'table:formula="of:=T(1)"><text:p/>'), ""),
    "calculated": (calculated(7), "7"),
    "every formula saved as 0": (calculated(0), "=3+4"),
    "far format": (xlsx(ROWS, lambda x: setattr(x["XFD200000"], "number_format", "0%")), "7"),
    "capitals": (repacked(ERROR, rename=str.upper), "#N/A"),
    "backslashes": (repacked(ERROR, rename=lambda name: name.replace("/", "\\")), "#N/A"),
    "no styles": (repacked(ERROR, rename=lambda name: "" if "styles" in name else name), "#N/A"),
    "no addresses": (repacked(ERROR, lambda xml: re.sub(r' r="\w+"', "", xml)), "#N/A"),
    "single quotes": (repacked(ERROR, lambda xml: xml.replace('t="e"', "t='e'")), "#N/A"),
    "prefixes": (repacked(with_b2("=3+4"), prefixed), "=3+4"),
}


@pytest.mark.parametrize("name", B2)
def test_a_cell_is_what_a_person_sees(read, name):
    content, shown = B2[name]
    if name == "backslashes":
        try:
            CalamineWorkbook.from_filelike(io.BytesIO(content))
        except CalamineError:
            pytest.skip("this calamine is too old to read backslashes")
    (grid,) = read(content)
    assert grid.cells.tolist() == [CELLS[0], ["tea", shown], CELLS[2]]
    assert not grid.cautions


def test_errors_beyond_the_last_value_are_kept(read):
    (grid,) = read(xlsx([*ROWS, [], ["#REF!", "", "=A1"]]))
    assert grid.cells[-1].tolist() == ["#REF!", "", "=A1"] and grid.lines[-1] == 5


EMPTY_B3 = [*ROWS[:2], ["jam", ""]]


@pytest.mark.parametrize(
    "content",
    [
        xlsx(EMPTY_B3, lambda sheet: sheet.merge_cells("B2:B3")),
        xls(ROWS, lambda sheet: sheet.write_merge(1, 2, 1, 1, 7)),
        ods(EMPTY_B3, 'office:value="7"', 'office:value="7" table:number-rows-spanned="2"'),
    ],
    ids=["xlsx", "xls", "ods"],
)
def test_a_merged_value_fills_its_cells(read, content):
    (grid,) = read(content)
    assert grid.cells[1:, 1].tolist() == ["7", "7"] and grid.unmerged()[2, 1] == ""


ROW = "</table:table-row><table:table-row"
CAUTIONS = {
    "hidden": (xlsx(ROWS, lambda x: setattr(x.row_dimensions[2], "hidden", True)), "hidden rows"),
    "hidden .xls": (xls(ROWS, lambda sheet: setattr(sheet.row(1), "hidden", True)), "hidden rows"),
    "hidden .ods": (ods(ROWS, ROW, f'{ROW} table:visibility="filter"'), "hidden rows"),
    "formula .xls": (xls(ROWS, lambda x: x.write(1, 1, xlwt.Formula("3+4"))), "without its value"),
}


@pytest.mark.parametrize(("content", "words"), CAUTIONS.values(), ids=CAUTIONS)
def test_a_caution_names_its_line(read, content, words):
    (caution,) = read(content)[0].cautions
    assert words in caution and "(line 2)" in caution


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_a_failure_of_our_search_costs_a_caution(read, monkeypatch, save):
    monkeypatch.setattr(looks, f"_{save.__name__}", lambda *_: 1 / 0)
    (grid,) = read(save(ROWS))
    assert grid.cells.tolist() == CELLS and "only its values" in grid.cautions[0]


@pytest.mark.parametrize(
    "content",
    [xlsx(ROWS)[:900], xls(ROWS)[:1500], with_b2(-1e18, "yyyy-mm-dd")],
    ids=["cut short", "cut short .xls", "a date at which calamine panics"],
)
def test_damage_gets_a_message(read, content):
    with pytest.raises(ValueError, match=r"book.* is not a readable .* save it again"):
        read(content)


def test_ctrl_c_is_not_taken_for_damage(read, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(workbooks, "_grid", interrupt)
    with pytest.raises(KeyboardInterrupt):
        read(xlsx(ROWS))


def far_xlsx(state):
    def change(sheet):
        sheet.parent["Old"].cell(1_000_000, 1001, "stray")
        sheet.parent["Old"].sheet_state = state

    return xlsx(ROWS, change, Old=ROWS)


def far_ods():
    value = f"<table:table-cell {SEVEN}</table:table-cell>"
    sheet = (
        f'<table:table table:name="Old"><table:table-row>{value}</table:table-row>'
        '<table:table-row table:number-rows-repeated="999998"><table:table-cell/></table:table-row>'
        f'<table:table-row><table:table-cell table:number-columns-repeated="1000"/>{value}'
        "</table:table-row></table:table></office:spreadsheet>"
    )
    return ods(ROWS, "</office:spreadsheet>", sheet)


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_opened_only_if_named(read, state):
    assert [grid.sheet for grid in read(far_xlsx(state))] == ["Main"]
    with pytest.raises(ValueError, match="sheet Old is too large"):
        read(far_xlsx(state), sheets=["old"])


@pytest.mark.parametrize("content", [far_xlsx("visible"), far_ods()], ids=["xlsx", "ods"])
def test_a_far_cell_refuses_only_its_own_sheet(read, content):
    with pytest.raises(ValueError, match=r"sheet Old .* row 1000000, column 1001; .* --sheet"):
        read(content)
    (grid,) = read(content, said := [], sheets=["Main"])
    assert grid.cells.tolist() == CELLS and "sheet Old is too large" in said[0]


def test_a_full_sheet_is_refused_from_its_opening(read, monkeypatch):
    row = f"<row>{'<c><v>1</v></c>' * 500}</row>"
    full = repacked(xlsx([]), lambda xml: xml.replace("<sheetData>", f"<sheetData>{row * 4000}"))
    monkeypatch.setattr(looks, "MAX_AREA", 10**6)  # half of it
    tracemalloc.start()
    with pytest.raises(ValueError, match="too large"):
        read(full)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < zipfile.ZipFile(io.BytesIO(full)).getinfo(SHEET).file_size / 3


def test_an_archive_is_refused_by_its_unpacked_size(read, monkeypatch):
    monkeypatch.setattr(looks, "MAX_BYTES", 1000)
    with pytest.raises(ValueError, match="unpacked"):
        read(xlsx(ROWS))
