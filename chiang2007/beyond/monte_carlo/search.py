"""The search for a good (s, S) policy by simulation.

It starts from the best policy if lost sales waited. It scans widely around that on a small sample,
walks downhill, and lets ever larger samples choose among ever fewer policies.
That is a heuristic, whose error chapter 10 of the book measures.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import chain

import numpy as np

from ..._arrays import Floats
from ...models.cycle_cost import StockCost
from ...models.item import mean_demand
from ...models.policy import SS
from ...models.renewal import Renewal
from ..windows import Windows
from .estimator import Simulator
from .sample import Sample

_SCAN, _REFINE = 10_000, (30_000, 100_000)  # cycles in the first sample, and in the second
_DECIDE = 2_500_000  # cycles times policies, in each further sample
_GAINS = (0.0015, 0.003, 0.005)  # what must be at stake for each of those
_LONGEST = 1000  # cycles in a path


def first_guess(windows: Windows) -> SS:
    """Roughly the best policy if lost sales waited, at π - c a unit. That must be positive."""
    item, (low, before, end) = windows.item, windows.ahead
    fixed_cost, keeping, margin = windows.prices
    pack = max(int(min(windows.lot / 2000, mean_demand(item) / 100)), 1)  # large lots are slow

    def packed(chances: Floats) -> Floats:
        return np.bincount((np.arange(len(chances)) + pack // 2) // pack, chances).astype(float)

    G = StockCost(pack * keeping * packed(before + end) / 2, pack * margin * packed(end))
    demand = packed(windows.window(0, item.periods).demand)
    best = Renewal(G, demand, fixed_cost, item.discount, lost_sales=False).best()[0]
    return nearest(low + pack * best.s, low + pack * best.S)


def search(simulator: Simulator) -> SS:
    """The cheapest policy found among those that order."""
    guess, (_, _, end) = first_guess(simulator.windows), simulator.windows.ahead
    units = np.arange(len(end))
    spread = math.sqrt(end @ (units - end @ units) ** 2)  # of the demand that an order must cover
    steps = np.array([spread / 4, max(spread / 2, _span(guess) / 8)])
    race = Race(simulator, simulator.sample(guess, _SCAN, 1, _LONGEST // 2))
    leaders = race.descend(_valleys(race, guess, spread), steps, rounds=5)

    # The noisier the item, the larger the next sample, and the more of the leaders are in doubt.
    first, costs = leaders[0], race.costs[leaders[0]]
    noise = (
        costs.std() / math.sqrt(len(costs)) / (abs(race.mean(first)) or 1)
    )  # 0 if all is certain
    in_doubt = [p for p in leaders[:3] if race.mean(p) <= (1 + 2 * noise) * race.mean(first)]
    cycles = np.clip(_SCAN * (noise / 0.001) ** 2, *_REFINE)
    race = Race(simulator, simulator.sample(first, round(cycles), 2, _LONGEST))
    best = race.descend(in_doubt or [first], steps / 3, rounds=3, jumps=leaders)[0]
    for seed, gain in enumerate(_GAINS, 3):
        if rivals := race.rivals(best, gain):
            work = len(rivals) + 1 + 3 * len(simulator.windows.lead_times)  # drawing counts too
            more = simulator.sample(first, _DECIDE // work, seed, _LONGEST)
            best = race.extend([best, *rivals], more)
    return best


def _valleys(race: Race, guess: SS, spread: float) -> list[SS]:
    """The best policy of a scan, and the best in a few other valleys of the cost."""
    windows, mean = race.simulator.windows, mean_demand(race.simulator.item)
    # There is a valley for each number of cycles that an order lasts, a stride apart.
    stride = max(mean, _span(guess) / 5)
    spans = [1, *(span for k in range(-3, 3) if (span := _span(guess) + k * stride / 2) > 1)]
    scan = [(guess.s - z * spread, span) for z in (-0.3, 0, 0.4, 0.8, 1.3, 2) for span in spans]
    # A thin margin may not pay for covering the lead time.
    lower = np.linspace(0, 0.8, 5) * guess.s
    scan += [(s, span) for s in lower for span in (1, _span(guess), windows.lot)]
    best = race.rank(nearest(s, s + span) for s, span in scan)[0]
    if not windows.margin_over(10):  # then there is also a valley for each number of open orders
        race.rank(nearest(best.s + d, best.S + d) for d in np.linspace(-0.2, 0.2, 25) * guess.s)

    best, *others = race.rank(race.costs)
    wider = [p for p in others if abs(_span(p) - _span(best)) > stride / 2]
    close = [p for p in others if race.mean(p) < 1.03 * race.mean(best)]
    guessed = [p for p in close if p in wider and _span(p) == _span(guess)]
    apart = [p for p in close if abs(p.s - best.s) > max(_span(best), mean) / 2 + spread]
    return [best, *wider[:1], *guessed[:1], *apart[:1]]


class Race:
    """The costs of policies on one sample, path by path."""

    def __init__(self, simulator: Simulator, sample: Sample) -> None:
        self.simulator, self.sample = simulator, sample
        self.costs: dict[SS, Floats] = {}

    def mean(self, policy: SS) -> float:
        """The cost of a policy that has been ranked."""
        return float(self.costs[policy].mean())

    def rank(self, policies: Iterable[SS]) -> list[SS]:
        """Cheapest first."""
        policies = list(dict.fromkeys(policies))
        if new := [policy for policy in policies if policy not in self.costs]:
            costs = self.simulator.run(new, self.sample, rough=True).cost
            self.costs.update(zip(new, costs.T, strict=True))
        return sorted(policies, key=self.mean)

    def descend(
        self, starts: list[SS], steps: Floats, rounds: int, jumps: Iterable[SS] = ()
    ) -> list[SS]:
        """Walk downhill from each start, or jump, and halve the steps where nothing is gained."""
        walks = dict.fromkeys(starts, steps)
        for _ in range(rounds):
            nearby = {at: [*_neighbours(at, sizes), *jumps] for at, sizes in walks.items()}
            self.rank(chain(*nearby.values()))  # all at once, which is quicker
            best = {at: self.rank(nearby[at])[0] for at in walks}
            walks = {
                best[at]: sizes / 2 if best[at] == at else sizes for at, sizes in walks.items()
            }
        return self.rank(walks)

    def rivals(self, best: SS, share: float) -> list[SS]:
        """Up to five policies that, for all the paths show, may beat `best` by that share."""
        room = {}
        for policy, costs in self.costs.items():
            gain = self.costs[best] - costs
            room[policy] = gain.mean() + 3 * gain.std() / math.sqrt(len(gain))
        likeliest = sorted(room, key=room.__getitem__, reverse=True)[:5]
        return [policy for policy in likeliest if room[policy] > share * abs(self.mean(best))]

    def extend(self, policies: list[SS], more: Sample) -> SS:
        """Keep only these policies, follow them along more paths, and return the cheapest."""
        costs = zip(policies, self.simulator.run(policies, more, rough=True).cost.T, strict=True)
        self.costs = {policy: np.append(self.costs[policy], new) for policy, new in costs}
        return min(policies, key=self.mean)


def nearest(s: float, S: float) -> SS:
    """The policy that orders, and has the whole levels nearest to these."""
    top = max(round(S), 1)
    return SS(min(max(round(s), 0), top - 1), top)


def _neighbours(policy: SS, steps: Floats) -> list[SS]:
    """The policy, and those that the first step shifts or the second widens or narrows."""
    shift, width = np.maximum(steps, 1)
    moves = [(0, 0), (shift, shift), (width, 0), (0, width), (shift, shift - width)]
    return [nearest(policy.s + k * ds, policy.S + k * dS) for ds, dS in moves for k in (1, -1)]


def _span(policy: SS) -> int:
    return policy.S - policy.s
