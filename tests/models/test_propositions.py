"""The propositions on backorders and lost sales, on inputs that could break them."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from reference import demands_since_review, in_symbols
from strategies import DEMANDS, items

import chiang2007 as ch
from chiang2007 import paper
from chiang2007.beyond.supplier import Supplier
from chiang2007.models import as_printed

demands = st.sampled_from(list(DEMANDS))
backorders = st.tuples(demands, st.sampled_from([ch.Backorder, ch.BackorderPerUnit])).flatmap(
    lambda kinds: items(*kinds)
)
lost_sales = demands.flatmap(lambda demand: items(demand, ch.LostSales)).map(
    lambda item: replace(item, lead_time=0)
)


def is_k_convex(f, K):
    x, y, z = np.ix_(*[np.arange(len(f))] * 3)
    holds = (K + f[z] - f[y]) * (y - x) >= (z - y) * (f[y] - f[x]) - 1e-7
    return holds[(x < y) & (y <= z)].all()


def best_of(stay, K, must_order=0):
    """The value of each position, and whether it orders."""
    stay = np.where(np.arange(len(stay)) < must_order, np.inf, stay)
    order = K + np.minimum.accumulate(stay[::-1])[::-1]
    return np.minimum(stay, order), order < stay - 1e-9


@given(backorders | lost_sales)
def test_every_horizon_has_a_k_convex_value_and_a_reorder_level(item):
    loses_sales = isinstance(item.shortage, ch.LostSales)
    assume(item.shortage.cost >= item.unit_cost or not loses_sales)
    levels = np.arange(0 if loses_sales else -60, 50)
    G, demand = paper.cycle_cost(item, levels), demands_since_review(item, item.periods)[-1]
    assert np.diff(G, 2).min() > -1e-9
    after = np.maximum(np.arange(len(levels))[:, None] - np.arange(len(demand)), 0)
    W = np.zeros(len(levels))
    for _ in range(8):
        W, orders = best_of(G + item.discount * W[after] @ demand, item.fixed_cost)
        assert (np.diff(orders.astype(int)) <= 0).all()
        assert is_k_convex(np.append([W[0]] * 5, W)[-60:], item.fixed_cost)


def test_k_convexity_alone_does_not_survive_the_floor_at_zero():
    W = (np.arange(10.0) - 5) ** 2
    assert is_k_convex(W, 0) and not is_k_convex(np.append(W[0], W), 0)


@given(lost_sales)
def test_the_credits_are_exact_when_an_empty_shelf_must_order(item):
    d, X = in_symbols(item, highest=25), np.arange(26)
    books, _ = as_printed.backorder_recursion(d, 5, as_printed.L_lost_sales)  # eq. (12)
    nets = [X[:, None] - np.arange(len(pmf)) for pmf in d.φ]
    held, lost = (
        np.array([np.maximum(sign * net, 0) @ pmf for net, pmf in zip(nets, d.φ, strict=True)])
        for sign in (1, -1)
    )
    shelf_cost = d.α ** np.arange(d.m) @ (d.h * held[1:] + d.π * np.diff(lost, axis=0))
    shelf = -d.c * X
    for n in range(1, 6):
        stay = d.c * X + shelf_cost + item.discount * shelf[np.maximum(nets[-1], 0)] @ d.φ[-1]
        shelf = best_of(stay, d.K, must_order=1)[0] - d.c * X
        assert [books[n, stock] for stock in X] == pytest.approx(shelf, abs=1e-8)


@given(demands.flatmap(lambda x: items(x, ch.BackorderPerUnit)), st.floats(0.02, 300))
def test_hadley_and_whitin_never_stock_too_much(item, penalty):
    item = replace(item, shortage=ch.BackorderPerUnit(penalty * 1.0001), fixed_cost=0, discount=1)
    assert paper.hadley_whitin_level(item) <= ch.solve(item).policy.S


def test_only_the_distribution_of_the_lead_time_says_which_periods_an_order_governs():
    chances, m = {0: 0.2, 2: 0.3, 5: 0.1, 7: 0.4}, 3
    item = replace(paper.BASE_CASE, periods=m, lead_time=chances)
    supplier = Supplier(item)
    waits = supplier.values[supplier.sample(np.random.default_rng(1), 400_000, 1)[:, 0]]
    chances = dict(zip(supplier.values, supplier.pmf, strict=True))
    assert np.corrcoef(waits[1:], waits[:-1])[0, 1] > 0.25  # not independent
    for age in range(11):
        seen = ((waits[:-1] <= age) & (age < m + waits[1:])).mean()
        assert seen == pytest.approx(
            sum(p for t, p in chances.items() if t <= age < t + m), abs=0.02
        )
