"""The cost of many (s, S) policies on one sample. Three things cut the noise.

- A window is charged its expected stock and lost sales, given the stock that it opens with.
- Had the lead time's shortages waited, a window's expected shortage would follow from the position.
  So only the ratio of the lost sales to those backorders is taken from the sample.
- What a regression puts down to the luck of a path's demands and lead times is taken out.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats
from ...models.cycle_cost import shortfall, surplus
from ...models.item import Item
from ...models.policy import SS
from ..windows import Windows
from .sample import Sample, cycle_weights

_TINY = 1e-100
# The sums of a tally. Those from _LUCK on have mean 0.
_ORDERS, _HELD, _LOST, _SEEN, _EXPECTED, _LUCK = range(6)


class Outcome(NamedTuple):
    """The figures of `windows`, by (path, policy). Each path is one estimate; take their mean."""

    orders: Floats
    held: Floats
    lost: Floats
    cost: Floats


class Simulator:
    """Prices policies on samples.

    The figures are discounted as the item is, unless `long_run` asks for plain averages.
    """

    def __init__(self, item: Item, long_run: bool = False) -> None:
        self.item, self.windows = item, Windows(item, 1.0 if long_run else item.discount)
        kinds = self.windows.kinds
        stocks = np.arange(max(len(window.demand) for window in kinds) + 1)
        self._top, self._lengths = len(stocks) - 1, np.array([w.held.sum() for w in kinds])
        # Stock held is tabulated less its slope far out, so that every table ends flat.
        self._held = np.ravel([surplus(w.held)(stocks) - w.held.sum() * stocks for w in kinds])
        self._lost = np.ravel([shortfall(w.lost)(stocks) for w in kinds])
        self._short = np.ravel([shortfall(w.demand)(stocks) for w in kinds])
        self._low, before, end = self.windows.ahead
        self._backorders = shortfall(end - before).values

    def sample(self, near: SS, cycles: int, seed: int, longest: int = 20_000) -> Sample:
        """Draw about `cycles` cycles, in paths that suit policies like `near`."""
        weights = cycle_weights(self.windows, near, longest)
        fewest = 48 if self.windows.linked else 16  # the regression needs them
        return Sample(self.windows, weights, max(cycles // len(weights), fewest), seed)

    def run(self, policies: Sequence[SS], sample: Sample, rough: bool = False) -> Outcome:
        """Follow every policy along every path of the sample."""
        return self.outcome(self.tally(policies, sample), rough)

    def tally(self, policies: Sequence[SS], sample: Sample) -> Floats:
        """Weighted sums, by (sum, path, policy). Those of several samples join along the paths."""
        levels = np.array([(policy.s, policy.S) for policy in policies], dtype=np.int64)
        s, S = np.repeat(levels.T[..., None], sample.paths, axis=2)
        sums, top = np.zeros((_LUCK + 1 + len(sample.luck), *s.shape)), self._top
        sums[_LUCK + 1 :] = np.array(sample.luck)[:, None]
        for run, orders, positions, stocks in sample.play(s, S):
            kind = self.windows.kind[sample.lead[run], sample.lead[1:][run]]
            at_review = sample.weights[run, None]
            at_delivery = at_review * self.windows.discounts[sample.lead[run]]
            net = positions - (sample.at_delivery[run] - sample.at_review[run])[:, None]
            row = kind[:, None] * (top + 1)
            entry = row + np.minimum(stocks, top)
            for i, weights, values in (
                (_ORDERS, at_delivery, (orders > 0).astype(float)),
                (_HELD, at_delivery * self._lengths[kind], stocks.astype(float)),
                (_HELD, at_delivery, self._held.take(entry)),
                (_LOST, at_delivery, self._lost.take(entry)),
                (_SEEN, at_review, self._short.take(row + net.clip(0, top, out=net))),
                (_EXPECTED, at_review, self._backorders.take(positions - self._low, mode="clip")),
                (_LUCK, at_review * sample.surprise[run], (positions - S).astype(float)),
            ):
                sums[i] += np.einsum("np,nkp->kp", weights, values)
        return sums.mT

    def outcome(self, sums: Floats, rough: bool = False) -> Outcome:
        """Take the luck out of a `tally`. A `rough` one accepts a slight bias for less noise."""
        figures, seen, expected = sums[:_SEEN].copy(), sums[_SEEN], sums[_EXPECTED]
        # Through its lost sales, a linked lead time leaves a mark on the position, and so biases
        # `expected`. The mark is faint where shortages are rare.
        if self.windows.linked and not (rough and self.windows.margin_over(20)):
            expected = seen
        ratio = np.minimum((figures[_LOST].sum(axis=0) + _TINY) / (seen.sum(axis=0) + _TINY), 1)
        figures[_LOST] += ratio * (expected - seen)

        luck = np.concatenate([[seen - expected], sums[_LUCK:]]).T  # by (policy, path, sum)
        luck /= np.linalg.norm(luck, axis=1, keepdims=True) + _TINY
        # Hold back a sum whose mean is far from 0, as the paths have not shown how it varies.
        centred = luck - luck.mean(axis=1, keepdims=True)
        ridge = 1e-9 + luck.sum(axis=1) ** 2 / luck.shape[1]
        ridge[:, 0] += (5 * _rarity(seen, expected)) ** 2  # with few shortages, keep the ratio
        gram = centred.mT @ centred + ridge[:, None] * np.eye(luck.shape[2])
        figures -= (luck @ np.linalg.solve(gram, centred.mT @ figures.T)).T
        figures[_LOST] += self.windows.first_lost
        cost = self.windows.offset + np.tensordot(self.windows.prices, figures, 1)
        return Outcome(figures[_ORDERS], figures[_HELD], figures[_LOST], cost)

    def margin(self, sums: Floats) -> float:
        """Half the width of a 99% interval for the cost, from the `tally` of one policy."""
        outcome = self.outcome(sums)
        freedom = len(outcome.cost) - (len(sums) - _LUCK) - 2
        student = 2.576 + 6 / freedom  # a little above the 99.5% point of t
        # The paths' variance cannot show shortages that they missed, nor that they are finite.
        lost = outcome.lost.mean() - self.windows.first_lost
        missed = self.windows.prices[2] * lost * _rarity(sums[_SEEN], sums[_EXPECTED])[0]
        finite = 3e-4 * outcome.cost.mean()
        return student * math.sqrt(outcome.cost.var() / freedom) + float(abs(missed) + abs(finite))


def _rarity(seen: Floats, expected: Floats) -> Floats:
    """About 1 over the number of shortages seen, or more if most of those expected were not."""
    total = seen.sum(axis=0) + _TINY
    unseen = 1 - 2 * total / (expected.sum(axis=0) + _TINY)
    return np.asarray(np.maximum(len(seen) * (seen / total).var(axis=0), unseen))
