"""Plain solutions to hold the fast ones to. They take only an item's fields from the package.

The paper's own models are in `chiang2007.models.as_printed`, and `in_symbols` hands an item to
them. `Programme` is for what the paper lacks: patterns, several open orders, random lead times
under lost sales, positions of zero or less, and the cost of any given policy.
"""

from collections import Counter, defaultdict
from functools import cache
from itertools import product
from math import prod

import numpy as np
from scipy import stats

import chiang2007 as ch
from chiang2007.models import as_printed

UNITS = np.arange(150)


def period_demand(item, period=0):
    demand, pattern = item.demand, item.pattern or [1] * item.periods
    share = pattern[period % item.periods] / sum(pattern)
    if share == 0:
        return np.eye(len(UNITS))[0]
    if isinstance(demand, ch.Poisson):
        return stats.poisson.pmf(UNITS, demand.mean * share)
    if isinstance(demand, ch.NegativeBinomial):
        success = demand.mean / demand.variance
        return stats.nbinom.pmf(UNITS, demand.mean * success / (1 - success) * share, success)
    if isinstance(demand, ch.PeriodDemand):
        return np.array([demand.pmf.get(units, 0.0) for units in UNITS])
    one = np.array([demand.sizes.get(units, 0.0) for units in UNITS])
    total, taken = np.zeros(len(UNITS)), np.eye(len(UNITS))[0]
    for chance in stats.poisson.pmf(np.arange(40), demand.rate * share):
        total += chance * taken
        taken = np.convolve(taken, one)[: len(UNITS)]
    return total


def demands_since_review(item, periods):
    """The pmfs of the demand of 0, 1, ... `periods` periods, without their negligible tails."""
    cycle = [period_demand(item, i) for i in range(item.periods if item.pattern else 1)]
    pmfs = [np.ones(1)]
    for period in range(periods):
        pmf = np.convolve(pmfs[-1], cycle[period % len(cycle)])
        pmfs.append(pmf[: np.flatnonzero(pmf > 1e-18)[-1] + 1])
    return pmfs


def in_symbols(item, highest=0):
    """An item with a fixed lead time, as the paper would state it."""
    m, cost = item.periods, item.shortage.cost
    return as_printed.Data(
        m=m,
        τ=item.lead_time,
        φ=[pmf.tolist() for pmf in demands_since_review(item, item.lead_time + m)],
        α=item.discount ** (1 / m),
        c=item.unit_cost,
        K=item.fixed_cost,
        h=item.holding_cost / m,
        Λ=highest,
        **{"p": cost / m} if isinstance(item.shortage, ch.Backorder) else {"π": cost},
    )


class Programme:
    """`choices[state][order]` is a cycle's cost and the chance of each next state."""

    def __init__(self, item):
        self.item, self.pmfs = item, [period_demand(item, i) for i in range(item.periods)]
        self.alpha = item.discount ** (1 / item.periods)
        lead_time = item.lead_time
        self.lead_times = {lead_time: 1.0} if isinstance(lead_time, int) else dict(lead_time)
        self.payment = sum(p * self.alpha**lead for lead, p in self.lead_times.items())
        self.mean_price = item.discount * item.unit_cost * (sum(self.pmfs) @ UNITS)
        self.states, self.choices = [], {}
        (self._lost_sales if isinstance(item.shortage, ch.LostSales) else self._backorders)()

    def optimum(self):
        """The least cost, and by how much each (state, order) falls short of the best."""
        pairs = [(state, order) for state in self.states for order in self.choices[state]]
        return self._iterate(pairs)

    def cost(self, policy):
        pairs = [(state, policy.order(state[0], state[1:])) for state in self.states]
        return self._iterate(pairs)[0]

    def _iterate(self, pairs):
        costs = np.array([self.choices[state][order][0] for state, order in pairs])
        moves = self.item.discount * np.array([self.choices[s][order][1] for s, order in pairs])
        firsts = [i for i, (state, _) in enumerate(pairs) if i == 0 or pairs[i - 1][0] != state]
        values = np.zeros(len(self.states))
        for _ in range(50_000):
            totals = costs + moves @ values
            best = np.minimum.reduceat(totals, firsts)
            if np.ptp(best - values) < 1e-10:
                regrets = totals - np.repeat(best, np.diff([*firsts, len(pairs)]))
                return self._per_cycle(best[0]), dict(zip(pairs, regrets, strict=True))
            values = (values + best - best[0]) / 2
        raise AssertionError("the reference did not converge")

    def _per_cycle(self, cost):
        if isinstance(self.item.shortage, ch.LostSales):
            return cost - self.mean_price
        # C(s, S) starts from the lowest state with its backlog already paid for.
        unpaid = (1 - self.item.discount) * self.item.unit_cost * self.states[0][0]
        return cost / self.payment - self.mean_price + unpaid

    def _ordering(self, order):
        return self.payment * (self.item.fixed_cost * (order > 0) + self.item.unit_cost * order)

    def _backorders(self, low=-30, high=60):
        item, positions = self.item, np.arange(low, high + 1)
        pmfs = demands_since_review(item, max(self.lead_times) + item.periods)
        since_review = [np.pad(pmf, (0, len(UNITS)))[: len(UNITS)] for pmf in pmfs]
        net = positions[:, None] - UNITS
        stock_cost = np.zeros(len(positions))
        for lead, chance in self.lead_times.items():
            already_charged = 0.0
            for period in range(lead, lead + item.periods):
                held = np.maximum(net, 0) @ since_review[period + 1]
                backlog = np.maximum(-net, 0) @ since_review[period + 1]
                charged, already_charged = backlog - already_charged, backlog
                if isinstance(item.shortage, ch.Backorder):
                    charged = backlog / item.periods
                cost = item.holding_cost / item.periods * held + item.shortage.cost * charged
                stock_cost += chance * self.alpha**period * cost

        demand = since_review[item.periods]
        below = item.discount * self.payment * item.unit_cost * (np.maximum(low - net, 0) @ demand)
        moves = [np.bincount(np.maximum(row, low) - low, demand, len(positions)) for row in net]
        self.states = [(int(position),) for position in positions]
        for i, state in enumerate(self.states):
            self.choices[state] = {
                j - i: (self._ordering(j - i) + stock_cost[j] + below[j], moves[j] / moves[j].sum())
                for j in range(max(i, 1), len(positions))
            }

    def _lost_sales(self):
        item, m = self.item, self.item.periods
        depth = max(max(self.lead_times) - 1, 0) // m
        self.top = (32, 24, 17)[depth]
        stocks = np.arange(self.top + 1)
        net = stocks[:, None] - UNITS
        one_period = [
            np.array([np.bincount(np.maximum(r, 0), pmf, len(stocks)) for r in net])
            for pmf in self.pmfs
        ]
        period_cost = (
            item.holding_cost / m * np.maximum(net, 0) + item.shortage.cost * np.maximum(-net, 0)
        ) @ np.transpose(self.pmfs)
        every = product(range(self.top + 1), repeat=depth + 1)
        self.states = [state for state in every if sum(state) <= self.top]

        @cache
        def play(stock, arrivals):
            """A cycle's cost and closing stock, given the (period, units) of its deliveries."""
            cost, on_hand = 0.0, (stocks == stock) * 1.0
            for period in range(m + 1):
                if delivered := sum(units for due, units in arrivals if due == period):
                    on_hand = np.concatenate([np.zeros(delivered), on_hand[:-delivered]])
                if period < m:
                    cost += self.alpha**period * (on_hand @ period_cost[:, period])
                    on_hand = on_hand @ one_period[period]
            return cost, on_hand

        # Every open order, and the new one, draws the period in which it is due.
        ages = range(depth * m, -1, -m)
        draws = [list(zip(*d, strict=True)) for d in product(*(self._due(a).items() for a in ages))]
        with_open_orders = defaultdict(list)
        for i, state in enumerate(self.states):
            with_open_orders[state[1:]].append(i)
        rows_of = {key: np.array(rows) for key, rows in with_open_orders.items()}
        for state in self.states:
            self.choices[state] = {}
            for order in range(self.top - sum(state) + 1):
                cost, move = self._ordering(order), np.zeros(len(self.states))
                for dues, chances in draws:
                    queue = list(zip(dues, [*state[1:], order], strict=True))
                    spent, on_hand = play(state[0], tuple(o for o in queue if o[0] <= m))
                    rows = rows_of[tuple(units if due > m else 0 for due, units in queue[1:])]
                    cost += prod(chances) * spent
                    move[rows] += prod(chances) * on_hand[: len(rows)]
                self.choices[state][order] = cost, move / move.sum()

    def _due(self, age):
        """The chances of the periods still to wait for an open order. Past the cycle is m + 1."""
        chances = Counter()
        for lead, chance in self.lead_times.items():
            if lead > age or age == 0:
                chances[min(lead - age, self.item.periods + 1)] += chance
        return {due: chance / chances.total() for due, chance in chances.items()}
