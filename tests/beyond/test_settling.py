"""Thin margins and long lead times, where the open orders even out very slowly."""

import pytest

import chiang2007 as ch
from chiang2007.beyond.monte_carlo import estimate


def thin(mean, lead_time, margin, **changes):
    costs = {"holding_cost": 1, "shortage": ch.LostSales(margin)}
    return ch.Item(demand=ch.Poisson(mean), periods=7, lead_time=lead_time, **costs | changes)


@pytest.mark.parametrize(
    ("item", "policy", "cost"),  # from millions of cycles of a separate simulation
    [
        (thin(100, 28, 0.5), ch.SS(362, 363), 35.475),
        (thin(100, 28, 0.5), ch.SS(331, 332), 34.645),
        (thin(20, 56, 0.3), ch.SS(55, 56), 4.877),
    ],
)
def test_the_interval_holds_the_long_run_cost(item, policy, cost):
    found = ch.performance(item, policy, exact=False)
    assert found.interval[0] < cost < found.interval[1]
    assert found.cost == pytest.approx(cost, rel=0.005)


def test_a_wide_interval_says_why():
    best = ch.solve(thin(100, 28, 0.5), form=ch.SS, exact=False)
    assert best.cost < 1.005 * best.certificate.lower_bound
    assert best.interval[1] > 1.01 * best.cost and "settles very slowly" in best.note


@pytest.mark.parametrize("discount", [1, 0.99, 0.9999, 0.999999])
def test_against_the_exact_chain_at_any_discount(discount):
    item, policy = thin(40, 7, 0.5, discount=discount), ch.SS(39, 40)
    low, high = estimate.price(estimate.simulator_for(item, discount), policy).interval
    assert low < ch.evaluate(item, policy) < high


def test_simulate_warns_while_the_cost_drifts():
    item = thin(100, 28, 0.5)
    assert "drifting" in ch.simulate(item, ch.SS(284, 285), 15_000).note
    assert ch.simulate(item, ch.SS(520, 521), 15_000).note == ""


@pytest.mark.parametrize(("discount", "rival"), [(0.9999, 46), (1 - 2**-53, 42)])
def test_a_discount_near_1_is_searched_on_long_paths(discount, rival):
    item = thin(20, 28, 0.4, discount=discount)
    cost = ch.evaluate(item, ch.SS(rival - 1, rival), exact=False)
    assert ch.solve(item, form=ch.SS, exact=False).cost < 1.005 * cost
