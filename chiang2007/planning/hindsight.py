"""What an item's own history says against its plan: a replay, stock-outs and seasons."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from .._arrays import Floats, Ints
from ..models.policy import SS
from .fit import selling_periods

WELL_SHORT = 0.05  # a replay is well short if its fill rate is this far below the promise
RARE = 0.002  # a sign counts if the same sales in a random order show it at most this often
SEASONAL = 0.3  # the least autocorrelation worth a warning
_LAGS = (1, 12, 52)  # the next week or month, and a year of months or of weeks


def replay(
    history: Floats,
    policy: SS,
    *,
    periods: int,
    lead_time: int,
    loses_sales: bool,
    first_review: int = 0,
) -> float | None:
    """The share of past sales that `policy` would have served at once, or None if none were made.

    The shelf starts with S units and nothing is on order. A missing period draws the mean demand
    from stock, in whole units, and is not counted.
    """
    times = selling_periods(history)
    if not len(times):
        return None
    start, sales = int(times[0]), history[times]
    drawn = np.diff(np.round(np.isnan(history).cumsum() * sales.mean()), prepend=0)
    demands = (np.nan_to_num(history) + drawn)[start : times[-1] + 1]
    stock = position = float(policy.S)
    due: dict[int, float] = {}
    opening = []
    for period, demand in enumerate(demands.tolist(), start):
        if period % periods == first_review and position <= policy.s:
            due[period + lead_time], position = policy.S - position, policy.S
        stock += due.pop(period, 0.0)
        opening.append(stock)
        taken = min(demand, stock) if loses_sales else demand
        stock, position = stock - taken, position - taken
    return float(np.clip(np.array(opening)[times - start], 0, sales).sum() / sales.sum())


def shortfall_warning(promised: float, replayed: float | None) -> str:
    """A warning if the replay falls well short of the promise, or else nothing."""
    if replayed is None or replayed >= promised - WELL_SHORT:
        return ""
    return (
        f"on its own history this policy serves {replayed:.1%}, not {promised:.1%}, so do not "
        "rely on the fill rate"
    )


def history_warnings(history: Floats, labels: Sequence[str], week: int) -> list[str]:
    """Warnings of a likely stock-out, and of seasons in the rest of the history.

    `week` is the number of periods in a week, or 1 if they are no shorter than a week.
    """
    warnings = []
    if len(run := _unlikely_zeros(history)):
        resumed = (history[run[-1] :] > 0).any()
        warnings.append(
            f"a run of zeros ({len(run)} periods, {labels[run[0]]} to {labels[run[-1]]}) looks "
            f"like a stock-out or {'a closure' if resumed else 'the end of its sales'}, and was "
            "fitted as no demand: if the item was not to be had, make those periods blank"
        )
        history = history.copy()
        history[run] = np.nan
    if _has_seasons(history, week):
        warnings.append(
            "sales have seasons, or long high and low spells, which one policy cannot follow: "
            "plan each season from its own periods"
        )
    return warnings


def _unlikely_zeros(history: Floats) -> Ints:
    """The periods of the longest run of zeros after the first sale, if too long for chance."""
    times = selling_periods(history)
    sold = np.flatnonzero(history[times])
    if not len(sold):
        return times
    runs = np.diff(sold, append=len(times)) - 1
    run, start = int(runs.max()), int(sold[runs.argmax()]) + 1
    # Shuffle the periods after the first sale. Each sale is then followed by so long a run with
    # the same chance, and the sum of those chances bounds the chance that any is.
    count, zeros = len(times) - 1, len(times) - len(sold)
    chance = len(sold) * math.prod((zeros - i) / (count - i) for i in range(run))
    return times[start : start + run] if chance <= RARE else times[:0]


def _has_seasons(history: Floats, week: int) -> bool:
    """Whether weeks or longer periods, less the trend, resemble the last one or last year's."""
    times = selling_periods(history)
    if len(times) < 8 * week:
        return False
    weeks = (times - times[0]) // week
    counts = np.bincount(weeks)
    full = counts >= np.median(counts[counts > 0])  # part of a week would bring the pattern back
    means = np.bincount(weeks, history[times])[full] / counts[full]
    centred = np.flatnonzero(full) - np.flatnonzero(full).mean()
    errors = np.zeros(len(counts))
    errors[full] = means - means.mean() - centred * (centred @ means) / (centred @ centred)
    variance = errors @ errors / len(means)
    if variance <= (0.01 * means.mean()) ** 2:
        return False
    for lag in _LAGS:
        pairs = np.count_nonzero(full[lag:] & full[:-lag])
        likeness = errors[lag:] @ errors[:-lag]
        if pairs and likeness > SEASONAL * variance * pairs:
            shuffled = np.tile(errors, (round(1 / RARE), 1))
            shuffled[:, full] = np.random.default_rng(0).permuted(shuffled[:, full], axis=1)
            if (shuffled[:, lag:] * shuffled[:, :-lag]).sum(axis=1).max() < likeness:
                return True
    return False
