"""Lost sales with a lead time: the paper's recursion, the certificate and the simple rule."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from reference import Programme
from strategies import DEMANDS, items

import chiang2007 as ch
from chiang2007.beyond import work
from chiang2007.models.lost_sales import anderson, bellman, chain
from chiang2007.models.lost_sales.bellman import optimum
from chiang2007.models.lost_sales.finite_horizon import finite_horizon
from chiang2007.models.lost_sales.grid import Truncation, first_grid
from chiang2007.models.lost_sales.sweep import Bellman
from chiang2007.paper import BASE_CASE
from chiang2007.paper import LOST_SALES_CASE as EXAMPLE

any_item = st.sampled_from(list(DEMANDS)).flatmap(lambda demand: items(demand, ch.LostSales))
PIPELINE = ch.Item(demand=ch.Poisson(5), lead_time=3, holding_cost=1, shortage=ch.LostSales(9))


@pytest.mark.parametrize(
    ("lead_time", "cost"),
    [
        (0, 16.2801),
        (6, 17.7328),
        (15, 19.7995),
        ({4: 0.25, 6: 0.5, 8: 0.25}, 17.9699),
        ({8: 0.5, 12: 0.5}, 19.07),
    ],
)
def test_the_papers_example(lead_time, cost):
    item = replace(EXAMPLE, lead_time=lead_time)
    best = ch.solve(item)
    assert round(best.cost, 4) == cost
    assert ch.evaluate(item, best.policy) == pytest.approx(best.cost, abs=1e-7)
    assert 0 <= best.certificate.gap < 1e-7


def test_a_table_is_priced_where_open_orders_take_it_past_its_S():
    costs = {"holding_cost": 0.38, "fixed_cost": 3.5, "shortage": ch.LostSales(9.2)}
    item = ch.Item(demand=ch.NegativeBinomial(5.9, 12.3), periods=3, lead_time=6, **costs)
    best = ch.solve(item)
    table = best.policy
    assert any(x + y + table.order(x, [y]) > table.S for x in range(10) for y in range(20))
    assert ch.evaluate(item, table) == pytest.approx(best.cost, abs=1e-7)


def test_stopping_rules():
    recursion = finite_horizon(EXAMPLE, at_least=60)
    best = ch.solve(EXAMPLE).policy
    assert (best.s, best.S, best.X_star) == (34, 85, 18)
    assert (recursion.stop(), recursion.stop(5)) == (37, 48)
    assert [n for n in range(37, 46) if recursion.policy(n) == best][-2:] == [44, 45]
    assert recursion.policy(37) != best == recursion.policy(42)
    assert finite_horizon(EXAMPLE, cap=95).stop() == 42
    hard = replace(EXAMPLE, fixed_cost=40, shortage=ch.LostSales(12), lead_time=10)
    assert (finite_horizon(hard).stop(), ch.solve(hard).policy.S) == (2, 117)


@settings(max_examples=100)
@given(any_item)
def test_a_much_larger_grid_finds_nothing_better(item):
    usual = optimum(item)
    wide = optimum(item, Truncation(*(2 * limit + 3 for limit in usual.grid)))
    assert usual.upper <= wide.lower + 1e-7


@pytest.mark.parametrize(
    ("item", "grid"), [(EXAMPLE, Truncation(60, 60)), (PIPELINE, Truncation(12, 3))]
)
def test_a_grid_that_binds_is_widened(item, grid):
    assert optimum(item, grid).upper == pytest.approx(ch.solve(item).cost)


@st.composite
def morton_items(draw):
    item = draw(any_item)
    return replace(
        item,
        fixed_cost=0,
        lead_time=draw(st.integers(1, 3 * item.periods)),
        shortage=ch.LostSales(item.unit_cost + draw(st.sampled_from([7.3, 0.4, 90]))),
        discount=draw(st.sampled_from([1, 0.97, 0.5])),
        continuous=item.demand.divisible and draw(st.booleans()),
    )


@settings(max_examples=60)
@given(morton_items())
def test_no_order_passes_mortons_bounds_on_a_much_larger_grid(item):
    bound = first_grid(item)
    wide = Truncation(bound.position + bound.order + 3, 2 * bound.order + 3)
    states = np.argwhere(Bellman(item, wide).on_grid.T)
    orders = optimum(item, wide).policy.decide_all(states)
    assert orders.max() <= bound.order
    assert (states.sum(axis=1) + orders)[orders > 0].max(initial=0) <= bound.position
    assert ch.solve(item).certificate.argument.startswith("proved")


@given(morton_items())
def test_stock_and_an_open_order_are_substitutes(item):
    assume(item.lead_time > item.periods)
    top = first_grid(item).position + 4
    step = Bellman(item, Truncation(top, top))
    values = np.zeros(step.shape)
    for _ in range(12):
        values, _ = step.sweep(values)
    for order in range(values.ndim - 1):
        cross = np.diff(np.diff(np.where(step.on_grid, values, np.nan)), axis=order)
        assert np.nanmin(cross) > -1e-9


@pytest.mark.parametrize("changes", [{"fixed_cost": 1}, {"lead_time": {2: 0.5, 3: 0.5}}])
def test_what_is_not_proved_is_only_called_checked(changes):
    assert ch.solve(replace(PIPELINE, **changes)).certificate.argument.startswith("checked")


@pytest.mark.parametrize(
    "lead_time",
    [
        {0: 0.4, 3: 0.6},  # no wait, or a whole cycle
        {3: 0.4, 4: 0.6},  # on a review, or just after it
        {1: 0.2, 2: 0.2, 3: 0.3, 4: 0.3},  # two deliveries can fall on one day
        {4: 0.4, 6: 0.6},  # wholly past a review
        {3: 0.4, 6: 0.6},  # a whole cycle, from review to review
        {5: 0.4, 8: 0.6},  # a whole cycle, across the second review
        {7: 0.4, 8: 0.6},  # wholly past two reviews
    ],
    ids=str,
)
def test_random_lead_times_against_the_reference(lead_time):
    item = replace(
        EXAMPLE,
        demand=ch.Poisson(1.3),
        periods=3,
        pattern=[1, 0, 2],
        lead_time=lead_time,
        holding_cost=1.1,
        fixed_cost=2.3,
        discount=0.9,
    )
    programme, best = Programme(item), ch.solve(item)
    cost, regret = programme.optimum()
    assert (best.cost, ch.evaluate(item, best.policy)) == pytest.approx((cost, cost))
    assert max(regret[x, best.policy.order(x[0], x[1:])] for x in programme.states) < 1e-6
    assert ch.evaluate(item, ch.SS(3, 6)) == pytest.approx(programme.cost(ch.SS(3, 6)))


@pytest.mark.parametrize(("usual", "rare"), [(10, 11), (11, 10), (8, 18), (21, 11)])
def test_a_rare_lead_time_hardly_matters(usual, rare):
    fixed = replace(EXAMPLE, demand=ch.Poisson(2), lead_time=usual)
    random = replace(fixed, lead_time={usual: 1 - 1e-9, rare: 1e-9})
    assert ch.solve(random).cost == pytest.approx(ch.solve(fixed).cost, abs=1e-6)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"lead_time": {2: 0.5, 13: 0.5}}, "span 11 periods.*overtake"),
        ({"lead_time": 60}, "size limit"),
        ({"demand": ch.Poisson(20_000)}, "size limit"),
    ],
)
def test_refusals_are_foretold_and_name_the_way_out(changes, reason):
    item = replace(EXAMPLE, **changes)
    policy = ch.SS(int(7 * item.demand.mean), int(7 * item.demand.mean) + 1)
    assert work.optimum_seconds(item) == work.pricing_seconds(item, policy) == np.inf
    for attempt in ch.solve, lambda x: ch.evaluate(x, policy), lambda x: ch.performance(x, policy):
        with pytest.raises(ValueError, match=rf"{reason}.*solve\(item, form=SS, exact=False\)"):
            attempt(item)


def test_the_forecast_knows_that_a_pipeline_can_be_too_deep_to_code():
    item = replace(PIPELINE, demand=ch.Poisson(0.02), lead_time=20)
    assert work.pricing_seconds(item, ch.SS(1, 7)) == np.inf


def test_the_iteration_converges_once_mixing_is_given_up(monkeypatch):
    exact = ch.solve(PIPELINE).cost
    monkeypatch.setattr(anderson, "_PATIENCE", 3)
    monkeypatch.setattr(np.linalg, "solve", lambda a, b: np.eye(len(b))[0])  # mixing that stalls
    assert ch.solve(PIPELINE).cost == pytest.approx(exact)


@pytest.mark.parametrize("lead_time", [6, 15])
def test_the_finite_horizon_values_tend_to_the_optimum(lead_time):
    item = replace(EXAMPLE, demand=ch.Poisson(4), lead_time=lead_time, discount=0.8)
    values = finite_horizon(item, at_least=100).values
    assert np.array_equal(values[0], -10 * np.arange(values.shape[1]))
    assert 0.2 * values[100][0] - 0.8 * 10 * 4 == pytest.approx(ch.solve(item).cost)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: finite_horizon(BASE_CASE), "shortage = .* for lost sales"),
        (lambda: finite_horizon("item"), "give an Item"),
        (lambda: finite_horizon(EXAMPLE, at_least=-1), "at_least = -1"),
        (lambda: finite_horizon(EXAMPLE, at_least=10**9), "at_least = .* size limit"),
        (lambda: finite_horizon(EXAMPLE, cap=0), "cap = 0"),
        (lambda: finite_horizon(EXAMPLE, cap=9).policy(0), "n = 0"),
        (lambda: finite_horizon(EXAMPLE, cap=9).policy(9000), "at_least=9000"),
    ],
)
def test_the_finite_horizon_checks_its_inputs(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()


def test_an_unconverged_answer_is_not_returned(monkeypatch):
    monkeypatch.setattr(bellman, "MAX_SWEEPS", 3)
    with pytest.raises(RuntimeError, match="only known to lie between"):
        ch.solve(PIPELINE)


def test_the_certificate_holds_when_the_iteration_stops_early(monkeypatch):
    exact = ch.solve(PIPELINE).cost
    monkeypatch.setattr(bellman, "TOLERANCE", 0.5)
    rough = ch.solve(PIPELINE)
    assert rough.certificate.lower_bound < exact
    assert 0 < ch.evaluate(PIPELINE, rough.policy) - exact <= rough.certificate.gap


def test_open_orders_are_listed_oldest_first():
    table = ch.solve(PIPELINE).policy
    assert table.order(0, [0, 9]) != table.order(0, [9, 0])
    assert table.order(3) == table.order(3, [0, 0])
    assert table.order(3, [4, 5, 6]) == table.order(7, [5, 6])
    assert table.order(500, [1, 1]) == 0
    with pytest.raises(ValueError, match="last 2 reviews"):
        table.order(3, [5])
    with pytest.raises(ValueError, match="stock = -1"):
        table.order(-1)


def test_large_and_small_chains_agree(monkeypatch):
    direct = ch.evaluate(PIPELINE, ch.SS(12, 18))
    monkeypatch.setattr(chain, "_DIRECT_STATES", 0)
    monkeypatch.setattr(chain, "_BATCH", 500)
    assert ch.evaluate(PIPELINE, ch.SS(12, 18)) == pytest.approx(direct, abs=1e-9)


def test_a_table_can_be_priced_on_other_items():
    table = ch.solve(replace(EXAMPLE, demand=ch.Poisson(2))).policy
    for shortage in ch.Backorder(30), ch.LostSales(25):
        other = replace(BASE_CASE, demand=ch.Poisson(3), shortage=shortage, lead_time=12)
        with_backlogs = SimpleNamespace(order=table.decide)
        assert ch.evaluate(other, table) == pytest.approx(Programme(other).cost(with_backlogs))


@settings(max_examples=60)
@given(any_item)
def test_the_simple_rule_matches_exhaustive_search(item):
    rule, top = ch.solve(item, form=ch.SS), optimum(item).grid.position + 3
    cycle = chain.cycle_for(item, ch.SS(0, top), item.discount)
    every = [ch.SS(-1, 0), *(ch.SS(s, S) for S in range(top + 1) for s in range(S))]
    assert rule.cost == pytest.approx(min(chain.cost(cycle, policy) for policy in every), abs=1e-8)
    assert rule.cost == pytest.approx(ch.evaluate(item, rule.policy))
    assert rule.certificate.gap == pytest.approx(rule.cost - ch.solve(item).cost, abs=1e-7)
