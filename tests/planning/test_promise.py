"""The default fit, the replay and the warnings, on histories whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest

import chiang2007 as ch
from chiang2007.planning.columns import checked
from chiang2007.planning.fit import fit_predictive
from chiang2007.planning.hindsight import history_warnings, outliers, replay
from chiang2007.planning.inputs import WARNING, History, ItemRow, Items
from chiang2007.planning.planner import Planner

COSTS = {"holding_cost": 1, "shortage": "backorder", "shortage_cost": 19, "fixed_cost": 5}
WEEK = np.array([1, 1, 1, 1, 2, 3, 0])  # from Monday


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def planner(sales, first_weekday=None, items=None, fit=None, review_day=None, **defaults):
    """The planner of a history with an item for each row of `sales`."""
    series = {str(i): np.array(row, dtype=float) for i, row in enumerate(sales)}
    labels = [f"p{t}" for t in range(len(series["0"]))]
    history = History("sales", labels, series, first_weekday=first_weekday)
    return Planner(items, history, COSTS | defaults, fit=fit, review_day=review_day)


def plans(*inputs, **options):
    return list(planner(*inputs, **options))


def fitted_mean(sales):
    return fit_predictive(np.array(sales, dtype=float), 1, 2)[0].demand.mean


def gap(rows, truth):
    """The mean fill rate promised, less that which the true demand gets."""
    got = [ch.performance(truth, ch.SS(row["s"], row["S"])).fill_rate for row in rows]
    return np.mean([row["fill_rate"] for row in rows]) - np.mean(got)


def warned(sales, week=1):
    return " ".join(history_warnings(np.array(sales, dtype=float), range(len(sales)), week))


def test_a_short_history_keeps_its_promise(rng):
    truth = ch.Item(
        demand=ch.NegativeBinomial(9, 36), lead_time=2, holding_cost=1, shortage=ch.Backorder(19)
    )
    sales = rng.negative_binomial(3, 0.25, (300, 12))
    assert gap(plans(sales, lead_time=2, fit="moments"), truth) > 0.02
    assert -0.03 < gap(plans(sales, lead_time=2), truth) < 0.01


def test_the_variance_is_that_of_a_window(rng):
    # Each burst is sold twice, on successive days: a week has 6 whole bursts and 2 halves.
    bursts = rng.negative_binomial(2, 0.2, 40_001).astype(float)
    fit, _ = fit_predictive(bursts[1:] + bursts[:-1], periods=4, lead_time=3)
    assert fit.demand.variance == pytest.approx((6 * 4 + 2) * 40 * 4 / 7, rel=0.05)


def test_the_variance_allows_for_errors_in_the_fit(rng):
    sales = rng.normal(1000, 100, (3000, 24))
    variances = [fit_predictive(row, 1, 2)[0].demand.variance for row in sales]
    weights = np.abs(np.fft.fft(np.ones(3), 24)[1:]) ** 2  # σ² is a weighted sum of χ² variables
    freedom = weights.sum() ** 2 / (weights @ weights)
    expected = 100**2 * (1 + 3 / 24) * freedom / (freedom - 2)
    assert np.mean(variances) == pytest.approx(expected, rel=0.03)


def test_a_new_steady_seller_is_fitted_from_its_first_sale():
    sold = [3, 4, 5, 1, 6, 2, 8, 7, 4, 4, 5, 11]
    late, blank = plans([[0] * 9 + sold, [np.nan] * 9 + sold])
    assert "12 periods, leaving out 9 zero(s) before the first sale (cycle mean 5," in late["note"]
    assert {**late, "item": "", "note": ""} == {**blank, "item": "", "note": ""}


@pytest.mark.parametrize("length", [24, 365])
@pytest.mark.parametrize("expected_sales", [1, 2, 4, 12])
def test_slow_movers_means_add_up_to_what_was_sold(rng, length, expected_sales):
    sales = rng.random((1000, length)) < expected_sales / length
    assert 1 <= sum(map(fitted_mean, sales)) / sales.mean(axis=1).sum() < 1.06


def test_one_sale_is_spread_over_the_whole_history():
    sales = [0] * 1459 + [5]
    (row,) = plans([sales], periods=7, lead_time=3)
    assert fitted_mean(sales) == pytest.approx(5 / 1460) and row["S"] <= 5
    assert "too few sales to promise a fill rate (in 1 of 1460 periods)" in row["warning"]


def test_every_period_counts_alike_in_the_variance(rng):
    sales = np.append(90.0, rng.poisson(5, 39) + 1)
    variances = [fit_predictive(np.roll(sales, k), 1, 6)[0].demand.variance for k in (0, 20, 39)]
    assert variances == pytest.approx([variances[0]] * 3)


def test_lumpy_items_with_no_warning_keep_their_promise(rng):
    sizes = np.bincount(np.ceil(rng.lognormal(1.2, 0.9, 2000)).astype(int)) / 2000
    pmf = np.append(0.6, 0.4 * sizes[1:])
    truth = ch.Item(
        demand=ch.PeriodDemand(pmf), lead_time=1, holding_cost=1, shortage=ch.Backorder(19)
    )
    rows = plans(rng.choice(len(pmf), (300, 30), p=pmf), lead_time=1, target_fill_rate=0.95)
    unwarned = [row for row in rows if not row["warning"]]
    assert len(unwarned) > 200 and abs(gap(unwarned, truth)) < 0.03


def test_too_few_sales_are_counted_and_not_weighed():
    rows = plans([[0] * 24, [50, 0] * 9 + [0] * 6, [1, 0] * 12, [9] * 8 + [np.nan] * 16])
    assert ["too few sales" in row["warning"] for row in rows] == [True, True, False, False]


def test_the_barest_histories():
    never, once, blank = plans([[0, 0, 0], [np.nan, np.nan, 4], [np.nan] * 3], lead_time=5)
    assert (never["S"], never["replayed_fill_rate"]) == (0, None)
    assert once["S"] > 24 and "short history" in once["note"]
    assert "no figures" in blank["note"]


@pytest.mark.parametrize(("review_day", "periods"), [(0, 7), (4, 7), (5, 14)])
def test_a_review_day_brings_in_the_weekdays(rng, review_day, periods):
    sales = rng.poisson(10 * np.resize(np.roll(WEEK, -2), 7000), (1, 7000))  # from a Wednesday
    (row,) = plans(sales, 2, review_day=review_day, periods=periods, lead_time=2)
    truth = ch.Item(
        demand=ch.Poisson(90 * periods / 7),
        periods=periods,
        pattern=np.resize(np.roll(WEEK, -review_day), periods).tolist(),
        lead_time=2,
        holding_cost=1,
        shortage=ch.Backorder(19),
        fixed_cost=5,
    )
    assert row["S"] == pytest.approx(ch.solve(truth).policy.S, abs=2)
    assert row["replayed_fill_rate"] == pytest.approx(row["fill_rate"], abs=0.005)
    assert abs(row["S"] - ch.solve(replace(truth, pattern=None)).policy.S) > 3


def test_noise_is_no_pattern(rng):
    days = np.arange(56) % 7
    sales = rng.poisson(2, (200, 56)).astype(float)
    fitted = [fit_predictive(row, 7, 2, days)[1] for row in sales]
    spread = np.mean([0 if week is None else week.std() for week in fitted])
    assert spread < 0.5 * sales.reshape(200, 8, 7).mean(axis=1).std(axis=1).mean()


def test_a_review_day_that_is_missing_or_of_no_use(rng):
    sales = rng.poisson(10 * np.resize(WEEK, 56), (1, 56))
    assert "give --review-day" in plans(sales, 0, periods=7)[0]["note"]
    assert "multiple of 7" in plans(sales, 0, review_day=1, periods=3)[0]["note"]
    with pytest.raises(ValueError, match="history of days"):
        plans(sales, review_day=1, periods=7)


def test_moments_is_fit_demand_with_nothing_added():
    sales = [0, 0] + [8, 9] * 10 + [0] * 19 + [9, 7] * 8
    (row,) = plans([sales], 0, fit="moments", periods=7, lead_time=3)
    fit = ch.fit_demand(sales, 7)
    item = ch.Item(
        demand=fit.demand,
        periods=7,
        lead_time=3,
        holding_cost=1,
        shortage=ch.Backorder(19),
        fixed_cost=5,
    )
    assert (ch.SS(row["s"], row["S"]), row["note"]) == (ch.solve(item).policy, fit.note)


@pytest.mark.parametrize(("lost", "served"), [(False, [3, 2, 0, 3, 0]), (True, [3, 2, 0, 4, 1])])
def test_a_replay_by_hand(lost, served):
    # The review of period 2 orders 7 units, or 5 under lost sales. They arrive in period 3.
    sales = np.array([3.0, 4, 2, 4, 1])
    shortage = ch.LostSales(1) if lost else ch.Backorder(1)
    item = ch.Item(demand=ch.Poisson(6), periods=2, lead_time=1, holding_cost=1, shortage=shortage)
    rate = replay(sales, ch.SS(2, 5), item)
    assert rate == pytest.approx(sum(served) / 14)


@pytest.mark.parametrize("shortage", [ch.Backorder(1), ch.LostSales(1)])
@pytest.mark.parametrize("lead_time", [0, 2, 4])
def test_a_long_replay_finds_the_exact_fill_rate(rng, shortage, lead_time):
    item = ch.Item(
        demand=ch.Poisson(6), periods=3, lead_time=lead_time, holding_cost=1, shortage=shortage
    )
    policy, sales = ch.SS(3 + lead_time, 9 + lead_time), rng.poisson(2, 90_000).astype(float)
    sales[rng.random(len(sales)) < 0.05] = np.nan
    rate = replay(sales, policy, item)
    assert rate == pytest.approx(ch.performance(item, policy).fill_rate, abs=0.008)


def test_a_replay_obeys_the_cap():
    # After the first period's 5 units, 2 arrive in each, where 3 are wanted.
    sales, rule = np.array([5.0, 3, 3, 3]), ch.CappedSS(4, 5, 2)
    item = ch.Item(demand=ch.Poisson(3), holding_cost=1, shortage=ch.LostSales(1))
    assert replay(sales, rule, item) == pytest.approx(11 / 14)


def test_a_capped_plan_is_what_the_library_gives():
    item = ch.Item(demand=ch.Poisson(2), lead_time=2, holding_cost=1, shortage=ch.LostSales(4))
    lost = {"demand_mean": 2, "lead_time": 2, "holding_cost": 1, "shortage": "lost", "stock": 0}
    kinds = [{}, {"shortage": "backorder"}, {"target_fill_rate": 0.9, "lead_time": 0}]
    items = Items([], [ItemRow("a", "line 2", checked(kind)) for kind in kinds])
    capped = Planner(items, None, lost | {"shortage_cost": 4}, capped=True)
    row, *uncapped = capped
    rule = ch.solve(item, form=ch.CappedSS, exact=False).policy
    assert capped.headings[-3:] == ["order", "warning", "cap"]
    assert (row["s"], row["S"], row["cap"], row["order"]) == (rule.s, rule.S, rule.cap, rule.cap)
    assert all(x["cap"] is None and "no cap" in x["note"] for x in uncapped)

    plain = Planner(items, None, lost | {"shortage_cost": 4})
    note = next(iter(plain))["note"]
    assert "cap" not in plain.headings and "--capped" in note and "CappedSS" not in note


def test_a_given_demand_is_replayed_too(rng):
    items = Items(["demand_mean"], [ItemRow("0", "line 2", {"demand_mean": 5})])
    (row,) = plans(rng.poisson(15, (1, 50)), items=items)
    assert row["replayed_fill_rate"] < 0.7 and f"{WARNING}on its own history" in row["note"]


def test_stock_outs_are_named():
    steady = [7, 9, 8, 10, 8] * 4
    assert "(6 periods, 20 to 25) looks like a stock-out or a closure" in warned(
        steady + [0] * 6 + steady
    )
    assert "the end of its sales" in warned(steady * 2 + [0] * 6)
    assert "seasons" not in warned(steady + [0] * 15 + steady)
    assert not warned([0] * 15 + steady)
    assert not warned([7, 8, 9, 8, 7, 0, 0] * 30, week=7)


def test_a_shut_shop_is_named_once_and_changes_no_plan(rng):
    sales = rng.poisson([[20], [9], [5], [0.3]], (4, 200))
    sales[:, 50:58] = sales[:, 140:146] = sales[1, 90:99] = 0
    shop = planner(sales)
    (message,) = shop.messages
    assert "(8 periods, p50 to p57 and 6 periods, p140 to p145)" in message and "shut" in message
    rows = list(shop)
    assert [bool(row["warning"]) for row in rows] == [False, True, False, False]
    assert "p90 to p98) looks like a stock-out" in rows[1]["warning"]
    assert [row["cost"] for row in rows] == [plans([alone])[0]["cost"] for alone in sales]
    assert not planner(sales, fit="moments").messages


def test_a_stock_out_beside_idle_items_is_no_closure(rng):
    sales = np.array([rng.poisson(20, 100), np.arange(100) % 30 == 0, np.zeros(100)])
    sales[0, 40:48] = 0
    shop = planner(sales)
    assert not shop.messages and "stock-out" in next(iter(shop))["warning"]
    assert not planner(rng.poisson(9 * np.resize(WEEK, 364), (5, 364)), 0).messages  # Sundays


@pytest.mark.parametrize("slips", [[400], [4006381333931], [700, 500]])
def test_a_figure_that_dominates_is_named_with_the_plan_without_it(rng, slips):
    sales = np.tile(rng.poisson(9.0, 80), (2, 1)).astype(float)
    sales[0, 30 : 30 + len(slips)], sales[1, 30 : 30 + len(slips)] = slips, np.nan
    slipped, clean = plans(sales, lead_time=2)
    assert all(f"{x} units (p{t})" in slipped["warning"] for t, x in enumerate(slips, 30))
    assert f"would be s = {clean['s']}, S = {clean['S']}" in slipped["warning"]
    assert not clean["warning"] and not plans(sales, fit="moments")[0]["warning"]


def test_lumps_are_no_outliers(rng):
    shape = (600, 104)
    sizes = np.vstack([rng.geometric(0.1, shape), np.ceil(rng.lognormal(1.5, 1, shape))])
    sales = sizes * (rng.random(sizes.shape) < rng.uniform(0.01, 0.4, (len(sizes), 1)))
    assert np.mean([len(outliers(row)) for row in sales]) < 0.003
    assert not len(outliers(np.array([1.0, 0] * 50 + [12])))


def test_seasons_are_named(rng):
    months, days = np.arange(48), np.arange(365)
    assert "seasons" in warned(rng.poisson(np.where(months % 12 == 11, 60, 20)))
    assert "seasons" in warned(rng.poisson(9 + 5 * np.cos(days * 2 * np.pi / 365)), week=7)
    assert not warned(rng.poisson(np.linspace(20, 60, 48)))
    assert not warned(np.resize(WEEK + 1, 365), week=7)


@pytest.mark.parametrize(("length", "week"), [(24, 1), (104, 1), (364, 7)])
def test_false_alarms_are_rare(rng, length, week):
    shape = (250, length)
    lumpy = (rng.random(shape) < 0.15) * rng.geometric(0.1, shape)
    weekly = rng.poisson(5 * np.resize(WEEK if week == 7 else 1, length), shape)
    sales = [*lumpy, *weekly, *rng.poisson(0.5, shape), *rng.negative_binomial(3, 0.25, shape)]
    assert np.mean([bool(warned(row, week)) for row in sales]) < 0.012
