"""The (s, S) policy with the least ordering and holding cost among those that meet a fill rate.

Call Q = S - s the span. At a fixed span, raising both levels raises the fill rate and the cost, so
only the least S that meets the target matters; call it S(Q). At a fixed S, a wider span adds lower
positions, so it lowers the fill rate and the cost. Hence S(Q) never falls, and no span between a
and b costs less than the policy (S(a) - b, S(a)). The search is branch and bound: it halves ranges
of spans until that bound rules them out. It finds policies that are best at no shortage cost.

For backorders, and for lost sales at zero lead time, this is a proof. Under lost sales with a lead
time a wider span can serve more, so the search is a heuristic, and also tries the spans near its
best. Where exact figures would be slow there, they come from a simulation.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._checks import InputError
from .._ties import significant
from ..models.cycle_cost import interval_demand, shortfall, surplus
from ..models.item import Item, lead_times, mean_demand, position_suffices
from ..models.lost_sales.cycle import WAY_OUT
from ..models.policy import NEVER_ORDER, SS
from ..models.pricing import performance
from ..models.renewal import MAX_LEVELS, Renewal
from ..models.results import Performance
from .monte_carlo.estimator import Simulator
from .monte_carlo.sample import Sample
from .statistics import half_width
from .windows import economic_order_quantity
from .work import pricing_seconds, warn_if_slow

HIGHEST_TARGET = 1 - 1e-9
QUICK_SECONDS = 2.0  # of `work`; a search by simulation takes about half as long
_TIE = 1e-10  # relative difference in cost below which the narrower span is kept
_ROUNDING = 1e-12  # a fill rate this little below its target meets it
_NEARBY = 3  # spans on each side of the best, where the bound may not hold
_SEARCH_CYCLES, _FINAL_CYCLES = 30_000, 400_000
_SEARCH_TOLERANCE = 0.005  # a simulation splits no range that could save less than this share
_FINALISTS, _RETRIALS = 8, 16  # spans that get a large sample, and samples for a close call


class Figures(NamedTuple):
    """A policy's long-run figures, and half the 99% interval of a simulated fill rate."""

    fill_rate: float
    orders_per_cycle: float
    mean_stock: float
    margin: float = 0.0

    @classmethod
    def of(cls, figures: Performance) -> Figures:
        return cls(figures.fill_rate, figures.orders_per_cycle, figures.mean_stock)

    def meets(self, target: float) -> bool:
        return self.fill_rate - self.margin >= target - _ROUNDING

    def cost(self, item: Item) -> float:
        """Ordering and holding, in money per cycle."""
        return item.fixed_cost * self.orders_per_cycle + item.holding_cost * self.mean_stock


Levels = tuple[int, int]  # s and S
Measure = Callable[[Sequence[Levels]], list[Figures]]


def meet_target(item: Item, target: float, *, exact: bool = True) -> tuple[SS, Figures, str]:
    """The cheapest (s, S) whose fill rate is at least `target`, its figures, and a note.

    Costs are long-run averages, so the item's discount and shortage cost play no part. `exact` is
    as in `solve`.
    """
    if not 0 < target <= HIGHEST_TARGET:
        raise InputError("target_fill_rate", target, "give a share above 0 and at most 0.999999999")
    if not mean_demand(item):
        return NEVER_ORDER, Figures(1.0, 0.0, 0.0), "no demand, so there is nothing to stock"
    if position_suffices(item):
        return *_Search(item, target, _ByRenewal(item)).run(_TIE)[0], ""
    seconds = exact_seconds(item, target)
    search = _Search(item, target, partial(_by_chain, item))
    if not exact:
        if seconds <= QUICK_SECONDS:
            with suppress(InputError):  # some policy on the way is past the size limit after all
                return *search.run(_TIE, _NEARBY)[0], "solved exactly, but for a heuristic search"
        return _estimate(item, target)
    if seconds == math.inf:
        advice = f"this item is past the size limit of an exact search under lost sales; {WAY_OUT}"
        raise InputError("target_fill_rate", target, advice)
    warn_if_slow(seconds, "search")
    return *search.run(_TIE, _NEARBY)[0], ""


def _estimate(item: Item, target: float) -> tuple[SS, Figures, str]:
    """Search on a small sample. Then set the best few spans' levels on a large, fresh one."""
    simulator = Simulator(item, 1.0)
    small = simulator.sample(SS(0, _economic_span(item)), _SEARCH_CYCLES, seed=1, longest=1000)
    rough = _Search(item, target, partial(_by_simulation, simulator, [small], False))
    best = [policy for policy, _ in rough.run(_SEARCH_TOLERANCE)[:_FINALISTS]]
    large = simulator.sample(best[0], _FINAL_CYCLES, seed=2)
    fine = _Search(item, target, partial(_by_simulation, simulator, [large], True))
    fine.settle({policy.S - policy.s: policy.S for policy in best})
    policy, figures = fine.ranked()[0]

    # A slow seller's next unit is dear, so a cheaper policy that may meet the target is rerun.
    worthwhile = figures.cost(item) * (1 - _SEARCH_TOLERANCE)
    if close := [
        levels
        for levels, other in fine.known.items()
        if other.fill_rate + other.margin >= target and other.cost(item) < worthwhile
    ]:
        samples = (simulator.sample(policy, _FINAL_CYCLES, 3 + i) for i in range(_RETRIALS))
        retried = _by_simulation(simulator, samples, True, close)
        for levels, other in zip(close, retried, strict=True):
            if other.meets(target) and other.cost(item) < figures.cost(item):
                policy, figures = SS(*levels), other
    note = (
        f"an estimate by simulation: the fill rate lies within {figures.margin:.1g} of that shown "
        "(99% interval), and the target is met with that much to spare"
    )
    return policy, figures, note


def _economic_span(item: Item) -> int:
    """The economic order quantity, which says how wide a good span roughly is."""
    return min(round(economic_order_quantity(item, item.holding_cost)), MAX_LEVELS)


def exact_seconds(item: Item, target: float) -> float:
    """The work of a search by `_by_chain`: a few narrow spans, and many wide ones."""
    waiting = _Search(item, target, _ByRenewal(item))  # as if the lost sales were backordered
    waiting.settle({1: 1})
    level = waiting.levels[1]
    span = _economic_span(item) + round(significant(mean_demand(item)))
    narrow, wide = SS(level - 1, level), SS(level, level + span)
    return 20 * pricing_seconds(item, narrow) + 100 * pricing_seconds(item, wide)


class _Search:
    """Branch and bound over the span. It asks for many policies at once, as a simulation likes."""

    def __init__(self, item: Item, target: float, measure: Measure) -> None:
        self.item, self.target, self.measure = item, target, measure
        self.known: dict[Levels, Figures] = {}
        self.levels: dict[int, int] = {}  # S(Q)

    def run(self, tolerance: float, nearby: int = 0) -> list[tuple[SS, Figures]]:
        """Settle spans until no other could save more than the share `tolerance`.

        Then settle those within `nearby` of the best, whatever the bound says.
        """
        item, mean = self.item, mean_demand(self.item)
        cover = self.target * mean * (1 + max(lead_times(item)) / item.periods)

        def guess(span: int, S: float) -> int:
            # S stays put while nearly every review orders.
            return round(significant(S + max(span - mean, 0)))

        self.settle({span: guess(span, cover) for span in (1, _economic_span(item))})
        widest = max(self._widest(self._least()), *self.levels)
        spans = {math.ceil(widest / 2**i) for i in range(widest.bit_length())} - set(self.levels)
        self.settle({span: guess(span, self.levels[1]) for span in spans})

        ranges = list(pairwise(sorted(self.levels)))
        while ranges := self._promising(ranges, self._least() * (1 - tolerance)):
            self.settle({(a + b) // 2: (self.levels[a] + self.levels[b]) // 2 for a, b in ranges})
            ranges = [half for a, b in ranges for half in pairwise((a, (a + b) // 2, b))]
        while True:
            best = self.ranked()[0][0]
            around = range(max(best.S - best.s - nearby, 1), best.S - best.s + nearby + 1)
            if not (untried := {span: best.S for span in around if span not in self.levels}):
                return self.ranked()
            self.settle(untried)

    def settle(self, guesses: Mapping[int, int]) -> None:
        """Find S(Q) for each span Q, by ever longer steps from a guess, and then by halving."""
        too_low = {span: span - 1 if self.item.shortage.loses_sales else 0 for span in guesses}
        trials, step = {span: max(S, too_low[span] + 1) for span, S in guesses.items()}, 1
        while trials:
            self._learn([(S - span, S) for span, S in trials.items()])
            for span, S in list(trials.items()):
                meets = self.known[S - span, S].meets(self.target)
                (self.levels if meets else too_low)[span] = S
                low, high = too_low[span], self.levels.get(span, S + step + 1)
                further = S - step if meets else S + step
                trials[span] = further if low < further < high else (low + high) // 2
                if high - low == 1:
                    del trials[span]
            step *= 3

    def ranked(self) -> list[tuple[SS, Figures]]:
        """The best policy of each settled span, from the cheapest on."""
        tie = self._least() * (1 + _TIE)
        spans = sorted(self.levels, key=lambda q: (self._rounded_cost(q, tie), q))
        return [(SS(self.levels[q] - q, self.levels[q]), self._best(q)) for q in spans]

    def _rounded_cost(self, span: int, tie: float) -> float:
        cost = self._best(span).cost(self.item)
        return -math.inf if cost <= tie else significant(cost)

    def _promising(self, ranges: list[tuple[int, int]], cost: float) -> list[tuple[int, int]]:
        """The ranges between settled spans inside which the bound allows less than `cost`."""
        tops = {(a, b): min(self.levels[a], self.levels[b]) for a, b in ranges if b - a > 1}
        self._learn([(S - b, S) for (_, b), S in tops.items()])

        def bound(b: int, S: int) -> float:
            corner = self.known[S - b, S]  # under lost sales its span may have been cut to S
            orders = min(corner.orders_per_cycle, self._best(b).orders_per_cycle)
            return corner._replace(orders_per_cycle=orders).cost(self.item)

        return [(a, b) for (a, b), S in tops.items() if bound(b, S) < cost]

    def _widest(self, cost: float) -> int:
        """A span past which holding alone exceeds `cost`.

        If a delivery puts n units on the shelf, the k-th waits k / μ - 1 cycles or more on average
        (Wald's identity). At fill rate f the mean of n is at least f Q, or Q under lost sales, so
        the mean stock is at least f (n / 2 - μ).
        """
        shelved = 2 * (cost / self.item.holding_cost / self.target + mean_demand(self.item))
        return math.ceil(
            significant(shelved if self.item.shortage.loses_sales else shelved / self.target)
        )

    def _learn(self, levels: list[Levels]) -> None:
        if new := [pair for pair in levels if pair not in self.known]:
            self.known.update(zip(new, self.measure(new), strict=True))

    def _best(self, span: int) -> Figures:
        return self.known[self.levels[span] - span, self.levels[span]]

    def _least(self) -> float:
        return min(self._best(span).cost(self.item) for span in self.levels)


class _ByRenewal:
    """What `performance` gives where the position sums up the state, from tables made once."""

    def __init__(self, item: Item) -> None:
        self.item, self.mean = item, mean_demand(item)
        self.during, end, self.own = interval_demand(item, item.periods, 1.0, lead_times(item))
        before = interval_demand(item, 0, 1.0, lead_times(item)).end
        self.short = end - np.pad(before, (0, len(end) - len(before)))
        self._tabulate(64)

    def __call__(self, levels: Sequence[Levels]) -> list[Figures]:
        return [self._figures(s, S) for s, S in levels]

    def _figures(self, s: int, S: int) -> Figures:
        if S - s > len(self.visits):
            if S - s > MAX_LEVELS:
                advice = (
                    f"with these costs the search spans over {MAX_LEVELS:,} levels, the size "
                    "limit; count in larger units, or check the costs and the target"
                )
                raise InputError("fixed_cost", self.item.fixed_cost, advice)
            self._tabulate(min(4 * (S - s), MAX_LEVELS))
        low = max(s, 0) + 1  # positions below this hold nothing and serve nothing
        visits, total = self.visits[low - S - 1 :], float(self.totals[S - s - 1])
        served = self.totals[S - low] - visits @ self.unmet.between(low, S) / self.mean
        stock = visits @ self.stock.between(low, S)
        return Figures(float(served) / total, self.orders / total, float(stock) / total)

    def _tabulate(self, span: int) -> None:
        self.stock = surplus(np.pad(self.during, (0, span)))
        self.unmet = shortfall(np.pad(self.short, (0, span)))
        renewal = Renewal(self.stock, self.own, 0.0, 1.0, lost_sales=False)
        _, shares, self.orders = renewal.visits(SS(0, span))
        self.visits, self.totals = shares[::-1].copy(), np.cumsum(shares)


def _by_chain(item: Item, levels: Sequence[Levels]) -> list[Figures]:
    return [Figures.of(performance(item, SS(max(s, 0), S))) for s, S in levels]


def _by_simulation(
    simulator: Simulator, samples: Iterable[Sample], cautious: bool, levels: Sequence[Levels]
) -> list[Figures]:
    """Estimates, with their margins if `cautious`."""
    policies = [SS(max(s, 0), S) for s, S in levels]
    tallies = [simulator.tally(policies, sample) for sample in samples]
    orders, stock, lost, _ = simulator.outcome(np.concatenate(tallies, axis=1))
    served = 1 - lost / mean_demand(simulator.item)
    margins = half_width(served) if cautious else np.zeros(len(policies))
    means = np.column_stack([served.mean(axis=0), orders.mean(axis=0), stock.mean(axis=0), margins])
    return [Figures(*row) for row in means.tolist()]
