"""The public names of `chiang2007.paper`, and the tables as the notebooks show them."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import poisson

import chiang2007 as ch
from chiang2007 import paper
from chiang2007.notebook import paper_table, text, worked_example
from chiang2007.paper import BASE_CASE, LOST_SALES_CASE
from chiang2007.paper.recipes import PARAMETERS

DEMANDS = np.arange(200)
ONE = {"fixed_costs": 20, "shortage_costs": 20, "lead_time_days": 6}


def period_cost(level, mean, holding, shortage):
    excess = level - DEMANDS
    return poisson.pmf(DEMANDS, mean) @ np.maximum(holding * excess, -shortage * excess)


def test_cycle_cost_is_equation_4():
    levels = [-3, 0, 40, 500]
    expected = [
        0.1 * R + sum(0.99 ** (i / 10) * period_cost(R, 14 + 2 * i, 0.01, 20) for i in range(10))
        for R in levels
    ]
    assert paper.cycle_cost(BASE_CASE, levels) == pytest.approx(expected)
    one = paper.cycle_cost(BASE_CASE, np.int64(40))
    assert type(one) is float and one == pytest.approx(expected[2])
    assert paper.cycle_cost(BASE_CASE, range(0)).shape == (0,)


def test_end_of_cycle_is_the_model_with_one_period():
    item = replace(BASE_CASE, lead_time=10)
    assert paper.end_of_cycle(item) == ch.solve(item.with_periods(1)).policy


def test_end_of_cycle_with_part_of_a_cycle_as_lead_time():
    best = min(range(80), key=lambda R: 0.1 * R + period_cost(R, 32, 0.1, 200))
    assert paper.end_of_cycle(replace(BASE_CASE, fixed_cost=0)) == ch.SS(best - 1, best)


def test_problems_are_a_tables_rows():
    changes = {"periods": [80, 10, 10], "shortage_costs": 5, "discount": None}
    table = paper.table(1, **changes)
    assert table["item"].tolist() == paper.problems(1, **changes)
    assert table["periods"].tolist() == [10, 80]
    coarse = ch.solve(table["item"][0]).policy
    assert table["coarse_cost"][1] == pytest.approx(ch.evaluate(table["item"][1], coarse))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: paper.cycle_cost(LOST_SALES_CASE, 3), "only at lead_time = 0"),
        (lambda: paper.cycle_cost(replace(LOST_SALES_CASE, lead_time=0), -1), "at least 0"),
        (lambda: paper.cycle_cost(BASE_CASE, [1.5]), "whole number"),
        (lambda: paper.cycle_cost(3, BASE_CASE), "give an Item"),
        (lambda: paper.end_of_cycle(LOST_SALES_CASE), "give Backorder"),
        (lambda: paper.hadley_whitin_level(BASE_CASE), "give BackorderPerUnit"),
        (lambda: paper.table(6), "Tables 1 to 5"),
        (lambda: paper.table(1, shortage_cost=5), "did you mean shortage_costs"),
        (lambda: paper.table(1, periods=[]), "at least one"),
        (lambda: paper.table(1, cycle_days=7), "multiple of 7"),
        (lambda: paper.table(2, size_weights={"mine": [0]}), "not all 0"),
        (lambda: paper.table(3, fixed_costs=5), "need K = 0"),
        (lambda: paper.problems(2, size_weights=[1]), "name each distribution"),
        (lambda: paper.ledger("table 1"), "choose from 'Section 2'"),
        (lambda: paper.ledger(table5=5), "give the path"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.fixture
def said(monkeypatch):
    shown = []
    monkeypatch.setattr(text, "display_markdown", lambda words, raw: shown.append(words))
    return lambda: " ".join(" ".join(shown).split())


def parameters(number, **changes):
    return dict.fromkeys([*PARAMETERS, "csv_path"]) | {"table": number} | changes


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_the_legend_explains_just_the_marks_used(said, number):
    paper_table(number, parameters(number))
    table, legend = said().split("Data:")
    assert {x for x in "†‡§¶" if x in table} == {x for x in "†‡§¶" if x in legend} != set()
    assert ("[1]" in table) == ("inferred" in legend) == (number > 2)


@pytest.mark.parametrize(
    ("number", "changes", "words"),
    [
        (1, {"periods": [80, 10]}, "best at $m = 10$"),
        (1, {"periods": 7, "cycle_days": 7, "shortage_costs": [5, 5]}, "a 7-day cycle"),
        (2, {"demand_rate": 0, "fixed_costs": -0.0}, "| 0.00 | – | – |"),
        (3, {"demand_rate": 0}, "A dash means"),
        (5, ONE | {"shortage_costs": 10.2}, "best never to order"),
        (5, ONE | {"demand_rate": 0}, "best never to order"),
        (5, ONE | {"demand_rate": 2, "fixed_costs": 200, "discount": 1}, "no order"),
    ],
)
def test_awkward_parameters(said, number, changes, words):
    paper_table(number, parameters(number, **changes))
    assert words in said() and "nothing published" in said()
    assert not any(flaw in said() for flaw in ("-0.0", "-0$", "nan", "Marks"))


def test_table_5_from_a_file(said, tmp_path):
    file, written = tmp_path / "5.csv", tmp_path / "out.csv"
    file.write_text("K,pi,tau,S,n\n20,20,6,85,42\n")
    assert len(paper_table(5, parameters(5, table5_path=str(file), csv_path=written))) == 1
    assert "37 (42‡)" in said() and "lost before the first delivery" in said()
    assert pd.read_csv(written)["status_S"].tolist() == ["reproduced"]
    with pytest.raises(ValueError, match="leave holding_cost"):
        paper_table(5, parameters(5, table5_path=str(file), holding_cost=1))


def test_table5_path_is_found_from_jupyterlabs_folder(said, tmp_path, monkeypatch):
    (tmp_path / "book").mkdir()
    (tmp_path / "5.csv").write_text("K,pi,tau,S,Page\n20,20,6,80,8\n")
    monkeypatch.chdir(tmp_path / "book")
    paper_table(5, parameters(5, table5_path="5.csv"))
    assert "85 (80‡)" in said() and "the column 'Page'" in said()
    assert "1 of your 1 figures differ" in said()


@pytest.mark.parametrize("name", ["5.csv", "../5.csv", "new/../../5.csv", "soft.csv", "hard.csv"])
def test_a_readers_file_is_never_overwritten(tmp_path, monkeypatch, name):
    file, text = tmp_path / "5.csv", "K,pi,tau,S\n20,20,6,85\n"
    file.write_text(text)
    (tmp_path / "book").mkdir()
    (tmp_path / "book/soft.csv").symlink_to(file)
    (tmp_path / "book/hard.csv").hardlink_to(file)
    monkeypatch.chdir(tmp_path / "book")
    with pytest.raises(ValueError, match="would overwrite"):
        paper_table(5, parameters(5, table5_path="5.csv", csv_path=name))
    assert file.read_text() == text


def test_a_saved_table_holds_all_its_inputs(said, tmp_path):
    inputs = {"demand_rate": 3, "holding_cost": 0.2, "unit_cost": 7, "discount": 0.9}
    changes = inputs | {"periods": 10, "size_weights": {"mine": [1, 0, 2]}}
    paper_table(2, parameters(2, csv_path=tmp_path / "2.csv", **changes))
    (row,) = pd.read_csv(tmp_path / "2.csv").loc[:, "demand_rate":].to_dict("records")
    assert row == inputs | {"cycle_days": 10, "size_weights": "1 0 2"}


@pytest.mark.parametrize("share", [0.1, 0.2, 0.3, 0.7, 1 / 3])
def test_a_tail_that_equals_hadley_and_whitins_ratio_meets_it(share):
    demand = ch.PeriodDemand({0: 1 - share, 1: share})
    item = ch.Item(
        demand=demand, lead_time=1, holding_cost=share**2, shortage=ch.BackorderPerUnit(1)
    )
    assert paper.hadley_whitin_level(item) == 1


def test_the_worked_policy_stands_beside_ours(said):
    worked_example("Section 3", "τ = 6")
    assert said().count(r"$Z^*(X) = 84 - X$ for $14 \le X \le 17$") == 2


def test_the_models_and_the_printed_rows_need_no_pandas():
    program = """if True:
        import sys
        sys.modules.update(pandas=None, scipy=None, matplotlib=None)
        from chiang2007 import paper
        paper.end_of_cycle(paper.BASE_CASE), paper.cycle_cost(paper.BASE_CASE, 40)
        paper.hadley_whitin_level(paper.problems(3)[0])
        print(paper.finite_horizon(paper.LOST_SALES_CASE).stop())
        print(paper.published.rows("table1")[0]["cost"])
    """
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert run.stdout.split() == ["37", "18.53"], run.stderr
