"""From files and DataFrames to policies."""

import csv
import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook, load_workbook

import chiang2007 as ch
from chiang2007 import cli
from chiang2007.paper import BASE_CASE
from chiang2007.planning.output import as_csv, as_workbook

EXAMPLE = (Path(__file__).parents[2] / "book/data/items.csv").read_text("utf-8")
COSTS = ["--holding-cost", "1", "--shortage", "backorder", "--shortage-cost", "9"]


@pytest.fixture
def plan(tmp_path, capsys, monkeypatch):
    """Runs the command on the given contents. Returns its status, rows and messages."""
    monkeypatch.chdir(tmp_path)

    def run(items=None, *flags, history=None):
        arguments = []
        for name, content in ("items.csv", items), ("--history=sales.csv", history):
            if content is not None:
                data = content.encode() if isinstance(content, str) else content
                Path(name.split("=")[-1]).write_bytes(data)
                arguments.append(name)
        status = cli.main(["plan", *arguments, *flags])
        out, err = capsys.readouterr()
        return status, list(csv.DictReader(io.StringIO(out))), err

    return run


def workbook(text):
    book, saved = Workbook(), io.BytesIO()
    book.active.append(["Stock list"])
    for name, *cells in csv.reader(io.StringIO(text)):
        book.active.append([name, *(float(x) if x[:1].isdigit() else x or None for x in cells)])
    book.save(saved)
    return saved.getvalue()


def test_a_row_is_what_the_library_gives(plan):
    status, rows, messages = plan(EXAMPLE)
    best = ch.solve(BASE_CASE)
    figures = ch.performance(BASE_CASE, best.policy)
    assert (status, messages) == (0, "")
    assert rows[0] == {
        "item": "007",
        "s": "38",
        "S": "88",
        "cost": f"{best.cost:.6f}",
        "fill_rate": f"{figures.fill_rate:.6f}",
        "orders_per_cycle": f"{figures.orders_per_cycle:.6f}",
        "mean_stock": f"{figures.mean_stock:.6f}",
        "note": "",
        "order": "58",
        "warning": "",
    }
    assert "(0.06%) more than the optimum" in rows[3]["note"]


SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "Windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "letter case": lambda text: text.replace("lead_time", "Lead Time").replace("lost", "LOST"),
    "title and gaps": lambda text: "Stock list, March\n\n" + text.replace("\n", "\n,,\n\n"),
    "workbook": workbook,
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_files_as_people_save_them(plan, save):
    assert plan(save(EXAMPLE))[:2] == plan(EXAMPLE)[:2]
    history = "day,Café,b\nMon,1.5,2\nTue,,0\nWed,7,3\n"
    assert plan(None, *COSTS, history=save(history))[:2] == plan(None, *COSTS, history=history)[:2]


def test_flags_fill_only_what_is_missing(plan):
    text = "item,demand_mean,demand_variance,fixed_cost\na,10,,\nb,10,4,0\n"
    _, (a, b), _ = plan(text, *COSTS, "--fixed-cost", "64")
    assert (a["s"], a["S"], b["s"], b["S"]) == ("6", "40", "13", "14")
    assert "Poisson" in b["note"] and "order" not in a


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("item,demand_mean,lead_tme\na,1,2\n", "'lead_tme' looks like a misspelt 'lead_time'"),
        ("item,demand_mean,Demand Mean\na,1,2\n", "2 columns are headed 'demand_mean'"),
        ("item,periods\na,1\n", "demand_mean is missing"),
        ("item,demand_mean\n", "no rows"),
        ("", "lacks a header row"),
        ('item,demand_mean\n"a,1\nb,2\nc,3\n', "unclosed quote"),
        (b"PK\x03\x04 damaged", "not a readable .xlsx"),
        (b"item,demand_mean\na,1\x00\n", "line 2: a NUL byte"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(plan, text, message):
    status, rows, messages = plan(text, *COSTS)
    assert (status, rows) == (2, []) and message in messages


def test_an_ambiguous_number_is_not_guessed(plan):
    text = "item;demand_mean\na;1,234\n"
    status, _, messages = plan(text, *COSTS)
    assert status == 1 and "--decimal" in messages
    assert plan(text, *COSTS, "--decimal", ",")[1][0]["S"] == "3"
    assert int(plan(text, *COSTS, "--decimal", ".")[1][0]["S"]) > 1234


def test_bad_rows_stop_no_others(plan):
    text = "item,demand_mean,lead_time\na,x,0\n\nb,5,1.5\nc,10,0\nd,1e12,0\ne,1,2,3\n"
    status, rows, messages = plan(text, *COSTS)
    assert status == 1
    assert [row["S"] for row in rows] == ["", "", "14", "", ""]
    for place in "2, column demand_mean", "4, column lead_time", "6, column demand_mean", "7, col":
        assert f"items.csv, line {place}" in messages


def test_names_do_not_become_formulas(plan):
    rows = plan("item,demand_mean\n=1+1,1\n@x,1\n", *COSTS)[1]
    assert [row["item"] for row in rows] == ["'=1+1", "'@x"]


@pytest.mark.parametrize("name", ["a\r=1+1", "a\n=1+1", "a\r\n=1+1", 'a",=1+1'])
def test_a_name_stays_in_its_cell(name):
    text = as_csv(["item", "S"], [{"item": name, "S": 3}])
    assert list(csv.reader(io.StringIO(text, newline=""))) == [["item", "S"], [name, "3"]]
    assert text.startswith("item,S\n") and text.endswith(",3\n")


@pytest.mark.parametrize("character", ["\x00", "\x1b", "\ud800", "\ufffe", "\uffff"], ids=ascii)
def test_a_workbook_holds_only_what_xml_allows(character):
    content = as_workbook(["item"], [{"item": f"a{character}b\U0001f34e"}])
    assert load_workbook(io.BytesIO(content)).active["A2"].value == "a b\U0001f34e"


def test_what_is_on_order_is_added_to_the_stock(plan):
    position = plan("item,demand_mean,stock\na,10,9\nb,10,2\n", *COSTS)[1]
    _, rows, messages = plan("item,demand_mean,stock,on_order\na,10,2,7\nb,10,2,\n", *COSTS)
    assert rows == position and [row["order"] for row in rows] == ["5", "12"]
    assert messages.count("on hand only") == 1

    status, rows, messages = plan("item,demand_mean,on_order\na,10,7\n", *COSTS)
    assert status == 0 and "order" not in rows[0] and "on_order needs stock" in messages
    assert plan("item,demand_mean\na,10\n", *COSTS, "--on-order=7")[0] == 2


@pytest.mark.parametrize("goal", ["--shortage-cost=9", "--target-fill-rate=0.95"])
@pytest.mark.parametrize("shortage", ["backorder", "per-unit", "lost"])
def test_a_date_is_no_lead_time(plan, shortage, goal):
    items = "item,demand_mean,lead_time\na,0.1,46083\nb,,20260302\nc,2,0\n"
    flags = "--holding-cost=1", f"--shortage={shortage}", goal
    status, rows, _ = plan(items, *flags, history="day,b\n1,3\n2,4\n")
    assert status == 1
    assert ["column lead_time" in row["note"] for row in rows] == [True, True, False]


def test_a_workbook_keeps_codes_and_accents_as_text(plan):
    items = "item,demand_mean\n007,10\nCafé,10\n=1+1,10\n"
    assert plan(items, *COSTS, "-o", "plan.xlsx")[:2] == (0, [])
    head, *rows = load_workbook("plan.xlsx").active.rows
    assert [cell.value for cell in head] == list(plan(items, *COSTS)[1][0])
    assert [(row[0].value, row[0].data_type, row[2].value) for row in rows] == [
        (name, "s", 14) for name in ("007", "Café", "=1+1")
    ]
    assert plan(items, *COSTS, "-o", "plan.xls")[0] == 2


def test_flags_settle_how_files_are_read(plan):
    clean = plan(None, *COSTS, history="day,a\n1,4\n2,0\n3,9\n")[1]
    flags = "--layout lines --column date=T --column item=What --column qty=N --blank zero"
    assert plan(None, *COSTS, *flags.split(), history="N,What,T\n4,a,1\n9,a,3\n")[1] == clean
    by_sd, by_variance = (
        plan("item,demand_mean\na,10\n", *COSTS, flag)
        for flag in ("--demand-sd=6", "--demand-variance=36")
    )
    assert by_sd == by_variance


@pytest.mark.parametrize(
    ("flag", "status", "message"),
    [
        ("--column=lead=x", 2, "give ours=theirs"),
        ("--column=lead_time=x", 2, "no such heading; choose from item"),
        ("--sheet=Main", 2, "no file is a workbook"),
        ("--review-day=x", 2, "give mon, tue"),
        ("--discount=0.05", 0, "looks like an interest rate"),
    ],
)
def test_a_doubtful_flag_is_named(plan, flag, status, message):
    result, _, messages = plan("item,demand_mean\na,10\n", *COSTS, flag)
    assert result == status and message in messages


def test_the_planners_warnings_are_repeated_where_they_are_seen(plan):
    days = (f"{day}" + (",0" if 20 < day < 40 else ",9") * 7 + ",9" for day in range(60))
    status, rows, messages = plan(None, *COSTS, history="\n".join(["day,a,b,c,d,e,f,g,h", *days]))
    in_notes = sum(row["note"].count("warning: ") for row in rows)
    assert status == 0 and "warning: item a: " in messages
    assert f"{in_notes - 5} more warning(s)" in messages
    assert all(
        row["warning"].split("; ") == row["note"].split("; warning: ")[1:] for row in rows[:7]
    )
    assert rows[7]["warning"] == ""


def test_an_output_file_is_replaced_only_by_a_complete_one(plan, monkeypatch):
    old = Path("plan.csv")
    old.write_text("old")
    assert plan("item,demand_mean\na,x\n", *COSTS, "-o", "plan.csv")[0] == 1
    assert plan(EXAMPLE, "-o", "items.csv")[0] == 2

    def full_disk(_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full_disk)
        assert plan(EXAMPLE, "-o", "plan.csv")[0] == 2
    assert old.read_text() == "old" and sorted(os.listdir()) == ["items.csv", "plan.csv"]
    assert plan(EXAMPLE, "-o", "plan.csv")[:2] == (0, [])
    assert len(old.read_text("utf-8").splitlines()) == 5


def test_a_history_is_fitted_and_blanks_are_not_zeros(plan):
    history = "day,007,bad,none\n1,2,1,\n2,,-1,\n3,10,1,\n"
    status, rows, messages = plan(
        None, *COSTS, "--periods", "7", "--fit", "moments", history=history
    )
    assert status == 1 and "sales.csv, line 3, column bad" in messages
    assert "negative binomial fit to 2 periods (cycle mean 42, variance 224)" in rows[0]["note"]
    assert [row["item"] for row in rows] == ["007", "bad", "none"]
    assert "no figures" in rows[2]["note"]


def test_items_take_their_demand_from_the_history(plan):
    items = "item,demand_mean\na,\nb,10\nc,\n"
    _, (a, b, c), _ = plan(items, *COSTS, "--fit=moments", history="day,A,b\n1,2,2\n2,2,2\n")
    assert "Poisson fit" in a["note"] and b["S"] == "14" and "no item of that name" in c["note"]


def test_a_share_on_the_command_line_may_be_a_percentage(plan):
    status, rows, _ = plan(EXAMPLE, "--target-fill-rate=90%")
    assert status == 0 and rows == plan(EXAMPLE, "--target-fill-rate=0.9")[1]


def test_fit_demand():
    rng = np.random.default_rng(1)
    steady = ch.fit_demand(rng.negative_binomial(2, 0.4, 20_000), periods=7)
    assert (steady.demand.mean, steady.demand.variance) == pytest.approx((21, 52.5), rel=0.04)
    assert "short" not in steady.note and "trend" not in steady.note
    assert "trend" in ch.fit_demand(rng.poisson(np.linspace(5, 15, 60))).note
    assert ch.fit_demand([3, None, np.nan, pd.NA, 3], 2).demand == ch.Poisson(6)


def test_dataframes_give_what_files_give(plan):
    frame = ch.plan(pd.read_csv(io.StringIO(EXAMPLE), dtype={"item": str}))
    rows = plan(EXAMPLE)[1]
    assert list(frame) == list(rows[0])
    assert frame["S"].tolist() == [int(row["S"]) for row in rows]

    costs = {"holding_cost": 1, "shortage": "lost", "shortage_cost": 9}
    with pytest.warns(UserWarning, match="1 item"):
        frame = ch.plan(history=pd.DataFrame({"a": [10, 10], "b": [-1, 1]}), fit="moments", **costs)
    assert frame["S"].tolist() == [14, pd.NA]
    with pytest.raises(ValueError, match="lead_tme"):
        ch.plan(frame, lead_tme=1)


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_slow_work_shows_progress_on_a_terminal_only():
    import termios

    script = (
        "import time; from chiang2007._progress import progress\n"
        "for _ in progress(range(13), 'Planning', 'items'): time.sleep(0.1)"
    )
    command = [sys.executable, "-c", script]
    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    subprocess.run(command, stderr=terminal, check=True)
    os.close(terminal)
    assert b"Planning" in os.read(screen, 10_000)
    os.close(screen)
    assert subprocess.run(command, capture_output=True, check=True).stderr == b""
