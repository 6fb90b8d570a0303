"""Random demands and lead times, and what many (s, S) policies make of the same ones.

Every path starts from empty shelves with nothing on order, and moves a whole cycle at a step. Let
C(n) be the units ordered up to review n, A(n) the demand before delivery n, and U(n) the part of it
that went unmet. Orders do not overtake, so

    U(n + 1) = max(U(n), A(n + 1) - C(n)),

and delivery n leaves C(n) + U(n) - A(n) units on the shelf.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..._arrays import Floats, Ints
from ...models.item import mean_demand
from ...models.policy import SS
from ..windows import Windows

_BLOCK = 10_000  # numbers handled at a time, to fit a processor's cache


class Sample:
    """Demands and lead times, by (cycle, path).

    Attributes:
        weights: What each cycle counts for.
        lead: The place of each order's lead time among `Windows.lead_times`.
        at_review: The demand before each review.
        at_delivery: A(n).
        newest: The last order that came before each review, or -1.
        surprise: Each cycle's demand, less its mean.
        luck: Sums along each path that have mean 0.
    """

    def __init__(self, windows: Windows, weights: Floats, paths: int, seed: int) -> None:
        rng, m, cycles = np.random.default_rng(seed), windows.item.periods, len(weights)
        self.weights, self.paths = weights, paths
        self.lead = _draw_lead_times(windows, rng, cycles + 1, paths)
        waits, days = np.divmod(windows.lead_times, m)

        # Demand is drawn between the days of a cycle on which a review or a delivery can fall.
        dates, rows = np.unique([0, *days, m]), cycles + waits[-1] + 2
        demand = np.zeros((rows * (len(dates) - 1) + 1, paths), dtype=np.int64)
        for i, (start, end) in enumerate(pairwise(dates.tolist())):
            chances = windows.window(start, end - start).demand
            # Chances near the rounding error differ between machines, and would shift all draws.
            possible = np.flatnonzero(chances > 1e-12)
            units = np.repeat(possible, rng.multinomial(rows * paths, chances[possible]))
            rng.shuffle(units)
            demand[i + 1 :: len(dates) - 1] = units.reshape(rows, paths)
        total = demand.cumsum(axis=0, out=demand)[:-1].reshape(rows, -1, paths)
        path, due = np.arange(paths), np.arange(cycles + 1)[:, None] + waits[self.lead]
        self.at_review = total[: cycles + 1, 0].copy()
        self.at_delivery = total[due, dates.searchsorted(days)[self.lead], path]
        arrivals = np.bincount(((due + 1) * paths + path).ravel(), minlength=rows * paths)
        self.newest = arrivals.reshape(rows, paths).cumsum(axis=0) - 1

        self.surprise = np.diff(self.at_review, axis=0) - mean_demand(windows.item)
        # A cost that depends on the lead time is nearly a sum of these hinges.
        knots = np.unique(windows.chances.cumsum().searchsorted(np.linspace(0, 1 - 1e-9, 9)))
        lateness = np.maximum(windows.lead_times - windows.lead_times[knots[:-1], None], 0.0)
        lateness -= (lateness @ windows.chances)[:, None]
        self.luck = [weights @ self.surprise, *(weights @ x[self.lead[:-1]] for x in lateness)]

    def play(self, s: Ints, S: Ints) -> Iterator[tuple[slice, Ints, Ints, Ints]]:
        """Follow policies whose levels are given by (policy, path), in runs of cycles.

        With each run come its orders, the positions after them, and the stocks after delivery.
        """
        cycles, depth = len(self.weights), len(self.newest) - len(self.weights) + 1
        # C and U are kept for the last `depth` reviews, in a ring.
        ordered, unmet = np.zeros((2, depth, *s.shape), dtype=np.int64)
        unmet[0], cell = self.at_delivery[0], np.arange(s.size).reshape(s.shape)
        step = max(_BLOCK // s.size, 1)
        for first in range(0, cycles, step):
            run = slice(first, min(first + step, cycles))
            newest = self.newest[run, None] % depth * s.size + cell
            orders, positions, stocks = np.empty((3, *newest.shape), dtype=np.int64)
            for i, n in enumerate(range(run.start, run.stop)):
                sold = np.minimum(
                    ordered.take(newest[i]), self.at_review[n] - unmet.take(newest[i])
                )
                before, now, after = ordered[(n - 1) % depth], n % depth, (n + 1) % depth
                position = np.subtract(before, sold, positions[i])
                np.multiply(S - position, position <= s, orders[i])
                total = np.add(before, orders[i], ordered[now])
                np.add(total, unmet[now], stocks[i])
                np.maximum(unmet[now], self.at_delivery[n + 1] - total, out=unmet[after])
            positions += orders
            stocks -= self.at_delivery[run, None]
            yield run, orders, positions, stocks


def cycle_weights(windows: Windows, near: SS, longest: int) -> Floats:
    """The weight of each cycle of a path, in place of (1 - α^m) α^(mn) for ever.

    A path spans many lead times and, within `longest` cycles, many orders of policies like `near`.
    The true weights fade out, and what they leave goes to the path's settled part. It is spread as
    a bell, since a sharp edge would cut every path at the same point between two orders.
    """
    item = windows.item
    between = (near.S - near.s) / max(mean_demand(item), 1e-100) + 1
    memory = int(windows.lead_times[-1]) // item.periods + 1
    warm_up = 10 * memory
    uncovered = mean_demand(item) * windows.lead_times[0] / item.periods > near.S
    if memory > 1 and (uncovered or not windows.margin_over(5)):
        # The shelf will often be empty, and then only chance evens out the open orders.
        mean, variance, _ = item.demand.moments(item.periods)
        steadiness = item.periods * mean**2 / max(variance, 1e-100)
        warm_up = max(warm_up, round(min(memory * steadiness, longest / 3, 2000)))
    length = max(round(min(8 * between, longest)) + 30 * memory + 50, 3 * warm_up)

    bell = np.hanning(length - warm_up + 2)[1:-1]
    bell = np.pad(bell / bell.sum(), (warm_up, 0))
    weights = (1 - windows.discount) * windows.discount ** np.arange(length) * (1 - bell.cumsum())
    weights += (1 - weights.sum()) * bell
    return np.asarray(weights[: weights.cumsum().searchsorted(1 - 1e-7) + 1])


def _draw_lead_times(windows: Windows, rng: np.random.Generator, cycles: int, paths: int) -> Ints:
    """The rule of `simulation.draw_lead_times`, for many paths at once."""
    values = windows.lead_times
    if len(values) == 1:
        return np.zeros((cycles, paths), dtype=np.int64)
    drawn = rng.choice(len(values), (cycles, paths), p=windows.chances)
    if windows.linked:
        # A path may never leave its first value, so those are dealt out in proportion.
        shares = (np.arange(paths) + rng.random()) / paths
        drawn[0] = windows.chances.cumsum()[:-1].searchsorted(shares)
        for last, now in pairwise(drawn):
            np.copyto(now, last, where=abs(values[now] - values[last]) > windows.item.periods)
    return drawn
