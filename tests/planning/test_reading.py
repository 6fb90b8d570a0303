"""Files as planners have them give the clean file's figures, or a message with cause and remedy."""

import csv
import io
from datetime import date, datetime, timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from saved_as import ods, xls, xlsx

import chiang2007 as ch
from chiang2007.cells import files, grid
from chiang2007.cells.grid import Settings
from chiang2007.planning.reading import history
from chiang2007.planning.reading.reader import read

DAYS = [date(2025, 12, 1) + timedelta(k) for k in range(56)]  # from a Monday, over a new year
NAMES = ["1001", "1002", "1003"]
SALES = np.random.default_rng(3).poisson(6, (56, 3)) * (
    np.random.default_rng(4).random((56, 3)) < 0.6
)
SALES[[0, -1]], SALES[[3, 11, 12]] = [4, 6, 7], 0
HEAD = ["date", *NAMES]
BODY = [[day, *row] for day, row in zip(DAYS, SALES.tolist(), strict=True)]
SUMS = SALES.sum(axis=0).tolist()
LINES = [
    [day, name, part]
    for day, *row in BODY
    for name, units in zip(NAMES, row, strict=True)
    for part in (units // 3, units - units // 3)
    if part
]
ITEMS = [
    ["item", "demand_mean", "demand_variance", "periods", "lead_time", "holding_cost"],
    ["007", 300, 8100, 7, 3, 0.2],
    ["Café", 12, 36, 7, 3, 0.5],
]
ITEMS = [
    [*row, *more]
    for row, more in zip(
        ITEMS,
        [["shortage", "shortage_cost", "fixed_cost"], ["backorder", 9, 50], ["lost", 30, 50]],
        strict=True,
    )
]


def text(rows, delimiter=","):
    saved = io.StringIO()
    csv.writer(saved, delimiter=delimiter).writerows(rows)
    return saved.getvalue().encode()


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Reads rows, or a file's bytes. Returns the items, the history, and all that was said."""
    monkeypatch.chdir(tmp_path)

    def run(items=None, sales=None, periods=7, defaults=None, **flags):
        said = []
        settings = Settings(said.append, lambda x: said.append(f"warning: {x}"), **flags)
        grids = []
        for name, content in ("items", items), ("sales", sales):
            if content is not None:
                Path(name).write_bytes(content if isinstance(content, bytes) else text(content))
            grids.append(None if content is None else files.read_grids(Path(name), settings))
        defaults = defaults or ({} if sales is None else {"periods": periods})
        return *read(
            grids[0], [] if sales is None else [grids[items is not sales]], settings, defaults
        ), "\n".join(said)

    return run


@pytest.fixture
def sales(load):
    """Reads a history. Returns its figures, with a column for each item, and all that was said."""

    def run(content, **flags):
        _, past, said = load(None, content, **flags)
        for error in past.errors.values():
            raise ValueError(error)
        return np.array([past.series[name] for name in sorted(past.series)]).T, said

    return run


def turned(rows):
    return [list(row) for row in zip(*rows, strict=True)]


def with_cell(rows, row, column, value):
    rows = [list(cells) for cells in rows]
    rows[row][column] = value
    return rows


def weekly_totals(label, above=False):
    rows = []
    for k in range(8):
        total = [[label.format(k + 1), *SALES[7 * k : 7 * k + 7].sum(axis=0).tolist()]]
        rows += total * above + BODY[7 * k : 7 * k + 7] + total * (not above)
    return rows


TILL = [[5000 + k, f"{d} {9 + k % 9}:15", x, "Widget", n, 4.5] for k, (d, x, n) in enumerate(LINES)]
TILL_HEAD = ["Order", "Sold at", "SKU", "Product name", "Quantity", "Price"]
SAME = {
    "clean": [HEAD, *BODY],
    "newest first": [HEAD, *BODY[::-1]],
    "dates last": [row[::-1] for row in [HEAD, *BODY]],
    "blank corner": [["", *NAMES], *BODY],
    "row numbers": [["", *HEAD], *([k, *row] for k, row in enumerate(BODY))],
    "calendar columns": [
        ["Weekday", "Week", *HEAD, "Remark"],
        *([f"{row[0]:%a}", f"{row[0]:%V}", *row, "rain" * (row[1] > 8)] for row in BODY),
    ],
    "year, month, day": [["Year", "Month", "Day", *NAMES]]
    + [[day.year, day.month, day.day, *row] for day, *row in BODY],
    "titles": [["Sales"], ["Exported:", "2026-02-01"], ["", "Drinks", "", "Food"], HEAD, *BODY],
    "pages": [HEAD, *BODY[:20], HEAD, *BODY[20:]],
    "footer": [HEAD, *BODY, ["Exported on 1 Feb 2026 by Ann"]],
    "dashes": [HEAD, *([x or " - " for x in row] for row in BODY)],
    "subtotals": [HEAD, *weekly_totals("Week {} total"), ["Grand total", *SUMS]],
    "subtotals by sum": [HEAD, *weekly_totals("Viikko {}"), ["Kaikki", *SUMS]],
    "subtotals on top": [HEAD, ["Kaikki", *SUMS], *weekly_totals("KW {}", above=True)],
    "subtotals with dates": [HEAD, *weekly_totals("2025-W4{}")],
    "unlabelled sum": [HEAD, *BODY, ["", *SUMS]],
    "sum with a date": [HEAD, *BODY, [DAYS[-1], *SUMS]],
    "average": [HEAD, *BODY, ["Average", 1.5, 2.5, 3.5]],
    "total column": [[*HEAD, "Gesamtergebnis"], *([*row, sum(row[1:])] for row in BODY)],
    "unheaded total column": [[*HEAD, ""], *([*row, sum(row[1:])] for row in BODY)],
    "row per item": turned([["item", *NAMES], ["description", "a", "b", "c"], *BODY]),
    "item over the dates": [["SKU", *NAMES], *BODY],
    "groups of items": [
        ["Nimike", "Description", "Unit", *DAYS],
        ["Drinks"],
        *([name, "Tin", "pcs", *row] for name, row in zip(NAMES, SALES.T.tolist(), strict=True)),
    ],
    "pivot table": turned(
        [
            ["Row Labels", *NAMES, "Grand Total"],
            *([*row, sum(row[1:])] for row in [*BODY, ["Grand Total", *SUMS]]),
        ]
    ),
    "row per item, more columns": turned(
        [
            ["Category", "x", "x", "y"],
            ["Artikel-Nr.", *NAMES],
            ["Created", *[date(2020, 1, 1)] * 3],
            ["Price 2025", 4.5, 2, 3],
            *BODY,
        ]
    ),
    "lines": [["date", "sku", "qty"], *LINES],
    "lines by item": [["Menge", "Artikelnummer", "Datum"]]
    + [row[::-1] for row in sorted(LINES, key=lambda row: row[1])],
    "lines in French": [["Date de vente", "Référence produit", "Qté vendue"], *LINES],
    "lines in Japanese": [["日付", "商品コード", "数量"], *LINES],
    "lines for forecasting": [["ds", "unique_id", "y"], *LINES],
    "lines with a total": [["date", "sku", "qty"], *LINES, ["Total", "", sum(SUMS)]],
    "lines with subtotals": [
        ["date", "sku", "qty"],
        *LINES,
        ["", "1001 Total", SUMS[0]],
        ["", "1002", SUMS[1]],
    ],
    "till": [TILL_HEAD, *TILL, [9000, "2026-02-20 10:00", "1001", "Widget", -3, 4.5]],
    "returns in brackets": [TILL_HEAD, *TILL, [9000, "2025-12-20 10:00", "1001", "", "(3)", 4.5]],
    "returns by type": [
        ["Type", "date", "sku", "qty"],
        *(["Sale", *row] for row in LINES),
        ["Refund", DAYS[5], "1001", 2],
    ],
    "web shop": [
        ["Name", "Paid at", "Created at", "Lineitem quantity", "Lineitem name", "Lineitem sku"],
        *(["#1", d + timedelta(2), f"{d} 23:30:00 -0500", n, "Mug", x] for d, x, n in LINES),
    ],
    "lines that number their items": [
        ["Billing Document", "Item", "Material", "Billing Date", "Billed Quantity"],
        *([k // 2, 10 + k % 2 * 10, x, f"{d:%Y%m%d}", n] for k, (d, x, n) in enumerate(LINES)),
    ],
    **{
        f"lines headed {head[1]}": [head, *LINES]
        for head in (
            ["Order Date", "Order Lines/Product", "Order Lines/Quantity"],
            ["Day", "Product variant SKU", "Net items sold"],
            ["Date", "Product/Service", "Qty"],
            ["FKDAT", "MATNR", "FKIMG"],
        )
    },
    "row per item, unheaded totals": turned([["SKU", *NAMES], *BODY, ["", *SUMS]]),
    "groups beside codes": turned([["Gruppe", "A", "A", "B"], ["Nr", *NAMES], *BODY]),
    "codes beside prices": turned([["Nimike", *NAMES], ["Hinta", 4, 5, 6], *BODY]),
    "codes beside names": turned([["Row Labels", *NAMES], ["Name", "a", "b", "c"], *BODY]),
    "compact dates, unknown heading": turned(
        [["Nimike", *NAMES], *([f"{day:%Y%m%d}", *row] for day, *row in BODY)]
    ),
    "average column": [[*HEAD, "Average"], *([*r, round(np.mean(r[1:]), 1)] for r in BODY)],
    "totals as formulas": [[*HEAD, "Total"], *([*row, "=SUM(B2:D2)"] for row in BODY)],
    "a return in a table": with_cell([HEAD, *BODY], 4, 1, -2),
    "a return in a row": turned(with_cell([["SKU", *NAMES], *BODY], 4, 1, "(2)")),
    "empty column of codes": [
        ["Date", "SKU", "Item", "Qty"],
        *([d, "", x, n] for d, x, n in LINES),
    ],
}


@pytest.mark.parametrize("save", [text, xlsx], ids=["csv", "xlsx"])
@pytest.mark.parametrize("rows", SAME.values(), ids=SAME)
def test_a_history_gives_the_clean_figures(load, rows, save):
    _, past, said = load(None, save(rows))
    assert sorted(past.series) == NAMES and past.first_weekday == 0
    assert np.array_equal(np.array([past.series[name] for name in NAMES]).T, SALES)
    assert "2025-12-01 to 2026-01-25, 56 periods of a day; 3 items" in said
    assert "warning" not in said


@pytest.mark.parametrize("save", [xls, ods])
@pytest.mark.parametrize("kind", ["clean", "pivot table", "till"])
def test_older_and_open_workbooks(sales, kind, save):
    assert np.array_equal(sales(save(SAME[kind]))[0], SALES)


def _named(day, months):
    return f"{day.day} {months.split()[day.month % 12]} {day.year}"


SPELLINGS = [
    *(
        lambda day, form=form: datetime.combine(day, datetime.min.time()).strftime(form)
        for form in (
            *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m-%d-%y", "%y/%m/%d", "%Y/%m/%d", "%Y%m%d"),
            *("%d %b %Y", "%d-%b-%y", "%A, %B %d, %Y", "%a %d/%m/%Y", "%d%b%Y", "%Y年%m月%d日"),
            *("%Y-%m-%dT%H:%M:%S.000Z", "%m/%d/%Y %I:%M %p", "%a %b %d %H:%M:%S %Y"),
            *("%G-W%V-%u", "%d%m%Y", "%d/%m/%Y %Hh%M", "%m.%d.%Y"),
        )
    ),
    lambda day: (day - date(1899, 12, 30)).days,
    lambda day: f"{day:%d/%m/%Y}" if day.day % 2 else day,
    lambda day: f"{day:%d/%m/%Y}" if day.day > 12 else date(day.year, day.day, day.month),
    lambda day: "mar. " + _named(day, "déc. janv."),
    lambda day: _named(day, "Dezember Januar"),
    lambda day: _named(day, "diciembre enero").replace(" ", " de "),
    lambda day: _named(day, "декабря января"),
]


@pytest.mark.parametrize("spell", SPELLINGS, ids=lambda spell: str(spell(DAYS[1])))
def test_dates_in_any_usual_spelling(sales, spell):
    body = [[spell(day), *row] for day, *row in BODY]
    lines = [["date", "sku", "qty"], *([spell(day), *row] for day, *row in LINES)]
    for rows in [HEAD, *body], turned([["SKU", *NAMES], *body]), lines:
        figures, said = sales(rows)
        assert np.array_equal(figures, SALES) and "2025-12-01 to 2026-01-25" in said


MONTHS = [date(2024 + k // 12, k % 12 + 1, 1) for k in range(24)]
COARSE = {
    **{form: ([f"{x:{form}}" for x in MONTHS], "a month") for form in ("%Y-%m", "%b-%y", "%B %Y")},
    **{form: ([f"{x:{form}}" for x in MONTHS], "a month") for form in ("%d/%m/%Y", "%m/%d/%Y")},
    **{form: ([f"{x:{form}}" for x in MONTHS], "a month") for form in ("%b %y", "%y-%b", "%b.-%y")},
    **{
        form: ([f"{DAYS[0] + timedelta(7 * k):{form}}" for k in range(24)], "a week")
        for form in ("%G%V", "%V.%G", "%G-%V")
    },
    "month ends": ([x - timedelta(1) for x in MONTHS], "a month"),
    "quarters": ([f"{2020 + k // 4}-Q{k % 4 + 1}" for k in range(24)], "3 months"),
    "Mondays": ([DAYS[0] + timedelta(7 * k) for k in range(24)], "a week"),
    "ISO weeks": ([f"{DAYS[0] + timedelta(7 * k):%G-W%V}" for k in range(24)], "a week"),
}


@pytest.mark.parametrize(("labels", "period"), COARSE.values(), ids=COARSE)
def test_weeks_and_months_are_periods_and_named_if_days_seem_meant(sales, labels, period):
    body = [[label, *row[1:]] for label, row in zip(labels, BODY, strict=False)]
    lines = [[x, name, n] for x, *row in body for name, n in zip(NAMES, row, strict=True)]
    lines = [["date", "sku", "qty"], *lines]
    for rows in [HEAD, *body[::-1]], turned([["SKU", *NAMES], *body]), lines:
        figures, said = sales(rows, periods=1)
        assert np.array_equal(figures, SALES[:24])
        assert f"24 periods of {period}" in said and "warning" not in said
        assert "not a day, so --periods 7 makes a cycle of" in sales(rows)[1]


@pytest.mark.parametrize("label", ["{}", "w{}", "Week {}", "P{}"])
def test_numbered_periods(sales, label):
    body = [[label.format(k), *row[1:]] for k, row in enumerate(BODY, 1)]
    lines = [[label.format(DAYS.index(day) + 1), *row] for day, *row in LINES]
    for rows in (
        [["week", *NAMES], *body, ["", *SUMS]],
        [["week", *NAMES], *body[::-1]],
        turned([["item", *NAMES], *body]),
        [["week", "sku", "qty"], *lines],
    ):
        assert np.array_equal(sales(rows)[0], SALES)


def first_only(rows, column):
    """The rows, with each value of a column only where it changes."""
    same = [False, *(a[column] == b[column] for a, b in pairwise(rows))]
    return [
        [*r[:column], "", *r[column + 1 :]] if x else r for r, x in zip(rows, same, strict=True)
    ]


UNITS = [[5000 + k, day, name] for k, (day, name, n) in enumerate(LINES) for _ in range(n)]
NAMED = {
    "no quantities": ([["Transaction", "Date", "Item"], *UNITS], "each line counts as one unit"),
    "each date once": ([["date", "sku", "qty"], *first_only(LINES, 0)], "take the value above"),
    "each item once": (
        [["date", "sku", "qty"], *first_only(sorted(LINES, key=lambda row: row[1]), 1)],
        "take the value above",
    ),
    "stores for items": (
        [["Date", "Store", "Sales", "Customers"], *([*row, 1] for row in LINES)],
        "'Store' is taken for the item",
    ),
    "a group's sum amid items": (
        [["date", "1001", "Drinks", "1002", "1003"], *([d, a, b + c, b, c] for d, a, b, c in BODY)],
        "'Drinks'",
    ),
    "a sum of only the rows beside it": (
        [[*HEAD, "Drinks"], *([*row, sum(row[2:])] for row in BODY)],
        "'Drinks'",
    ),
    "barcodes": ([HEAD, ["barcode", 40011, 40028, 40035], *BODY], "line 2 (barcode)"),
    "prices": ([HEAD, ["", 4.5, 2, 3], *BODY], "no period: line 2"),
    "barcodes over weekdays": (
        [HEAD, ["EAN", 40011, 40028, 40035], *([f"{day:%a}", *row] for day, *row in BODY)],
        "line 2 (EAN)",
    ),
    "no dates": ([["A", "B", "C"], *SALES.tolist()], "the first column, 'A', holds no dates"),
    "two rows a day": (
        [
            HEAD,
            *([d, *(k % 2 * (x % 2) + x // 2 for x in row)] for d, *row in BODY for k in (0, 1)),
        ],
        "dates repeat",
    ),
    "a sum by another name": ([[*HEAD, "Kaikki"], *([*r, sum(r[1:])] for r in BODY)], "'Kaikki'"),
    "no year": ([HEAD, *([f"{day:%b-%d}", *row] for day, *row in BODY)], "Dec-01 have no year"),
    "firsts of months": (
        [HEAD, *([f"{MONTHS[(k + 5) % 12]:%d-%b}", *row[1:]] for k, row in enumerate(BODY))],
        "covers a month",
    ),
    "numbered weeks": (
        [["week", *NAMES], *([k, *row[1:]] for k, row in enumerate(BODY))],
        "covers a week, not a day",
    ),
    "named months": (
        turned([["SKU", *NAMES], *([f"{MONTHS[k % 12]:%b}", *r[1:]] for k, r in enumerate(BODY))]),
        "covers a month, not a day",
    ),
    "melted weeks": (
        [["week", "variable", "value"], *([f"w{DAYS.index(d)}", f"J{x}", n] for d, x, n in LINES)],
        "'value' is taken for the quantity",
    ),
    "short codes": (
        [["Dato", "Nr", "Antal"], *([day, x[-1], n] for day, x, n in LINES)],
        "'Nr' is taken for the item",
    ),
    "codes under weeks": (
        turned([["", "J1", "J2", "J3"], *([f"w{k}", *row[1:]] for k, row in enumerate(BODY))]),
        "covers a week",
    ),
    "no periods either way": (
        [["Nimike", *NAMES], *(["xyz"[k % 3], *row[1:]] for k, row in enumerate(BODY))],
        "neither rows nor columns are clearly periods",
    ),
    "two shifts": (
        [
            [*HEAD, "Crew"],
            *([*row, "Ann"] for row in BODY),
            *([day, 0, 0, 0, "Bob"] for day in DAYS),
        ],
        "dates repeat",
    ),
    "unknown headings": ([["Dagsetning", "Vörunúmer", "Magn"], *LINES], "taken for the quantity"),
    "two stores": (
        [["date", "sku", "qty", "Store"], *([*row, "NS"[k % 2]] for k, row in enumerate(LINES))],
        "names 2 stores (N, S)",
    ),
    "item twice": (
        turned([["item", *NAMES, "1003"], *([*r[:3], r[3] // 2, r[3] - r[3] // 2] for r in BODY)]),
        "listed twice or more, so added up: 1003",
    ),
    "a line with no item": (
        [["date", "sku", "qty"], *LINES, [DAYS[2], "", 9]],
        "column sku: item = ''",
    ),
}


@pytest.mark.parametrize(("rows", "message"), NAMED.values(), ids=NAMED)
def test_a_doubt_is_named(sales, rows, message):
    figures, said = sales(rows)
    assert np.array_equal(figures, SALES)
    assert any(line.startswith("warning") and message in line for line in said.splitlines())


@pytest.mark.parametrize(
    "rows",
    [
        [HEAD, *(row for row in BODY if any(row[1:]))],
        [["day", *NAMES], *([k, *row[1:]] for k, row in enumerate(BODY) if any(row[1:]))],
        [HEAD, *([x or "" for x in row] for row in BODY)],
        with_cell([HEAD, *BODY], 4, 1, "-"),
    ],
    ids=["absent days", "absent numbers", "blanks", "a dash beside zeros"],
)
def test_what_may_be_zero_stays_missing_until_the_flag_says(sales, rows):
    figures, said = sales(rows)
    assert np.isnan(figures[3, 0]) and "warning" in said and "--blank zero" in said
    assert np.array_equal(np.nan_to_num(figures), SALES)
    figures, said = sales(rows, blank="zero")
    assert np.array_equal(figures, SALES) and "warning" not in said
    figures, said = sales(rows, blank="missing")
    assert np.isnan(figures[3, 0]) and "warning" not in said


@pytest.mark.parametrize(("head", "body"), [(HEAD, BODY), (["date", "sku", "qty"], LINES)])
def test_closed_days_count_if_the_cycle_does(sales, head, body):
    rows = [head, *(row for row in body if row[0].weekday() != 2)]
    is_open = np.arange(56) % 7 != 2
    figures, said = sales(rows, periods=7, blank="zero")
    assert np.array_equal(figures, SALES * is_open[:, None])
    figures, said = sales(rows, periods=6)
    assert np.array_equal(figures, SALES[is_open]) and "no Wednesday" in said


def test_periods_of_several_days(sales):
    rows = [HEAD, *([DAYS[0] + timedelta(3 * k), *row[1:]] for k, row in enumerate(BODY))]
    figures, said = sales(rows, periods=2)
    assert np.array_equal(figures, SALES) and "56 periods of 3 days" in said


def test_hours_can_be_periods(sales):
    start = datetime(2026, 3, 2)
    rows = [HEAD, *([start + timedelta(hours=6 * k), *row[1:]] for k, row in enumerate(BODY))]
    figures, said = sales(rows, periods=4)
    assert np.array_equal(figures, SALES) and "a day has 4 times" in said
    assert np.array_equal(sales(rows, periods=7)[0], SALES.reshape(14, 4, 3).sum(axis=1))


def test_a_day_and_month_that_could_be_swapped(sales):
    lines = [
        [f"{day:02}/{month:02}/2026", "a", 1] for day, month in [(1, 2), (2, 1), (3, 2), (2, 4)]
    ]
    with pytest.raises(ValueError, match="swapped: 01/02/2026 may be 2026-02-01 or 2026-01-02"):
        sales([["date", "sku", "qty"], *lines])
    figures, said = sales([HEAD, *([f"{day:%d/%m/%Y}", *row] for day, *row in BODY[:10])])
    assert np.array_equal(figures, SALES[:10]) and "could be swapped" in said


@pytest.mark.parametrize(("order", "last"), [("dmy", "2026-04-02"), ("mdy", "2026-03-02")])
def test_the_order_of_day_and_month_can_be_given(sales, order, last):
    rows = [
        ["date", "sku", "qty"],
        *([f"{x}/2026", "a", 1] for x in ("01/02", "02/01", "03/02", "02/04")),
    ]
    with pytest.raises(ValueError, match="--date-order"):
        sales(rows)
    assert f"to {last}" in sales(rows, date_order=order)[1]


def test_days_without_a_year_are_not_taken_for_numbered_periods(sales):
    with pytest.raises(ValueError, match="a date with its year"):
        sales([["date", "sku", "qty"], *([f"{day:%b %d}", *row] for day, *row in LINES)])


def test_a_negative_figure_is_a_return_unless_it_is_too_large(load):
    _, past, said = load(None, with_cell(with_cell([HEAD, *BODY], 4, 1, -2), 4, 2, -999))
    assert "1 return(s) left out, the first on line 5, column 1001" in said
    assert past.notes["1001"] == ["1 return(s) left out"]
    assert "warning: sales, line 5, column 1002" in said and np.isnan(past.series["1002"][3])


def test_a_quantity_among_items_is_named(sales):
    assert "if each line is a sale" in sales([["date", "Nimike", "Qty", "x"], *BODY])[1]


def test_a_flag_that_the_history_overrules_is_named(sales):
    assert "demand_sd is not used" in sales(SAME["clean"], defaults={"demand_sd": 3})[1]


def test_a_mistyped_year_is_named(sales):
    head, stray = ["date", "sku", "qty"], ["2015-12-01", "1001", 1]
    assert "line 2, column date: date = '2015-12-01'" in sales([head, stray, *LINES])[1]
    said = sales([head, *[stray] * 3, *LINES])[1]
    assert "no line is dated between 2015-12-01 and 2025-12-01" in said


def test_points_that_may_mark_thousands(load, sales):
    rows = text(
        [["date", "a"], *([d, x] for d, x in zip(DAYS, ["1.200", "950"], strict=False))], "\t"
    )
    with pytest.raises(ValueError, match=r"line 2, column a.*--decimal"):
        sales(rows)
    assert sales(rows, decimal=",")[0].ravel().tolist() == [1200, 950]
    assert "--decimal ," in sales(rows.replace(b"950", b"1.100"))[1]
    assert sales(rows.replace(b"950", b"0.950"))[0].ravel().tolist() == [1.2, 0.95]


def test_items_are_not_mistaken_for_totals_or_dates(load):
    for names in (
        ["Colgate Total", "May", "June"],
        ["W1", "W2", "M6"],
        ["Dates", "Lager", "Plants"],
        ["20260301", "45001", "45002"],
    ):
        assert list(load(None, [["day", *names], *BODY])[1].series) == names
    assert len(load(None, [HEAD, *([day, 2, 3, 5] for day in DAYS)])[1].series) == 3
    rare = np.random.default_rng(0).poisson(0.3, (12, 500))
    _, past, _ = load(None, [["t", *range(500)], *([t, *row] for t, row in enumerate(rare))])
    assert np.array_equal([past.series[name] for name in past.series], rare.T)


def test_money_among_items_is_named(sales):
    rows = [[*HEAD, "Revenue"], *([*row, 4.5 * row[1]] for row in BODY)]
    assert "column Revenue is planned as an item; if it is money" in sales(rows)[1]


@pytest.mark.parametrize(
    ("head", "message"),
    [
        (["date", "sku", "Qty", "Units"], "--column quantity=HEADING with one of: Qty, Units"),
        (["date", "sku", "Price", "Revenue"], "--column quantity="),
        (["date", "Vörunúmer", "Magn", "Verð"], "--column item=HEADING"),
    ],
)
def test_columns_are_asked_for_and_then_used(sales, head, message):
    rows = [head, *([*row, 2] for row in LINES)]
    with pytest.raises(ValueError, match=message):
        sales(rows)
    figures, _ = sales(rows, columns=[("item", head[1]), ("quantity", head[2])])
    assert np.array_equal(figures, SALES)
    with pytest.raises(ValueError, match="no such heading; choose from date"):
        sales(rows, columns=[("quantity", "Sold")])


def test_the_layout_can_be_given(sales):
    rows = turned([["sku", *NAMES], *([f"{'abc'[k % 3]}", *r[1:]] for k, r in enumerate(BODY))])
    with pytest.raises(ValueError, match="--layout row-per-item"):
        sales(rows)
    assert np.array_equal(sales(rows, layout="row-per-item")[0], SALES)


def test_the_items_file_says_which_column_names_items(load):
    items = [["item", "holding_cost", "shortage", "shortage_cost"], ["widget", 1, "lost", 9]]
    assert list(load(items, SAME["till"])[1].series) == ["Widget"]


def values(load, content, **flags):
    items, _, said = load(content, **flags)
    return [(row.name, row.error or row.values) for row in items.rows], said


SAME_ITEMS = {
    "standard deviation": [
        [*r[:2], x, *r[3:]] for r, x in zip(ITEMS, ["demand_sd", 90, 6], strict=True)
    ],
    "harmless columns": [
        [
            *ITEMS[0],
            "Stock code",
            "Stock value",
            "Item name",
            "Discount group",
            "Lead buyer",
            "Price variance",
            "Sales USD",
            "Min stock",
        ],
        *([*row, "X1", 12.5, "Tin", 3, "Ann", 2, 9, 4] for row in ITEMS[1:]),
    ],
    "words": [
        ITEMS[0],
        [*ITEMS[1][:6], "Backorders", "$9", "USD 50"],
        [*ITEMS[2][:6], "Lost sales", "30 usd", "50.00 $"],
    ],
    "SKU": with_cell(ITEMS, 0, 0, "SKU"),
    "total": [*ITEMS, ["Total", 312]],
    "notes": xlsx([["Stock"], ["item"], ["counted in March"]], Items=ITEMS),
}


@pytest.mark.parametrize("content", SAME_ITEMS.values(), ids=SAME_ITEMS)
def test_items_give_the_clean_values(load, content):
    rows, said = values(load, content)
    assert rows == values(load, ITEMS)[0] and "warning" not in said


@pytest.mark.parametrize(
    ("column", "heading"),
    [
        *((4, x) for x in ("Supplier Lead Time", "LT (days)", "Lieferzeit", "Délai", "lead_tme")),
        *((8, x) for x in ("Ordering Cost", "Setup cost", "Coût de commande")),
        (3, "Review period"),
        (2, "Variance"),
        (5, "Carrying cost"),
    ],
)
def test_a_column_under_another_heading_stops_the_plan_until_it_is_mapped(load, column, heading):
    ours, rows = ITEMS[0][column], with_cell(ITEMS, 0, column, heading)
    with pytest.raises(ValueError) as refusal:
        load(rows)
    assert f'--column {ours}="{heading}"' in str(refusal.value)
    assert values(load, rows, columns=[(ours, heading)]) == values(load, ITEMS)
    assert heading in load(rows, defaults={ours: 3})[2]


@pytest.mark.parametrize("heading", ["Afgreiðslutími", "Number of lead days"])
def test_any_unused_figures_are_named_beside_a_default(load, heading):
    said = load(with_cell(ITEMS, 0, 4, heading))[2]
    assert said.startswith("warning") and heading in said and "--column lead_time=HEADING" in said


def percent(sheet):
    sheet["F2"].number_format = "0%"


BAD_CELLS = {
    "percent": (xlsx(ITEMS, percent), "'20%': a percentage"),
    "formula": (xlsx(with_cell(ITEMS, 1, 4, "=1+2")), "saved without its value"),
    "error": (xlsx(with_cell(ITEMS, 1, 4, "#DIV/0!")), "lead_time = '#DIV/0!'"),
    "error as a name": (with_cell(ITEMS, 1, 0, "#REF!"), "column item"),
    "currencies": (with_cell(with_cell(ITEMS, 1, 7, "€9"), 1, 8, "50 USD"), "two currencies"),
}


@pytest.mark.parametrize(("content", "message"), BAD_CELLS.values(), ids=BAD_CELLS)
def test_a_cell_that_is_not_what_it_seems_stops_its_row(load, content, message):
    first, second = load(content)[0].rows
    assert "line 2" in first.error and message in first.error and not second.error


def hidden(sheet):
    sheet.row_dimensions[3].hidden = True


DOUBTS = {
    "twice": ([*ITEMS, ITEMS[1]], "item 007 is listed twice (line 2, line 4)"),
    "hidden": (xlsx(ITEMS, hidden), "hidden rows are read like the others (line 3)"),
    "interest": ([[*ITEMS[0], "discount"], [*ITEMS[1], 0.05]], "for 5% a cycle, give 0.9524"),
    "currencies": (with_cell(with_cell(ITEMS, 1, 8, "€50"), 2, 8, "£50"), "two currencies"),
    "stock": ([[*ITEMS[0], "Qty on hand"], [*ITEMS[1], 5]], '--column stock="Qty on hand"'),
}


@pytest.mark.parametrize(("content", "message"), DOUBTS.values(), ids=DOUBTS)
def test_a_doubt_about_items_is_named_and_stops_nothing(load, content, message):
    items, _, said = load(content)
    assert said.startswith("warning") and message in said
    assert not any(row.error for row in items.rows)


def test_two_stores_that_share_a_history_are_named(load):
    rows = [["Store", "item", "holding_cost"], ["North", "1001", 1], ["South", "1001", 2]]
    items, _, said = load(rows, SAME["clean"])
    assert "different stores" in said and "all of the item's sales" in items.rows[1].notes[0]


def test_a_share_may_be_a_percentage(load):
    (row,) = load([[*ITEMS[0], "target_fill_rate"], [*ITEMS[1], "98.5 %"]])[0].rows
    assert row.values["target_fill_rate"] == 0.985


def test_sheets(load):
    book = xlsx(
        ITEMS, Empty=[], Sales=SAME["lines"], Notes=[["Made by", "Ann"], ["Checked by", "Bob"]]
    )
    items, past, _ = load(book, book)
    assert len(items.rows) == 2 and list(past.series) == NAMES
    book = xlsx(ITEMS, Old=ITEMS[:2])
    with pytest.raises(ValueError, match="--sheet"):
        load(book)
    assert len(load(book, sheets=["old"])[0].rows) == 1
    with pytest.raises(ValueError, match="choose from Main, Old"):
        load(book, sheets=["New"])


def test_too_large_a_file_is_refused(load, monkeypatch):
    for module, limit in (files, "MAX_BYTES"), (grid, "MAX_CELLS"), (history, "MAX_CELLS"):
        with monkeypatch.context() as patch, pytest.raises(ValueError, match="too large"):
            patch.setattr(module, limit, 100)
            load(None, SAME["lines"])


COSTS = {"periods": 7, "holding_cost": 0.1, "shortage": "backorder", "shortage_cost": 5}


def test_dataframes_in_every_layout():
    wide = pd.DataFrame(SALES, pd.DatetimeIndex(DAYS), NAMES)
    lines = pd.DataFrame(LINES, columns=["date", "sku", "qty"])
    pivot = lines.pivot_table(["qty"], "date", "sku", "sum")
    clean = ch.plan(history=wide, **COSTS)
    assert "56 periods of a day" in clean.attrs["messages"][0]
    for frame in (
        *(wide.T, wide.reset_index(), wide.reset_index(drop=True), wide.T.reset_index()),
        *(lines, lines.set_index("date"), lines.groupby(["sku", "date"]).sum()),
        lines.groupby(["sku", "date"])["qty"].sum(),
    ):
        assert ch.plan(history=frame, **COSTS)["S"].tolist() == clean["S"].tolist()
    with pytest.warns(UserWarning, match="neither rows nor columns"):
        ch.plan(history=wide[:9].reset_index(drop=True).T, **COSTS)
    with pytest.warns(UserWarning, match='blank="zero"'):
        ch.plan(history=pivot.reindex(DAYS), **COSTS)
    assert ch.plan(history=pivot, blank="zero", **COSTS).equals(clean)


def test_a_dataframes_other_columns_are_named():
    head, *rows = ITEMS[:2]
    clean = ch.plan(pd.DataFrame(rows, columns=head).assign(tags=[["a"]]))
    assert clean.attrs["messages"] == ["items: columns not used: tags"]
    theirs = pd.DataFrame(rows, columns=head).rename(columns={"lead_time": "Supplier Lead Time"})
    with pytest.raises(ValueError, match=r"may be 'lead_time'.*column=\{"):
        ch.plan(theirs)
    assert ch.plan(theirs, column={"lead_time": "Supplier Lead Time"}).equals(clean)
    with pytest.raises(ValueError, match="blank = 'none'"):
        ch.plan(theirs, blank="none")
