"""The search for a good rule by simulation, on common random numbers.

It starts from the best policy if lost sales waited. It scans widely around that on a small sample,
and refines the best few by pattern search (Hooke and Jeeves, 1961). Then ever more paths choose
among ever fewer policies, as in successive halving (Karnin, Koren and Somekh, 2013). That is a
heuristic, whose error chapter 10 of the book measures.

Of policies that cost the same to eight digits, it takes the least S - s, then S, then cap.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import chain, product

import numpy as np

from ..._arrays import Floats
from ..._ties import significant
from ...models.cycle_cost import StockCost
from ...models.item import mean_demand
from ...models.policy import SS, CappedSS, Rule
from ...models.renewal import Renewal
from ..windows import Windows
from .estimator import Simulator
from .sample import Sample, may_settle_slowly

_SCAN, _REFINE = 10_000, (30_000, 100_000)  # cycles in the first sample, and in the second
# Each further sample's cycles times policies, and the share of the cost that must be at stake.
_DECIDE = ((400_000, 0.0015), (2_000_000, 0.002), (2_500_000, 0.003), (2_500_000, 0.005))
_LONGEST = 1000  # cycles in a path
_SETTLING_PRICE = 0.004  # the share of the long-run cost that settling sooner is worth


def first_guess(windows: Windows) -> Rule:
    """Roughly the best policy if lost sales waited, at π - c a unit. That must be positive."""
    item, (low, before, end) = windows.item, _demand_ahead(windows)
    fixed_cost, keeping, margin = windows.prices
    # Large lots are slow to search, so count them in packs.
    pack = max(int(min(windows.lot / 2000, significant(mean_demand(item)) / 100)), 1)

    def packed(pmf: Floats) -> Floats:
        return np.bincount((np.arange(len(pmf)) + pack // 2) // pack, pmf).astype(float)

    G = StockCost(pack * keeping * packed(before + end) / 2, pack * margin * packed(end))
    demand = packed(windows.window(0, item.periods).demand)
    best = Renewal(G, demand, fixed_cost, item.discount, lost_sales=False).best()[0]
    return nearest(low + pack * best.s, low + pack * best.S)


def search(simulator: Simulator) -> Rule:
    """The cheapest (s, S) policy found among those that order."""
    guess, spread = first_guess(simulator.windows), _spread(simulator.windows)
    steps = np.array([spread / 4, max(spread / 2, _span(guess) / 8), 0])
    ranking = Ranking(simulator, simulator.sample(guess, _SCAN, 1, _LONGEST // 2))
    _scan(ranking, guess, spread)
    best = _refined(ranking, _valleys(ranking, guess, spread), steps)
    # Under a steeper discount, the search's own paths already span all that counts.
    slow = simulator.windows.discount > 0.995 and may_settle_slowly(simulator.windows, best)
    return _after_settling(simulator, best) if slow else best


def search_with_cap(simulator: Simulator, rule: Rule) -> Rule:
    """The cheapest capped policy found, given the best `rule` without a cap."""
    windows, item = simulator.windows, simulator.item
    spread = _spread(windows)
    deviation = significant(math.sqrt(item.demand.moments(item.periods).variance * item.periods))
    ranking = Ranking(simulator, simulator.sample(rule, _SCAN, 1, _LONGEST // 2))
    best, *others = ranking.rank(_capped_guesses(windows, rule, spread, deviation))
    apart = [p for p in others if abs((p.cap or 0) - (best.cap or 0)) > deviation + _span(rule) / 4]
    wider = [p for p in others if (_span(p) > 1) != (_span(best) > 1)]
    steps = [spread / 4, max(deviation / 2, _span(rule) / 8), max(deviation / 4, _span(rule) / 10)]
    return _refined(ranking, [best, *apart[:1], *wider[:1]], np.array(steps))


def _capped_guesses(windows: Windows, rule: Rule, spread: float, deviation: float) -> list[Rule]:
    """A good cap is near a cycle's demand, or what a thin margin lets us sell of it, or one lot."""
    mean, pipeline = significant(mean_demand(windows.item)), windows.pipeline
    caps = [mean + z * deviation for z in (-2, -1, -0.5, -0.2, 0, 0.3, 0.7, 1.5, 2.5)]
    caps += [share * rule.S / pipeline for share in (0.7, 0.85, 1, 1.3, 1.7)]
    caps += [share * _span(rule) + k * mean for share, k in ((0.8, 0), (1, 0), (1, 0.5), (1, 1))]
    starts = list(product([rule.s + z * spread for z in (0, 0.4, 1)] + [rule.S + spread], caps))
    # With a cap it can pay to fill the pipeline, even where lumps made the rule keep it low.
    starts += [(min(cap, mean) * pipeline + z * spread, cap) for cap in caps for z in (0, 1)]
    return [nearest(s, s + span, cap) for s, cap in starts for span in (1, _span(rule))]


def nearest(s: float, S: float, cap: float | None = None) -> Rule:
    """The policy that orders, and has the whole levels nearest to these."""
    top = max(round(S), 1)
    low = min(max(round(s), 0), top - 1)
    if cap is None:
        return SS(low, top)
    most = min(max(round(cap), 1), top)
    return CappedSS(low, min(top, low + most), most)  # a higher S would change no order


class Ranking:
    """The costs of policies on one sample, path by path."""

    def __init__(self, simulator: Simulator, sample: Sample) -> None:
        self.simulator, self.sample = simulator, sample
        self.costs: dict[Rule, Floats] = {}
        self.means: dict[Rule, float] = {}

    def rank(self, policies: Iterable[Rule]) -> list[Rule]:
        """Cheapest first."""
        policies = list(dict.fromkeys(policies))
        if new := [policy for policy in policies if policy not in self.costs]:
            self._add(new, self.sample)
        return sorted(policies, key=lambda p: (self.means[p], _span(p), p.S, p.cap))

    def descend(
        self, starts: list[Rule], steps: Floats, rounds: int, jumps: Iterable[Rule] = ()
    ) -> list[Rule]:
        """Move from each start to its best neighbour or jump, or else halve its steps."""
        walks, pipeline = dict.fromkeys(starts, steps), self.simulator.windows.pipeline
        for _ in range(rounds):
            nearby = {
                at: [*_neighbours(at, sizes, pipeline), *jumps] for at, sizes in walks.items()
            }
            self.rank(chain(*nearby.values()))  # all at once, which is quicker
            best = {at: self.rank(nearby[at])[0] for at in walks}
            walks = {
                best[at]: sizes / 2 if best[at] == at else sizes for at, sizes in walks.items()
            }
        return self.rank(walks)

    def rivals(self, best: Rule, share: float) -> list[Rule]:
        """Up to five policies that, for all the paths show, may beat `best` by that share."""
        room = {}
        for policy in self.rank(self.costs):
            gain = self.costs[best] - self.costs[policy]
            room[policy] = significant(gain.mean() + 3 * gain.std() / math.sqrt(len(gain)))
        likeliest = sorted(room, key=lambda policy: -room[policy])[:5]
        return [policy for policy in likeliest if room[policy] > share * self.means[best]]

    def extend(self, policies: list[Rule], more: Sample) -> Rule:
        """Keep only these policies, follow them along more paths, and return the cheapest."""
        self.costs = {policy: self.costs[policy] for policy in policies}
        self._add(policies, more)
        return self.rank(policies)[0]

    def _add(self, policies: list[Rule], sample: Sample) -> None:
        # A cost of 0 has no digits to keep, so the means have a small floor.
        floor = 1e-3 * self.simulator.windows.prices[1]
        for policy, new in zip(policies, self.simulator.run(policies, sample).cost.T, strict=True):
            self.costs[policy] = np.append(self.costs[policy], new) if policy in self.costs else new
            self.means[policy] = significant(floor + self.costs[policy].mean())


def _refined(ranking: Ranking, starts: list[Rule], steps: Floats) -> Rule:
    """Descend on the scan's sample, then on a larger one, and settle what is still in doubt."""
    simulator, means = ranking.simulator, ranking.means
    leaders = ranking.descend(starts, steps, rounds=5)
    # The noisier the item, the larger the next sample, and the more of the leaders are in doubt.
    first, costs = leaders[0], ranking.costs[leaders[0]]
    noise = round(float(costs.std()) / math.sqrt(len(costs)) / abs(means[first]), 5)
    in_doubt = [p for p in leaders[1:3] if means[p] <= (1 + 2 * noise) * means[first]]
    cycles = round(np.clip(_SCAN * (noise / 0.001) ** 2, *_REFINE))
    ranking = Ranking(simulator, simulator.sample(first, cycles, 2, _LONGEST))
    best = ranking.descend([first, *in_doubt], steps / 3, rounds=3, jumps=leaders)[0]
    for seed, (budget, gain) in enumerate(_DECIDE, 3):
        if rivals := ranking.rivals(best, gain):
            work = len(rivals) + 1 + 3 * len(simulator.windows.supplier.values)  # drawing counts
            more = simulator.sample(first, budget // work, seed, _LONGEST)
            best = ranking.extend([best, *rivals], more)
    return best


def _after_settling(simulator: Simulator, best: Rule) -> Rule:
    """If the start still shows in the search's paths, set the levels again on far longer ones.

    If it shows even there, take the highest levels that cost about as little. Open orders even out
    when a demand falls below one of them, so larger ones do so far sooner.
    """

    def from_both_starts(rules: list[Rule], warm_up: int) -> Floats:
        sample = simulator.sample(best, _SCAN, 9, _LONGEST, warm_up)
        costs = simulator.run(rules * 2, sample, [True] * len(rules) + [False] * len(rules)).cost
        return np.reshape([significant(cost) for cost in costs.mean(axis=0)], (2, -1))

    staggered, empty = from_both_starts([best], 0)
    if empty[0] <= 1.01 * staggered[0] + 1e-9:
        return best
    rules = [nearest(best.s + k * best.S / 50, best.S + k * best.S / 50) for k in range(-12, 8)]
    staggered, empty = from_both_starts(rules, 4000)
    if not simulator.staggered:
        return rules[int(empty.argmin())]
    least = int(staggered.argmin())
    if empty[least] <= 1.03 * staggered[least]:
        return rules[least]
    cheap = np.flatnonzero(staggered <= (1 + _SETTLING_PRICE) * staggered[least])
    return rules[int(cheap[-1])]


def _scan(ranking: Ranking, guess: Rule, spread: float) -> None:
    """Rank policies far and wide about the guess."""
    windows = ranking.simulator.windows
    stride = _stride(windows, guess)
    spans = [1, *(span for k in range(-3, 3) if (span := _span(guess) + k * stride / 2) > 1)]
    scan = [(guess.s - z * spread, span) for z in (-0.3, 0, 0.4, 0.8, 1.3, 2) for span in spans]
    # A thin margin may not pay for covering the lead time.
    lower = np.linspace(0, 0.8, 5) * guess.s
    scan += [(s, span) for s in lower for span in (1, _span(guess), windows.lot)]
    best = ranking.rank(nearest(s, s + span) for s, span in scan)[0]
    if not windows.margin_over(10):  # then there is also a valley for each number of open orders
        ranking.rank(nearest(best.s + d, best.S + d) for d in np.linspace(-0.2, 0.2, 25) * guess.s)


def _valleys(ranking: Ranking, guess: Rule, spread: float) -> list[Rule]:
    """The best policy of the scan, and the best in a few other valleys of the cost."""
    windows = ranking.simulator.windows
    mean, stride = significant(mean_demand(windows.item)), _stride(windows, guess)
    best, *others = ranking.rank(ranking.costs)
    wider = [p for p in others if abs(_span(p) - _span(best)) > stride / 2]
    close = [p for p in others if ranking.means[p] < 1.03 * ranking.means[best]]
    guessed = [p for p in close if p in wider and _span(p) == _span(guess)]
    apart = [p for p in close if abs(p.s - best.s) > max(_span(best), mean) / 2 + spread]
    return [best, *wider[:1], *guessed[:1], *apart[:1]]


def _stride(windows: Windows, guess: Rule) -> float:
    """There is a valley in S for each number of cycles that an order lasts, this far apart."""
    return max(significant(mean_demand(windows.item)), _span(guess) / 5)


def _neighbours(policy: Rule, steps: Floats, pipeline: int) -> list[Rule]:
    """The policy, and those that the three steps shift, widen or narrow, or cap otherwise."""
    shift, width, cap = np.maximum(steps, 1)
    moves = [(0, 0, 0), (shift, shift, 0), (width, 0, 0), (0, width, 0), (shift, shift - width, 0)]
    if policy.cap:
        moves += [(0, 0, cap), (0, cap, cap), (shift, shift, -cap), (-cap / 2, cap / 2, cap)]
        moves += [(k * cap * pipeline, k * cap * pipeline, k * cap) for k in (1, 4)]  # kept full
    return [
        nearest(policy.s + k * ds, policy.S + k * dS, policy.cap and policy.cap + k * dc)
        for ds, dS, dc in moves
        for k in (1, -1)
    ]


def _demand_ahead(windows: Windows) -> tuple[int, Floats, Floats]:
    """`Windows.ahead`, whatever the last order's lead time."""
    (low, before, end), supplier = windows.ahead, windows.supplier
    shares = np.bincount(supplier.transitions()[1], supplier.pmf)
    return low, shares @ before, shares @ end


def _spread(windows: Windows) -> float:
    """The standard deviation of the demand that an order must cover."""
    pmf = _demand_ahead(windows)[2]
    units = np.arange(len(pmf))
    return significant(math.sqrt(pmf @ (units - pmf @ units) ** 2 + 0.01))


def _span(policy: Rule) -> int:
    return policy.S - policy.s
