"""What an item's own history says against its plan: a replay, and the warnings.

Nothing here changes a plan. The tests of stock-outs, closures and seasons are permutation tests.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from .._arrays import Floats, Ints
from .._ties import exceeds, significant
from ..models.item import Item, lead_times
from ..models.policy import Rule
from .fit import selling_periods

WELL_SHORT = 0.05  # a replay is well short if its fill rate is this far below the promise
RARE = 0.002  # a sign counts if the same sales in a random order show it at most this often
SEASONAL = 0.3  # the least autocorrelation worth a warning
FEW_SALES = 10  # an item that sold in fewer periods, and not in all, has no fill rate to promise
MOST_OUTLIERS = 3  # more figures of one size are a part of the demand
SMALL_SALE = 3  # units; smaller sales count as this, so that a dozen among ones is no outlier
COINCIDENCE = 0.05  # the greatest chance that other items pause by accident during a stock-out
_LAGS = (1, 12, 52)  # the next week or month, and a year of months or of weeks


def replay(history: Floats, policy: Rule, item: Item, first_review: int = 0) -> float | None:
    """The share of past sales that `policy` would have served at once, or None if none were made.

    The shelf starts with S units and nothing is on order. A missing period draws the mean demand
    from stock, in whole units, and is not counted.
    """
    times = selling_periods(history)
    if not len(times):
        return None
    start, sales = int(times[0]), history[times]
    demands = history[start : times[-1] + 1]
    if len(demands) > len(times):
        drawn = np.round(np.isnan(history).cumsum() * significant(sales.mean()))
        demands = (np.nan_to_num(history) + np.diff(drawn, prepend=0))[start : times[-1] + 1]
    stock = position = float(policy.S)
    lead_time, loses_sales = max(lead_times(item)), item.shortage.loses_sales
    review = first_review % item.periods
    due: dict[int, float] = {}
    opening = []
    for period, demand in enumerate(demands.tolist(), start):
        if period % item.periods == review and position <= policy.s + 1e-9:
            raised = min(policy.S, position + (policy.cap or math.inf))
            due[period + lead_time], position = raised - position, raised
        stock += due.pop(period, 0.0)
        opening.append(stock)
        taken = min(demand, stock) if loses_sales else demand
        stock, position = stock - taken, position - taken
    return float(np.clip(np.array(opening)[times - start], 0, sales).sum() / sales.sum())


def shortfall_warning(promised: float, replayed: float | None) -> str:
    """A warning if the replay falls well short of the promise, or else nothing."""
    if replayed is None or not exceeds(promised - replayed, WELL_SHORT):
        return ""
    return (
        f"on its own history this policy serves {replayed:.1%}, not {promised:.1%}, so do not "
        "rely on the fill rate"
    )


def few_sales_warning(history: Floats) -> str:
    """A warning if the item sold too seldom to say how much it sells, or else nothing.

    It counts the sales and ignores their sizes. To warn of the uneven ones would leave unwarned
    just those items that have yet to see a large order.
    """
    sold = np.count_nonzero(history > 0)
    if sold >= FEW_SALES or not (history == 0).any():
        return ""
    return (
        f"too few sales to promise a fill rate (in {sold} of "
        f"{np.count_nonzero(history >= 0)} periods), so take the plan as a guess"
    )


def outliers(history: Floats) -> Ints:
    """The periods of the one figure, or few, that dwarf all the item's other sales.

    One figure must be over 5 + 100 / k times the largest of the k others: the fewer those are, the
    less they say of how large a sale can be. Two figures must be twice that, and so on.
    """
    sizes = np.sort(history[history > 0])[::-1]
    for count in range(min(MOST_OUTLIERS, len(sizes) // 2), 0, -1):
        times_over = count * (5 + 100 / (len(sizes) - count))
        if exceeds(sizes[count - 1], times_over * max(sizes[count], SMALL_SALE)):
            return np.flatnonzero(history >= sizes[count - 1])
    return np.zeros(0, dtype=np.int64)


def closures(histories: Sequence[Floats]) -> list[Ints]:
    """The runs of periods in which all the items stopped together, for too long to be chance."""
    if len(histories) < 2:
        return []
    sales = np.array(histories)
    sold, idle = sales > 0, sales == 0
    trade = np.where((sold | idle).any(axis=0), sold.any(axis=0), np.nan)
    idle_share = (idle.sum(axis=1) + 1) / ((sold | idle).sum(axis=1) + 1)
    runs = []
    while len(run := _unlikely_zeros(trade)):
        trade[run] = np.nan
        # One item's stock-out is no closure if the others seldom sell anyway.
        pauses = np.sort(idle_share ** idle[:, run].sum(axis=1))
        if not exceeds(pauses[1:].prod(), COINCIDENCE):
            runs.append(run)
    return sorted(runs, key=lambda run: run[0])


def closure_warning(runs: Sequence[Ints], labels: Sequence[str]) -> str:
    """What to say, once, of the `closures`."""
    return (
        f"no item sold ({' and '.join(_dates(run, labels) for run in runs)}), so it seems that the "
        "shop was shut. That was fitted as no demand: to leave it out, make those periods blank"
    )


def history_warnings(history: Floats, labels: Sequence[str], week: int) -> list[str]:
    """Warnings of a likely stock-out, and of seasons in the rest of the history.

    `week` is the number of periods in a week, or 1 if they are no shorter than a week.
    """
    warnings = []
    if len(run := _unlikely_zeros(history)):
        resumed = (history[run[-1] :] > 0).any()
        warnings.append(
            f"a run of zeros ({_dates(run, labels)}) looks like a "
            f"stock-out or {'a closure' if resumed else 'the end of its sales'}, and was "
            "fitted as no demand: if the item was not to be had, make those periods blank"
        )
        history = without(history, run)
    if _has_seasons(history, week):
        warnings.append(
            "sales have seasons, or long highs and lows, which one policy cannot follow: "
            "plan each season from its own periods"
        )
    return warnings


def without(history: Floats, periods: Ints) -> Floats:
    """A copy of `history` in which these periods are missing."""
    history = history.copy()
    history[periods] = np.nan
    return history


def _dates(run: Ints, labels: Sequence[str]) -> str:
    return f"{len(run)} periods, {labels[run[0]]} to {labels[run[-1]]}"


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
    return times[:0] if exceeds(chance, RARE) else times[start : start + run]


def _has_seasons(history: Floats, week: int) -> bool:
    """Whether weeks or longer periods, less the trend, resemble the last one or last year's."""
    times = selling_periods(history)
    if len(times) < 8 * week:
        return False
    weeks = (times - times[0]) // week
    counts = np.bincount(weeks)
    lengths = np.sort(counts[counts > 0])
    full = counts >= lengths[len(lengths) // 2]  # part of a week would bring the pattern back
    means, kept = np.bincount(weeks, history[times])[full] / counts[full], np.flatnonzero(full)
    mean, centred = means.mean(), kept - kept.mean()
    errors = np.zeros(len(counts))
    errors[full] = means - mean - centred * (centred @ means) / (centred @ centred)
    variance = float(errors @ errors) / len(means)
    if not exceeds(variance, (0.01 * mean) ** 2):
        return False
    for lag in _LAGS:
        pairs = np.count_nonzero(full[lag:] & full[:-lag])
        covariance = float(errors[lag:] @ errors[:-lag])
        if pairs and exceeds(covariance, SEASONAL * variance * pairs):
            shuffled = np.tile(errors, (round(1 / RARE), 1))
            shuffled[:, full] = np.random.default_rng(0).permuted(shuffled[:, full], axis=1)
            if exceeds(covariance, (shuffled[:, lag:] * shuffled[:, :-lag]).sum(axis=1).max()):
                return True
    return False
