"""`solve` and `evaluate` on items beyond the paper: against a plain programme, and invariants."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import Programme
from strategies import DEMANDS, SHORTAGES, items

import chiang2007 as ch


def assert_optimal(item):
    programme, best = Programme(item), ch.solve(item)
    cost, regret = programme.optimum()
    assert best.cost == pytest.approx(cost, abs=1e-7)
    assert ch.evaluate(item, best.policy) == pytest.approx(cost, abs=1e-7)
    assert best.certificate.lower_bound <= cost + 1e-8
    for state in programme.states:
        assert regret[state, best.policy.order(state[0], state[1:])] < 1e-6, state
    return programme


@pytest.mark.parametrize("demand", DEMANDS)
@pytest.mark.parametrize("shortage", SHORTAGES)
@given(data=st.data())
def test_optimal_from_every_state_and_any_policy_priced_alike(demand, shortage, data):
    item = data.draw(items(demand, shortage))
    programme = assert_optimal(item)
    s = data.draw(st.integers(-2, 6))
    policy = ch.SS(s, s + data.draw(st.integers(1, 7)))
    if shortage is ch.LostSales and item.demand == ch.PeriodDemand({1: 1}):
        item = replace(item, discount=0.9)  # the reference needs one long run for every start
        programme = Programme(item)
    assert ch.evaluate(item, policy) == pytest.approx(programme.cost(policy), abs=1e-7)


@pytest.mark.parametrize("discount", [1, 0.95])
@pytest.mark.parametrize("pmf", [{4: 1}, {0: 0.4, 5: 0.6}, {3: 0.5, 6: 0.5}])
def test_of_several_s_that_tie_the_one_right_for_every_stock_is_chosen(pmf, discount):
    item = ch.Item(
        demand=ch.PeriodDemand(pmf),
        holding_cost=1.03,
        shortage=ch.Backorder(2.9),
        fixed_cost=64,
        discount=discount,
    )
    best = ch.solve(item)
    neighbours = [ch.evaluate(item, ch.SS(best.policy.s + step, best.policy.S)) for step in (-1, 1)]
    assert min(neighbours) == pytest.approx(best.cost)
    assert_optimal(item)


@given(items(), st.sampled_from([1e-6, 7.0, 1e9]))
def test_scaling_every_cost_scales_the_answer(item, factor):
    scaled = replace(
        item,
        holding_cost=item.holding_cost * factor,
        shortage=type(item.shortage)(item.shortage.cost * factor),
        fixed_cost=item.fixed_cost * factor,
        unit_cost=item.unit_cost * factor,
    )
    best, best_scaled = ch.solve(item), ch.solve(scaled)
    assert (best_scaled.policy.s, best_scaled.policy.S) == (best.policy.s, best.policy.S)
    assert best_scaled.cost / factor == pytest.approx(best.cost)


@given(items("poisson"))
def test_equal_demands_described_in_different_ways(item):
    item, mean = replace(item, pattern=None), item.demand.mean
    for demand in (
        ch.CompoundPoisson(mean, {1: 1}),
        ch.CompoundPoisson(2 * mean, {0: 0.5, 1: 0.5}),
        ch.NegativeBinomial(mean, mean * (1 + 1e-11)),
        ch.PeriodDemand(Programme(replace(item, lead_time=0)).pmfs[0][:40]),
    ):
        assert ch.solve(replace(item, demand=demand)).cost == pytest.approx(ch.solve(item).cost)


@given(items(), st.integers(0, 3))
def test_a_certain_random_lead_time_is_a_fixed_one(item, lead_time):
    fixed = ch.solve(replace(item, lead_time=lead_time))
    certain = ch.solve(replace(item, lead_time={lead_time: 1.0, 9: 0.0}))
    assert (certain.policy, certain.cost) == (fixed.policy, pytest.approx(fixed.cost))


@given(items())
def test_the_continuous_clock_is_the_limit_of_short_periods(item):
    limit = ch.solve(replace(item, continuous=True))
    coarse, fine = (ch.solve(item.with_periods(m)).cost for m in (3000, 6000))
    assert 2 * fine - coarse == pytest.approx(limit.cost, abs=1e-5)  # the error falls like 1/m


@given(items())
def test_the_parts_add_up_to_the_undiscounted_cost(item):
    policy = ch.solve(item).policy
    undiscounted = ch.evaluate(replace(item, discount=1), policy)
    assert ch.performance(item, policy).cost == pytest.approx(undiscounted)
