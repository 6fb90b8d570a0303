"""Ours: Anderson (1965) acceleration of an iteration x → x + r(x) towards r(x) = 0."""

from __future__ import annotations

import math

import numpy as np

from ..._arrays import Floats

_MEMORY = 8  # iterates
_PATIENCE = 60  # steps


class Anderson:
    """Mixes the last few iterates, with the weights that make their residuals cancel best.

    Nothing guarantees that this converges. So if the residual stops shrinking, it goes back to
    the best iterate, and takes plain steps from then on.
    """

    def __init__(self, size: int, max_floats: int) -> None:
        memory = min(_MEMORY, max_floats // (2 * size))
        self._is_mixing = memory > 2
        self._iterates, self._residuals = np.zeros((2, memory * self._is_mixing, size))
        self._products = np.zeros((memory, memory))
        self._steps = self._best_step = 0
        self._best_span, self._best = math.inf, np.zeros(0)

    def advance(self, point: Floats, residual: Floats) -> Floats:
        """The next point to try."""
        plain = point + residual
        if not self._is_mixing:
            return plain
        if (span := float(np.ptp(residual))) < 0.999 * self._best_span:
            self._best_span, self._best, self._best_step = span, plain, self._steps
        elif self._steps > self._best_step + _PATIENCE:
            self._is_mixing = False
            return self._best
        slot, self._steps = self._steps % len(self._products), self._steps + 1
        self._iterates[slot], self._residuals[slot] = plain, residual
        self._products[slot] = self._products[:, slot] = self._residuals @ residual
        count = min(self._steps, len(self._products))
        products = self._products[:count, :count]
        weights = np.linalg.solve(
            products + 1e-12 * products.trace() * np.eye(count), np.ones(count)
        )
        return np.asarray(weights / weights.sum() @ self._iterates[:count])
