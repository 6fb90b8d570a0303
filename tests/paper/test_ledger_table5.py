"""A reader's copy of Table 5: how it is read, and how it is judged."""

import io
import re
from itertools import islice

import nbformat
import openpyxl
import pandas as pd
import pytest

from chiang2007 import cli
from chiang2007.paper import audit, evidence, ledger
from chiang2007.paper.table5_file import read_table5


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "table5.csv"
        path.write_text(text, encoding)
        return path

    return write


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("K,pi,tau,s,S\n20,12.5,6,34,85\n", "utf-8"),
        ("Table 5\n\nS*;τ;s*;K;π\n85;6;34;$20;12,5\n;;;;\n", "utf-8-sig"),
        ("k\tPi\tTAU\ts\tS\tX*\tn\n20.0\t12.5\t6.0\t34\t85\t-\t\n", "utf-16"),
        ("K,pi,tau,s,S,Remarks\n20,12.5,6,34,85,see page 880\n", "utf-8"),
        ("K,pi,tau,s,S,Cost\n20,12.5,6,34,85,not printed\n", "utf-8"),
        ('K,pi,tau,"(s, S)",n\n20,12.5,6,"(34, 85)",\n', "utf-8"),
        ("K,pi,tau,(s, S)\n20,12.5,6,(34, 85)\n", "utf-8"),
        ("K,pi,tau,(s, S)\n20,12.5,6,34,85\n", "utf-8"),
        ("K;π;τ;Optimal (S*; s*)\n20;12,5;6;(85; 34)\n", "utf-8"),
        ("K\tπ\tτ\t(s, S, X*)\n20\t12.5\t6\t(34, 85, -)\n", "utf-8"),
        ("K π τ s S\n20 12.5 6 34 85\n", "utf-8"),
        ("𝐾 ($)  𝜋 ($)  𝜏 (days)  (𝑠, 𝑆)  𝑋 ∗\r\n$20  $12.5  6  (34, 85)  –\r\n", "utf-8"),
        ("| K | π | τ | (s, S) |\n|---|---|---|---|\n| 20 | 12.5 | 6 | (34, 85) |\n", "utf-8"),
        ("fixed_cost,shortage_cost,lead_time,s,S,\n20,12.5,6,34,85,\n", "utf-8"),
    ],
)
def test_ways_to_type_it(file, text, encoding):
    (line,) = read_table5(file(text, encoding))
    assert (line.case, line.printed) == ("K = 20, τ = 6, π = 12.5", {"s": "34", "S": "85"})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no line of headings"),
        ("20,20,6,34\n", "no line of headings"),
        ("K,pi,s\n20,20,34\n", "line 1: no column for τ"),
        ("K,pi,tau\n20,20,6\n", "no column for a result"),
        ("K,pi,tau,Z\n20,20,6,1\n", "the heading 'Z' is unknown"),
        ("K,PI,TAU,S,S\n20,20,6,34,85\n", "a small s"),
        ("K,pi,tau,S,s\n20,20,6,34,85\n", "columns swapped"),
        ("K,pi,tau,s\n", "no problem follows"),
        ("K,pi,tau,s\n20,20,6,3x\n", "line 2: s = '3x': give a plain number"),
        ("K,pi,tau,s\n20,20,6,34.5\n", "give a whole number"),
        ("K,pi,tau,s\n-20,20,6,34\n", "K = '-20': give a number from 0"),
        ("K,pi,tau,s\ninf,20,6,34\n", "give a plain number"),
        ('K,pi,tau,s\n"1,200",20,6,34\n', "give a plain number"),
        ("K,pi,tau,(s, S),n\n20,20,6,34,42\n", "5 figures stand under K π τ s S n"),
        ("K,pi,tau,(s, S)\n20,20,6,(85, 34)\n", "columns swapped"),
        ("K π τ s S n\n20 20 6 34 85 42\n20 40 6 36 87\n", "no figure is missing"),
        ("K,pi,tau,s\n20,6,20,34\n", "check the columns' order"),
        ("K,pi,tau,s\n20,20,6,34\n,40,6,38\n", "line 3: K is empty"),
        ("K,pi,tau,s\n20,12,5,6,34\n", "under no heading"),
        ("K,pi,tau,s\n20,20,6,34\n20,20,6,35\n", "on line 2 too"),
    ],
)
def test_a_bad_file_is_named(file, capsys, text, message):
    assert cli.main(["validate", "--table5", str(file(text))]) == 2
    out, err = capsys.readouterr()
    assert not out and "table5.csv" in err and message in err


def test_a_page_pasted_from_the_pdf(file):
    page = """880 C. Chiang / European Journal of Operational Research 177 (2007)
        Table 5
        Effect of K, π, and τ on s, S and X*
        K π τ n (s, S) X*
        10 12 2 30 (20, 60) 5
        6 31 (28, 66) 12
        20 2 32 (22, 62) 6
        K π τ n (s, S) X*
        20 12 2 33 (21, 70) 4
        Data: a cycle = 10 days, c = $10, m = 10, λ = 20 units/cycle (Poisson demand), hc = $0.1.
    """
    told = []
    lines = read_table5(file(page), told.append)
    assert [line.case for line in lines] == [
        f"K = {K}, τ = {τ}, π = {π}"
        for K, π, τ in [(10, 12, 2), (10, 12, 6), (10, 20, 2), (20, 12, 2)]
    ]
    assert lines[1].printed == {"s": "28", "S": "66", "X_star": "12", "n": "31"}
    assert "line above" in told[-2] and told[-1].startswith("not compared: the figures on line 10")


@pytest.mark.parametrize(
    "stray", ["K = 40 π = 20 τ = 6 s = 1 S = 999", "K π τ s S 40 20 6 1 999", "Total 999"]
)
@pytest.mark.parametrize("above", ["", "40 20 6 1 999\n"])
def test_no_figures_are_passed_over_in_silence(file, above, stray):
    told = []
    lines = read_table5(file(f"{above}K π τ s S\n20 20 6 34 85\n{stray}\n"), told.append)
    assert len(lines) == 1 and len(told) == 1 + bool(above)


def test_a_short_line_takes_nothing_from_another_block(file):
    with pytest.raises(ValueError, match="line 4: 4 figures"):
        read_table5(file("K π τ s S\n20 20 6 34 85\nK = 40\n20 2 26 99\n"))


def test_a_workbook_and_its_other_sheets(tmp_path, caplog):
    book = openpyxl.Workbook()
    book.active.append(["My notes"])
    sheet = book.create_sheet("Table 5")
    sheet.append(["K", "π", "τ", "(s, S)", "C(s, S)", "CPU"])
    sheet.append([20, 20, 6, "(34, 85)", 17.123456, 0.3])
    book.save(tmp_path / "5.xlsx")
    (line,) = read_table5(tmp_path / "5.xlsx")
    assert line.printed == {"s": "34", "S": "85", "cost": "17.1235"}
    assert caplog.messages == ["not compared: the sheet 'Sheet'", "not compared: the column 'CPU'"]


@pytest.mark.parametrize("flags", [[], ["--csv"]])
def test_the_report_ends_on_the_readers_figures(monkeypatch, file, capsys, flags):
    monkeypatch.setattr(audit, "SOURCES", ["Table 5"])
    text = (
        "K,pi,tau,n,(s, S, X*),cost,Page\n20,20,6,42,(34, 85, 19),,8\n20,20,0,99,(21, 75, 0),9,8\n"
    )
    assert cli.main(["validate", "--table5", str(file(text)), *flags]) == 0
    out, err = capsys.readouterr()
    *listed, skipped, last = (out + err).splitlines()
    assert re.findall(r": (\w+) is printed", "".join(listed)) == ["X_star", "S", "cost", "n", "n"]
    assert skipped.endswith("not compared: the column 'Page'")
    assert last.endswith(
        "5 of your 9 figures differ from ours: 2 of 6 levels, 1 of 1 costs, 2 of 2 values of n"
    )


def test_a_file_that_is_absent_or_would_be_ignored(tmp_path, capsys):
    assert cli.main(["validate", "--table5", str(tmp_path / "none.csv")]) == 2
    assert "none.csv" in capsys.readouterr().err
    with pytest.raises(ValueError, match="add 'Table 5'"):
        ledger("Table 1", table5="table5.csv")


@pytest.mark.parametrize(
    ("printed", "statuses"),
    [
        ("34,85,18,37", "reproduced reproduced reproduced reproduced"),
        (",,19,", "unavailable unavailable explained unavailable"),
        (",,19,42", "unavailable unavailable differs differs"),
        ("33,84,17,42", "differs close close differs"),
        ("30,87,21,", "differs differs differs unavailable"),
    ],
)
def test_the_same_rules_judge_it(file, printed, statuses):
    lines = read_table5(file(f"K,pi,tau,s,S,X*,n\n20,20,6,{printed}\n"))
    numbers = islice(evidence.table5_numbers(lines), 4)
    assert [number.judge()[0] for number in numbers] == statuses.split()


def test_the_books_example_grown_to_a_whole_table(root, file, capsys):
    cells = nbformat.read(root / "book/validation.ipynb", as_version=4).cells
    example = re.search(r"```text\n(K,.*?)```", "".join(c.source for c in cells), re.S)[1]
    others = "".join(f"{K},12,2,,,,5\n" for K in range(26))
    assert cli.main(["validate", "--csv", "--table5", str(file(example + others))]) == 0
    rows = pd.read_csv(io.StringIO(capsys.readouterr().out))
    rows = rows.query("source == 'Table 5' and status != 'unprinted'")
    assert len(rows) == 4 * 27 + 1
    assert rows["status"].tolist()[:4] == ["reproduced"] * 3 + ["differs"]
    assert rows["independent"].sum() == 26  # the example repeats the text
    mean_n = rows.iloc[-1]
    assert mean_n["ours"] == pytest.approx(rows.query("quantity == 'n'")["ours"].mean())
    assert mean_n["status"] == "differs"
