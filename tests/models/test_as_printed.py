"""The fast solvers against the paper's equations as printed."""

import inspect
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from reference import in_symbols
from strategies import DEMANDS, items

import chiang2007 as ch
from chiang2007 import paper
from chiang2007.models import as_printed

L_OF = {
    ch.Backorder: as_printed.L,
    ch.BackorderPerUnit: as_printed.L_per_unit,
    ch.LostSales: as_printed.L_lost_sales,
}


@st.composite
def within_the_paper(draw, shortage, lead_times):
    """Small items with no pattern and a fixed lead time, which `lead_times(m)` offers."""
    item = draw(st.sampled_from(list(DEMANDS)).flatmap(lambda kind: items(kind, shortage)))
    m = draw(st.integers(1, 4).filter(lead_times))
    return replace(item, pattern=None, periods=m, lead_time=draw(st.sampled_from(lead_times(m))))


with_a_cycle_cost = (
    within_the_paper(ch.Backorder, lambda m: range(2 * m + 2))
    | within_the_paper(ch.BackorderPerUnit, lambda m: range(2 * m + 2))
    | within_the_paper(ch.LostSales, lambda m: [0])
)
lost_with_a_lead_time = within_the_paper(ch.LostSales, lambda m: range(2, m + 1))


def costs_per_cycle(d, V, n, paid=1):
    """Bounds on the optimal cost per cycle, from V_n - V_{n-1}, as in Proposition 7.1."""
    beta, mean = d.α**d.m, np.arange(len(d.φ[d.m])) @ d.φ[d.m]
    steps = [V[n, X] - V[n - 1, X] + (1 - beta) * V[n - 1, 0] for k, X in V if k == n]
    return np.array([min(steps), max(steps)]) / paid - beta * d.c * mean


def assert_G_agrees(item, levels):
    d, L = in_symbols(item), L_OF[type(item.shortage)]
    printed = [as_printed.G(d, R, L) for R in levels]
    assert paper.cycle_cost(item, levels) == pytest.approx(printed, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_the_cycle_cost_of_the_papers_problems(number):
    for item in paper.problems(number):
        best = ch.solve(item).policy
        assert_G_agrees(item, [best.s, best.S])


@given(with_a_cycle_cost)
def test_the_cycle_cost_of_random_items(item):
    assert_G_agrees(item, range(0 if item.shortage.loses_sales else -3, 25))


@given(within_the_paper(ch.Backorder, lambda m: range(2 * m + 2)))
def test_the_slope_and_the_base_stock_level(item):
    item = replace(item, fixed_cost=0)
    d = in_symbols(item)
    slopes = [as_printed.DG(d, R, lambda k, R: sum(d.φ[k][R + 1 :])) for R in range(60)]
    assert np.diff(paper.cycle_cost(item, range(61))) == pytest.approx(slopes, abs=1e-9)
    assert np.argmax(np.array(slopes) > -1e-9) == ch.solve(item).policy.S


@pytest.mark.parametrize("shortage", [ch.Backorder(200), ch.BackorderPerUnit(5)])
def test_a_random_lead_time(shortage):
    pmf, levels = {0: 0.1, 6: 0.6, 13: 0.3}, range(-5, 90, 5)
    item = replace(paper.BASE_CASE, shortage=shortage, lead_time=13)
    d = in_symbols(item)
    printed = [as_printed.G_random(d, R, pmf, L_OF[type(shortage)]) for R in levels]
    paid = sum(pmf[τ] * d.α**τ for τ in pmf)
    assert paid * paper.cycle_cost(replace(item, lead_time=pmf), levels) == pytest.approx(printed)


@pytest.mark.parametrize(
    ("item", "s", "S"),
    [
        (paper.BASE_CASE, 38, 88),
        (replace(paper.LOST_SALES_CASE, lead_time=0), 21, 71),
        (replace(paper.LOST_SALES_CASE, lead_time=0, fixed_cost=0), 29, 30),
        (paper.problems(3)[0], 30, 31),
    ],
)
def test_recursions_1_and_12_give_the_papers_levels_and_our_cost(item, s, S):
    d, best = in_symbols(item, highest=100), ch.solve(item)
    V, R = as_printed.backorder_recursion(d, 100, L_OF[type(item.shortage)])
    assert best.policy == ch.SS(s, S)
    assert [R[100, X] for X in range(101)] == [X + best.policy.order(X) for X in range(101)]
    assert costs_per_cycle(d, V, 100, d.α**d.τ) == pytest.approx(best.cost, abs=1e-3)


@given(with_a_cycle_cost)
def test_recursions_1_and_12_on_random_items(item):
    best = ch.solve(item)
    assume(best.policy.s >= 0 and item.demand != ch.PeriodDemand({1: 1}))  # which never settles
    d = in_symbols(item, highest=best.policy.S + 6)
    V, R = as_printed.backorder_recursion(d, 150, L_OF[type(item.shortage)])
    assert costs_per_cycle(d, V, 150, d.α**d.τ) == pytest.approx(best.cost, abs=1e-6)
    assert all(R[150, X] == X + best.policy.order(X) for X in range(d.Λ + 1))


def assert_every_horizon_agrees(item, highest, cycles):
    d = in_symbols(item, highest)
    V, Z = as_printed.lost_sales_recursion(d, cycles)
    fast = paper.finite_horizon(item, at_least=cycles, cap=highest)
    assert [fast.values[n, X] for n, X in V] == pytest.approx(list(V.values()), abs=1e-7)
    assert [fast.orders[n - 1][X] for n, X in Z] == list(Z.values())
    return d, V, Z


def test_recursion_17_to_19_gives_the_papers_Z_42():
    _, _, Z = assert_every_horizon_agrees(paper.LOST_SALES_CASE, 95, 42)
    printed = [71] * 13 + [70] + [84 - X for X in range(14, 18)] + [85 - X for X in range(18, 35)]
    assert [Z[42, X] for X in range(96)] == printed + [0] * 61
    assert [ch.solve(paper.LOST_SALES_CASE).policy.order(X) for X in range(36)] == [*printed, 0]


@given(lost_with_a_lead_time)
def test_recursion_17_to_19_on_random_items(item):
    assume(item.demand != ch.PeriodDemand({1: 1}))  # which never settles
    best = ch.solve(item)
    d, V, _ = assert_every_horizon_agrees(item, best.policy.S + 4, 60)
    low, high = costs_per_cycle(d, V, 60)
    assert low - 1e-7 <= best.cost <= high + 1e-7
    assert high - low < 0.01


def test_of_orders_that_tie_the_smallest_is_taken():
    # In the last cycle an order arrives at the horizon, and is sold back at cost.
    costs = {"holding_cost": 0.93, "shortage": ch.LostSales(8.39), "unit_cost": 2.03}
    item = ch.Item(demand=ch.PeriodDemand({1: 1}), periods=3, lead_time=3, **costs)
    _, _, Z = assert_every_horizon_agrees(item, 10, 3)
    assert not any(Z[1, X] for X in range(11))


@pytest.mark.parametrize(("penalty", "s"), [(12.08, 11), (12.10, 10)])
def test_the_reorder_level_can_fall_as_a_lost_sale_gets_dearer(penalty, s):  # chapter 4
    lots = {"demand": ch.CompoundPoisson(1.5, {4: 1}), "holding_cost": 0.8, "fixed_cost": 0.5}
    item = replace(paper.LOST_SALES_CASE, shortage=ch.LostSales(penalty), lead_time=10, **lots)
    _, Z = as_printed.lost_sales_recursion(in_symbols(item, highest=20), 30)
    assert max(X for X in range(21) if Z[30, X]) == ch.solve(item).policy.s == s


@pytest.mark.parametrize("lead_time", [0, 1, 11])
def test_a_lead_time_outside_17_to_19_is_refused(lead_time):
    d = in_symbols(replace(paper.LOST_SALES_CASE, lead_time=lead_time))
    with pytest.raises(ValueError, match="need 2 ≤ τ ≤ m"):
        as_printed.lost_sales_recursion(d, 1)


def test_the_file_stands_alone_and_fits_the_books_page():
    code = inspect.getsource(as_printed).split('"""', 2)[2]
    assert "from ." not in code and "chiang2007" not in code
    assert [line for line in code.splitlines() if len(line) > 84] == []
