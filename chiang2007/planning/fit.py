"""Demand from a history of sales.

`fit_demand` matches the moments of one period, and takes them for the truth. A policy fitted so
serves less than it promises. `fit_predictive` fits what the policy must cover instead: the error
in the demand of the τ + m periods until the next order can arrive. With N periods of history,

    variance per period = σ² (1 + (τ + m) / N) ν / (ν - 2),

where σ² is the variance of sums of τ + m consecutive periods, divided by τ + m. It takes in what
links one period to the next. The second factor allows for the error in the mean. The third, the
variance of Student's t, allows for the error in σ², an estimate with ν degrees of freedom:

    1 / ν = 1 / ν₀ + (κ / 2 + 6 c² / (τ + m)) / N.

ν₀ is what normal demand would have. κ, the sample's excess kurtosis, is large if σ² rests on a few
sales. A short history of uneven sales has seldom seen the largest, and so understates κ, which
matters most where one sale can fill a window. The last term makes up for that: c is the coefficient
of variation of the sales that are not 0. Its form and its 6 were chosen by simulation, and the
book's study `slow_movers` checks them on other kinds of demand.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, Ints
from .._checks import InputError, non_negative, whole
from .._ties import exceeds, significant
from ..models.demand import NegativeBinomial, Poisson

SHORT_HISTORY = 20  # periods
TREND_T = 3.5  # a trend is plain if its slope is this many standard errors from 0 ...
TREND_SIZE = 0.3  # ... and it moves demand by this share of the mean over the history
LEAST_WINDOWS = 4  # a history must hold this many windows, or weeks, to say how they vary
PLAIN_PATTERN = 4.0  # weekdays plainly differ if their means vary this many times more than chance
LEAST_FREEDOM = 4  # so that the error in σ² at most doubles the variance
UNEVEN_SALES = 6  # the weight of c² in 1 / ν
MEAN_BIAS = 0.04  # the share by which leaving out early zeros may raise a mean, on average


@dataclass(frozen=True)
class Fit:
    """What `fit_demand` returns.

    Attributes:
        demand: The demand of one cycle.
        note: Names the fit, and warns of a short or plainly trending history.
    """

    demand: Poisson | NegativeBinomial
    note: str


def fit_demand(history: Iterable[float | None], periods: int = 1) -> Fit:
    """Match the mean and variance of past sales, and scale them to a cycle.

    The fit is negative binomial if the variance exceeds the mean, and otherwise Poisson. Periods
    are taken to be independent. Sales understate demand wherever the item was out of stock.

    Args:
        history: Units sold in each period, in order. None or NaN is a missing period, not a zero.
        periods: m, the number of these periods in a cycle.
    """
    periods = whole("periods", periods, least=1)
    if isinstance(history, (str, dict)) or not isinstance(history, Iterable):
        raise InputError("history", history, "give a list of the units sold in each period")
    known = [(t, non_negative("history", x)) for t, x in enumerate(history) if not _is_missing(x)]
    if not known:
        raise InputError("history", [], "it has no figures; give at least one period's sales")
    times, sales = np.array(known).T
    mean = float(sales.mean()) * periods
    variance = float(sales.var(ddof=1)) * periods if len(sales) > 1 else mean
    return _described(mean, variance, times, sales)


def fit_predictive(
    history: Floats, periods: int, lead_time: int, weekdays: Ints | None = None
) -> tuple[Fit, Floats | None]:
    """The demand to plan for, and the relative mean demand of each weekday if they differ.

    Args:
        history: Units sold in each period, with NaN for a missing one. Zeros long before the
            first sale are left out, since the item may not have been on sale yet.
        periods: m, the number of these periods in a cycle.
        lead_time: τ, in these periods.
        weekdays: The weekday of each period, from 0 to 6, to fit a weekly pattern.
    """
    if not (history > 0).any():
        return fit_demand(history, periods), None
    known = np.flatnonzero(~np.isnan(history))
    times = known[_early_zeros(history[known]) :]
    sales, window = history[times], lead_time + periods
    pattern = None if weekdays is None else _weekday_means(sales, weekdays[times])[0]
    counted = f", leaving out {len(known) - len(times)} zero(s) before the first sale"
    counted = counted if len(times) < len(known) else ""
    if weekdays is None or pattern is None:
        mean, errors = float(sales.mean()), sales - sales.mean()
    else:
        mean, errors = float(pattern.mean()), sales - pattern[weekdays[times]]
        counted += ", by weekday"
    variance = max(_window_variance(sales, errors, window), mean) * (1 + window / len(sales))
    fit = _described(mean * periods, significant(variance * periods), times, sales, counted)
    return fit, pattern


def varies_by_weekday(history: Floats) -> bool:
    """Whether a history of days plainly has a weekly pattern."""
    times = selling_periods(history)
    return exceeds(_weekday_means(history[times], times % 7)[1], PLAIN_PATTERN)


def selling_periods(history: Floats) -> Ints:
    """The indices of the periods with a figure, from the first sale on."""
    return np.flatnonzero(np.logical_or.accumulate(history > 0) & ~np.isnan(history))


def demand_with(mean: float, variance: float) -> Poisson | NegativeBinomial:
    """Negative binomial demand if the variance allows it, and otherwise Poisson."""
    return NegativeBinomial(mean, variance) if variance > mean * (1 + 1e-12) else Poisson(mean)


def _is_missing(value: object) -> bool:
    """Whether `value` is None, NaN or pandas's NA."""
    if isinstance(value, (float, np.floating)):
        return math.isnan(value)
    return value is None or type(value).__name__ == "NAType"


def _early_zeros(sales: Floats) -> int:
    """How many of the zeros before the first sale to leave out.

    To leave out all would open every history with a sale, and overstate a slow seller's mean. Let
    k sales fall at random, and extend the time since the first by a factor f, within the history.
    The mean is then too high by the share f^-k / (k - 1) on average, so f is chosen to hold that
    to `MEAN_BIAS`, and to add at least one average gap. Only the zeros are extended, so that a
    new item that sells in every period keeps none.
    """
    sold = np.flatnonzero(sales)
    gaps, zeros = len(sold) - 1, len(sales) - int(sold[0]) - len(sold)
    if not gaps:
        return 0
    extension = max((MEAN_BIAS * gaps) ** (-1 / len(sold)) - 1, 1 / gaps)
    return max(int(sold[0]) - math.floor(extension * (zeros + 1) + 1e-9), 0)


def _window_variance(sales: Floats, errors: Floats, window: int) -> float:
    """σ² ν / (ν - 2), from overlapping windows. σ² is unbiased if the periods are independent.

    The windows wrap round, so that the first and last periods count as much as any other.
    """
    count, errors = len(errors), errors - errors.mean()
    squares = errors**2
    if not (total := float(squares.sum())):
        return 0.0
    width = max(min(window, count // LEAST_WINDOWS), 1)
    sums = np.convolve(np.concatenate([errors, errors[: width - 1]]), np.ones(width), "valid")
    variance = float(sums @ sums) / (width * (count - width))

    # Satterthwaite's degrees of freedom: up to half as many again as there are separate windows.
    if_normal = (count - width) ** 2 / (count * (2 * width + 1 / width) / 3 - width**2)
    kurtosis = max(count * float(np.sum((squares / total) ** 2)) - 3, 0)
    unevenness = float(np.count_nonzero(sales) * np.sum((sales / sales.sum()) ** 2)) - 1  # c²
    tails = kurtosis / 2 + UNEVEN_SALES * unevenness / width
    freedom = max(1 / (1 / if_normal + tails / count), LEAST_FREEDOM)
    return variance * freedom / (freedom - 2)


def _weekday_means(sales: Floats, weekdays: Ints) -> tuple[Floats | None, float]:
    """Each weekday's mean, unless chance explains how they differ, and the F ratio that says so.

    The means are drawn together by James and Stein's factor, so that a slow seller's noise does
    not pass for a pattern. A weekday with no figure is taken to be an average one.
    """
    counts = np.bincount(weekdays, minlength=7)
    days = np.count_nonzero(counts)
    if days < 4 or len(sales) < LEAST_WINDOWS * days:
        return None, 0.0
    mean = sales.mean()
    effects = np.bincount(weekdays, sales - mean, minlength=7) / np.maximum(counts, 1)
    between = float(counts @ effects**2)
    noise = float(np.sum((sales - mean - effects[weekdays]) ** 2)) / (len(sales) - days)
    if between <= (days - 3) * noise + 1e-12 * mean**2:
        return None, 0.0
    means = np.maximum(mean + effects * (1 - (days - 3) * noise / between), 0)
    return means, between / (days - 1) / noise if noise else math.inf


def _described(
    mean: float, variance: float, times: Floats | Ints, sales: Floats, counted: str = ""
) -> Fit:
    demand = demand_with(mean, variance)
    name = "Poisson" if isinstance(demand, Poisson) else "negative binomial"
    moments = f"cycle mean {mean:.4g}, variance {variance:.4g}"
    notes = [f"{name} fit to {len(sales)} periods{counted} ({moments})"]
    if len(sales) < SHORT_HISTORY:
        notes.append("short history, so the fit is rough")
    if _trends(times, sales):
        notes.append("the history has a trend, which the fit ignores")
    return Fit(demand, "; ".join(notes))


def _trends(times: Floats | Ints, sales: Floats) -> bool:
    if len(sales) < 4:
        return False
    centred, deviations = times - times.mean(), sales - sales.mean()
    slope = float(centred @ deviations / (centred @ centred))
    residuals = deviations - slope * centred
    error = math.sqrt(residuals @ residuals / (len(sales) - 2) / (centred @ centred))
    change = abs(slope) * (times[-1] - times[0])
    return exceeds(abs(slope), TREND_T * error) and exceeds(change, TREND_SIZE * sales.mean())
