"""exact=False: held to outside figures, to the plain programme, to the engine and to `simulate`."""

import re
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import Programme
from strategies import DEMANDS, items

import chiang2007 as ch
from chiang2007.beyond import simple_rule
from chiang2007.beyond.bound import lower_bound
from chiang2007.beyond.monte_carlo import estimate
from chiang2007.beyond.monte_carlo.estimator import Simulator
from chiang2007.beyond.windows import Windows
from chiang2007.paper import LOST_SALES_CASE as EXAMPLE

any_item = st.sampled_from(list(DEMANDS)).flatmap(lambda demand: items(demand, ch.LostSales))
WIDE = {3: 0.3, 9: 0.3, 15: 0.2, 40: 0.2}


def weekly(mean=50, lead_time=21, **changes):
    costs = {"holding_cost": 0.05, "shortage": ch.LostSales(15), "unit_cost": 10, "fixed_cost": 25}
    demand = ch.NegativeBinomial(mean, 3 * mean)
    return ch.Item(**{"demand": demand, "periods": 7, "lead_time": lead_time} | costs | changes)


def good_rule(item):
    return ch.solve(item, form=ch.SS, exact=False)


@pytest.mark.parametrize(
    ("mean", "lead_time", "levels", "cost"),
    [
        (10, 30, (64, 165), 6.19),
        (50, 21, (223, 449), 14.07),
        (200, 14, (630, 898), 27.77),
        (5000, 3, (7331, 7484), 151.9),
    ],
)
def test_figures_from_a_separate_simulation(mean, lead_time, levels, cost):
    item = weekly(mean, lead_time)
    found = good_rule(item)
    low, high = found.interval
    assert found.estimated and found.note.startswith("an estimate")
    assert found.certificate.lower_bound <= low < found.cost < high < 1.01 * low
    assert found.cost == pytest.approx(cost, rel=0.003)  # the figures' own accuracy
    assert ch.evaluate(item, ch.SS(*levels), exact=False) == pytest.approx(cost, rel=0.003)


@settings(max_examples=12)
@given(any_item)
def test_against_the_plain_programme(item):
    found, programme = estimate.solve(item), Programme(item)
    assert found.certificate.lower_bound <= programme.optimum()[0] + 1e-8
    low, high = found.interval or (found.cost, found.cost)
    cost = programme.cost(found.policy)
    assert abs(cost - found.cost) <= 1.5 * (high - low) / 2 + 1e-8  # four standard errors
    best = ch.solve(item, form=ch.SS).cost
    assert cost <= best + 0.005 * abs(best) + 1e-8


@settings(max_examples=120)
@given(any_item, st.booleans())
def test_the_bound_is_below_the_optimum_and_meets_it_without_a_lead_time(item, continuous):
    item = replace(item, continuous=continuous and item.demand.divisible)
    assert lower_bound(Windows(item, item.discount)) <= ch.solve(item).cost + 1e-8
    instant = replace(item, lead_time=0)
    assert lower_bound(Windows(instant, item.discount)) == pytest.approx(ch.solve(instant).cost)


def test_the_quicker_bound_for_large_lots_is_nearly_the_same():
    item = weekly(4000, fixed_cost=20_000)
    instant = ch.solve(replace(item, lead_time=0)).cost
    assert 0.98 * instant < lower_bound(Windows(item, 1.0)) < instant


def test_the_bound_turns_the_pattern_by_the_lead_time():
    item = weekly(lead_time=23, pattern=[1, 0, 1, 1, 2, 5, 1])
    turned = replace(item, lead_time=0, pattern=[1, 1, 2, 5, 1, 1, 0])
    assert good_rule(item).certificate.lower_bound == pytest.approx(ch.solve(turned).cost)


@pytest.mark.parametrize(
    "changes",
    [
        {"lead_time": {8: 0.5, 12: 0.5}},
        {"lead_time": {1: 0.3, 9: 0.7}, "pattern": [0, 3, 1, 1, 0, 1, 4, 1, 1, 2], "discount": 0.9},
        {"lead_time": 14, "continuous": True, "discount": 0.9995, "fixed_cost": 200},
    ],
)
def test_a_simulated_cost_is_the_exact_one(changes):
    item, policy = replace(EXAMPLE, **changes), ch.SS(30, 110)
    found = estimate.price(Simulator(item, item.discount), policy)
    assert found.interval[0] < ch.evaluate(item, policy) < found.interval[1] < 1.005 * found.cost
    ours, exact = estimate.performance(item, policy), ch.performance(item, policy)
    for name in "orders_per_cycle", "mean_stock", "fill_rate":
        assert getattr(ours, name) == pytest.approx(getattr(exact, name), rel=0.003)


def test_a_policy_that_is_never_short_has_an_honest_interval():
    demand = ch.PeriodDemand({0: 1 - 0.8 * 23 / 24, 12: 0.6 * 23 / 24, 24: 0.2 * 23 / 24})
    item = weekly(demand=demand, periods=1, lead_time=2)  # its tables end in rounding errors
    found = estimate.price(Simulator(replace(item, fixed_cost=0), 1), ch.SS(71, 72))
    assert found.interval[0] < 0.05 * (72 - 3 * 11.5) < found.interval[1] < found.cost + 0.001


def test_the_interval_covers_as_often_as_it_says():
    item = replace(EXAMPLE, demand=ch.Poisson(3), lead_time=25, fixed_cost=2, discount=1)
    policy, simulator = ch.SS(13, 24), Simulator(item, 1)
    exact, errors = ch.evaluate(item, policy), []
    for seed in range(100):
        sums = simulator.tally([policy], simulator.sample(policy, 15_000, seed))
        errors.append(abs(simulator.outcome(sums).cost.mean() - exact) / simulator.margin(sums))
    assert sum(error > 1 for error in errors) <= 3
    assert max(errors) > 0.4  # and it is not needlessly wide


@pytest.mark.parametrize(
    "item",
    [
        weekly(lead_time={19: 0.5, 24: 0.5}, pattern=[1, 0, 1, 1, 2, 5, 1], continuous=True),
        weekly(lead_time={3: 0.3, 9: 0.4, 15: 0.3}, fixed_cost=0),
        weekly(2000, 40, shortage=ch.LostSales(10.04), fixed_cost=0),
        weekly(demand=ch.PeriodDemand({0: 0.6, 10: 0.3, 31: 0.1}), lead_time=60),
        weekly(demand=ch.CompoundPoisson(9, {1: 0.5, 12: 0.5}), holding_cost=0, discount=0.99),
    ],
)
def test_against_simulate(item):
    policy = good_rule(item).policy
    ours, plain = ch.performance(item, policy, exact=False), ch.simulate(item, policy, 60_000)
    assert ours.interval[0] < plain.interval[1] and plain.interval[0] < ours.interval[1]
    assert ours.fill_rate == pytest.approx(plain.fill_rate, abs=0.003)
    assert ours.mean_stock == pytest.approx(plain.mean_stock, rel=0.01)


@pytest.mark.parametrize(
    ("item", "policy"),
    [
        # Steady demand: the guess sits at the edge of a plateau, where a lost sale skips an order.
        (
            weekly(
                demand=ch.NegativeBinomial(9310, 30_000),
                lead_time=45,
                shortage=ch.LostSales(10.115),
                fixed_cost=1030,
            ),
            ch.SS(63_000, 77_000),
        ),
        # A thin margin: the best position is far below the demand of a lead time.
        (weekly(18, 80, shortage=ch.LostSales(10.036), fixed_cost=0), ch.SS(105, 106)),
    ],
)
def test_the_search_leaves_a_poor_guess(item, policy):
    assert good_rule(item).cost < 1.005 * ch.evaluate(item, policy, exact=False)


@pytest.mark.parametrize(
    "changes",
    [
        {"shortage": ch.LostSales(10.1)},
        {"shortage": ch.LostSales(4), "discount": 0.9},
        {"fixed_cost": 1e9},
        {"demand": ch.Poisson(0)},
        {"demand": ch.Poisson(1e-9)},
    ],
)
@pytest.mark.parametrize("lead_time", [700, WIDE])
def test_do_not_stock_it(changes, lead_time):
    item = weekly(lead_time=lead_time, **changes)
    found = good_rule(item)
    assert found.policy.s < 0 and not found.estimated
    assert found.note.startswith(("never order", "no demand"))
    assert found.cost == pytest.approx(ch.evaluate(replace(item, lead_time=0), found.policy))
    assert ch.performance(item, found.policy, exact=False).mean_stock == pytest.approx(0, abs=1e-6)


def test_the_same_call_gives_the_same_answer():
    first = good_rule(weekly(lead_time=WIDE))
    good_rule(weekly(200))  # so that nothing is remembered
    assert good_rule(weekly(lead_time=WIDE)) == first


def test_small_items_are_solved_exactly_and_the_note_says_so():
    exact, allowed = ch.solve(EXAMPLE, form=ch.SS), good_rule(EXAMPLE)
    assert allowed == replace(exact, note=exact.note + "; solved exactly")
    assert not allowed.estimated and allowed.interval is None
    assert ch.solve(EXAMPLE, exact=False).policy == ch.solve(EXAMPLE).policy
    assert ch.evaluate(EXAMPLE, exact.policy, exact=False) == ch.evaluate(EXAMPLE, exact.policy)
    waiting = weekly(5000, shortage=ch.Backorder(5))
    assert good_rule(waiting) == ch.solve(waiting)


def test_without_a_form_a_large_item_gets_the_estimate():
    assert ch.solve(weekly(), exact=False) == good_rule(weekly())


@pytest.mark.parametrize(
    "item",
    [
        weekly(demand=ch.Poisson(200_000), lead_time=91),
        weekly(0.02, 20, periods=1, shortage=ch.LostSales(200)),
        weekly(periods=365, lead_time=1000),
    ],
)
def test_sizes_that_the_engine_refuses(item):
    with pytest.raises(ValueError, match="exact=False"):
        ch.solve(item, form=ch.SS)
    found = good_rule(item)
    figures = ch.performance(item, found.policy, exact=False)
    assert figures.cost == pytest.approx(found.cost, rel=0.01)
    assert found.certificate.lower_bound < found.cost < 1.5 * found.certificate.lower_bound


def test_a_slow_exact_solve_warns_before_it_starts(monkeypatch):
    monkeypatch.setattr(simple_rule, "optimum", None)  # fails if the work begins
    with pytest.raises(RuntimeWarning, match=r"minute.*exact=False"):
        ch.solve(weekly(2500, 3, fixed_cost=0), form=ch.SS)


@pytest.mark.parametrize("call", [ch.evaluate, ch.performance])
def test_exact_must_be_true_or_false(call):
    message = re.escape("exact = 'no': give True, or False")
    with pytest.raises(ValueError, match=message):
        call(EXAMPLE, ch.SS(1, 2), exact="no")
    with pytest.raises(ValueError, match=message):
        ch.solve(EXAMPLE, exact="no")


def test_an_item_that_the_bound_rules_out_needs_no_recursion(monkeypatch):
    thin = replace(EXAMPLE, shortage=ch.LostSales(10.2))
    cost = ch.solve(thin).cost
    monkeypatch.delattr(simple_rule, "optimum")
    best = ch.solve(thin, form=ch.SS, exact=False)
    assert (best.policy.s, best.cost, best.estimated) == (-1, pytest.approx(cost), False)


@pytest.mark.parametrize(("units", "lead_time"), [(50, 3), (5, 8), (100, 2)])
def test_certain_demand_can_be_met_at_no_cost(units, lead_time):
    costs = {"holding_cost": 1, "shortage": ch.LostSales(9)}
    item = ch.Item(demand=ch.PeriodDemand({units: 1}), lead_time=lead_time, **costs)
    best = ch.solve(item, form=ch.SS, exact=False)
    assert (best.policy.S, best.cost) == (units * (lead_time + 1), pytest.approx(0, abs=1e-9))
