"""Other people's results. Their sources are in book/reference/sources.md."""

import csv
from pathlib import Path

import pytest

import chiang2007 as ch


def rows(name):
    text = (Path(__file__).parents[2] / "book" / "data" / name).read_text()
    return list(csv.DictReader(text.splitlines()))


def solve(demand, shortage, **fields):
    return ch.solve(ch.Item(demand=demand, shortage=shortage, **{"holding_cost": 1} | fields))


@pytest.mark.parametrize("row", rows("zheng_federgruen1991.csv"), ids=lambda r: r["poisson_mean"])
def test_zheng_and_federgruen(row):
    mean, h, p, K, s, S, cost = map(float, row.values())
    best = solve(ch.Poisson(mean), ch.Backorder(p), holding_cost=h, fixed_cost=K)
    assert (best.policy, round(best.cost, 3)) == (ch.SS(s, S), cost)


@pytest.mark.parametrize("row", rows("popt4jlib_continuous.csv"), ids=lambda r: r["cost"])
def test_popt4jlib_in_continuous_time(row):
    K, lead_cycles, mean, h, p, s, S, cost = map(float, row.values())
    clock = {"periods": 10, "lead_time": round(10 * lead_cycles), "continuous": True}
    best = solve(ch.Poisson(mean), ch.Backorder(p), holding_cost=h, fixed_cost=K, **clock)
    assert (best.policy, best.cost) == (ch.SS(s, S), pytest.approx(cost, abs=1e-8))


def test_snyder_and_shen():
    best = solve(ch.Poisson(6), ch.Backorder(4), fixed_cost=5)
    assert (best.policy, round(best.cost, 6)) == (ch.SS(4, 10), 8.034112)


@pytest.mark.parametrize("row", rows("zipkin2008_optimal.csv"), ids=lambda r: "-".join(r.values()))
def test_zipkin(row):
    demand = ch.Poisson(5) if row["demand"] == "poisson" else ch.NegativeBinomial(5, 30)
    best = solve(demand, ch.LostSales(int(row["p"])), lead_time=int(row["lead_time"]))
    assert f"{best.cost:.2f}" == row["avg_cost"]


def test_bijvank_bhulai_and_huh():
    assert round(solve(ch.Poisson(5), ch.LostSales(14), lead_time=2, fixed_cost=5).cost, 2) == 11.46


def test_bijvank_in_continuous_time():
    half_a_cycle = {"periods": 2, "lead_time": 1, "continuous": True}
    best = solve(ch.Poisson(5), ch.LostSales(19), fixed_cost=25, **half_a_cycle)
    assert round(best.cost, 2) == 20.43
