"""Checks on what users pass in. Every error names the field, the value and the remedy."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

ROUNDING = 1e-6  # how far a pmf may sum from 1: enough for single precision
LARGEST = 1e100  # keeps every product of inputs finite


class InputError(ValueError):
    """A value with no answer. `field` lets the planner point at the column it came from."""

    def __init__(self, field: str, value: object, advice: str) -> None:
        super().__init__(field, value, advice)
        self.field, self.value, self.advice = field, value, advice

    def __str__(self) -> str:
        shown = repr(self.value) if isinstance(self.value, str) else str(self.value)
        shown = shown if len(shown) <= 80 else shown[:77] + "..."
        return f"{self.field} = {shown}: {self.advice}"


def finite(field: str, value: Any) -> float:
    """Return `value` as a float, if it is a finite real number."""
    if type(value) in (float, int) and -LARGEST <= value <= LARGEST:  # nearly always, so be quick
        return float(value)
    if isinstance(value, bool) or not isinstance(value, (float, int, Real, Decimal)):
        raise InputError(field, value, "give a number")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not abs(number) <= LARGEST:
        raise InputError(field, value, f"give a finite number, at most {LARGEST:g} in size")
    return number


def non_negative(field: str, value: Any) -> float:
    """Return `value` as a float, if it is finite and not below zero."""
    number = finite(field, value)
    if number < 0:
        raise InputError(field, value, "it cannot be negative; give 0 or more")
    return number


def whole(field: str, value: Any, least: int | None = 0) -> int:
    """Return `value` as an int, if it is a whole number (6.0 counts) of at least `least`."""
    number = finite(field, value)
    if not number.is_integer() or abs(number) > 2**53:
        raise InputError(field, value, "give a whole number of at most 15 digits")
    if least is not None and number < least:
        raise InputError(field, value, f"give a whole number of at least {least}")
    return int(number)


class Pmf(Mapping[int, float]):
    """A read-only distribution on 0, 1, 2, ..., in rising order and without zero probabilities."""

    def __init__(self, field: str, given: Any) -> None:
        if isinstance(given, (str, bytes, set)) or not hasattr(given, "__len__"):
            raise InputError(field, given, "give probabilities, such as {1: 0.75, 2: 0.25}")
        pairs = given.items() if hasattr(given, "items") else enumerate(given)
        pmf = {
            whole(f"a key of {field}", key): non_negative(f"{field}[{key}]", probability)
            for key, probability in pairs
        }
        total = math.fsum(pmf.values())
        if abs(total - 1) > ROUNDING:
            raise InputError(field, given, f"they sum to {total:.8g}; make them sum to 1")
        scale = total if abs(total - 1) > 1e-15 else 1.0  # a second check changes nothing
        self._pmf = {key: pmf[key] / scale for key in sorted(pmf) if pmf[key]}

    def __getitem__(self, key: int) -> float:
        return self._pmf[key]

    def __iter__(self) -> Iterator[int]:
        return iter(self._pmf)

    def __len__(self) -> int:
        return len(self._pmf)

    def __hash__(self) -> int:
        return hash(tuple(self._pmf.items()))

    def __repr__(self) -> str:
        return repr(self._pmf)
