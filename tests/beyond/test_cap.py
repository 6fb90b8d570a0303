"""A cap on each order: the policy, its price, and the search for it."""

import sys
from dataclasses import replace
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import Programme
from strategies import items

import chiang2007 as ch
from chiang2007.beyond.monte_carlo import estimate
from chiang2007.paper import BASE_CASE


def zipkin(lead_time, penalty, mean=5, **changes):
    costs = {"holding_cost": 1, "shortage": ch.LostSales(penalty)}
    return ch.Item(demand=ch.Poisson(mean), lead_time=lead_time, **costs | changes)


def test_the_policy():
    policy = ch.CappedSS(10, 30, 25)
    assert [policy.order(stock) for stock in (-4, 5, 8, 11)] == [25, 25, 22, 0]
    assert ch.CappedSS(10, 30, None).order(-4, [2]) == 32
    assert not isinstance(policy, ch.SS) and ch.CappedSS(1, 2, None) != ch.SS(1, 2)
    for levels, field in ((3, 3, 1), "s"), ((1, 3, 0), "cap"), ((1, 3, 2.5), "cap"):
        with pytest.raises(ValueError, match=f"^{field} = "):
            ch.CappedSS(*levels)


@given(items(shortage=ch.LostSales), st.integers(0, 6), st.integers(1, 6), st.integers(1, 7))
def test_lost_sales_against_the_plain_programme(item, s, span, cap):
    policy = ch.CappedSS(s, s + span, cap)
    assert ch.evaluate(item, policy) == pytest.approx(Programme(item).cost(policy), abs=1e-7)


@pytest.mark.parametrize("shortage", [ch.Backorder(7), ch.BackorderPerUnit(4)], ids=repr)
@pytest.mark.parametrize("policy", [ch.CappedSS(8, 9, 4), ch.CappedSS(3, 14, 6)], ids=str)
def test_backorders_against_simulation(shortage, policy):
    item = zipkin(3, 0, mean=3, periods=2, shortage=shortage, fixed_cost=4)
    exact, run = ch.performance(item, policy), ch.simulate(item, policy, 60_000)
    assert run.interval[0] < exact.cost < run.interval[1] < 1.05 * exact.cost
    assert exact.cost == pytest.approx(ch.evaluate(item, policy))
    assert exact.orders_per_cycle == pytest.approx(run.orders_per_cycle, rel=0.01)


@pytest.mark.parametrize("cap", [None, 105, 10**9])
def test_a_cap_that_all_but_never_binds_changes_no_discounted_cost(cap):
    assert ch.evaluate(BASE_CASE, ch.CappedSS(38, 88, cap)) == pytest.approx(
        ch.evaluate(BASE_CASE, ch.SS(38, 88)), rel=1e-9
    )


@pytest.mark.parametrize("verb", [ch.evaluate, ch.performance, ch.simulate])
@pytest.mark.parametrize("cap", [19, 20])
def test_backorders_may_not_grow_for_ever(verb, cap):
    with pytest.raises(ValueError, match=r"cap = .*grow for ever"):
        verb(BASE_CASE, ch.CappedSS(38, 88, cap))


def test_certain_demand_may_meet_its_cap():
    item = ch.Item(demand=ch.PeriodDemand({4: 1}), holding_cost=1, shortage=ch.Backorder(9))
    assert ch.evaluate(item, ch.CappedSS(2, 9, 4)) == pytest.approx(2)


def test_the_size_limit_counts_the_room_for_a_backlog(monkeypatch):
    monkeypatch.setattr("chiang2007.models.pricing.MAX_POSITION", 50)  # 16 of them below s
    item = ch.Item(demand=ch.PeriodDemand({4: 1}), holding_cost=1, shortage=ch.Backorder(9))
    assert ch.evaluate(item, ch.CappedSS(3, 37, 8)) == pytest.approx(5)  # 7 left, then 3
    with pytest.raises(ValueError, match="size limit"):
        ch.evaluate(item, ch.CappedSS(3, 38, 8))


@pytest.mark.parametrize("item", [BASE_CASE, zipkin(0, 9), zipkin(1, 9, fixed_cost=1e4)])
def test_no_cap_where_none_pays(item):
    plain, capped = (ch.solve(item, form=form) for form in (ch.SS, ch.CappedSS))
    assert capped.policy == ch.CappedSS(plain.policy.s, plain.policy.S, None)
    assert capped.cost == plain.cost and "no cap pays" in capped.note


@settings(max_examples=8)
@given(st.integers(1, 2), st.sampled_from([2, 9]), st.sampled_from([0, 1.3]))
def test_the_exact_search_against_every_policy(lead_time, penalty, fixed_cost):
    item = zipkin(lead_time, penalty, mean=2, fixed_cost=fixed_cost)
    best = ch.solve(item, form=ch.CappedSS)
    levels = product(range(2, 11), range(1, 5), range(1, 6))
    least = min(ch.evaluate(item, ch.CappedSS(s, s + span, cap)) for s, span, cap in levels)
    assert best.cost == pytest.approx(ch.evaluate(item, best.policy))
    assert best.cost <= min(least * (1 + estimate.LEAST_GAIN), ch.solve(item, form=ch.SS).cost)


@pytest.mark.parametrize(
    ("item", "plain", "capped"), [(zipkin(10, 19), 11.5, 10.7), (zipkin(13, 4, 100), 27.75, 22.95)]
)
def test_figures_from_a_separate_simulation(item, plain, capped):
    without, best = (ch.solve(item, form=form, exact=False) for form in (ch.SS, ch.CappedSS))
    assert (without.cost, best.cost) == pytest.approx((plain, capped), rel=0.006)
    assert "form=CappedSS" in without.note and "form=CappedSS" not in best.note
    assert ch.evaluate(item, best.policy, exact=False) == best.cost
    with pytest.raises(ValueError, match="size limit"):
        ch.solve(item, form=ch.CappedSS)


def test_the_hint_comes_only_where_a_cap_may_pay():
    hints = [ch.solve(zipkin(2, penalty), form=ch.SS).note for penalty in (4, 400)]
    assert ["form=CappedSS" in note for note in hints] == [True, False]
    assert "cap" not in ch.solve(zipkin(2, 400, 2000), form=ch.SS, exact=False).note


def test_a_simulated_cap_costs_what_the_chain_says():
    item, policy = zipkin(3, 4, discount=0.95, unit_cost=1, fixed_cost=1), ch.CappedSS(19, 22, 5)
    low, high = estimate.price(estimate.simulator_for(item, 0.95), policy).interval
    assert low < ch.evaluate(item, policy) < high < 1.01 * low


def test_without_scipy_a_large_chain_is_estimated_or_refused(monkeypatch):
    item, policy = zipkin(3, 9), ch.SS(22, 23)
    exact = ch.evaluate(item, policy, exact=False)
    monkeypatch.setitem(sys.modules, "scipy.sparse.linalg", None)
    assert exact != ch.evaluate(item, policy, exact=False) == pytest.approx(exact, rel=0.005)
    with pytest.raises(ValueError, match=r"SciPy.*exact=False"):
        ch.solve(replace(item, lead_time=3), form=ch.SS)


def test_a_cap_lets_a_thin_margin_fill_the_pipeline():
    best = ch.solve(zipkin(12, 0.6, 1000, discount=0.99), form=ch.CappedSS, exact=False)
    assert best.cost < 1.05 * best.certificate.lower_bound
