"""Rows and columns that only restate others: totals, and a second measure such as revenue."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial

import numpy as np

from ..._arrays import Floats, Ints
from ...cells.grid import Cells, Mask, Settings, each, indices, some
from ...cells.numbers import amount, has_cents
from ...cells.words import ANY_QUANTITY, MONEY, ONLY_TOTAL, SHIFT, TOTAL, mentions, says
from .dates import period_parts

CONVINCING = 8  # figures that must add up before a row with an ordinary label is called a total


def total_items(names: Sequence[str], sales: Floats, settings: Settings) -> Mask:
    """Which of the items, the columns of `sales`, are totals or averages of others."""
    suspect = np.array([not name or mentions(TOTAL, name) for name in names], bool)
    figures = np.nan_to_num(sales, posinf=0)
    total = _sums_among(figures.T, suspect)
    for k in indices(suspect & ~total):  # formulas without values cannot be checked
        if says(ONLY_TOTAL, names[k]) and (parts := ~suspect & ~total).any():
            mean = figures[:, parts].mean(axis=1)
            total[k] = np.isinf(sales[:, k]).all() or np.allclose(sales[:, k], mean, 0, 0.051)
    if shown := some(repr(names[k]) for k in indices(total)):
        notify = settings.warn if (total & ~suspect).any() else settings.tell
        notify(f"left out as a total of other items, whose sales add up to it: {shown}")
    return total


def total_periods(labels: Cells, figures: Floats, shapes: Ints, alike: Mask, usual: Mask) -> Mask:
    """Which rows of `figures` are totals: by label, or by sum if the label is not like the rest."""
    total = each(partial(mentions, TOTAL), labels)
    follows = np.append(False, shapes[1:] == shapes[:-1])
    alike = alike if alike.mean() > 0.5 else usual
    odd = ~(alike | follows | np.roll(follows, -1))  # a run of odd labels is a new month, say
    total |= _sums_among(figures, odd | total)
    total |= odd & ~usual & np.isin(shapes, shapes[total]) & ~figures.any(axis=1)
    return total


def other_measures(labels: Cells, cells: Cells, chosen: int | None) -> Mask:
    """The rows that give the same periods again, in other units than the `chosen` row or sales.

    Their labels say so ("Units 3", "Revenue 3"), or else repeat, over figures in proportion.
    """
    seen: Counter[tuple[str, str]] = Counter()
    blocks: dict[tuple[str, int], dict[str, int]] = defaultdict(dict)
    for k, label in enumerate(labels):
        twin = label.removesuffix(".1")  # as pandas renames a repeated heading
        period, measure = parts = period_parts(twin if twin in labels[:k] else label)
        seen[parts] += 1
        blocks[measure, seen[parts]][period] = k
    periods = max(blocks.values(), key=len, default={}).keys()
    rivals = [(x, list(y.values())) for (x, _), y in blocks.items() if y.keys() == periods]

    def fitness(measure: str, rows: list[int]) -> tuple[bool, ...]:
        money = mentions(MONEY, measure) or any(map(has_cents, set(cells[rows].flat)))
        return chosen in rows, not money, mentions(ANY_QUANTITY, measure)

    other = np.zeros(len(labels), bool)
    if 1 < len(rivals) < min(7, len(periods)):  # more would be months, in a language not known
        best, block = max(rivals, key=lambda rival: fitness(*rival))
        for measure, rows in rivals:
            named = measure != best and not says(SHIFT, measure)
            other[rows] = named or _in_proportion(cells[block], cells[rows])
    return other


def priced_again(cells: Cells) -> Mask:
    """The columns that are others times a price: the second half, or every second column."""
    index, found = np.arange(cells.shape[1]), np.zeros(cells.shape[1], bool)
    for second in index >= len(index) / 2, index % 2 == 1:
        if len(index) >= 4 and len(index) % 2 == 0:
            found[second] |= _in_proportion(cells[:, ~second], cells[:, second])
    return found


def _in_proportion(first: Cells, second: Cells) -> bool:
    """Whether each column of the second block rises and falls with the first's, times a price."""
    a, b = (each(partial(amount, mark="."), x, float) for x in (first, second))
    prices = b.sum(axis=0) / np.maximum(a.sum(axis=0), 1e-9)
    close = abs(b - a * prices).sum() < 0.3 * abs(b - b.mean(axis=0)).sum()
    close &= np.count_nonzero(b) >= CONVINCING
    return bool(close and not 0.7 < prices.mean() < 1.4)  # the halves of a day are no prices


def _sums_among(figures: Floats, suspect: Mask) -> Mask:
    """The rows that are the sum of all the others, or of a run of rows just above or below them.

    Small counts often add up by chance. So a row must be `suspect` by its label, or else match in
    many varied figures, or else be the first or last and match the sum of many.
    """
    # Rows that add up still do when each is reduced to one number, by weights that favour none.
    weights = np.random.default_rng(0).uniform(1, 2, figures.shape[1])
    keys, found = figures @ weights, np.zeros(len(figures), bool)
    for order in range(len(keys)), range(len(keys))[::-1]:
        sums, start = [0.0], 0  # of the rows so far that are no totals, and where the last ended
        for row in (row for row in order if keys[row] > 0):
            slack = 1e-11 * keys[row] + 1e-14 * sums[-1]
            first = bisect_left(sums, sums[-1] - keys[row] - slack)
            if abs(sums[-1] - sums[first] - keys[row]) <= slack:
                of_all = row == order[-1] and first == 0
                found[row] |= suspect[row] and first in (0, start)
                found[row] |= _convinces(figures[row], len(sums) - 1 - first, of_all)
            if found[row]:
                start = len(sums) - 1
            else:
                sums.append(sums[-1] + keys[row])
    return found


def _convinces(figures: Floats, parts: int, of_all: bool) -> bool:
    """Whether a row is too unlikely to be the sum of so many `parts` by chance."""
    values = figures[figures > 0]
    varied = len(values) >= CONVINCING and len(set(values)) > 2 and parts > 1
    return varied or bool(of_all and parts >= CONVINCING and values.sum() >= 4 * CONVINCING)
