"""How long the exact methods will take, forecast from an item's size and never from a clock.

The unit is a second on one core of the machine of the book's speed page. The weights were fitted
to the times of random items, most of which they meet within a factor of 3. A problem that would be
refused takes for ever.
"""

from __future__ import annotations

import math
import warnings
from functools import lru_cache

from .._checks import InputError
from .._ties import significant
from ..models.item import Item, lead_times, mean_demand, open_orders
from ..models.lost_sales import chain
from ..models.lost_sales.cycle import WAY_OUT
from ..models.lost_sales.grid import check_size, first_grid, never_pays
from ..models.policy import NEVER_ORDER, SS, Rule
from ..models.pricing import cost
from .bound import proves_never
from .monte_carlo.search import first_guess
from .windows import Windows

QUICK_SECONDS = 0.3
SLOW_SECONDS = 60


def solves_quickly(item: Item, with_rule: bool) -> bool:
    """Whether the optimum, and if asked for the best (s, S) too, is worth finding exactly."""
    # Even the forecast is slow for large demand, and the answer is plain.
    if significant(mean_demand(item)) >= 1000 or _seconds(item, with_rule) > QUICK_SECONDS:
        return False
    # The forecast is poor for an item not worth stocking, which the estimate's bound shows at once.
    return not with_rule or not mean_demand(item) or _rough_rule(item).s >= 0


def prices_quickly(item: Item, policy: Rule) -> bool:
    """Whether `policy` is worth pricing exactly."""
    return pricing_seconds(item, policy) <= QUICK_SECONDS / 3


def warn_or_refuse(item: Item, with_rule: bool) -> None:
    """Say before an exact solve, and not after it, that it is slow or too large."""
    warn_if_slow(seconds := _seconds(item, with_rule), "solve")
    if with_rule and seconds >= SLOW_SECONDS and optimum_seconds(item) < math.inf:
        cost(item, _rough_rule(item))


def warn_if_slow(seconds: float, task: str) -> None:
    """Warn the user's code, which is three calls further up."""
    if SLOW_SECONDS <= seconds < math.inf:
        message = f"this exact {task} may take about {seconds / 60:.0f} minute(s); {WAY_OUT}"
        warnings.warn(message, RuntimeWarning, stacklevel=5)


def optimum_seconds(item: Item) -> float:
    """The work of `optimum`."""
    try:
        check_size(item, grid := first_grid(item))
    except InputError:
        return math.inf
    stocks, choices = grid.position + 1, grid.order + 1
    dates, depth = len(lead_times(item)), open_orders(item)
    if not depth:
        return 1e-3 + dates * (5e-4 + 2e-7 * stocks**2 + 1e-10 * stocks**3)
    states = float(stocks * choices**depth)
    sweep = 1e-4 + 3e-5 * dates + 7e-6 * choices + states * (3e-9 * dates + 8e-10 * choices)
    if never_pays(item):
        return sweep
    # Values settle slowly where an order lasts for many cycles.
    return sweep * (20 + 8 * depth + min(2 * grid.order / mean_demand(item), 500))


def pricing_seconds(item: Item, policy: Rule) -> float:
    """The work of one `chain.cost` or `chain.visits`."""
    try:
        stocks = chain.checked_top(item, policy) + 1
    except InputError:
        return math.inf
    dates, depth = len(lead_times(item)), open_orders(item)
    if not depth:
        return 3e-4 + dates * (2e-4 + 2.5e-8 * stocks**2) + 3e-11 * stocks**3
    states = chain.most_states(policy, depth)
    deliveries = min(states, stocks**2) * dates * 2e-10 * stocks**2
    return 1e-3 + 3e-4 * (dates + depth) + deliveries + states * (1e-6 * depth + 2e-8 * stocks)


def _seconds(item: Item, with_rule: bool) -> float:
    """The work of `optimum` and of the best rule, whose narrow rivals are the slowest to price."""
    seconds = optimum_seconds(item)
    if not with_rule or seconds == math.inf:
        return seconds
    guess = _rough_rule(item)
    count = min(10 + guess.S, 50) + min(2 * (guess.S - guess.s), 130) * max(open_orders(item), 1)
    narrow = pricing_seconds(item, SS(guess.S - 1, guess.S))
    return seconds + count * pricing_seconds(item, guess) + (3 * narrow if narrow < math.inf else 0)


@lru_cache(maxsize=1)  # one solve asks twice
def _rough_rule(item: Item) -> Rule:
    """A quick guess at the best (s, S), which tells how large its rivals are."""
    windows = Windows(item, item.discount)
    return NEVER_ORDER if proves_never(windows) else first_guess(windows)
