"""Exports that mix sales with other things give the clean plan, or say what they hold."""

import csv
import io
import re
import shlex
import subprocess
import sys
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

import chiang2007 as ch
from chiang2007 import cli

DAYS = [date(2026, 3, 2) + timedelta(k) for k in range(56)]
NAMES = ["Tee", "Kaffee", "Kakao"]
SALES = np.random.default_rng(5).poisson([2, 6, 15], (56, 3))
SALES[[0, -1]] += 1
TABLE = [["Datum", *NAMES], *([day, *row] for day, row in zip(DAYS, SALES.tolist(), strict=True))]
HEAD = ["Datum", "Artikel", "Menge"]
BODY = [[day, x, n] for day, *row in TABLE[1:] for x, n in zip(NAMES, row, strict=True) if n]
LINES = [HEAD, *BODY]
COSTS = {"periods": 7, "holding_cost": 0.1, "shortage": "backorder", "shortage_cost": 5}
FLAGS = [f"--{name.replace('_', '-')}={value}" for name, value in COSTS.items()]


class Run(NamedTuple):
    status: int
    rows: list
    said: str

    @property
    def plans(self):
        return {row["item"]: (row["s"], row["S"], row["cost"]) for row in self.rows}


@pytest.fixture
def plan(tmp_path, capsys, monkeypatch):
    """Runs the command on histories given as rows, and on any other arguments."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, **files):
        histories = [x for x in arguments if isinstance(x, list)]
        for name, rows in {**dict(zip("abc", histories, strict=False)), **files}.items():
            with Path(f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
                csv.writer(file).writerows(rows)
        words = [f"--history={name}.csv" for name in "abc"[: len(histories)]]
        words += [x for x in arguments if isinstance(x, str)]
        status = cli.main(["plan", *words, *FLAGS, "--fit=moments"])
        out, said = capsys.readouterr()
        return Run(status, list(csv.DictReader(io.StringIO(out))), said)

    return run


@pytest.fixture
def clean(plan):
    return plan(TABLE).plans


def turned(rows):
    return [list(row) for row in zip(*rows, strict=True)]


def changed(rows, row, column, value):
    return [
        [value if (i, j) == (row, column) else x for j, x in enumerate(r)]
        for i, r in enumerate(rows)
    ]


def mixed(rows, heading, usual, other, every=4):
    """Each row marked `usual`, and some of them again, marked `other`."""
    head, *body = rows
    return [[*head, heading], *([*r, usual] for r in body), *([*r, other] for r in body[::every])]


ROW_PER_ITEM = turned([["Artikel", *NAMES], *TABLE[1:]])
WEEKS = [["Woche", *NAMES], *([k, *row[1:]] for k, row in enumerate(TABLE[1:], 1))]
SPLIT = {
    "words": (mixed(LINES, "Zustand", "gebucht", "Entwurf"), "gebucht: 80%, Entwurf: 20%"),
    "codes": (mixed(LINES, "Bwart", 601, 101), "601: 80%, 101: 20%"),
    "values with gaps": (mixed(LINES, "Mengen Einheit", "1 St", "12er Pack"), "12er Pack: 20%"),
    "a mark or nothing": (mixed(LINES, "Probe", "", "X"), "(blank): 80%, X: 20%"),
    "a table of days": (mixed(TABLE, "Kasse", 7, 9), "7: 80%, 9: 20%"),
    "a table of items": (mixed(ROW_PER_ITEM, "Myymälä", "Oulu", "Turku", 3), "Turku: 25%"),
    "sizes": (mixed(LINES, "Koko", "0,5", "1,5"), "0,5: 80%, 1,5: 20%"),
    "stores": (mixed(LINES, "Store", "Nord", "Süd"), "warning: a.csv: column 'Store' names 2"),
    "stores in turn": (mixed(WEEKS, "Store", "Nord", "Süd", 1), "names 2 stores (Nord, Süd)"),
}


@pytest.mark.parametrize(("rows", "message"), SPLIT.values(), ids=SPLIT)
def test_a_split_is_named_once_with_a_flag_that_gives_the_clean_plan(plan, clean, rows, message):
    flags = ["--layout=row-per-period"] if rows[0][0] == "Woche" else []
    added = plan(rows, *flags)
    assert message in added.said and added.said.count("--where") == 1 and added.plans != clean
    assert not any(rows[0][-1] in row["note"] for row in added.rows)
    picked = plan(rows, *shlex.split(re.search(r'--where (".*?"|[^ )]+)', added.said)[0]))
    assert picked.plans == clean and "--where" not in picked.said
    assert plan(rows, f"--where={rows[0][-1].upper()}!={rows[-1][-1]}").plans == clean


def test_columns_that_describe_the_item_the_day_or_the_money_are_not_named(plan):
    head = [*HEAD, "Ryhmä", "Sää", "Klo", "Hinta", "Summa", "Kuitti", "Store"]
    rows = [
        [
            day,
            x,
            n,
            x[0],
            "ab"[day.day % 2],
            f"{9 + k % 3}:00",
            len(x) + k % 2 / 2,
            len(x) * n,
            k,
            "A",
        ]
        for k, (day, x, n) in enumerate(BODY)
    ]
    assert plan([head, *rows]).said == plan(LINES).said


def hinted(run):
    return shlex.split(re.search(r'--where (".*?"|[^ );\n]+)', run.said)[0])


@pytest.mark.parametrize(
    ("days", "units"),
    [([DAYS[0] - timedelta(2)], 60), (DAYS[5::7], 60), ([DAYS[-1] + timedelta(1)], 6)],
    ids=["opening balance", "Saturday's receipts", "quotes of a usual size"],
)
def test_a_kind_of_line_is_named_though_it_has_dates_of_its_own(plan, days, units):
    sales = [[*r, "Ab"] for r in BODY for _ in "12" if r[0] not in days]
    others = [[day, x, units, "Zu"] for day in days for x in NAMES]
    assert hinted(plan([[*HEAD, "Art"], *sales, *others])) == ["--where", "Art=Ab"]


def test_busy_days_and_prices_are_no_kinds_of_line(plan):
    def row(k, day, x, n):
        busy, part = day.day % 9 == 0, ["morning", "evening"][k % 2]
        return [day, x, n * (1 + busy), f"{day:%a}", f"{day:%B}", busy, part, f"{3 + k % 2}.99"]

    rows = [row(k, *r) for k, r in enumerate(BODY * 2)]
    assert "--where" not in plan([[*HEAD, *"abcde"], *rows]).said


@pytest.mark.parametrize("usual", ["", DAYS[3]])
def test_a_date_or_nothing_is_a_kind_of_line(plan, clean, usual):
    others = ([*r, "" if usual else r[0]] for r in BODY[::3])
    rows = [[*HEAD, "Erledigt am"], *([*r, usual] for r in BODY), *others]
    assert plan(rows, *hinted(plan(rows))).plans == clean


@pytest.mark.parametrize(("heading", "named"), [("Werk", True), ("Customer", False)])
def test_many_branches_are_named(plan, heading, named):
    rows = [[*HEAD, heading], *([*r, f"W{k % 50}"] for k, r in enumerate(BODY * 4))]
    assert ("--where" in plan(rows).said) == named


def test_the_flag_that_is_offered_loses_no_item(plan, clean):
    rows = [[*HEAD, "Text"], *([*r, r[1]] for r in BODY), [DAYS[4], "Tee", 9, "Tee, Kiste"]]
    assert plan(rows, *hinted(plan(rows))).plans == clean


def test_where_keeps_a_file_that_lacks_the_column(plan, clean):
    files = between(LINES, 0, 29), mixed(between(LINES, 30, 55), "Zustand", "ok", "Entwurf")
    run = plan(*files, *hinted(plan(*files)))
    assert run.plans == clean and "a.csv has no column 'Zustand'" in run.said


@pytest.mark.filterwarnings("error")
def test_where_may_leave_out_a_whole_file(plan, clean):
    files = ([[*HEAD, "Ort"], *([*r, x] for r in BODY)] for x in "AB")
    assert plan(*files, "--where=Ort=A").plans == clean


def test_where_does_not_hide_a_cancellation(plan, clean):
    pair = [DAYS[8], "Tee", 900, "Kauf"], [DAYS[8], "Tee", -900, "Minus"]
    rows = [[*HEAD, "Art"], *([*r, "Kauf"] for r in BODY), *pair]
    assert plan(rows, "--where=Art=Kauf").plans == clean


def test_where_keeps_the_dates_of_the_whole_file(plan):
    rows = [[*HEAD, "Ort"], *([*r, "A" if r[0] < DAYS[40] else "B"] for r in BODY)]
    assert "56 periods" in plan(rows, "--where=Ort=A").said
    assert plan(rows, "--where=Ort=A", "--where=ort=b").plans == plan(LINES).plans
    assert list(plan(rows, "--where=Ort=A", "--where=Artikel!=Tee").plans) == NAMES[1:]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["Status=x"], "no such column; choose from Datum, Artikel, Menge"),
        (["Artikel=Saft"], "no row has that value; column 'Artikel' has Tee, Kaffee, Kakao"),
        (["Artikel=Tee", "Artikel!=Tee"], "no row is left; column 'Artikel' has Tee"),
        (["Artikel"], "give HEADING=VALUE"),
    ],
)
def test_a_condition_that_cannot_be_met_lists_what_there_is(plan, flags, message):
    run = plan(LINES, *(f"--where={flag}" for flag in flags))
    assert run.status == 2 and message in run.said


def test_a_huge_sale_that_is_cancelled_is_left_out(plan, clean):
    run = plan([HEAD, [DAYS[9], "Tee", -900], [DAYS[8], "Tee", 900], *BODY])
    assert run.plans == clean and "900 units on line 3 are cancelled by line 2" in run.said
    assert plan([*LINES, [DAYS[8], "Tee", 900]], [HEAD, [DAYS[-1], "Tee", -900]]).plans == clean


@pytest.mark.parametrize(
    ("sold", "undone"),
    [([8], [DAYS[9], "Tee", -8]), ([900], [DAYS[7], "Tee", -900]), ([900], [DAYS[9], "Tee", -800]),
     ([900], [DAYS[9], "Kakao", -900]), ([900, 800, 700], [DAYS[9], "Tee", -900])],
    ids=["ordinary", "too early", "another quantity", "another item", "a usual size"],
)  # fmt: skip
def test_other_negative_lines_are_returns(plan, sold, undone):
    rows = [*LINES, *([DAYS[8], "Tee", n] for n in sold)]
    run = plan([*rows, undone])
    assert run.plans == plan(rows).plans and "1 return(s) left out" in run.said


def blocks(units, money, step=1):
    """A row for each item, with each period's units and its revenue."""
    first = [[units(k), *row[1:]] for k, row in enumerate(TABLE[1:])]
    second = [[money(k), *(3 * x for x in row[1:])] for k, row in enumerate(TABLE[1:])]
    both = (
        first + second
        if step == 1
        else [x for pair in zip(first, second, strict=True) for x in pair]
    )
    return turned([["sku", *NAMES], *both])


def thirds(labels):
    return [
        [*labels(day), *((x + k) // 3 for x in row)] for day, *row in TABLE[1:] for k in range(3)
    ]


WIDE = str.maketrans("0123456789-.", "０１２３４５６７８９－．")
NOT_WHAT_IT_SEEMS = {
    "revenue after units": (blocks("Kpl {}".format, "Myynti {}".format), "column Myynti 0"),
    "revenue beside units": (blocks("{} kpl".format, "{} eur".format, 2), "column 0 eur"),
    "the same dates twice": (blocks(DAYS.__getitem__, DAYS.__getitem__), "a second figure"),
    "a row for each order": (
        [["Päivä", "Kuukausi", *NAMES], *thirds(lambda day: (day.day, day.month))],
        "days have several rows",
    ),
    "the month first": (
        [["Month", "Day", *NAMES], *thirds(lambda day: (day.month, day.day))],
        "days have several rows",
    ),
    "no year": ([TABLE[0], *thirds(lambda day: [f"{day:%d %b}"])], "days have several rows"),
    "a week number": (
        [[*TABLE[0], "Vko"], *([*row, f"{row[0]:%V}"] for row in TABLE[1:])],
        "holding no sales: column Vko",
    ),
    "a row of week numbers": (
        [ROW_PER_ITEM[0], ["Vko", *(f"{day:%V}" for day in DAYS)], *ROW_PER_ITEM[1:]],
        "holding no sales: line 2",
    ),
    "an error for an item": (
        [[*TABLE[0], "#BEZUG!"], *([*row, 1] for row in TABLE[1:])],
        "no item: column #BEZUG!",
    ),
    "a dead column": (
        [[*TABLE[0], "#REF!"], *([*row, "#REF!"] for row in TABLE[1:])],
        "no item: column #REF!",
    ),
    "full-width digits": (
        [HEAD, *([str(d).translate(WIDE), x, f"{n}.0".translate(WIDE)] for d, x, n in BODY)],
        "2026-03-02 to",
    ),
}


@pytest.mark.parametrize(("rows", "message"), NOT_WHAT_IT_SEEMS.values(), ids=NOT_WHAT_IT_SEEMS)
def test_a_table_that_is_not_what_it_seems(plan, clean, rows, message):
    run = plan(rows)
    assert run.plans == clean and message in run.said


def test_sales_that_rise_or_repeat_are_not_taken_for_the_calendar(plan):
    rows = [[day, 5 + k // 12, 1 + k % 7, k, 3] for k, day in enumerate(DAYS)]
    assert list(plan([["date", *"abcd"], *rows]).plans) == list("abcd")


def test_revenue_beside_each_items_units_is_named(plan):
    rows = [
        [*TABLE[0], "T €", "Kf €", "Kk €"],
        *([*r, *(2.5 * x for x in r[1:])] for r in TABLE[1:]),
    ]
    assert "column T €, Kf €, Kk € is planned as an item; if it is money" in plan(rows).said


@pytest.mark.parametrize("receipts", [1, 300])
def test_the_issues_of_a_stock_ledger_can_be_picked(plan, clean, receipts):
    issues = [*([d, x, -n, "Ab"] for d, x, n in BODY), [DAYS[5], "Tee", 2, "Ab"]]
    rows = [[*HEAD, "Art"], *issues, *[[DAYS[3], "Tee", 90, "Zu"]] * (20 + receipts)]
    run = plan(rows)
    assert "stock ledger" in run.said and (run.plans == clean) == (receipts == 1)
    assert plan(rows, *hinted(run)).plans == clean


def test_many_returns_make_no_ledger(plan, clean):
    rows = [[*HEAD, "Art"], *([*r, "Sale"] for r in BODY), *([*r[:2], -1, "Return"] for r in BODY)]
    assert (run := plan(rows)).plans == clean and "warning" not in run.said


def test_a_column_that_could_number_the_stores_is_still_an_item(plan):
    run = plan([["Datum", "Papier", *NAMES], *([d, n, *r] for d, *r in TABLE[1:] for n in (10, 4))])
    assert list(run.plans) == ["Papier", *NAMES] and "--where Papier=10" in run.said


def test_names_that_only_look_like_errors_are_items(plan, clean):
    names = dict(zip(NAMES, ["#A/B", "#WOW!", "#NAME"], strict=True))
    for rows in LINES, TABLE:
        run = plan([[names.get(x, x) for x in row] for row in rows])
        assert run.plans == {names[x]: policy for x, policy in clean.items()}
    items = [["item", "demand_mean"], ["#WOW!", 3], ["#REF!", 3]]
    assert [bool(row["S"]) for row in plan("items.csv", items=items).rows] == [True, False]


def test_no_flag_is_offered_for_a_heading_that_stands_twice(plan):
    said = plan(NOT_WHAT_IT_SEEMS["the same dates twice"][0]).said
    assert "--column" not in said and "delete the columns that were read" in said


def test_blank_quantities_among_a_tills_lines_draw_no_warning(plan):
    rows = [HEAD, *([d, x, "" if DAYS[20] <= d < DAYS[30] else n] for d, x, n in BODY)]
    assert "warning" not in plan(rows).said


def test_the_other_block_can_be_chosen(plan):
    rows = NOT_WHAT_IT_SEEMS["revenue after units"][0]
    flags = shlex.split(re.search("--layout.*", plan(rows).said)[0])
    tripled = [TABLE[0], *([day, *(3 * x for x in row)] for day, *row in TABLE[1:])]
    assert plan(rows, *flags).plans == plan(tripled).plans


def test_quantities_without_figures_are_an_error(plan):
    for cell in "", "-", "#REF!":
        for head in HEAD, ["Data", "Towar", "Sztuk"]:
            run = plan([head, *([day, x, cell] for day, x, _ in BODY)])
            assert run.status == 2 and f"{head[2]!r} is empty" in run.said


@pytest.mark.parametrize(
    "line",
    [["offen", "Tee", 3], [DAYS[3], "#NV", 3], [DAYS[3], "", 3], [DAYS[3], "Kakao", "drei"],
     [DAYS[3], "Kakao", "#REF!"], [DAYS[3], "Tee", 1, 200], ["2062-03-05", "Tee", 3]],
    ids=str,
)  # fmt: skip
def test_a_bad_line_costs_that_line(plan, clean, line):
    run = plan([*LINES[:9], line, *LINES[9:]])
    assert (run.status, run.plans) == (0, clean) and "warning: a.csv, line 10" in run.said


@pytest.mark.parametrize("cell", ["drei", "#N/A", -999, "1e999"])
@pytest.mark.parametrize("turn", [list, turned])
def test_a_bad_cell_in_a_table_is_missing_and_no_zero(plan, cell, turn):
    table = changed(TABLE, 0, 0, "sku" if turn is turned else "date")
    run = plan(turn(changed(table, 5, 2, cell)), "--blank=zero")
    assert run.plans == plan(changed(TABLE, 5, 2, "")).plans
    assert [bool(row["warning"]) for row in run.rows] == [False, True, False]


def test_a_bad_row_in_a_table_is_left_out(plan):
    without = plan([*TABLE[:9], *TABLE[10:]]).plans
    for row in ["2026-03-32", 1, 2, 3], ["2025-03-10", 1, 2, 3], [DAYS[8], 1, 2, 3, 400]:
        run = plan([*TABLE[:9], row, *TABLE[10:]])
        assert run.plans == without and re.search("warning: .* line 10", run.said)


def test_many_bad_cells_stop_their_item_or_the_file(plan):
    run = plan([HEAD, *([d, x, f"{n} kg" if x == "Tee" and d.day % 2 else n] for d, x, n in BODY)])
    assert run.status == 1 and [bool(row["S"]) for row in run.rows] == [False, True, True]
    assert plan([HEAD, *([d, x, f"{n} kg"] for d, x, n in BODY)]).status == 2


def between(rows, first, last):
    return [rows[0], *(row for row in rows[1:] if DAYS[first] <= row[0] <= DAYS[last])]


@pytest.mark.parametrize("rows", [LINES, TABLE], ids=["lines", "table"])
def test_several_files_are_one_history(plan, clean, rows):
    halves = between(rows, 30, 55), between(rows, 0, 29)
    assert (run := plan(*halves)).plans == clean and "warning" not in run.said
    assert plan("--history=?.csv").plans == clean

    run = plan(between(rows, 0, 35), [row[::-1] for row in halves[0]])
    assert run.plans == clean and "counted once" in run.said and "warning" not in run.said
    other = changed(between(rows, 29, 29)[:2], 1, len(rows[0]) - 1, 99)
    assert "overlap on 2026-03-31" in plan(*halves, other).said

    run = plan(between(rows, 0, 19), halves[0])
    assert "no file covers the gap between 2026-03-21 and 2026-04-01" in run.said
    assert run.plans == plan([*TABLE[:21], *TABLE[31:]]).plans


def test_a_weekday_that_never_appears_is_no_gap_between_files(plan):
    rows = [HEAD, *(r for r in BODY if r[0].weekday() < 5)]
    run = plan("--history=w?.csv", **{f"w{k}": between(rows, 7 * k, 7 * k + 6) for k in range(8)})
    assert run.plans == plan(rows).plans and "warning" not in run.said


def test_a_gap_between_files_can_be_settled(plan):
    first, second = between(LINES, 0, 19), between(LINES, 30, 55)
    run = plan(first, second, "--blank=zero")
    assert run.plans == plan(first + second[1:]).plans and "warning" not in run.said


@pytest.mark.parametrize("rows", [LINES, TABLE], ids=["lines", "table"])
def test_weeks_and_days_are_not_joined(plan, rows):
    weeks = [rows[0], *(r for r in between(rows, 0, 27)[1:] if r[0].weekday() == 0)]
    run = plan(weeks, between(LINES, 28, 55))
    assert run.status == 2 and "a.csv has weeks and b.csv has days" in run.said


@pytest.mark.parametrize("empty", [[HEAD], []])
def test_an_empty_file_among_several_is_named_and_left_out(plan, clean, empty):
    run = plan(empty, LINES)
    assert run.plans == clean and "warning: a.csv has no rows" in run.said
    assert plan(empty).status == 2


def test_tables_of_items_for_each_month_are_one_history(plan, clean):
    months = (turned([["sku", *NAMES], *between(TABLE, *x)[1:]]) for x in [(0, 29), (30, 55)])
    march, april = months
    assert (run := plan(march, april)).plans == clean and "warning" not in run.said
    assert "counts as missing; give --blank zero" in plan(march, april[:-1]).said
    assert "joined only by dates" in plan(march, WEEKS).said


def test_equal_sales_of_two_tills_are_not_one(plan):
    tills = ([[*HEAD, "Bon"], *([*r, f"{x}{k}"] for k, r in enumerate(BODY))] for x in "AB")
    assert plan(*tills).plans == plan([*LINES, *BODY]).plans


def test_one_file_settles_the_order_of_day_and_month_for_another(plan, clean):
    parts = between(LINES, 0, 29), between(LINES, 30, 30), between(LINES, 31, 55)
    run = plan(*([HEAD, *([f"{d:%m/%d/%Y}", *r] for d, *r in part[1:])] for part in parts))
    assert run.plans == clean and "warning" not in run.said


@pytest.mark.parametrize("rows", [LINES, TABLE, ROW_PER_ITEM], ids=["lines", "days", "items"])
def test_a_history_given_as_the_items_is_refused_with_the_remedy(plan, rows):
    for others in ["b.csv"], ["b.csv", "a.csv"]:
        run = plan(LINES, *others, b=rows)
        assert run.status == 2 and "give --history before each file" in run.said
    listed = [["item", "Counted"], *([x, DAYS[0]] for x in NAMES)]
    assert plan(rows, "items.csv", items=listed).status == 0
    assert "no file matches" in plan("--history=2025-*.csv").said


ITEM = {"item": "a", "demand_mean": 10, "demand_variance": 20, "fixed_cost": 5}
HINTS = {
    "on order": ({"unitsInStock": 3, "unitsOnOrder": 4}, ["stock", "on_order"]),
    "on order alone": ({"unitsOnOrder": 4, "Bestellt": 4, "Min order": 2}, []),
    "two lead times": ({"Lead time, weeks": 0.4, "Lead time, days": 3}, ["lead_time"]),
    "service level": ({"Service level": "95%"}, ["target_fill_rate"]),
}


@pytest.mark.parametrize(("columns", "offered"), HINTS.values(), ids=HINTS)
def test_a_hint_is_one_that_works(plan, columns, offered):
    said = plan("items.csv", items=turned((ITEM | columns).items())).said
    hints = re.findall(r'--column (\w+)="(.*?)"', said)
    assert [ours for ours, _ in hints] == offered
    assert ("no stock-out in a cycle" in said) == ("Service level" in columns)
    assert plan("items.csv", *(f"--column={ours}={theirs}" for ours, theirs in hints)).status == 0


def test_python_takes_conditions_and_several_frames():
    frame = pd.DataFrame(SPLIT["words"][0][1:], columns=[*HEAD, "Zustand"])
    clean = ch.plan(history=pd.DataFrame(BODY, columns=HEAD), **COSTS)
    with pytest.warns(UserWarning, match="Entwurf: 20%"):
        ch.plan(history=frame, **COSTS)
    halves = [frame[frame["Datum"] < DAYS[30]], frame[frame["Datum"] >= DAYS[30]]]
    assert ch.plan(history=halves, where=["Zustand=gebucht"], **COSTS).equals(clean)
    with pytest.raises(ValueError, match="give a list"):
        ch.plan(history=frame, where={"Zustand": "gebucht"}, **COSTS)


@pytest.mark.parametrize("dtype", [None, object])
def test_a_plan_does_not_depend_on_an_earlier_one(dtype):
    instants = pd.date_range("2026-03-02 23:00", periods=20, tz="UTC")
    for zone, first in ("UTC", "2026-03-02"), ("Asia/Tokyo", "2026-03-03"), ("UTC", "2026-03-02"):
        dates = pd.Series(instants.tz_convert(zone), dtype=dtype)
        frame = pd.DataFrame({"date": dates, "sku": "a", "qty": 3})
        assert f"{first} to" in ch.plan(history=frame, **COSTS).attrs["messages"][0]


def test_a_cap_is_offered_by_the_command_and_in_python(plan):
    item = {"item": "a", "demand_mean": 5, "periods": 1, "lead_time": 10, "holding_cost": 1}
    item |= {"shortage": "lost", "shortage_cost": 19}
    (row,) = plan("items.csv", "--capped", items=turned(item.items())).rows
    caps = ch.plan(pd.DataFrame([item]), capped=True)["cap"]
    assert caps.dtype == "Int64" and caps.tolist() == [int(row["cap"])]


def test_the_command_needs_neither_pandas_nor_matplotlib_nor_scipy(plan):
    plan(*(between(SPLIT["words"][0], *span) for span in [(0, 29), (30, 55)]))
    script = (
        "import sys; sys.modules.update(pandas=None, matplotlib=None, scipy=None)\n"
        "from chiang2007.cli import main; sys.exit(main())"
    )
    flags = ["--history=?.csv", "--where=Zustand=gebucht", "--output=plan.xlsx", *FLAGS]
    subprocess.run([sys.executable, "-c", script, "plan", *flags], check=True, capture_output=True)
    assert Path("plan.xlsx").exists()
