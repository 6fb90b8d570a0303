"""T: one cycle of the recursion (17)-(19), for every state of a grid at once.

Let W be the value just after a delivery, and D the demand before it. The work is in
C(x, q) = E W((x - D)⁺ + q), for every stock x and delivery q. Moving one unit from the shelf to the
delivery changes the outcome only if that unit would have been sold, so

    C(x, q + 1) = C(x + 1, q) + P(D > x) [W(q + 1) - W(q)].

Only C(x, 0) needs a sum over demand. Every other entry takes one multiplication. That shortcut is
ours; `as_printed` has the recursion without it.
"""

from __future__ import annotations

import numpy as np

from ..._arrays import Floats, Ints
from ..item import Item
from .cycle import Cycle, Split
from .grid import Truncation, check_size

_BLOCK_SIZE = 40_000  # floats


class Bellman:
    """T on a grid. Values have the axes of an `OrderTable` in reverse, so stock comes last.

    Entries past the grid's position are finite, but mean nothing, and no other depends on them.
    """

    def __init__(self, item: Item, grid: Truncation) -> None:
        check_size(item, grid)
        self.grid, self.cycle = grid, Cycle(item, grid.position, item.discount)
        self.shape = (*[grid.order + 1] * self.cycle.depth, grid.position + 1)
        self.positions = np.asarray(sum(np.indices(self.shape, dtype=np.int16, sparse=True)))
        self.on_grid = self.positions <= grid.position
        self._blocks = _blocks(self.positions, grid) if self.cycle.depth else []
        # The price of each order at each position, and no way past the grid.
        orders, positions = np.indices((grid.order + 1, grid.position + 2), sparse=True)
        barred = (orders > 0) & (orders + positions > grid.position)
        self._prices = np.where(barred, np.inf, self.cycle.order_cost(orders))

    def sweep(self, values: Floats, with_orders: bool = True) -> tuple[Floats, Ints]:
        """Eq. (17): TV and, if asked for, the smallest order that attains it in each state."""
        cycle, choices = self.cycle, self.grid.order + 1
        if not cycle.depth:
            costs = _delivered(cycle.splits, values[None], choices)[0] + self._prices[:, :-1]
            best = costs.min(axis=0)
            return best, _first_best(costs, best)
        if cycle.early:
            came = _delivered(cycle.early, values[..., 0, :].reshape(-1, self.shape[-1]), choices)
            values = cycle.late * cycle.rest.worth(values) + came.reshape(self.shape)
        return self._sweep_pipeline(values, with_orders)

    def _sweep_pipeline(self, values: Floats, with_orders: bool) -> tuple[Floats, Ints]:
        """The oldest order is delivered, the new one joins, and the others only move up."""
        splits, stocks, choices = self.cycle.splits, self.grid.position + 1, self.grid.order + 1
        values = values.reshape(choices, -1, stocks)  # by new order, others and closing stock
        best = np.zeros((values.shape[1], choices, stocks))  # by others, delivery and stock
        orders: Ints = np.zeros(best.shape if with_orders else 0, dtype=np.int16)
        exceeds = np.pad([before.exceeds for _, before, _ in splits], ((0, 0), (stocks, 0)))
        for others, positions in self._blocks:
            top = positions.shape[1]
            tried = min(top, choices)
            # C(x, q) is kept at x + q, so that it moves on to the next q in place.
            costs, rises = _no_delivery(
                splits, values[:tried, others, :top].reshape(-1, top), tried
            )
            costs += self._prices[:tried].take(positions, axis=1).reshape(costs.shape)
            for delivery in range(tried):
                room = top - delivery
                costs = costs[: room * len(others)]  # larger orders are barred by now
                if delivery:
                    costs += np.dot(
                        rises[delivery - 1, : len(costs)], exceeds[:, stocks - delivery :][:, :top]
                    )
                by_order = costs.reshape(-1, len(others), top)
                least = by_order.min(axis=0)
                best[others, delivery, :room] = least[:, delivery:]
                if with_orders:
                    orders[others, delivery, :room] = _first_best(by_order, least)[:, delivery:]
        best += sum(probability * before.cost for probability, before, _ in splits)
        return best.reshape(self.shape), orders.reshape(self.shape if with_orders else 0)


def _no_delivery(splits: list[Split], ahead: Floats, choices: int) -> tuple[Floats, Floats]:
    """C(x, 0) by row of `ahead` and x, and W(q + 1) - W(q) by q, row and delivery date.

    Both are discounted to the start of the splits, and weighted by their probabilities.
    """
    costs, rises = np.zeros(ahead.shape), np.empty((choices - 1, len(ahead), len(splits)))
    for date, (probability, before, after) in enumerate(splits):
        restocked = after.worth(ahead) * (probability * before.discount)
        costs += before.then(restocked)
        rises[..., date] = np.diff(restocked[:, :choices].T, axis=0)
    return costs, rises


def _delivered(splits: list[Split], ahead: Floats, choices: int) -> Floats:
    """The cost of `splits` and what lies `ahead`, by row of that, delivery q and stock x.

    Each split is eq. (19) between two runs of (18).
    """
    first, rises = _no_delivery(splits, ahead, choices)
    costs = np.empty((choices, *ahead.shape))
    exceeds = [before.exceeds for _, before, _ in splits]
    costs[0] = first
    costs[1:] = np.dot(rises.reshape(-1, len(splits)), exceeds).reshape(-1, *ahead.shape)
    for now, previous in zip(costs[1:, :, :-1], costs[:-1, :, 1:], strict=True):
        now += previous
    costs += sum(probability * before.cost for probability, before, _ in splits)
    return costs.swapaxes(0, 1)


def _blocks(positions: Ints, grid: Truncation) -> list[tuple[Ints, Ints]]:
    """Group the open orders that outlast a delivery by their total, in blocks that fit a CPU cache.

    Much of the box of states lies past the grid's position, and a block leaves that part out. With
    each come the inventory positions, by member of the block and by stock plus oldest order.
    """
    totals = positions[..., 0, 0].ravel()
    ranked = np.argsort(totals, kind="stable")[: np.count_nonzero(totals <= grid.position)]
    blocks: list[tuple[Ints, Ints]] = []
    while len(ranked):
        top = grid.position + 1 - int(totals[ranked[0]])
        others, ranked = np.split(ranked, [1 + _BLOCK_SIZE // (top * min(top, grid.order + 1))])
        blocks.append(
            (others, np.minimum(totals[others, None] + np.arange(top), grid.position + 1))
        )
    return blocks


def _first_best(costs: Floats, best: Floats) -> Ints:
    """The smallest order (axis 0) whose cost is the least, up to rounding."""
    return np.asarray((costs <= best + 1e-14 * abs(best).max()).argmax(axis=0))
