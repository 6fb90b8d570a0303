"""Fill-rate targets, against exhaustive search."""

from dataclasses import replace

import pandas as pd
import pytest

import chiang2007 as ch
from chiang2007.beyond.target import Figures, meet_target
from chiang2007.planning.inputs import ItemRow, Items
from chiang2007.planning.planner import Planner

TARGETS = [0.4, 0.8, 0.9, 0.95, 0.99]
WAIT, LOST = ch.Backorder(1), ch.LostSales(1)
ROW = {"demand_mean": 20, "periods": 10, "lead_time": 6, "holding_cost": 0.2, "fixed_cost": 20}


def item(demand, shortage, **fields):
    return ch.Item(demand=demand, shortage=shortage, **{"holding_cost": 1} | fields)


def cost(figures):
    return figures.ordering_cost + figures.holding_cost


def planned(**changes):
    return ch.plan(pd.DataFrame([{"item": "a"} | ROW | changes])).iloc[0]


SMALL = {
    "base stock": item(ch.Poisson(4), WAIT, periods=2, lead_time=3),
    "slow": item(ch.NegativeBinomial(0.4, 0.8), WAIT, lead_time=1, fixed_cost=25),
    "lumpy": item(ch.CompoundPoisson(0.7, {3: 1}), WAIT, fixed_cost=6),
    "steady": item(ch.PeriodDemand({4: 0.9, 5: 0.1}), WAIT, lead_time=1, fixed_cost=9),
    "weekly": item(ch.Poisson(5), WAIT, periods=3, lead_time=1, pattern=[3, 0, 1], fixed_cost=4),
    "random lead": item(ch.Poisson(2), WAIT, lead_time={0: 0.5, 1: 0.5}, fixed_cost=4),
    "lost at once": item(ch.NegativeBinomial(3, 6), LOST, periods=2, fixed_cost=12),
    "lost": item(ch.NegativeBinomial(3, 6), LOST, periods=7, lead_time=3, fixed_cost=8),
    "lost, no fixed cost": item(ch.Poisson(5), LOST, periods=2, lead_time=2),
    "lost, an order open": item(ch.Poisson(1.5), LOST, periods=2, lead_time=3, fixed_cost=5),
}


@pytest.mark.parametrize("item", SMALL.values(), ids=SMALL)
def test_no_policy_that_meets_the_target_is_cheaper(item):
    found = {target: meet_target(item, target) for target in TARGETS}
    top = max(policy.S for policy, _, _ in found.values()) + 6
    lowest = 0 if item.shortage.loses_sales else min(p.s for p, _, _ in found.values()) - 6
    every = [ch.performance(item, ch.SS(s, S)) for S in range(1, top) for s in range(lowest, S)]
    for target, (policy, figures, _) in found.items():
        assert figures == pytest.approx(Figures.of(ch.performance(item, policy)), abs=1e-12)
        assert figures.fill_rate >= target
        least = min(cost(other) for other in every if other.fill_rate >= target)
        assert figures.cost(item) == pytest.approx(least, rel=1e-9)


def test_a_large_item_just_meets_its_target_and_beats_a_sweep():
    large = item(ch.NegativeBinomial(3000, 9000), WAIT, periods=7, lead_time=9, fixed_cost=9000)
    swept = ch.performance(large, ch.solve(replace(large, shortage=ch.Backorder(20))).policy)
    policy, figures, _ = meet_target(large, swept.fill_rate)
    lower = ch.performance(large, ch.SS(policy.s - 1, policy.S - 1))
    assert lower.fill_rate < swept.fill_rate <= figures.fill_rate + 1e-12
    assert figures.cost(large) <= cost(swept) * (1 + 1e-9)


def test_a_target_needs_no_shortage_column():
    row = planned(target_fill_rate=0.98)
    assert (row.s, row.S, row.note) == (27, 77, "")
    assert (row.cost, row.fill_rate) == pytest.approx((13.4579, 0.98009), abs=5e-5)
    assert planned(target_fill_rate=0.98, shortage="lost").fill_rate != row.fill_rate


def test_a_target_overrules_a_shortage_cost_row_by_row():
    rows = pd.DataFrame(
        {"item": ["both", "cost", "neither"], "target_fill_rate": [0.98, None, None]}
    ).assign(shortage_cost=[500, 500, None])
    with pytest.warns(UserWarning, match="1 item"):
        both, priced, neither = ch.plan(rows, shortage="backorder", **ROW).itertuples()
    assert (both.s, both.S) == (27, 77) and "shortage cost is not used" in both.note
    assert priced.fill_rate > 0.999
    assert "--shortage-cost or --target-fill-rate" in neither.note


def test_interest_counts_as_holding():
    row = planned(target_fill_rate=0.98, holding_cost=0.1, unit_cost=10, discount=0.99)
    assert (row.s, row.S, round(row.cost, 4)) == (27, 77, 13.4579)


def test_no_demand_and_targets_out_of_reach():
    row = planned(target_fill_rate=0.98, demand_mean=0)
    assert (row.s, row.S, row.cost) == (-1, 0, 0) and "no demand" in row.note
    with pytest.raises(ValueError, match="target_fill_rate"):
        meet_target(SMALL["slow"], 1 - 1e-15)


MEDIUM = {
    "two orders open": item(ch.NegativeBinomial(2, 4), LOST, periods=2, lead_time=5, fixed_cost=9),
    "fast": item(ch.NegativeBinomial(30, 90), LOST, periods=7, lead_time=4, fixed_cost=45),
}


@pytest.mark.parametrize("item", MEDIUM.values(), ids=MEDIUM)
def test_an_estimate_meets_the_target_at_nearly_the_least_cost(item, monkeypatch):
    monkeypatch.setattr("chiang2007.beyond.target.QUICK_SECONDS", 0)
    policy, figures, note = meet_target(item, 0.95, exact=False)
    true = ch.performance(item, policy)
    assert note.startswith("an estimate") and true.fill_rate >= 0.95
    assert true.fill_rate == pytest.approx(figures.fill_rate, abs=figures.margin)
    assert cost(true) <= 1.01 * meet_target(item, 0.95)[1].cost(item)


@pytest.mark.parametrize("aim", [{"target_fill_rate": 0.97}, {"shortage_cost": 5}])
def test_the_size_decides_the_method_and_the_note_names_it(aim):
    assert "solved exactly" in planned(shortage="lost", demand_mean=3, **aim).note
    large = {"shortage": "lost", "demand_mean": 900, "lead_time": 45} | aim
    row = planned(**large)
    assert "an estimate" in row.note
    truth = item(ch.Poisson(900), LOST, periods=10, lead_time=45)
    played = ch.simulate(truth, ch.SS(row.s, row.S), cycles=6000)
    assert (played.fill_rate, played.mean_stock) == pytest.approx(
        (row.fill_rate, row.mean_stock), rel=0.01
    )
    rows = Items([], [ItemRow("a", "line 2")])
    (refused,) = Planner(rows, None, ROW | large, exact=True)
    assert refused["note"].startswith("error") and "leave out --exact" in refused["note"]


@pytest.mark.parametrize(
    ("mean", "periods", "lead_time", "K", "target", "best"),
    [
        (3.2, 1, 3, 2.3, 0.4, (2, 7)),
        (3.9, 1, 3, 5.4, 0.5, (5, 12)),
        (4.7, 2, 4, 5.2, 0.68, (7, 16)),
    ],
)
def test_items_on_which_a_wider_span_can_serve_more(mean, periods, lead_time, K, target, best):
    costs = {"holding_cost": 1, "shortage": ch.LostSales(0), "fixed_cost": K}
    losing = ch.Item(demand=ch.Poisson(mean), periods=periods, lead_time=lead_time, **costs)
    assert meet_target(losing, target)[0] == ch.SS(*best)
