"""The simulator and the exact formulas check each other."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import chiang2007 as ch
from chiang2007.beyond.statistics import student_t
from chiang2007.models.shortage import Shortage

DEMANDS = [
    ch.Poisson(4),
    ch.CompoundPoisson(2, {1: 0.6, 4: 0.4}),
    ch.NegativeBinomial(4, 11),
    ch.PeriodDemand([0.4, 0.3, 0, 0.3]),
]
SHORTAGES = [ch.Backorder(7), ch.BackorderPerUnit(4), ch.LostSales(9)]
ITEM = ch.Item(
    demand=DEMANDS[0], periods=3, holding_cost=1, shortage=SHORTAGES[0], fixed_cost=8, unit_cost=2
)


def assert_agrees(item, policy=None):
    policy = policy or ch.solve(item).policy
    exact, run = ch.performance(item, policy), ch.simulate(item, policy, cycles=30_000, seed=1)
    assert run.interval[0] <= ch.evaluate(item, policy) <= run.interval[1]
    assert run.interval[1] - run.interval[0] < 0.1 * run.cost
    for name in "fill_rate", "orders_per_cycle", "mean_stock", "ordering_cost", "holding_cost":
        assert getattr(run, name) == pytest.approx(getattr(exact, name), rel=0.03), name
    assert run.shortage_cost == pytest.approx(exact.shortage_cost, rel=0.08, abs=1e-9)


@pytest.mark.parametrize("demand", DEMANDS, ids=lambda demand: type(demand).__name__)
@pytest.mark.parametrize("shortage", SHORTAGES, ids=repr)
@pytest.mark.parametrize("lead_time", [0, 3, 7, {0: 0.3, 2: 0.3, 3: 0.4}], ids=str)
def test_exact_figures_agree_with_simulation(demand, shortage, lead_time):
    assert_agrees(replace(ITEM, demand=demand, shortage=shortage, lead_time=lead_time))


@pytest.mark.parametrize(
    "demand", [x for x in DEMANDS if x.divisible], ids=lambda demand: type(demand).__name__
)
@pytest.mark.parametrize("shortage", SHORTAGES, ids=repr)
def test_continuous_clock(demand, shortage):
    assert_agrees(replace(ITEM, demand=demand, shortage=shortage, lead_time=4, continuous=True))


@pytest.mark.parametrize("shortage", SHORTAGES[:2], ids=repr)
def test_lead_times_that_spread_over_more_than_a_cycle(shortage):
    assert_agrees(replace(ITEM, shortage=shortage, lead_time={1: 0.3, 4: 0.4, 7: 0.3}))


@pytest.mark.parametrize(
    "lead_time",
    [{2: 0.5, 5: 0.5}, {3: 0.3, 4: 0.3, 6: 0.4}, {4: 0.6, 6: 0.4}, {5: 0.7, 8: 0.3}],
    ids=str,
)
@pytest.mark.parametrize("policy", [None, ch.SS(9, 11)], ids=["table", "SS"])
def test_lost_sales_with_a_random_lead_time_past_a_cycle(lead_time, policy):
    item = replace(ITEM, shortage=SHORTAGES[2], lead_time=lead_time, fixed_cost=1)
    assert_agrees(replace(item, pattern=[1, 3, 2], continuous=bool(policy)), policy)


def test_a_backlog_that_outlasts_a_delivery_is_charged_again():
    assert_agrees(replace(ITEM, shortage=SHORTAGES[1], lead_time=2), ch.SS(-9, 5))


def test_a_new_shortage_may_have_two_prices():
    once, waiting = ch.BackorderPerUnit(4), ch.Backorder(7)

    class Both(Shortage):
        def weights(self, *rates):
            return tuple(np.add(once.weights(*rates), waiting.weights(*rates)))

        def charge(self, *counts, **named):
            return once.charge(*counts, **named) + waiting.charge(*counts, **named)

    assert_agrees(replace(ITEM, shortage=Both(4), lead_time=2), ch.SS(3, 9))


def test_certain_demand():
    assert_agrees(replace(ITEM, demand=ch.PeriodDemand({4: 1}), fixed_cost=640))


def test_the_interval_covers_about_as_often_as_it_says():
    best = ch.solve(ITEM)
    intervals = [ch.simulate(ITEM, best.policy, 1500, seed).interval for seed in range(200)]
    assert sum(low <= best.cost <= high for low, high in intervals) >= 194
    halved = [abs((low + high) / 2 - best.cost) <= (high - low) / 4 for low, high in intervals]
    assert 145 <= sum(halved) <= 185  # about 82% expected, so the interval is not merely wide


def test_seeds_and_path():
    item = replace(ITEM, lead_time=4)
    first, again, other = (ch.simulate(item, ch.SS(5, 12), 300, seed) for seed in (1, 1, 2))
    assert first == again != other
    path = first.path
    assert np.array_equal(path.stock, np.cumsum(path.delivered - path.demand))
    assert np.array_equal(path.delivered[4:], path.ordered[:-4])
    assert path.time[-1] == 200


def test_the_opening_stock_moves_the_path_and_not_the_averages():
    item, policy = replace(ITEM, lead_time=4), ch.SS(5, 12)
    empty, full = (ch.simulate(item, policy, 300, stock=stock) for stock in (0, 10**6))
    assert empty == full
    assert np.array_equal(full.path.stock, 10**6 - np.cumsum(empty.path.demand))
    assert ch.simulate(item, policy, 300, stock=-7).path.ordered[0] == 19
    with pytest.raises(ValueError, match="stock = -7"):
        ch.simulate(replace(item, shortage=SHORTAGES[2]), policy, stock=-7)


def test_students_t():
    for freedom in 5, 12, 29, 500:
        assert student_t(freedom) == pytest.approx(stats.t.ppf(0.995, freedom), rel=0.002)
