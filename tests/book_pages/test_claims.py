"""The propositions of chapters 4, 7 and 8 on inputs that could break them, and their studies."""

import importlib
from dataclasses import replace
from itertools import islice

import numpy as np
import pandas as pd
import pytest

import chiang2007 as ch
from book.studies.claims import best_departure
from book.studies.convergence import proved_position
from book.studies.random_items import extra_cost, random_items, spread
from chiang2007.models.lost_sales.bellman import optimum
from chiang2007.models.lost_sales.grid import Truncation
from chiang2007.notebook import stored
from chiang2007.paper import BASE_CASE, cycle_cost, finite_horizon, hadley_whitin_level


def test_a_finer_clock_is_kinder_to_hadley_and_whitin():  # Proposition 4.1
    rng, strictly = np.random.default_rng(41), 0
    for item in islice(random_items(41, ch.BackorderPerUnit, fixed_cost=0, discount=1), 60):
        item = replace(item, holding_cost=item.shortage.cost * rng.uniform(0.3, 1.5))
        level = hadley_whitin_level(item)
        clocks = item, item.with_periods(item.periods * int(rng.integers(2, 9)))
        best = np.array([ch.solve(clock).cost for clock in clocks])
        extra = np.array([cycle_cost(clock, level) for clock in clocks]) - best
        assert extra[1] <= extra[0] + 1e-9 and best[1] >= best[0] - 1e-9
        strictly += extra[1] < extra[0] - 1e-9
    assert strictly > 10


def test_the_values_bound_the_optimum_and_the_policy():  # Proposition 7.1
    for item in islice(random_items(71, ch.LostSales, 5, holding_cost=0.5), 15):
        recursion, best, beta = finite_horizon(item, 12), ch.solve(item).cost, item.discount
        goods = beta * item.unit_cost * item.demand.moments(1).mean
        for n in 1, 2, 5, 12:
            before, after = recursion.values[n - 1 : n + 1]
            change = after - before + (1 - beta) * before[0] - goods
            cost = ch.evaluate(item, recursion.policy(n))
            assert change.min() - 1e-7 <= best <= cost + 1e-7 <= change.max() + 2e-7


def test_no_optimal_order_passes_the_proved_position():  # Proposition 7.2
    rng, reached = np.random.default_rng(72), 0
    for item in islice(random_items(72, ch.LostSales), 40):
        item = replace(  # thin margins make the limit tight
            item,
            demand=ch.Poisson(spread(rng, 0.5, 15)),
            shortage=ch.LostSales(10 + spread(rng, 0.3, 4)),
            fixed_cost=item.fixed_cost / 50,
            discount=min(item.discount, 0.95),
        )
        top = proved_position(item)
        highest = optimum(item, Truncation(2 * top + 10, 2 * top + 10)).policy.S
        assert highest <= top
        reached += highest == top > 0
    assert reached > 3


def test_costs_converge_and_the_policy_settles():  # Propositions 8.1 and 8.2
    for item in islice(random_items(81, ch.Backorder, 50), 25):
        limit, fine, finer = (
            replace(item, continuous=True),
            item.with_periods(10**4),
            item.with_periods(2 * 10**4),
        )
        policy = ch.solve(finer).policy
        ideal, first, second = (ch.evaluate(x, policy) for x in (limit, fine, finer))
        assert first - ideal == pytest.approx(2 * (second - ideal), rel=0.01, abs=1e-9)
        assert ch.solve(item.with_periods(10**8)).policy == ch.solve(limit).policy


def just_past_a_tie(item, periods):
    """The item with its shortage cost raised until the coarse clock changes its mind."""

    def costing(cost):
        return replace(item, shortage=ch.Backorder(cost))

    low, high = item.shortage.cost, 3 * item.shortage.cost
    policy = ch.solve(item.with_periods(periods)).policy
    for _ in range(9):
        middle = (low * high) ** 0.5
        same = ch.solve(costing(middle).with_periods(periods)).policy == policy
        low, high = (middle, high) if same else (low, middle)
    return costing(high)


@pytest.mark.parametrize("periods", [1, 2, 10, 100])
def test_the_bound_on_a_coarse_clock(periods):  # Proposition 8.3
    rng, shares = np.random.default_rng(periods), []
    for item in islice(random_items(830 + periods, ch.Backorder, 2000, discount=1), 50):
        shortage = ch.Backorder(item.holding_cost * spread(rng, 0.02, 1000))
        item = replace(item, periods=periods, lead_time=item.lead_time // 8, shortage=shortage)
        item = just_past_a_tie(item, periods)
        extra = extra_cost(replace(item, continuous=True), ch.solve(item).policy) / 100
        shares.append(extra * periods / (9 / 4 + item.holding_cost / item.shortage.cost))
    assert 0.1 < max(shares) <= 1


def test_the_search_for_a_better_order_can_find_one():
    best = ch.solve(BASE_CASE).policy
    assert best_departure(BASE_CASE, best) < 1e-9
    for s, S in (best.s - 1, best.S), (best.s + 1, best.S), (best.s, best.S + 1):
        assert best_departure(BASE_CASE, ch.SS(s, S)) > 1e-6


@pytest.mark.parametrize(
    ("module", "study"),
    [
        ("claims", "optimality"),
        ("claims", "period_length"),
        ("claims", "hadley_whitin"),
        ("claims", "backorder_twin"),
        ("claims", "policy_shape"),
        ("continuous_time", "coarse_clocks"),
        ("convergence", "stopping_rules"),
    ],
)
def test_a_stored_study_starts_as_a_fresh_run_does(module, study):
    rows = getattr(importlib.import_module(f"book.studies.{module}"), study)()
    fresh = pd.DataFrame(islice(rows, 12))
    pd.testing.assert_frame_equal(fresh, stored(study).head(12), check_dtype=False, atol=2e-5)


def test_a_missing_study_is_named():
    with pytest.raises(FileNotFoundError, match=r"absent\.csv .* book/results .* `make results`"):
        stored("absent")


@pytest.mark.parametrize(
    ("overrides", "sentences"),
    [
        (
            "{cycle_days: 1, lead_time_days: 1, unit_penalty: 11.5, discount: 1}",
            ["a day is too long", "That costs nothing extra"],
        ),
        (
            "{demand_rate: 0, unit_penalty: 0, lead_time_days: 25, fixed_cost: 0}",
            ["a day is short enough", "needs a positive holding cost", "not worth stocking"],
        ),
        (
            "{holding_cost: 0, unit_penalty: 10.05, fixed_cost: 0}",
            ["needs a positive holding cost", "It would leave an empty shelf empty"],
        ),
    ],
)
def test_chapter_4_follows_awkward_parameters(papermill, overrides, sentences):
    process, text = papermill("4_conclusions", "-y", overrides)
    assert process.returncode == 0, process.stderr
    assert all(sentence in text for sentence in sentences), text
    assert "nan" not in text.split() and "-0.0" not in text
