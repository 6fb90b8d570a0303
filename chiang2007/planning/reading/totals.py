"""Totals and subtotals, found by their sums."""

from __future__ import annotations

from bisect import bisect_left

import numpy as np

from ..._arrays import Floats
from ...cells.grid import Mask

CONVINCING = 8  # figures that must add up before a row with an ordinary label is called a total


def sums_among(figures: Floats, suspect: Mask) -> Mask:
    """The rows that are the sum of all the others, or of a run of rows just above or below them.

    Small counts often add up by chance. So a row must be `suspect` by its label, or else match in
    many varied figures, or else be the first or last and match the sum of many.
    """
    # Rows that add up still do when each is reduced to one number, by weights that favour none.
    weights = np.random.default_rng(0).uniform(1, 2, figures.shape[1])
    keys = np.array([np.nansum(row * weights) for row in figures])
    found = np.zeros(len(figures), bool)
    for order in range(len(keys)), range(len(keys))[::-1]:
        sums, start = [0.0], 0  # of the rows so far that are no totals, and where the last ended
        for row in order:
            key = keys[row]
            if key > 0 and not found[row]:
                slack = 1e-11 * key + 1e-14 * sums[-1]
                first = bisect_left(sums, sums[-1] - key - slack)
                if abs(sums[-1] - sums[first] - key) <= slack:
                    values, parts = figures[row][figures[row] > 0], len(sums) - 1 - first
                    varied = len(values) >= CONVINCING and len(set(values)) > 2
                    last = row == order[-1] and first == 0 and values.sum() >= 4 * CONVINCING
                    found[row] = (
                        (suspect[row] and first in (0, start))
                        or (varied and parts > 1)
                        or (last and parts >= CONVINCING)
                    )
            if found[row]:
                start = len(sums) - 1
            elif key > 0:
                sums.append(sums[-1] + key)
    return found
