"""The cost of many rules on one sample. Three standard ways cut the variance (Law, 2015).

- Conditional Monte Carlo: a window is charged its expected stock and lost sales, given the stock
  that it opens with.
- A ratio estimator: had the lead time's shortages waited, a window's expected shortage would follow
  from the position. So only the ratio of the lost sales to those backorders is sampled.
- Control variates: a regression takes out what a path owes to its high or low demands and lead
  times.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats
from ...models.cycle_cost import shortfall, surplus
from ...models.item import Item, mean_demand
from ...models.policy import Rule
from ..statistics import half_width, student_t
from ..windows import Windows
from .sample import Sample, cycle_weights

# The sums of a tally. _SEEN and _EXPECTED are the backorders, and those from _CONTROLS have mean 0.
_ORDERS, _HELD, _LOST, _SEEN, _EXPECTED, _CONTROLS = range(6)


class Outcome(NamedTuple):
    """The figures of `windows`, by (path, policy). Each path is one estimate; take their mean."""

    orders: Floats
    held: Floats
    lost: Floats
    cost: Floats


class Simulator:
    """Prices policies on samples.

    With a `discount` per cycle the figures count from empty shelves. At 1 they are long-run
    averages, which the staggered start reaches sooner.
    """

    def __init__(self, item: Item, discount: float) -> None:
        self.item, self.windows = item, Windows(item, discount)
        self.staggered = discount > 1 - 3e-6  # so near 1 that the start counts for nothing
        self._negligible = 1e-8 * mean_demand(item) + 1e-100  # units, yet far above rounding
        kinds = self.windows.kinds
        stocks = np.arange(max(len(window.demand) for window in kinds) + 1)
        self._top, self._lengths = len(stocks) - 1, np.array([w.held.sum() for w in kinds])
        # Stock held is tabulated less its slope far out, so that every table ends flat.
        self._held = np.ravel([surplus(w.held)(stocks) - w.held.sum() * stocks for w in kinds])
        self._lost = np.ravel([shortfall(w.lost)(stocks) for w in kinds])
        self._short = np.ravel([shortfall(w.demand)(stocks) for w in kinds])
        self._low, before, end = self.windows.ahead
        self._backorders = np.array([shortfall(pmf).values for pmf in end - before])
        self._row = self.windows.supplier.transitions()[1] * end.shape[1]

    def sample(
        self, near: Rule, cycles: int, seed: int, longest: int = 20_000, warm_up: int = 0
    ) -> Sample:
        """Draw about `cycles` cycles, in paths that suit policies like `near`."""
        true, settled = cycle_weights(self.windows, near, longest, warm_up)
        return self._sample(true + settled, cycles, seed)

    def start_effect(self, policy: Rule, cycles: int, warm_up: int) -> tuple[float, float]:
        """What the other start would add to the cost, and half the width of its 99% interval."""
        _, settled = cycle_weights(self.windows, policy, 20_000, warm_up)
        starts = [self.staggered, not self.staggered]
        sums = self.tally([policy, policy], self._sample(settled, cycles, 99), starts)
        used, other = np.tensordot(self.windows.prices, sums[:_SEEN], 1).T
        return float((other - used).mean()), float(half_width(other - used))

    def run(self, policies: Sequence[Rule], sample: Sample, starts: Sequence[bool] = ()) -> Outcome:
        """Follow every policy along every path of the sample."""
        return self.outcome(self.tally(policies, sample, starts))

    def tally(
        self, policies: Sequence[Rule], sample: Sample, starts: Sequence[bool] = ()
    ) -> Floats:
        """Weighted sums, by (sum, path, policy). Those of several samples join along the paths."""
        S, top = np.array([[policy.S] for policy in policies]), self._top
        sums = np.zeros((_CONTROLS + 1 + len(sample.controls), len(policies), sample.paths))
        sums[_CONTROLS + 1 :] = np.array(sample.controls)[:, None]
        for run, orders, positions, stocks in sample.play(policies, starts or [self.staggered]):
            kind = self.windows.kind[sample.lead[run], sample.lead[1:][run]]
            at_review = sample.weights[run, None]
            at_delivery = at_review * self.windows.discounts[sample.lead[run]]
            net = positions - (sample.at_delivery[run] - sample.at_review[run])[:, None]
            row = kind[:, None] * (top + 1)
            entry = row + np.minimum(stocks, top)
            cover = positions - self._low
            if len(self._backorders) > 1:
                cover = cover.clip(0, self._backorders.shape[1] - 1)
                cover += self._row[sample.previous[run]][:, None]
            for i, weights, values in (
                (_ORDERS, at_delivery, (orders > 0).astype(float)),
                (_HELD, at_delivery * self._lengths[kind], stocks.astype(float)),
                (_HELD, at_delivery, self._held.take(entry)),
                (_LOST, at_delivery, self._lost.take(entry)),
                (_SEEN, at_review, self._short.take(row + net.clip(0, top, out=net))),
                (_EXPECTED, at_review, self._backorders.take(cover, mode="clip")),
                (_CONTROLS, at_review * sample.deviation[run], (positions - S).astype(float)),
            ):
                sums[i] += np.einsum("np,nkp->kp", weights, values)
        return sums.mT

    def outcome(self, sums: Floats) -> Outcome:
        """Apply the ratio and the control variates to a `tally`."""
        figures, seen, expected = sums[:_SEEN].copy(), sums[_SEEN], sums[_EXPECTED]
        lost, backordered = (x.mean(axis=0) + self._negligible for x in (figures[_LOST], seen))
        figures[_LOST] += np.minimum(lost / backordered, 1) * (expected - seen)

        controls = np.concatenate([[seen - expected], sums[_CONTROLS:]]).T  # (policy, path, sum)
        controls /= np.linalg.norm(controls, axis=1, keepdims=True) + 100 * self._negligible
        # A ridge holds back a sum whose mean is far from 0, as the paths have not shown its range.
        centred = controls - controls.mean(axis=1, keepdims=True)
        ridge = 1e-4 + controls.sum(axis=1) ** 2 / controls.shape[1]
        ridge[:, 0] += (5 * self._rarity(sums)) ** 2  # with few shortages, keep the ratio
        gram = centred.mT @ centred + ridge[:, None] * np.eye(controls.shape[2])
        figures -= (controls @ np.linalg.solve(gram, centred.mT @ figures.T)).T
        figures[_LOST] += self.windows.first_lost
        cost = self.windows.offset + np.tensordot(self.windows.prices, figures, 1)
        return Outcome(figures[_ORDERS], figures[_HELD], figures[_LOST], cost)

    def margin(self, sums: Floats) -> float:
        """Half the width of a 99% interval for the cost, from the `tally` of one policy."""
        outcome = self.outcome(sums)
        freedom = len(outcome.cost) - (len(sums) - _CONTROLS) - 2
        # The paths' variance cannot show shortages that they missed, nor that they are finite.
        lost = outcome.lost.mean() - self.windows.first_lost
        missed = self.windows.prices[2] * lost * self._rarity(sums)[0]
        finite = 3e-4 * outcome.cost.mean()
        sampled = student_t(freedom) * math.sqrt(outcome.cost.var() / freedom)
        return sampled + float(abs(missed) + abs(finite))

    def _sample(self, weights: Floats, cycles: int, seed: int) -> Sample:
        fewest = 14 + 2 * min(len(self.windows.supplier.values), 9)  # the regression needs them
        return Sample(self.windows, weights, max(cycles // len(weights), fewest), seed)

    def _rarity(self, sums: Floats) -> Floats:
        """About 1 over the number of shortages seen, or more if most of those expected were not."""
        seen, expected = (sums[i].sum(axis=0) + self._negligible for i in (_SEEN, _EXPECTED))
        shares = sums[_SEEN] / seen
        return np.asarray(np.maximum(len(shares) * shares.var(axis=0), 1 - 2 * seen / expected))
