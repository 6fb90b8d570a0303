"""Rules that say how much to order at a review."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from .._arrays import Ints
from .._checks import InputError, whole


class Rule:
    """What `SS` and `CappedSS` share: they look at the inventory position alone."""

    s: int
    S: int
    cap: int | None = None

    def __post_init__(self) -> None:
        vars(self).update(s=whole("s", self.s, least=None), S=whole("S", self.S, least=None))
        if self.cap is not None:
            vars(self).update(cap=whole("cap", self.cap, least=1))
        if self.s >= self.S:
            advice = f"it must lie below S = {self.S}; for a base-stock level R use SS(R - 1, R)"
            raise InputError("s", self.s, advice)

    @property
    def highest_position(self) -> int:
        """Under lost sales, the position never passes this."""
        return self.S if self.s >= 0 else 0

    def order(self, stock: int, open_orders: Iterable[int] = ()) -> int:
        """Units to order, given `stock` on hand (negative for a backlog) and the open orders."""
        return self.decide(whole("stock", stock, least=None), _checked(open_orders))

    def decide(self, stock: int, open_orders: Sequence[int]) -> int:
        """`order` without its checks, for the solvers' loops."""
        position = stock + sum(open_orders)
        return min(self.S - position, self.cap or self.S - position) if position <= self.s else 0

    def decide_all(self, states: Ints) -> Ints:
        """`decide` for many states, one a row."""
        positions = states.sum(axis=1)
        return np.where(positions <= self.s, self.S - positions, 0).clip(0, self.cap)


@dataclass(frozen=True)
class SS(Rule):
    """Order up to S whenever the inventory position is at or below s.

    The position is stock on hand, less backorders, plus stock on order. Under lost sales it
    never falls below 0, so a negative s means "never order".

    Attributes:
        s: The reorder level, in units.
        S: The order-up-to level, in units.
    """

    s: int
    S: int


@dataclass(frozen=True)
class CappedSS(Rule):
    """As `SS`, but no order passes `cap`. This rule is ours, and is not in the paper.

    Under lost sales with a long lead time, it keeps a shop from ordering in lumps.

    Attributes:
        s: The reorder level, in units.
        S: The order-up-to level, in units.
        cap: The largest order, in units, or None for no limit.
    """

    s: int
    S: int
    cap: int | None = field()  # no default, unlike that of a `Rule`


class OrderTable:
    """The best order for each stock on hand and each list of open orders: the paper's Z*(X).

    `solve` returns one for lost sales with a lead time. The three summary levels describe a
    review with nothing on order; a table that never orders has s = -1 and S = X* = 0.

    Attributes:
        s: The highest stock at which an order is placed.
        S: The highest level that an order raises the position to.
        X_star: X*, the lowest stock at which the order reaches S.
    """

    def __init__(self, quantities: Ints, widen: Callable[[int], OrderTable] | None = None) -> None:
        # Axes: stock on hand, then open orders, oldest first. `widen(q)` solves again with room
        # for an open order of q units, larger than any that this table would place.
        self._quantities, self._widen = np.ascontiguousarray(quantities), widen
        self._quantities.flags.writeable = False
        self.depth = quantities.ndim - 1
        orders = quantities.reshape(len(quantities), -1)[:, 0]
        self._up_to = np.where(orders > 0, np.arange(len(orders)) + orders, 0)

    @property
    def s(self) -> int:
        return int(np.flatnonzero(self._up_to).max(initial=-1))

    @property
    def S(self) -> int:
        return int(self._up_to.max())

    @property
    def X_star(self) -> int:
        return int(self._up_to.argmax())

    def order(self, stock: int, open_orders: Iterable[int] = ()) -> int:
        """Units to order, given `stock` on hand and the open orders, oldest first.

        An order that arrives at this review counts as stock. List one open order for each
        later delivery date, with 0 where nothing was ordered, or none if nothing is on order.
        With a random lead time, an order that has come early counts as stock, and is listed as 0.
        """
        orders = _checked(open_orders)
        if any(orders) and len(orders) < self.depth:
            advice = f"list the last {self.depth} reviews' orders, oldest first, with 0 for none"
            raise InputError("open_orders", orders, advice)
        return self.decide(whole("stock", stock), orders)

    def decide(self, stock: int, open_orders: Sequence[int]) -> int:
        state = [stock, *[0] * (self.depth - len(open_orders)), *open_orders]
        due = len(state) - self.depth  # orders older than the table knows of count as stock
        on_hand, pipeline = sum(state[:due]), state[due:]
        if max(on_hand, 0) + sum(pipeline) >= len(self._quantities):
            return 0
        if self._widen and pipeline and max(pipeline) >= self._quantities.shape[1]:
            return self._widen(max(pipeline)).decide(stock, open_orders)
        order = int(self._quantities[(max(on_hand, 0), *pipeline)])
        return order - min(on_hand, 0) if order else 0  # on a backorder item, clear the backlog

    def decide_all(self, states: Ints) -> Ints:
        if states.shape[1] == self._quantities.ndim and (states < self._quantities.shape).all():
            return np.asarray(self._quantities[tuple(states.T)], dtype=np.int64)
        return np.array([self.decide(stock, rest) for stock, *rest in states.tolist()])

    @property
    def highest_position(self) -> int:
        """No order raises the position above this. With open orders, one may pass S."""
        return len(self._quantities) - 1

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OrderTable) and np.array_equal(self._entries(), other._entries())

    def _entries(self) -> Ints:
        """Each state that orders, and its order. Unlike the array, this is free of the grid."""
        placed = self._quantities > 0
        return np.column_stack([np.argwhere(placed), self._quantities[placed]])

    def __hash__(self) -> int:
        return hash((self.s, self.S, self.X_star))

    def __repr__(self) -> str:
        return f"OrderTable(s={self.s}, S={self.S}, X_star={self.X_star})"


Policy = Rule | OrderTable
NEVER_ORDER = SS(-1, 0)  # under lost sales


def _checked(open_orders: Iterable[int]) -> list[int]:
    if not isinstance(open_orders, Iterable):
        raise InputError("open_orders", open_orders, "give a list of quantities, oldest first")
    return [whole("open_orders", quantity) for quantity in open_orders]
