"""No answer hangs on the last bits of a float, which differ from one processor to the next."""

import math
from dataclasses import replace

import numpy as np
import pytest

import chiang2007 as ch


def random_item(seed):
    """Round numbers, since those make ties."""
    rng = np.random.default_rng([14, seed])
    mean, periods = float(rng.choice([0.5, 2, 5, 12, 50, 100, 400, 1000])), rng.choice([1, 2, 7])
    late = int(rng.integers(1, 7 * periods))
    return ch.Item(
        demand=ch.Poisson(mean) if rng.random() < 0.6 else ch.NegativeBinomial(mean, 2 * mean),
        periods=periods,
        lead_time=late if rng.random() < 0.7 else {int(rng.integers(late)): 0.75, late: 0.25},
        holding_cost=0.5,
        shortage=ch.LostSales(10 + rng.choice([0.5, 1, 2.5, 5, 20, 200, 5000])),
        fixed_cost=rng.choice([0, 0, 1, 25, 400]),
        unit_cost=10,
        discount=rng.choice([1, 1, 0.99]),
    )


def assert_steady(item, form):
    best = ch.solve(item, form=form, exact=False)
    for towards in 0, math.inf:
        demand = replace(item.demand, mean=math.nextafter(item.demand.mean, towards))
        moved = ch.solve(replace(item, demand=demand), form=form, exact=False)
        assert (moved.policy, moved.estimated) == (best.policy, best.estimated)
        assert moved.cost == pytest.approx(best.cost, rel=1e-9)
        assert (moved.interval or 0) == pytest.approx(best.interval or 0, rel=1e-8)


@pytest.mark.parametrize("seed", range(24))
def test_the_last_bit_of_the_mean_moves_neither_policy_nor_cost(seed):
    assert_steady(random_item(seed), ch.SS if seed % 5 else ch.CappedSS)
