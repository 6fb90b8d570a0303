"""Ours: demand whose rate varies inside the cycle. In the paper all periods are alike."""

from __future__ import annotations

from itertools import groupby

import numpy as np

from .._arrays import Floats
from .item import Item


def relative_rates(item: Item) -> Floats:
    """Each period's mean demand over that of an average period, from the review on.

    This is all that a pattern changes: a period at rate w has the demand of w average periods.
    """
    weights = np.ones(item.periods) if item.pattern is None else np.array(item.pattern)
    return weights / weights.sum() * item.periods if item.pattern else weights


def average_periods(item: Item, start: int, end: int) -> float:
    """How many average periods have the demand that falls between two times after a review."""
    if item.pattern is None:
        return end - start
    cycles, rest = divmod(end - start, item.periods)
    runs = constant_rate_runs(item, start, rest)
    return cycles * item.periods + sum(rate * count for rate, count in runs)


def constant_rate_runs(item: Item, start: int, periods: int) -> list[tuple[float, int]]:
    """The rate and length of each run of like periods, in `periods` periods from `start`."""
    if item.pattern is None:
        return [(1.0, periods)]
    ahead = np.resize(np.roll(relative_rates(item), -(start % item.periods)), periods)
    return [(rate, len(list(run))) for rate, run in groupby(ahead.tolist())]
