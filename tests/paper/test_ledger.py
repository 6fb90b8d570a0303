"""The rules that judge a published number, what the headline counts, and the command."""

import io
import math
import struct

import numpy as np
import pandas as pd
import pytest

from book.studies import last_digits
from chiang2007 import cli
from chiang2007.paper import audit, evidence, ledger, problems, published, rules, validate
from chiang2007.paper.causes import single_precision
from chiang2007.paper.rules import UNWEIGHTED, Number

NEAR = {"may_be_close": True}


def misread(monkeypatch, name, rows):
    read = published.rows
    monkeypatch.setattr(published, "rows", lambda x: rows if x == name else read(x))


@pytest.fixture(scope="module")
def rows():
    return validate()


@pytest.mark.parametrize(
    ("printed", "ours", "given", "status"),
    [
        ("16.30", 16.304, {}, "reproduced"),
        ("16.30", 16.31, {}, "differs"),  # the trailing zero counts
        ("16.30", 16.28, {"causes": {UNWEIGHTED: 16.301}}, "explained"),
        ("16.30", 16.28, {"causes": {UNWEIGHTED: 16.306}} | NEAR, "close"),
        ("16.30", 16.28, {"causes": {UNWEIGHTED: 16.316}} | NEAR, "differs"),
        ("17.28", 17.76, {"causes": {UNWEIGHTED: 17.78}, "meant": "17.78"}, "misprint"),
        ("17.28", 17.76, {"causes": {UNWEIGHTED: 17.79}, "meant": "17.78"}, "differs"),
        ("", 3, {}, "unavailable"),
        ("34", math.nan, {}, "unavailable"),
        (None, 3, {}, "unprinted"),
    ],
)
def test_rules(printed, ours, given, status):
    assert Number("case", "cost", printed, ours, **given).judge()[0] == status


@pytest.mark.parametrize(
    ("table", "line", "quantity", "digits", "status"),
    [
        (1, 0, "cost", "18.54", "close"),
        (1, 0, "cost", "18.55", "differs"),
        (3, 1, "cost", "1.398", "close"),
        (3, 0, "error", "1.96", "close"),
        (3, 0, "error", "1.97", "differs"),
        (2, 0, "S", "318", "close"),
        (1, 0, "s", "37", "differs"),  # by one unit, but it costs too much
        (2, 1, "S", "314", "differs"),  # it costs little, but is two units off
        (3, 0, "R_hat", "30", "differs"),
    ],
)
def test_every_tolerance_can_fail(monkeypatch, table, line, quantity, digits, status):
    rows = published.rows(f"table{table}")
    rows[line][quantity] = digits
    misread(monkeypatch, f"table{table}", rows)
    found = ledger(f"Table {table}").set_index(["case", "quantity"])
    assert found.loc[(evidence.case_names(table)[line], quantity), "status"] == status
    assert audit.changes(found.reset_index())


def test_every_printed_number_has_one_row_and_every_value_is_pinned(rows):
    assert not rows.duplicated(audit.ROW).any()
    tables = [pd.DataFrame(published.rows(f"table{n}")) for n in (1, 2, 3, 4)]
    results = [x.drop(columns=[*evidence.SYMBOLS, "inferred"], errors="ignore") for x in tables]
    typed = sum((table != "").sum().sum() for table in results) + len(published.rows("text"))
    assert (rows["printed"] != "").sum() == typed
    assert rows.loc[rows["status"] != "unavailable", "recorded_ours"].notna().all()


def test_the_headline_counts_each_result_once(rows):
    marks = rows["mark"].value_counts()
    assert (marks[rules.CONVERSION], marks[rules.POLICY]) == (7, 14)
    assert len(rows[rows["mark"] == rules.INFERRED].groupby(["source", "case"])) == 10
    counted = rows[rows["independent"]]
    assert counted.loc[counted["mark"] != "", "mark"].tolist() == [rules.POLICY]
    costs = counted[counted["quantity"].isin(rules.COSTS)]
    assert not costs["ours"].round(9).duplicated().any()


def test_the_policy_counts_by_its_worst_number(monkeypatch):
    text = [x | {"printed": x["printed"].replace("84", "83")} for x in published.rows("text")]
    misread(monkeypatch, "text", text)
    policy = ledger("Section 3").query("independent and mark != ''")
    assert policy["status"].tolist() == ["differs"]


def test_the_causes_give_the_last_digits(rows):
    costs = rows[rows["source"].str.match("Table [1-4]") & rows["quantity"].isin(rules.COSTS)]
    given = costs["status"].isin(["reproduced", "explained"])
    assert (len(costs), given.sum()) == (120, 114)
    assert given[costs["source"] == "Table 2"].all()
    assert (rows["status"] == "close").sum() <= 10


def test_an_error_is_explained_only_by_a_cause_that_gives_both_its_costs(rows):
    by_case = rows.groupby(["source", "case"])
    errors = rows.query("quantity == 'error' and status == 'explained'")
    assert len(errors) == 25
    for error in errors.itertuples():
        costs = by_case.get_group((error.source, error.case)).query("quantity in @rules.COSTS")
        model = "unweighted" if UNWEIGHTED in error.cause else "ours"
        values = costs["single_precision" if rules.SINGLE in error.cause else model]
        assert list(map(rules.rounded, values, costs["printed"])) == [*map(float, costs["printed"])]


def test_no_discount_weights_are_blamed_where_there_is_no_discount(rows):
    causes = rows.loc[rows["source"].isin(["Table 3", "Table 4"]), "cause"]
    assert causes.str.contains(rules.SINGLE).any() and not causes.str.contains("weights").any()


def test_no_status_hangs_on_the_last_bits(rows):
    """No value lies within a part in 10¹⁰ of where its printed digits would change."""
    for row in rows[rows["status"].isin(rules.STATUSES) & rows["ours"].notna()].itertuples():
        for value in filter(math.isfinite, [row.ours, row.unweighted, row.single_precision]):
            nearby = {rules.rounded(value * (1 + x), row.printed) for x in (-1e-10, 1e-10)}
            assert len(nearby) == 1, row


def test_csv_lines_end_once_on_windows(monkeypatch, rows):
    monkeypatch.setattr(audit, "compare", lambda sources, typed: rows)
    monkeypatch.setattr("os.linesep", "\r\n")
    monkeypatch.setattr("sys.stdout", out := io.TextIOWrapper(io.BytesIO(), newline="\r\n"))
    assert cli.main(["validate", "--csv"]) == 0
    written = out.buffer.getvalue()
    assert written.count(b"\r") == written.count(b"\r\n") == len(rows) + 1


def test_single_precision_is_one_rounding_after_another():
    """A plain loop fixes the order of summing, and gives the same bits."""

    def r(x):
        return struct.unpack("f", struct.pack("f", x))[0]

    item = problems(2)[0]
    h, p, sizes = r(0.01), 20.0, {j: r(j * r(0.2)) for j in range(1, 6)}

    def total(terms, start=0.0):
        for term in terms:
            start = r(start + term)
        return start

    laws = [[r(math.exp(-2 * i))] for i in range(7, 17)]
    for i, f in enumerate(laws, 7):
        for x in range(1, 130):
            f.append(r(r(2 * i / x) * total(r(w * f[x - j]) for j, w in sizes.items() if j <= x)))
    G = [total(r(p * r(2 * i * total(sizes.values()))) for i in range(7, 17))]
    for y in range(129):
        slopes = [r(h - r(r(h + p) * r(1 - total(f[: y + 1])))) for f in laws]
        G.append(total([r(10 * r(1 - r(0.99))), *slopes], G[-1]))
    assert single_precision(item).G(np.arange(130)).tolist() == G

    usual = next(last_digits.codings(last_digits.PMFS | last_digits.SLOPES))
    assert last_digits.cycle_costs(item, 129, usual).tolist() == G


def test_a_number_that_goes_missing_is_noticed(monkeypatch):
    misread(monkeypatch, "text", published.rows("text")[1:])
    with pytest.raises(AssertionError, match=r"period_demand.*now missing"):
        validate("Section 2")


def test_the_command(monkeypatch, capsys, rows):
    monkeypatch.setattr(audit, "compare", lambda sources, typed: rows)
    assert cli.main(["validate"]) == 0
    lines = capsys.readouterr().out.splitlines()
    headline, totals = (line.split()[1:] for line in lines if line.startswith("All"))
    assert cli.main(["validate", "--csv"]) == 0
    written = pd.read_csv(io.StringIO(capsys.readouterr().out), dtype=str)
    assert [str((written["status"] == status).sum()) for status in rules.STATUSES] == totals
    assert sum(map(int, headline)) == (written["independent"] == "True").sum()
    assert "16.30" in set(written["printed"])
    assert ",".join(written.columns).startswith(
        "source,case,quantity,printed,ours,status,cause,value_with_cause,gap,"
        "recorded_status,recorded_cause,"
    )
