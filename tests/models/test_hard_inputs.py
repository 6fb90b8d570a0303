"""Valid but awkward problems, and problems that have no answer."""

import copy
import pickle
import subprocess
import sys
import tracemalloc
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import chiang2007 as ch
from chiang2007.paper import BASE_CASE, LOST_SALES_CASE


def item(demand=None, K=0, p=9, **fields):
    given = {"holding_cost": 1, "shortage": ch.Backorder(p), "fixed_cost": K} | fields
    return ch.Item(demand=demand or ch.Poisson(5), **given)


LOTS = ch.CompoundPoisson(2, {50: 0.7, 100: 0.3})


@pytest.mark.parametrize(
    ("problem", "s", "S", "cost"),
    [
        (item(ch.PeriodDemand([0.1, 0.2, 0.4, 0.2, 0.1]), 2), 2, 4, "3.472727"),
        (item(ch.PeriodDemand([0.25] * 4), 64), -1, 14, "13.539003"),
        (item(ch.PeriodDemand({4: 1}), 64), None, 24, "20.666667"),
        (item(ch.Poisson(0.1), 64), -1, 3, "3.258230"),
        (item(ch.Poisson(10)), 13, 14, "5.869372"),
        (item(ch.Poisson(200), 640), 150, 613, "441.799481"),
        (item(ch.CompoundPoisson(900, {1: 0.5, 2: 0.3, 6: 0.2}), 64), None, 2185, "222.991782"),
        (item(ch.NegativeBinomial(500, 640000), 100, 19, lead_time=1), 2948, 3376, "3534.8615"),
        (item(LOTS, 300, 20, periods=7, lead_time=10, holding_cost=0.5), None, 800, "322.356362"),
        (replace(LOST_SALES_CASE, lead_time=0, shortage=ch.LostSales(10.2)), -1, 0, "5.080309"),
        (replace(BASE_CASE, lead_time={4: 0.25, 6: 0.5, 8: 0.25}), 39, 90, "18.8634"),
        (replace(BASE_CASE, continuous=True), 37, 87, "18.379"),
    ],
)
def test_known_answers(problem, s, S, cost):
    best = ch.solve(problem)
    assert best.policy.S == S
    assert s in (None, best.policy.s)
    assert round(best.cost, len(cost.split(".")[1])) == float(cost)


@pytest.mark.parametrize("lead_time", [0, 6, 15])
@pytest.mark.parametrize("penalty", [10.2, 10, 3, 0])
def test_never_ordering_is_announced(lead_time, penalty):
    best = ch.solve(replace(LOST_SALES_CASE, lead_time=lead_time, shortage=ch.LostSales(penalty)))
    assert "never order" in best.note
    assert "never order" in str(best)
    assert best.policy.order(0) == 0
    assert best.cost == pytest.approx(sum(0.99 ** (i / 10) * 2 * penalty for i in range(10)) - 198)


@pytest.mark.parametrize(("mean", "p"), [(100_000, 9), (1e-6, 1e8), (30, 1e9), (30, 1e-4)])
def test_extreme_newsvendors(mean, p):
    best = ch.solve(item(ch.Poisson(mean), p=p))
    level, law = best.policy.S, stats.poisson(mean)
    assert law.sf(level) <= 1 / (1 + p) < law.sf(level - 1)
    short = mean * law.sf(level - 1) - level * law.sf(level)
    assert best.cost == pytest.approx(level - mean + (1 + p) * short, rel=1e-6)


def test_a_huge_fixed_cost_gives_the_economic_order_quantity():
    best = ch.solve(item(ch.PeriodDemand({1: 1}), K=4.5e9))
    assert best.policy.S - best.policy.s == pytest.approx(100_000, abs=1)
    assert best.cost == pytest.approx(90_000)


@pytest.mark.parametrize("shortage", [ch.Backorder(9), ch.BackorderPerUnit(9), ch.LostSales(9)])
@pytest.mark.parametrize("lead_time", [0, 1, 3])
@pytest.mark.parametrize(
    "demand", [ch.Poisson(0), ch.PeriodDemand([1]), ch.CompoundPoisson(3, [1])]
)
def test_zero_demand(shortage, lead_time, demand):
    idle = item(demand, K=64, shortage=shortage, lead_time=lead_time)
    best = ch.solve(idle)
    assert (best.policy.order(0), best.cost) == (0, 0)
    assert ch.evaluate(idle, ch.SS(2, 5)) == pytest.approx(5)
    assert ch.performance(idle, best.policy).fill_rate == 1
    assert ch.simulate(idle, best.policy, cycles=60).cost == 0


def test_numpy_scalars_and_whole_floats():
    loose = replace(
        BASE_CASE, demand=ch.Poisson(np.float32(20)), periods=np.int8(10), lead_time=6.0
    )
    assert loose == BASE_CASE
    assert ch.SS(np.int64(38), 88.0).order(np.uint8(30), np.array([1.0, 2.0])) == 55
    assert ch.PeriodDemand(np.float32([0.1, 0.9])).pmf[1] == pytest.approx(0.9)
    assert ch.PeriodDemand(pd.Series({3: 0.5, 1: 0.5})) == ch.PeriodDemand([0, 0.5, 0, 0.5])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ch.Poisson(float("nan")), "mean = nan: give a finite"),
        (lambda: ch.Poisson(-1), "mean = -1: .* 0 or more"),
        (lambda: ch.Poisson("5"), "mean = '5': give a number"),
        (lambda: ch.Backorder(float("inf")), "shortage cost = inf"),
        (lambda: ch.PeriodDemand([0.5, 0.4]), "pmf = .* sum to 0.9"),
        (lambda: ch.PeriodDemand([1.5, -0.5]), r"pmf\[1\] = -0.5"),
        (lambda: ch.CompoundPoisson(1, {1.5: 1}), "sizes = 1.5: give a whole"),
        (lambda: ch.NegativeBinomial(5, 5), "variance = 5.0: .* Poisson"),
        (lambda: ch.SS(1.5, 3), "s = 1.5"),
        (lambda: ch.SS(3, 3), r"s = 3: .* SS\(R - 1, R\)"),
        (lambda: ch.SS(1, 3).order(0, [-1]), "open_orders = -1"),
        (lambda: item(demand=5), "demand = 5: give a Poisson"),
        (lambda: item(shortage=5), "shortage = 5: give Backorder"),
        (lambda: item(periods=0), "periods = 0"),
        (lambda: item(lead_time=2.5), "lead_time = 2.5"),
        (lambda: item(lead_time={1: 0.5}), "lead_time = .* sum to 0.5"),
        (lambda: item(discount=1.01), "discount = 1.01"),
        (lambda: item(discount=0), "discount = 0"),
        (lambda: item(holding_cost=0), "holding_cost = 0.0: stock is free"),
        (lambda: item(p=0), "never ordering wins"),
        (lambda: item(p=0.5, unit_cost=10, discount=0.9), "never ordering wins"),
        (lambda: item(p=1e13), "double precision"),
        (lambda: item(ch.PeriodDemand([0, 1]), continuous=True), "continuous = True"),
        (lambda: item(ch.PeriodDemand([0, 1])).with_periods(2), "tied to its period"),
        (lambda: BASE_CASE.with_periods(8), "periods = 8: lead_time 6 .* multiple of 5"),
        (lambda: item(periods=3, pattern=[1, 2]), r"pattern = .* 2 weight.* periods = 3"),
        (lambda: item(periods=2, pattern=[1, -2]), r"pattern\[1\] = -2: it cannot be negative"),
        (lambda: item(periods=2, pattern=[0, 0]), "pattern = .* all zero"),
        (lambda: item(periods=2, pattern="12"), "pattern = '12': give a list"),
        (lambda: item(pattern=3), "pattern = 3: give a list"),
        (lambda: item(ch.PeriodDemand([0, 1]), pattern=[1]), "pattern = .* PeriodDemand"),
        (lambda: item(periods=2, pattern=[1, 2], continuous=True).with_periods(3), "blur"),
        (lambda: ch.evaluate(BASE_CASE, (38, 88)), "policy = .* give SS"),
        (lambda: ch.solve(None), "item = None"),
        (lambda: ch.solve(BASE_CASE, form="sS"), "form = 'sS'"),
        (lambda: ch.simulate(BASE_CASE, ch.SS(1, 2), cycles=0), "cycles = 0"),
    ],
)
def test_errors_name_field_value_and_cure(build, message):
    with pytest.raises(ValueError, match=message):
        build()


def test_interest_alone_makes_stock_costly():
    assert ch.solve(item(holding_cost=0, unit_cost=10, discount=0.9)).policy == ch.SS(7, 8)


@pytest.mark.parametrize(
    "attempt",
    [
        lambda: ch.solve(item(ch.Poisson(1e12))),
        lambda: ch.solve(item(ch.PeriodDemand({10**12: 1}))),
        lambda: ch.solve(item(lead_time=10**12)),
        lambda: ch.solve(item(K=1e18)),
        lambda: ch.solve(item(ch.Poisson(1e6), shortage=ch.LostSales(9), lead_time=1)),
        lambda: ch.solve(item(shortage=ch.LostSales(9), lead_time=12)),
        lambda: ch.solve(item(shortage=ch.LostSales(9), lead_time=100_000)),
        lambda: ch.evaluate(item(), ch.SS(0, 10**10)),
        lambda: ch.evaluate(LOST_SALES_CASE, ch.SS(0, 10**6)),
        lambda: ch.evaluate(item(shortage=ch.LostSales(9), lead_time=9), ch.SS(59, 60)),
        lambda: ch.simulate(item(), ch.SS(0, 1), cycles=10**12),
    ],
)
def test_oversized_problems_are_refused_before_memory_is_taken(attempt):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="size limit"):
            attempt()
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


def test_items_and_results_are_frozen_values():
    random = replace(
        LOST_SALES_CASE, demand=ch.CompoundPoisson(5, [0, 1]), lead_time={2: 0.5, 4: 0.5}
    )
    best = ch.solve(random)
    for value in random, best:
        assert pickle.loads(pickle.dumps(value)) == copy.deepcopy(value) == value
        assert hash(copy.deepcopy(value)) == hash(value)
    for value, field in (random, "periods"), (random.shortage, "cost"), (best, "cost"):
        with pytest.raises(FrozenInstanceError):
            setattr(value, field, 1)
    assert random.with_periods(5).lead_time == {1: 0.5, 2: 0.5}


def test_importing_loads_neither_pandas_nor_matplotlib():
    code = "import sys, chiang2007; print({'pandas', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
