"""Rows of values, saved as the bytes of a workbook."""

import io
import zipfile
from datetime import date
from xml.sax.saxutils import escape

import xlwt
from openpyxl import Workbook


def xlsx(rows, change=None, **more):
    book, saved = Workbook(), io.BytesIO()
    for name, content in {"Main": rows, **more}.items():
        sheet = book.create_sheet(name)
        for row in content:
            sheet.append([None if cell == "" else cell for cell in row])
    del book["Sheet"]
    if change:
        change(book["Main"])
    book.save(saved)
    return saved.getvalue()


def xls(rows, change=None):
    book, saved = xlwt.Workbook(), io.BytesIO()
    sheet, dated = book.add_sheet("Main", True), xlwt.easyxf(num_format_str="DD/MM/YY")
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell, *[dated] * isinstance(cell, date))
    if change:
        change(sheet)
    book.save(saved)
    return saved.getvalue()


def ods(rows, *edit):
    def cell(x):
        kind = "string" if isinstance(x, str) else "date" if isinstance(x, date) else "float"
        value = {"date": f' office:date-value="{x}"', "float": f' office:value="{x}"'}.get(kind, "")
        shown = f"<text:p>{escape(str(x))}</text:p></table:table-cell>"
        return f'<table:table-cell office:value-type="{kind}"{value}>{shown}'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    body += (
        '<table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
    )
    spaces = (
        f'xmlns:{x}="urn:oasis:names:tc:opendocument:xmlns:{x}:1.0"'
        for x in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {' '.join(spaces)}><office:body><office:spreadsheet>"
        f'<table:table table:name="Main">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", content.replace(*edit, 1) if edit else content)
    return saved.getvalue()
