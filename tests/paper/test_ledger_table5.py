"""A reader's copy of Table 5: how it is read, and how it is judged."""

import io
import re
from itertools import islice

import nbformat
import pandas as pd
import pytest

from chiang2007 import cli
from chiang2007.paper import evidence, ledger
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
        ("K,pi,tau,s\ninf,20,6,34\n", "give a number from 0"),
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


def test_a_file_that_is_absent_or_would_be_ignored(tmp_path, capsys):
    assert cli.main(["validate", "--table5", str(tmp_path / "none.csv")]) == 2
    assert "none.csv" in capsys.readouterr().err
    with pytest.raises(ValueError, match="add 'Table 5'"):
        ledger("Table 1", table5="table5.csv")


@pytest.mark.parametrize(
    ("printed", "statuses"),
    [
        ("34,85,18,37", "reproduced reproduced reproduced reproduced"),
        (",,19,38", "unavailable unavailable explained differs"),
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
