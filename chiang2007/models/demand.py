"""Demand in whole units, independent from one period to the next.

Each kind is known by the logarithm ψ(z) of one period's generating function E[z^D]. The demand
of k periods, the paper's φ^k, then has the generating function exp(kψ), and one inverse Fourier
transform turns that into a pmf. Unlike a recursion from e^-λ, that never underflows.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from .._arrays import Complexes, Floats, Ints
from .._checks import InputError, Pmf, non_negative

MAX_UNITS = 2**23
_LOG_TAIL = math.log(1e17)


class Moments(NamedTuple):
    """Of one average period's demand, in units."""

    mean: float
    variance: float
    # Bernstein's c, which sizes the transforms: a third of the largest jump, or the length over
    # which a geometric tail falls by e. Too large a value only costs time.
    tail_scale: float


class Demand(Protocol):
    """What a demand must offer. `periods` is m, the number of periods in a cycle."""

    # Whether any share of a period has a demand too. Patterns and finer clocks need that.
    divisible: ClassVar[bool]

    def moments(self, periods: int) -> Moments:
        """The size of an average period's demand."""

    def log_transform(self, size: int, periods: int) -> Complexes:
        """ψ of an average period, at the z for which `_roots_less_one(size)` gives z - 1."""

    def sample(self, rng: np.random.Generator, lengths: Floats, periods: int) -> Ints:
        """Draw the demand of intervals whose `lengths` are in average periods."""


@dataclass(frozen=True)
class Poisson:
    """Customers who arrive at random and take one unit each.

    Attributes:
        mean: λ, in units per cycle.
    """

    mean: float
    divisible: ClassVar[bool] = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "mean", non_negative("mean", self.mean))

    def moments(self, periods: int) -> Moments:
        return Moments(self.mean / periods, self.mean / periods, 1 / 3)

    def log_transform(self, size: int, periods: int) -> Complexes:
        return _roots_less_one(size) * (self.mean / periods)

    def sample(self, rng: np.random.Generator, lengths: Floats, periods: int) -> Ints:
        return rng.poisson(lengths * self.mean / periods)


@dataclass(frozen=True)
class CompoundPoisson:
    """Customers who arrive at random and take a random number of units each.

    Attributes:
        rate: λ, in arrivals per cycle.
        sizes: The probability p_i that a customer takes i units, as ``{i: p_i}``.
    """

    rate: float
    sizes: Mapping[int, float]
    divisible: ClassVar[bool] = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "rate", non_negative("rate", self.rate))
        object.__setattr__(self, "sizes", Pmf("sizes", self.sizes))

    def moments(self, periods: int) -> Moments:
        rate = self.rate / periods
        return Moments(
            rate * _moment(self.sizes, 1), rate * _moment(self.sizes, 2), max(self.sizes) / 3
        )

    def log_transform(self, size: int, periods: int) -> Complexes:
        # E[z^J] - 1 = (z - 1) Σ P(J > j) z^j, which keeps its precision near z = 1.
        at_least = np.cumsum(_dense(self.sizes)[::-1])[::-1]
        survival = np.fft.rfft(np.append(at_least[1:], 0.0), size)
        return _roots_less_one(size) * survival * (self.rate / periods)

    def sample(self, rng: np.random.Generator, lengths: Floats, periods: int) -> Ints:
        units = np.zeros(lengths.shape, dtype=np.int64)
        for size, probability in self.sizes.items():
            units += size * rng.poisson(lengths * probability * self.rate / periods)
        return units


@dataclass(frozen=True)
class NegativeBinomial:
    """Ours: demand that varies more than Poisson demand does. It splits into periods exactly.

    Attributes:
        mean: In units per cycle.
        variance: Of one cycle's demand, in units squared. It must exceed the mean.
    """

    mean: float
    variance: float
    divisible: ClassVar[bool] = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "mean", non_negative("mean", self.mean))
        object.__setattr__(self, "variance", non_negative("variance", self.variance))
        if self.variance <= self.mean:
            advice = f"it must exceed the mean, {self.mean:g}; otherwise use Poisson(mean)"
            raise InputError("variance", self.variance, advice)
        if self.mean == 0:
            raise InputError("mean", 0, "zero demand has no variance; use Poisson(0)")

    @property
    def _excess(self) -> float:
        return (self.variance - self.mean) / self.mean

    def moments(self, periods: int) -> Moments:
        return Moments(self.mean / periods, self.variance / periods, self.variance / self.mean)

    def log_transform(self, size: int, periods: int) -> Complexes:
        w = _roots_less_one(size) * -self._excess
        # NumPy's complex log1p loses digits near 0, where demand is almost Poisson.
        log1p = np.log1p(2 * w.real + abs(w) ** 2) / 2 + 1j * np.arctan2(w.imag, 1 + w.real)
        return np.asarray(log1p * (-self.mean / self._excess / periods))

    def sample(self, rng: np.random.Generator, lengths: Floats, periods: int) -> Ints:
        return rng.poisson(rng.gamma(lengths * self.mean / self._excess / periods, self._excess))


@dataclass(frozen=True, init=False)
class PeriodDemand:
    """Any distribution of one period's demand. It cannot be split into shorter periods.

    Attributes:
        pmf: φ, the probability of each number of units: a mapping, or a sequence that starts at 0.
    """

    pmf: Mapping[int, float]
    divisible: ClassVar[bool] = False

    def __init__(self, pmf: Mapping[int, float] | Sequence[float] | Floats) -> None:
        object.__setattr__(self, "pmf", Pmf("pmf", pmf))

    def moments(self, periods: int) -> Moments:
        mean = _moment(self.pmf, 1)
        variance = sum((units - mean) ** 2 * probability for units, probability in self.pmf.items())
        return Moments(mean, variance, (max(self.pmf) - mean) / 3)

    def log_transform(self, size: int, periods: int) -> Complexes:
        transform = np.fft.rfft(_dense(self.pmf), size)
        return np.log(np.where(transform == 0, 1e-300, transform))

    def sample(self, rng: np.random.Generator, lengths: Floats, periods: int) -> Ints:
        return rng.choice(list(self.pmf), size=lengths.shape, p=list(self.pmf.values()))


def transform_size(demand: Demand, periods: int, span: float) -> int:
    """A power of 2 that the demand of `span` average periods reaches with probability < 1e-17.

    The bound is Bernstein's inequality.
    """
    mean, variance, tail_scale = demand.moments(periods)
    top = mean * span + math.sqrt(2 * variance * span * _LOG_TAIL) + tail_scale * _LOG_TAIL + 1
    if not top < MAX_UNITS:
        advice = (
            f"over {span:g} period(s) of lead time and cycle it can reach {top:.3g} units, past "
            f"the size limit of {MAX_UNITS:,}; count it in larger units, such as cases"
        )
        raise InputError("demand", demand, advice)
    return 1 << int(top).bit_length()


def pmf_over(demand: Demand, periods: int, span: float) -> Floats:
    """The pmf of the units in `span` average periods."""
    size = transform_size(demand, periods, span)
    if not isinstance(demand, Poisson) or (mean := demand.mean * span / periods) > 500:
        return to_pmf(np.exp(demand.log_transform(size, periods) * span))
    # While e^-λ is far from underflow, p(k) = p(k - 1) λ / k is quicker than a transform.
    ratios = np.empty(size)
    ratios[0], ratios[1:] = math.exp(-mean), mean / np.arange(1.0, size)
    pmf = np.multiply.accumulate(ratios)
    pmf[pmf < 1e-17] = 0.0
    return pmf


def to_pmf(transform: Complexes) -> Floats:
    """Invert a generating function, and clear the rounding noise that stands in for zeros."""
    pmf = np.fft.irfft(transform)
    noise = max(-2 * pmf[pmf.argmin()], 1e-16 * pmf[pmf.argmax()])
    pmf[pmf <= noise] = 0.0
    return pmf


def _roots_less_one(size: int) -> Complexes:
    return np.asarray(np.expm1(np.arange(size // 2 + 1.0) * (-2j * math.pi / size)))


def _moment(pmf: Mapping[int, float], power: int) -> float:
    return sum(units**power * probability for units, probability in pmf.items())


def _dense(pmf: Mapping[int, float]) -> Floats:
    return np.asarray(np.bincount(list(pmf), list(pmf.values())), dtype=np.float64)
