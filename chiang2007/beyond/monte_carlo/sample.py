"""Random demands and lead times, and what many rules make of the same ones.

Every path starts from empty shelves with nothing on order, and moves a whole cycle at a step. Let
C(n) be the units ordered up to review n, A(n) the demand before delivery n, and U(n) the part of it
that went unmet. Orders do not overtake, so

    U(n + 1) = max(U(n), A(n + 1) - C(n)),

and delivery n leaves C(n) + U(n) - A(n) units on the shelf.

From empty shelves a rule orders S in one lump. If the shelf then often runs empty, each order
repeats the one before it in the pipeline, and only rare low demands even them out. A *staggered*
start avoids that wait: it raises s and S in equal steps over the first lead time.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from zlib import crc32

import numpy as np

from ..._arrays import Floats, Ints
from ..._ties import significant
from ...models.item import mean_demand
from ...models.policy import Rule
from ..windows import Windows

_BLOCK = 10_000  # numbers handled at a time, to fit a processor's cache


class Sample:
    """Demands and lead times, by (cycle, path).

    Attributes:
        weights: What each cycle counts for.
        lead: The place of each order's lead time among the supplier's values.
        previous: The same for the order before it.
        at_review: The demand before each review.
        at_delivery: A(n).
        newest: The last order that came before each review, or -1.
        deviation: Each cycle's demand, less its mean.
        controls: Control variates: sums along each path that have mean 0.
    """

    def __init__(self, windows: Windows, weights: Floats, paths: int, seed: int) -> None:
        # Items draw apart, or the errors of a whole catalogue would lean the same way.
        traits = [significant(x) for x in (mean_demand(windows.item), *windows.prices)]
        rng = np.random.default_rng([seed, windows.pipeline, crc32(repr(traits).encode())])
        m, cycles = windows.item.periods, len(weights)
        self.weights, self.paths, self._pipeline = weights, paths, windows.pipeline
        values, pmf = windows.supplier.values, windows.supplier.pmf
        lead = windows.supplier.sample(rng, cycles + 2, paths)
        self.previous, self.lead = lead[:-1], lead[1:]
        waits, days = np.divmod(values, m)

        # Demand is drawn between the days of a cycle on which a review or a delivery can fall.
        dates, rows = np.unique([0, *days, m]), cycles + waits[-1] + 2
        demand = np.zeros((rows * (len(dates) - 1) + 1, paths), dtype=np.int64)
        for i, (start, end) in enumerate(pairwise(dates.tolist())):
            units = _draws(rng, windows.window(start, end - start).demand, rows * paths)
            demand[i + 1 :: len(dates) - 1] = units.reshape(rows, paths)
        total = demand.cumsum(axis=0, out=demand)[:-1].reshape(rows, -1, paths)
        path, due = np.arange(paths), np.arange(cycles + 1)[:, None] + waits[self.lead]
        self.at_review = total[: cycles + 1, 0].copy()
        self.at_delivery = total[due, dates.searchsorted(days)[self.lead], path]
        arrivals = np.bincount(((due + 1) * paths + path).ravel(), minlength=rows * paths)
        self.newest = arrivals.reshape(rows, paths).cumsum(axis=0) - 1

        self.deviation = np.diff(self.at_review, axis=0) - mean_demand(windows.item)
        # A cost that depends on the lead time is nearly a sum of these hinges.
        knots = np.unique(pmf.cumsum().searchsorted(np.linspace(0, 1 - 1e-7, 9)))
        lateness = np.maximum(values - values[knots[:-1], None], 0.0)
        lateness -= (lateness @ pmf)[:, None]
        self.controls = [weights @ self.deviation, *(weights @ x[self.lead[:-1]] for x in lateness)]

    def play(
        self, policies: Sequence[Rule], staggered: Sequence[bool]
    ) -> Iterator[tuple[slice, Ints, Ints, Ints]]:
        """Follow each policy from its own kind of start, in runs of cycles.

        With each run come its orders, the positions after them, and the stocks after delivery,
        by (cycle, policy, path).
        """
        cycles, depth = len(self.weights), len(self.newest) - len(self.weights) + 1
        levels, shape = self._levels(policies, staggered), (len(policies), self.paths)
        # C and U are kept for the last `depth` reviews, in a ring.
        ordered, unmet = np.zeros((2, depth, *shape), dtype=np.int64)
        unmet[0], cell = self.at_delivery[0], np.arange(math.prod(shape)).reshape(shape)
        step, capped = max(_BLOCK // cell.size, 1), any(policy.cap for policy in policies)
        for first in range(0, cycles, step):
            run = slice(first, min(first + step, cycles))
            newest = self.newest[run, None] % depth * cell.size + cell
            orders, positions, stocks = np.empty((3, *newest.shape), dtype=np.int64)
            for i, n in enumerate(range(run.start, run.stop)):
                if n <= self._pipeline:
                    s, S, cap = next(levels)
                sold = np.minimum(
                    ordered.take(newest[i]), self.at_review[n] - unmet.take(newest[i])
                )
                before, now, after = ordered[(n - 1) % depth], n % depth, (n + 1) % depth
                position = np.subtract(before, sold, positions[i])
                order = np.multiply(S - position, position <= s, orders[i])
                if capped:
                    np.minimum(order, cap, out=order)
                total = np.add(before, order, ordered[now])
                np.add(total, unmet[now], stocks[i])
                np.maximum(unmet[now], self.at_delivery[n + 1] - total, out=unmet[after])
            positions += orders
            stocks -= self.at_delivery[run, None]
            yield run, orders, positions, stocks

    def _levels(self, policies: Sequence[Rule], staggered: Sequence[bool]) -> Iterator[Ints]:
        """s, S and the cap, by (policy, path), at each review of the start, and then for ever."""
        rows = np.array([(policy.s, policy.S, policy.cap or policy.S) for policy in policies])
        s, S, cap = levels = np.repeat(rows.T[..., None], self.paths, axis=2).astype(np.int64)
        gradual = np.array(staggered)[:, None]
        for steps_left in reversed(range(self._pipeline)):
            held_back = np.where(gradual, S * steps_left // self._pipeline, 0)
            yield np.array([s - held_back, S - held_back, np.where(gradual, S, cap)])
        yield levels


def may_settle_slowly(windows: Windows, policy: Rule) -> bool:
    """Whether several orders are open while the shelf is often empty, or a cap holds it back."""
    mean = significant(mean_demand(windows.item))
    covered = significant(mean * (windows.mean_lead + 1))
    typical = policy.s + min(policy.S - policy.s, mean) / 2
    often_empty = typical < covered or not windows.margin_over(5)
    return bool(policy.cap) or (windows.pipeline > 1 and often_empty and 2 * covered > policy.S)


def cycle_weights(
    windows: Windows, near: Rule, longest: int, warm_up: int = 0
) -> tuple[Floats, Floats]:
    """The weight of each cycle of a path, in place of (1 - α^m) α^(mn) for ever, in two parts.

    A path spans many lead times and, within `longest` cycles, many orders of policies like `near`.
    The true weights are the first part, and fade out after a warm-up of at least `warm_up` cycles.
    What they leave goes to the path's settled part. It is spread as a Hann window, since a sharp
    edge would cut every path at the same point between two orders.
    """
    item = windows.item
    between = significant((near.S - near.s) / max(mean_demand(item), 1e-100)) + 1
    warm_up = max(warm_up, 10 * windows.pipeline)
    if may_settle_slowly(windows, near):  # the steadier the demand, the slower
        mean, variance, _ = item.demand.moments(item.periods)
        steadiness = significant(windows.pipeline * item.periods * mean**2 / max(variance, 1e-100))
        warm_up = max(warm_up, round(min(steadiness, longest / 3, 1000)))
    length = max(round(min(8 * between, longest)) + 30 * windows.pipeline + 50, 3 * warm_up)

    hann = np.hanning(length - warm_up + 2)[1:-1]
    hann = np.pad(hann / hann.sum(), (warm_up, 0))
    true = (1 - windows.discount) * windows.discount ** np.arange(length) * (1 - hann.cumsum())
    settled = (1 - true.sum()) * hann
    kept = slice((true + settled).cumsum().searchsorted(1 - 1.01e-7) + 1)
    return np.asarray(true[kept]), settled[kept]


def _draws(rng: np.random.Generator, pmf: Floats, count: int) -> Ints:
    """Independent draws by inversion, on which the last bits of `pmf` have no effect.

    The uniforms come sorted, as sums of exponential spacings, which spares a search for each.
    """
    uniforms = rng.standard_exponential(count + 1).cumsum()
    ends = uniforms[:-1].searchsorted(pmf.cumsum()[:-1] * uniforms[-1])
    units = np.repeat(np.arange(len(pmf)), np.diff(ends, prepend=0, append=count))
    rng.shuffle(units)
    return units
