"""Choices that do not hang on a float's last bits, which differ between processors."""

from collections.abc import Callable, Iterable
from typing import TypeVar

Choice = TypeVar("Choice")


def significant(value: float) -> float:
    """`value` to eight digits. Use it before a computed number is rounded, sorted or compared."""
    return float(f"{value:.7e}")


def exceeds(value: float, threshold: float) -> bool:
    """Whether `value` is above `threshold` by more than rounding."""
    return bool(value > threshold + 1e-9 * abs(threshold))


def first_least(choices: Iterable[Choice], cost: Callable[[Choice], float], tie: float) -> Choice:
    """The first of the `choices` whose cost is within `tie` of the least."""
    priced = [(choice, cost(choice)) for choice in choices]
    least = min(value for _, value in priced)
    return next(choice for choice, value in priced if value <= least + tie)
