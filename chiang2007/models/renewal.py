"""The cost of an (s, S) policy, and Zheng and Federgruen's search for the best one.

With m(j) the discounted renewal density of α^m φ^m, the cost per cycle is

    C(s, S) = (K + Σ m(j) G(S - j)) / Σ m(j),    over j = 0, ..., S - s - 1.

The search is theirs (Operations Research 39, 1991): put s where G crosses the best cost so far,
look for a better S, and repeat until s stays. They start from the minimiser of G and try one S at
a time. Here the first cost is a guess, and one convolution prices every S.
"""

from __future__ import annotations

import math

import numpy as np

from .._arrays import Floats, Ints
from .._checks import InputError
from .cycle_cost import StockCost, cycle_cost
from .item import Item
from .policy import NEVER_ORDER, SS, Rule
from .results import Certificate, Solution

MAX_LEVELS = 2**22
_TIE = 1e-12  # relative difference in cost below which two policies count as equal
_PROVED = "proved: the optimal s + 1 and S lie where G is at most the cost, and all were covered"

# Positions after ordering, the discounted share of cycles at each, and orders per cycle.
Positions = tuple[Ints, Floats, float]


class Renewal:
    """The (s, S) policies of one cycle cost G, cycle demand φ^m, fixed cost K and discount α^m.

    With `lost_sales`, stock never falls below 0, so a policy with s < 0 never orders.
    """

    def __init__(
        self, G: StockCost, demand: Floats, fixed_cost: float, discount: float, lost_sales: bool
    ) -> None:
        self.G, self.fixed_cost, self.lost_sales = G, fixed_cost, lost_sales
        # Visits are counted in units of m(0) = 1 / exit_rate, which is infinite without demand.
        self._exit_rate = 1 - discount + discount * float(np.add.reduce(demand[1:]))
        self._steps = demand * (discount / self._exit_rate if self._exit_rate else 0.0)
        self._steps[0] = 0.0

    def visits(self, policy: Rule) -> Positions:
        """The terms of C(s, S), for a rule whose cap never binds."""
        if self.lost_sales and policy.s < 0:
            return np.zeros(1, dtype=np.int64), np.ones(1), 0.0
        if policy.S - policy.s > MAX_LEVELS:
            advice = f"S - s is past the size limit of {MAX_LEVELS:,}; count in larger units"
            raise InputError("policy", policy, advice)
        density = self._density(policy.S - policy.s)
        total = float(density.sum())
        return np.arange(policy.S, policy.s, -1), density / total, self._exit_rate / total

    def cost(self, policy: SS) -> float:
        """C(s, S)."""
        levels, shares, orders = self.visits(policy)
        return self.fixed_cost * orders + float(shares @ self.G(levels))

    def best(self) -> tuple[SS, float]:
        """The policy that is optimal from every starting stock, and its C(s, S)."""
        G, setup = self.G, self.fixed_cost * self._exit_rate
        base_stock = G.minimiser()
        least = float(G.values[base_stock])
        if setup == 0 or (self.lost_sales and base_stock == 0):
            return SS(base_stock - 1, base_stock), least

        # The optimal s + 1 and S lie where G ≤ C*. Guess C* from the economic order quantity and
        # search where G is below the guess: a cost within the guess proves the range was enough.
        never = float(G.values[0]) if self.lost_sales else math.inf
        step = float(self._steps @ np.arange(len(self._steps), dtype=float))
        rate = 1 / (1 / G.right_slope - 1 / G.left_slope)
        margin = min(setup, math.sqrt(2 * setup * max(step, 1) * rate))
        while True:
            guess = min(least + margin * 1.001, never)
            low, high = G.bracket(guess)
            low = min(max(low, 0) if self.lost_sales else low, base_stock - 1)
            high = max(high, base_stock + 1)
            if high - low > MAX_LEVELS:
                advice = (
                    f"against these holding and shortage costs the search spans over {MAX_LEVELS:,}"
                    " levels, the size limit; count in larger units, or check the costs"
                )
                raise InputError("fixed_cost", self.fixed_cost, advice)
            s, S, cost = self._search(G.between(low, high), base_stock - low, setup, guess)
            if cost <= guess + _TIE * abs(guess) and cost < never:
                return SS(low + s, low + S), cost
            if guess == never:
                return NEVER_ORDER, never
            margin = min(4 * margin, cost - least)

    def _search(
        self, G: Floats, base_stock: int, setup: float, cost: float
    ) -> tuple[int, int, float]:
        """The best s and S, as indices into `G`, and their cost, from a guess at that `cost`."""
        density = self._density(len(G) - 1)
        totals = np.add.accumulate(density)
        rising_leftward = G[base_stock - 1 :: -1]
        priced: dict[int, Floats] = {}
        while True:
            # Lumpy demand makes several s tie on C. Only the one where G crosses C is also right
            # from a starting stock that the policy itself never visits.
            tie = _TIE * abs(cost)
            s = max(base_stock - 1 - int(rising_leftward.searchsorted(cost - tie)), 0)
            if s in priced:
                return s, s + 1 + int((priced[s] <= cost + tie).argmax()), cost
            count = len(G) - 1 - s
            costs = priced[s] = (_convolve(density[:count], G[s + 1 :]) + setup) / totals[:count]
            cost = float(costs[costs.argmin()])

    def _density(self, count: int) -> Floats:
        """m(j) / m(0) for j < count: the power series of 1 / (1 - steps(z))."""
        # On a circle of radius below 1, the terms that wrap around shrink to 1e-14.
        size = 1 << (4 * count).bit_length()
        size = size * 3 // 4 if size * 3 // 4 > 4 * count else size
        damping = np.exp(np.arange(0.0, -count, -1.0) * (math.log(1e14) / size))
        steps, series = self._steps[:count], np.zeros(size)
        np.multiply(steps, damping[: len(steps)], out=series[: len(steps)])
        series[0] = -1.0
        transform = np.fft.rfft(series, out=np.empty(size // 2 + 1, dtype=complex))
        np.fft.irfft(np.reciprocal(transform), size, out=series)
        return series[:count] / -damping


def renewal(item: Item) -> Renewal:
    """The (s, S) policies of an item whose inventory position sums up its state."""
    return Renewal(*cycle_cost(item), item.fixed_cost, item.discount, item.shortage.loses_sales)


def solve(item: Item) -> Solution:
    """The optimum of such an item, with its certificate."""
    policy, cost = renewal(item).best()
    return Solution(policy, cost, Certificate(0.0, cost, _PROVED))


def _convolve(first: Floats, second: Floats) -> Floats:
    """The first n terms of the convolution of two sequences of length n."""
    count = len(first)
    if count < 600:  # where summing directly is the faster way
        return np.correlate(second, first[::-1], "full")[:count]
    size = 1 << (2 * count).bit_length()
    return np.fft.irfft(np.fft.rfft(first, size) * np.fft.rfft(second, size))[:count]
