"""Demand from a history of sales, by the method of moments."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .._arrays import Floats
from .._checks import InputError, non_negative, whole
from ..demand import NegativeBinomial, Poisson

SHORT_HISTORY = 20  # periods
TREND_T = 3.5  # a trend is plain if its slope is this many standard errors from 0 ...
TREND_SIZE = 0.3  # ... and it moves demand by this share of the mean over the history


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
    known = [(t, non_negative("history", x)) for t, x in enumerate(history) if not is_missing(x)]
    if not known:
        raise InputError("history", [], "it has no figures; give at least one period's sales")
    times, sales = np.array(known).T
    mean = float(sales.mean()) * periods
    variance = float(sales.var(ddof=1)) * periods if len(sales) > 1 else mean

    demand = demand_with(mean, variance)
    name = "Poisson" if isinstance(demand, Poisson) else "negative binomial"
    notes = [f"{name} fit to {len(sales)} periods (cycle mean {mean:.4g}, variance {variance:.4g})"]
    if len(sales) < SHORT_HISTORY:
        notes.append("short history, so the fit is rough")
    if _trends(times, sales):
        notes.append("the history has a trend, which the fit ignores")
    return Fit(demand, "; ".join(notes))


def demand_with(mean: float, variance: float) -> Poisson | NegativeBinomial:
    """Negative binomial demand if the variance allows it, and otherwise Poisson."""
    return NegativeBinomial(mean, variance) if variance > mean * (1 + 1e-12) else Poisson(mean)


def is_missing(value: object) -> bool:
    """Whether `value` is None, NaN or pandas's NA."""
    if isinstance(value, (float, np.floating)):
        return math.isnan(value)
    return value is None or type(value).__name__ == "NAType"


def _trends(times: Floats, sales: Floats) -> bool:
    if len(sales) < 4:
        return False
    centred, deviations = times - times.mean(), sales - sales.mean()
    slope = centred @ deviations / (centred @ centred)
    residuals = deviations - slope * centred
    error = math.sqrt(residuals @ residuals / (len(sales) - 2) / (centred @ centred))
    change = abs(slope) * (times[-1] - times[0])
    return bool(abs(slope) > TREND_T * error and change > TREND_SIZE * sales.mean())
