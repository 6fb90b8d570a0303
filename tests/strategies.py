"""Small items of every kind. The costs are odd numbers, so that policies rarely tie exactly."""

from hypothesis import strategies as st

import chiang2007 as ch

DEMANDS = {
    "poisson": st.sampled_from([0.3, 1.1, 2.4]).map(ch.Poisson),
    "compound": st.builds(
        ch.CompoundPoisson,
        st.sampled_from([0.4, 0.9]),
        st.sampled_from([{2: 1}, {1: 0.6, 3: 0.4}, {0: 0.2, 2: 0.5, 3: 0.3}]),
    ),
    "negative binomial": st.builds(
        ch.NegativeBinomial, st.sampled_from([0.7, 1.4]), st.sampled_from([1.5, 2.9])
    ),
    "any": st.sampled_from(
        [{1: 1}, {0: 0.7, 3: 0.3}, {0: 0.5, 1: 0.5}, {0: 0.6, 1: 0.1, 2: 0.3}, {0: 0.55, 2: 0.45}]
    ).map(ch.PeriodDemand),
}
SHORTAGES = [ch.Backorder, ch.BackorderPerUnit, ch.LostSales]


@st.composite
def lead_times_within_a_cycle(draw, periods):
    """Two or three values that span at most a cycle, and leave at most two orders open."""
    soonest = draw(st.integers(0, 2 * periods))
    later = draw(st.sets(st.integers(soonest + 1, soonest + periods), min_size=1, max_size=2))
    return {soonest: 0.3} | dict.fromkeys(later, 0.7 / len(later))


@st.composite
def items(draw, demand="compound", shortage=None):
    demand = draw(DEMANDS[demand])
    shortage = shortage or draw(st.sampled_from(SHORTAGES))
    periods = draw(st.integers(1, 3))
    random = st.integers(1, 2 * periods).map(lambda late: {late // 2: 0.3, late: 0.7})
    if shortage is ch.LostSales:
        random = lead_times_within_a_cycle(periods)
    weights = st.lists(st.sampled_from([1, 0, 2.3]), min_size=periods, max_size=periods)
    return ch.Item(
        pattern=draw(st.none() | weights.filter(any)) if demand.divisible else None,
        demand=demand,
        periods=periods,
        lead_time=draw(st.integers(0, 2 * periods + 1) | random),
        holding_cost=draw(st.sampled_from([0.93, 1.71])),
        shortage=shortage(draw(st.sampled_from([8.39, 4.13, 1.87]))),
        fixed_cost=draw(st.sampled_from([5.77, 0, 1.31, 11.3])),
        unit_cost=draw(st.sampled_from([0, 0.67, 2.03])),
        discount=draw(st.sampled_from([1, 0.97, 0.8])),
    )
