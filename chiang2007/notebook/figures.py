"""One style for every figure. The ground is opaque white, so that it reads in a dark theme too."""

from __future__ import annotations

import logging
from typing import TYPE_CHECKING, Any

import numpy as np

from ..models.cycle_cost import cycle_cost
from ..models.item import Item, open_orders
from ..models.policy import Policy
from ..solver import simulate, solve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BLUE, ORANGE, GREEN, GREY = "#0072b2", "#d55e00", "#009e73", "#666666"  # safe for colour blindness


def figure(rows: int = 1, columns: int = 1, height: float = 3.1, **sharing: Any) -> Any:
    """The axes of a new figure, which the notebook shows when its cell ends."""
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)  # chatty on its first run
    import matplotlib.pyplot as plt

    plt.style.use(
        {
            "axes.prop_cycle": f"cycler(color={[BLUE, ORANGE, GREEN, '#cc79a7', GREY]})",
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.titlelocation": "left",
            "axes.titlesize": 10.5,
            "figure.dpi": 150,
            "figure.facecolor": "white",
            "font.size": 10,
            "legend.frameon": False,
            "lines.markersize": 4.5,
        }
    )
    return plt.subplots(rows, columns, figsize=(6.4, height), layout="constrained", **sharing)[1]


def label(axes: Axes, x: str = "", y: str = "", title: str = "", legend: Any = None) -> None:
    """Name the axes, and place a legend: "above", or at one of matplotlib's locations."""
    axes.set(xlabel=x, ylabel=y, title=title)
    if legend == "above":
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, columnspacing=1.2)
    elif legend:
        axes.legend(loc=legend)


def draw_stock(axes: Axes, item: Item, policy: Policy, cycles: int, seed: int) -> None:
    """Simulated stock and inventory position, after a few cycles to get going."""
    path = simulate(item, policy, cycles=1, seed=seed).path
    position = path.stock + np.cumsum(path.ordered - path.delivered)
    first = min(4 + open_orders(item), 100)
    shown = (path.time > first) & (path.time <= first + cycles)
    edges = np.append(0, path.time[shown] - first)
    axes.stairs(path.stock[shown], edges, color=BLUE, alpha=0.25, fill=True, label="stock")
    axes.stairs(path.stock[shown], edges, color=BLUE, baseline=None)
    axes.stairs(position[shown], edges, color=GREY, baseline=None, label="position")
    placed = path.ordered[shown] > 0
    levels = (np.append(0, position[:-1]) + path.ordered)[shown][placed]
    axes.plot(edges[:-1][placed], levels, "v", color=ORANGE, clip_on=False, label="order placed")
    for name, level in ("s", policy.s), ("S", policy.S):
        axes.axhline(level, color=ORANGE, linestyle=":", linewidth=1)
        if name == "S" or policy.S - policy.s > 0.05 * abs(policy.S):  # else the two collide
            axes.text(edges[-1], level, f" {name} = {level}", color=ORANGE, va="center")
    axes.set_xlim(0, edges[-1])
    label(axes, "time (cycles; a review starts each)", "units", legend="above")


def draw_cycle_cost(axes: Axes, item: Item) -> None:
    """G(R) of a backorder item, with the best policy's band and its cost."""
    best, G = solve(item), cycle_cost(item)[0]
    s, S = best.policy.s, best.policy.S
    levels = np.arange(s - (S - s) // 4 - 2, S + (S - s) // 2 + 3)
    axes.plot(levels, G(levels), color=BLUE)
    axes.axvspan(s, S, color=ORANGE, alpha=0.12, linewidth=0)
    axes.axhline(best.cost, color=GREY, linestyle="--", linewidth=1)
    axes.text(s, 0.05 * best.cost, f" s = {s}", color=ORANGE)
    axes.text(S, 0.05 * best.cost, f"S = {S} ", color=ORANGE, ha="right")
    axes.text((s + S) / 2, 1.04 * best.cost, f"C(s, S) = {best.cost:.2f}", color=GREY, ha="center")
    axes.set(xlim=levels[[0, -1]], ylim=(0, 1.9 * best.cost))
    label(axes, "position after ordering, R (units)", "G(R) (money per cycle)")
