"""The studies behind the chapter on simple rules."""

import numpy as np
import pytest
from chapters import cells

import chiang2007 as ch
from book.studies import learned, settling


def test_the_page_shows_the_projected_rule_that_the_study_ran():
    (source,) = (x.source for x in cells("book/beyond/simple_rule") if "def projected" in x.source)
    page = {}
    exec(f"from statistics import NormalDist\n{source}", page)
    states = np.random.default_rng(0).integers(9, size=(8, 200)).astype(float)
    studied = learned.projected(states[0], list(states[1:]), level=14.2, share=0.6, noise=30)
    shown = [page["projected_order"](x, rest, 14.2, 0.6, noise=30) for x, *rest in states.T]
    assert shown == studied.tolist() and len(set(shown)) > 3


def test_the_studies_simulators_give_an_exact_cost():
    item = ch.Item(demand=ch.Poisson(5), lead_time=2, holding_cost=1, shortage=ch.LostSales(4))
    policy, demands = ch.CappedSS(16, 17, 5), np.random.default_rng(0).poisson(5, (1200, 300))
    capped = learned.costs(lambda *state: learned.capped(*state, policy), demands, 2, 4)
    assert capped.mean() == pytest.approx(ch.evaluate(item, policy), rel=0.01)

    item = ch.Item(
        demand=ch.NegativeBinomial(4, 12),
        periods=3,
        lead_time=5,
        holding_cost=1,
        shortage=ch.LostSales(4),
        fixed_cost=2,
    )
    s, S = np.full((2, 200), 8), np.full((2, 200), 13)
    runs = settling.play([item] * 200, s, S, np.array([0, 1]), 2000, 0)
    assert runs.mean(axis=1) == pytest.approx(ch.evaluate(item, ch.SS(8, 13)), rel=0.01)
