"""Random lead times under which no order overtakes another, after Kaplan (1970).

Every review draws a delay T from H, whether or not it orders. A late order holds up those behind
it, so the lead times seen are τ(n) = max(T(n), τ(n - 1) - m), and in the long run

    P(τ ≤ t) = H(t) H(t + m) H(t + 2m) ...

That is the item's distribution function F if H(t) = F(t) / F(t + m). Where this ratio falls, no H
gives F. So H(t) is its least value from t on, and the lead times seen are longer than those given.
If those span at most a cycle, H is F, and no order is ever held up.
"""

from __future__ import annotations

import numpy as np

from .._arrays import Floats, Ints
from .._checks import InputError
from .._ties import significant
from ..models.item import Item, lead_times

MAX_SPREAD = 2000  # lead times that can be seen


class Supplier:
    """The lead times of an item.

    Attributes:
        values: Those that can be seen, in periods, rising.
        pmf: The long-run probability of each.
        note: Gives them if they are not the item's own. Otherwise empty.
    """

    def __init__(self, item: Item) -> None:
        given, m = lead_times(item), item.periods
        dates, probabilities = np.array(list(given)), np.array(list(given.values()))
        self._periods, self.note = m, ""
        self.values, self.pmf, self._delay_cdf = dates, probabilities, probabilities.cumsum()
        if dates[-1] - dates[0] <= m:
            return
        latest = {date % m: date for date in given}.values()
        if sum((date - dates[0]) // m + 1 for date in latest) > MAX_SPREAD:
            advice = f"it spreads over more than {MAX_SPREAD:,} dates of delivery, the size limit"
            raise InputError("lead_time", item.lead_time, advice)
        values = np.unique(np.concatenate([np.arange(date, dates[0] - 1, -m) for date in latest]))

        def at(cdf: Floats, steps: Ints, times: Ints) -> Floats:
            return cdf[steps.searchsorted(times, "right") - 1]

        F = probabilities.cumsum() / probabilities.sum()
        ratio = at(F, dates, values) / at(F, dates, values + m)
        H = np.minimum.accumulate(ratio[::-1])[::-1]
        seen = np.prod([at(H, values, values + k) for k in range(0, np.ptp(dates) + 1, m)], axis=0)
        self.values, self.pmf, self._delay_cdf = values, np.diff(seen, prepend=0), H
        if abs(seen - at(F, dates, values)).max() > 1e-9:
            self.note = self._described()

    def delays(self, rng: np.random.Generator, shape: int | tuple[int, ...]) -> Ints:
        """Independent draws of T, in periods."""
        return self.values[self._delay_cdf[:-1].searchsorted(rng.random(shape), "right")]

    def sample(self, rng: np.random.Generator, reviews: int, paths: int) -> Ints:
        """The place of τ(n) among `values`, by (review, path), for a supplier long at work."""
        if len(self.values) == 1:
            return np.zeros((reviews, paths), dtype=np.int64)
        placed = self._periods * np.arange(reviews)[:, None]
        due = placed + self.delays(rng, (reviews, paths))
        due[0] = self.values[self.pmf.cumsum()[:-1].searchsorted(rng.random(paths), "right")]
        return self.values.searchsorted(np.maximum.accumulate(due) - placed)

    def transitions(self) -> tuple[Floats, Ints]:
        """The different pmfs of the next lead time, and which of them follows each of `values`."""
        soonest, row = np.unique(
            self.values.searchsorted(self.values - self._periods), return_inverse=True
        )
        cdfs = np.where(np.arange(len(self.values)) < soonest[:, None], 0, self._delay_cdf)
        return np.diff(cdfs, prepend=0), row

    def _described(self) -> str:
        pairs = zip(self.values.tolist(), self.pmf.tolist(), strict=True)
        shown = [f"{value}: {significant(p):.4g}" for value, p in pairs if p > 1e-9]
        listed = ", ".join(shown if len(shown) <= 12 else [*shown[:9], "...", *shown[-2:]])
        return (
            "if delays strike independently and a late order holds up those behind it, the lead "
            f"times seen are longer than those given: {{{listed}}}, with a mean of "
            f"{significant(float(self.values @ self.pmf)):.4g}"
        )
