"""Delays that strike independently, and hold up the orders behind them."""

from dataclasses import replace

import numpy as np
import pytest

import chiang2007 as ch
from chiang2007.beyond.supplier import Supplier

LATE = ch.Item(
    demand=ch.Poisson(50),
    periods=7,
    lead_time={7: 0.94, 14: 0.03, 21: 0.03},
    holding_cost=0.05,
    shortage=ch.LostSales(5),
)


def seen(lead_time):
    supplier = Supplier(replace(LATE, lead_time=lead_time))
    pmf = {int(t): p for t, p in zip(supplier.values, supplier.pmf, strict=True) if p > 1e-12}
    return pmf, supplier.note


@pytest.mark.parametrize("given", [{7: 0.2, 14: 0.8}, {7: 0.5, 14: 0.3, 21: 0.2}, 9], ids=str)
def test_where_the_ratio_never_falls_the_lead_times_are_those_given(given):
    pmf, note = seen(given)
    assert (pmf, note) == (pytest.approx(given if given != 9 else {9: 1}), "")


def test_elsewhere_they_are_longer_and_a_note_gives_them():
    pmf, note = seen({7: 0.97, 21: 0.03})
    assert pmf == pytest.approx({7: 0.97**2, 14: 0.97 * 0.03, 21: 0.03})
    assert "{7: 0.9409, 14: 0.0291, 21: 0.03}" in note


@pytest.mark.parametrize("seed", range(8))
def test_the_formulas_describe_a_plain_queue_of_orders(seed):
    rng = np.random.default_rng(seed)
    dates = sorted(rng.choice(40, 4, replace=False).tolist())
    given = dict(zip(dates, rng.dirichlet([2] * 4), strict=True))
    supplier = Supplier(replace(LATE, lead_time=given))
    waits = [0]
    for delay in supplier.delays(rng, 60_000).tolist():
        waits.append(max(delay, waits[-1] - 7))
    (transitions, row), count = supplier.transitions(), len(supplier.values)
    for places in supplier.values.searchsorted(waits[20:]), supplier.sample(rng, 60_000, 1)[:, 0]:
        pairs = np.bincount(places[:-1] * count + places[1:], minlength=count**2) / len(places)
        assert pairs == pytest.approx((supplier.pmf[:, None] * transitions[row]).ravel(), abs=0.01)
    for date in dates:
        given_cdf = sum(p for t, p in given.items() if t <= date)
        assert supplier.pmf[supplier.values <= date].sum() <= given_cdf + 1e-12


def test_backorders_cost_what_the_lead_times_seen_would():
    given, policy = {7: 0.97, 21: 0.03}, ch.SS(104, 330)
    item = replace(LATE, shortage=ch.Backorder(5), fixed_cost=25, lead_time=given)
    resulting = ch.evaluate(replace(item, lead_time=seen(given)[0]), policy)
    assert (round(ch.evaluate(item, policy), 3), round(resulting, 3)) == (14.171, 14.351)
    run = ch.simulate(item, policy)
    assert run.interval[0] < resulting < run.interval[1]
    assert "0.0291" in run.note and "0.0291" in ch.solve(item).note


def test_lost_sales_against_a_separate_simulation():
    best = ch.solve(LATE, form=ch.SS, exact=False)
    assert best.cost == pytest.approx(6.62, rel=0.005)
    assert ch.evaluate(LATE, ch.SS(156, 168), exact=False) == pytest.approx(8.8, rel=0.01)


@pytest.mark.parametrize("policy", [ch.SS(150, 260), ch.CappedSS(230, 231, 60)], ids=str)
def test_the_estimate_and_simulate_have_the_same_supplier(policy):
    item = replace(LATE, lead_time={3: 0.5, 9: 0.3, 15: 0.1, 40: 0.1}, fixed_cost=5)
    ours, plain = ch.performance(item, policy, exact=False), ch.simulate(item, policy, 60_000)
    assert ours.interval[0] < plain.interval[1] and plain.interval[0] < ours.interval[1]
    assert ours.mean_stock == pytest.approx(plain.mean_stock, rel=0.01)
    assert ours.note == plain.note != ""


@pytest.mark.parametrize("lead_time", [46083, 20260302, {7: 0.9, 46083: 0.1}], ids=str)
def test_a_date_is_no_lead_time(lead_time):
    item = replace(LATE, lead_time=lead_time)
    for attempt in ch.solve, lambda x, exact: ch.evaluate(x, ch.SS(1, 9), exact=exact):
        with pytest.raises(ValueError, match=r"lead_time.*size limit"):
            attempt(item, exact=False)
