"""Demand that varies inside the cycle. The random items of the other tests have patterns too."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from strategies import items
from test_simulation import DEMANDS, ITEM, SHORTAGES, assert_agrees

import chiang2007 as ch

SHOP = ch.Item(
    demand=ch.Poisson(70),
    periods=7,
    lead_time=2,
    holding_cost=1,
    shortage=ch.Backorder(19),
    fixed_cost=5,
)


@pytest.mark.parametrize(
    ("pattern", "S", "cost"),
    [
        (None, 95, 45.8027),
        ([1, 1, 1, 1, 2, 3, 1], 90, 45.0821),
        ([1, 1, 2, 3, 1, 1, 1], 90, 39.0822),
        ([2, 3, 1, 1, 1, 1, 1], 109, 53.9430),
    ],
)
def test_known_answers(pattern, S, cost):
    item = replace(SHOP, pattern=pattern)
    best = ch.solve(item)
    assert (best.policy.S, round(best.cost, 4)) == (S, cost)
    assert ch.evaluate(item, ch.SS(S - 1, S)) == pytest.approx(best.cost)  # every review orders


def test_a_known_answer_under_lost_sales():
    item = replace(SHOP, pattern=[1, 1, 1, 1, 2, 3, 1], shortage=ch.LostSales(9))
    assert round(ch.solve(item).cost, 4) == 49.8048


@pytest.mark.parametrize("shortage", SHORTAGES, ids=repr)
@pytest.mark.parametrize(
    ("demand", "lead_time", "continuous"),
    [(DEMANDS[0], 0, False), (DEMANDS[1], {1: 0.4, 3: 0.6}, False), (DEMANDS[2], 4, True)],
)
def test_simulation_agrees(shortage, demand, lead_time, continuous):
    item = replace(ITEM, demand=demand, shortage=shortage, lead_time=lead_time)
    assert_agrees(replace(item, pattern=[3, 0, 1], continuous=continuous))


def test_nothing_is_sold_on_a_closed_day():
    item = replace(SHOP, pattern=[1, 1, 0, 1, 2, 4, 1])
    days = ch.simulate(item, ch.SS(90, 100), 30).path.demand.reshape(-1, 7).mean(axis=0)
    assert days == pytest.approx([7, 7, 0, 7, 14, 28, 7], rel=0.1)


@given(items())
def test_equal_weights_are_no_pattern(item):
    flat, equal = (ch.solve(replace(item, pattern=x)) for x in (None, [0.3] * item.periods))
    assert equal.cost == pytest.approx(flat.cost)


def test_other_clocks():
    item = replace(SHOP, periods=4, pattern=np.array([1, 3, 0, 2]))
    assert item == replace(item, pattern=pd.Series([1.0, 3, 0, 2], index=list("abcd")))
    assert item.with_periods(8).pattern == (1, 1, 3, 3, 0, 0, 2, 2)
    assert item.with_periods(2).pattern == (2, 1)
    assert item.with_periods(6).pattern == (1, 2, 3, 0, 1, 2)
    limit = replace(item, continuous=True)
    assert ch.solve(limit.with_periods(12)).cost == pytest.approx(ch.solve(limit).cost)
