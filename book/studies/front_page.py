"""The picture on the front page and in the README: one path of stock, costed on both clocks."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

import chiang2007 as ch
from chiang2007.notebook import BLUE, GREY, ORANGE, figure, label
from chiang2007.paper import BASE_CASE

from . import Rows

PICTURE = Path(__file__).parents[1] / "results" / "front_picture.png"
# Table 1's cheapest shortage, and an order in every cycle, so that the eye can see a backlog.
SHOP = replace(BASE_CASE, shortage=ch.Backorder(5), fixed_cost=0)
DAYS = SHOP.periods


def stock_by_day() -> list[int]:
    """Four cycles from a delivery: the first run in which only the third ends 4 or more short."""
    path = ch.simulate(SHOP, ch.solve(SHOP).policy, cycles=1, seed=2).path
    stock = path.stock[int(np.flatnonzero(path.delivered)[1]) :].tolist()
    for start in range(0, len(stock) - 4 * DAYS, DAYS):
        days: list[int] = stock[start : start + 4 * DAYS]
        first, second, third, fourth = days[DAYS - 1 :: DAYS]
        if third <= -4 and min(first, second, fourth) > 0:
            return days
    raise ValueError("the path has no such four cycles; try another seed")


def draw(stock: list[int]) -> None:
    """Save the picture. It carries its numbers, so that a test can tell when it is stale."""
    days, last = np.arange(len(stock)) + 0.5, stock[DAYS - 1 :: DAYS]
    axes = figure()
    axes.figure.set_size_inches(
        5.2, 2.9
    )  # small, so that a phone can read the words
    axes.bar(
        days,
        stock,
        0.8,
        color=BLUE,
        alpha=0.45,
        label="the shop's stock, day by day",
    )
    edges = range(0, len(stock) + 1, DAYS)
    seen = "what the once-a-cycle model charges for"
    axes.hlines(
        last, edges[:-1], edges[1:], color=ORANGE, linewidth=2.5, label=seen
    )
    axes.axhline(0, color=GREY, linewidth=0.6)
    short = sum(units < 0 for units in stock)
    text = f"short for {short} days,\nbilled for {DAYS}"
    axes.text(2 * DAYS - 0.6, last[2], text, color=ORANGE, ha="right", va="center")
    axes.set(
        xlim=(0, len(stock)), ylim=(last[2] - 5, 1.45 * max(stock)), xticks=edges
    )
    label(axes, f"days (a delivery every {DAYS})", "units", legend="upper left")
    axes.figure.savefig(
        PICTURE, dpi=200, metadata={"Software": None, "Comment": str(stock)}
    )


def front_picture() -> Rows:
    """The stock in the picture, which is drawn on the way."""
    draw(stock := stock_by_day())
    for day, units in enumerate(stock, start=1):
        yield {"day": day, "stock": units}


STUDIES = [front_picture]
