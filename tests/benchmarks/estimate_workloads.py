"""Timed jobs for `solve(exact=False)`. The aim is half a second, or two seconds with a cap."""

from dataclasses import replace

import chiang2007 as ch


def weekly(mean, lead_time, **changes):
    item = ch.Item(
        demand=ch.NegativeBinomial(mean, 3 * mean),
        periods=7,
        lead_time=lead_time,
        holding_cost=0.05,
        shortage=ch.LostSales(15),
        unit_cost=10,
        fixed_cost=25,
    )
    return replace(item, **changes)


ITEMS = {
    "0.5 a week, 13 weeks' lead time": weekly(0.5, 91),
    "50 a week, 3 weeks' lead time": weekly(50, 21),
    "10,000 a week, 13 weeks' lead time": weekly(10_000, 91),
    "the same with K = 0 and a discount": weekly(10_000, 91, fixed_cost=0, discount=0.998),
    "200 a week, a pattern, 2 to 6 weeks' lead time": weekly(
        200, {14: 0.4, 18: 0.3, 23: 0.2, 42: 0.1}, pattern=[1, 1, 1, 1, 2, 3, 1]
    ),
}


def estimate(name):
    def job():
        assert ch.solve(ITEMS[name], form=ch.SS, exact=False).estimated

    return job


def capped(mean, lead_time, margin):
    demand, shortage = ch.Poisson(mean), ch.LostSales(margin)
    item = ch.Item(demand=demand, lead_time=lead_time, holding_cost=1, shortage=shortage)

    def job():
        assert ch.solve(item, form=ch.CappedSS, exact=False).policy.cap

    return job
