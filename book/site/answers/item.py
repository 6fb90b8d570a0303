"""The page's first half: one item's best policy, beside that of the end-of-cycle model."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import chiang2007 as ch
from chiang2007 import paper
from chiang2007.models.policy import Policy
from chiang2007.models.results import Performance, Solution
from chiang2007.paper import published

from . import cases
from .parts import Part, failure

_CURVE_STEPS = 8  # on each side of the best policy
_PATH_POINTS = 1500
_COST = "Cost per cycle"


class Rival(NamedTuple):
    """What the end-of-cycle model orders, its true cost, and the Python that finds it."""

    policy: ch.SS
    cost: float
    python: str
    note: str


def answer(fields: cases.Fields) -> Iterator[Part]:
    """The figures first and the charts after, since for a large item each takes a while."""
    try:
        item, exact = cases.item_of(fields), "exact" in fields
        best = ch.solve(item, exact=exact)
        service = _performance(item, best.policy)
        figures = _figures(best.policy, best.cost, best.estimated, service)
        printed = _printed(item, best)
        yield {
            "best": figures | _in_words(item, best),
            "printed": printed,
            "summary": _summary(figures, printed),
        }
        rival = _end_of_cycle(item)
        yield {
            "rival": _compared(item, best, rival),
            "python": _python(fields, item, rival),
        }
        yield {"path": _path(item, best.policy, rival, service.orders_per_cycle)}
        yield from _curve(item, best, rival)
    except (ValueError, RuntimeError, MemoryError, ImportError) as error:
        yield failure(error, cases.field_at_fault(error))


def _performance(item: ch.Item, policy: Policy) -> Performance:
    try:
        return ch.performance(item, policy, exact=False)
    except ValueError:  # a large table of orders needs SciPy to be priced
        return ch.simulate(item, policy, cycles=20_000)


def _figures(
    policy: Policy, cost: float, estimated: bool, service: Performance
) -> dict[str, str]:
    about = "≈ " if hasattr(service, "interval") else ""
    return {
        "policy": f"({policy.s}, {policy.S}){'*' if isinstance(policy, ch.OrderTable) else ''}",
        "cost": f"{'≈ ' if estimated else ''}{cost:.4f}",
        "fill_rate": f"{about}{service.fill_rate:.2%}",
        "mean_stock": f"{about}{service.mean_stock:.2f}",
    }


def _summary(figures: dict[str, str], printed: Part) -> str:
    """One line, which stays in view on a phone while the inputs are changed."""
    cost = figures["cost"]
    cost += "".join(
        f" (printed: {text})"
        for label, text, _ in printed["rows"]
        if label == _COST
    )
    return f"(s, S) = {figures['policy']}, cost {cost}, fill rate {figures['fill_rate']}"


def _in_words(item: ch.Item, best: Solution) -> dict[str, str]:
    policy, notes = best.policy, []
    if policy.s < 0 and item.shortage.loses_sales:
        rule = "Never order."
    elif isinstance(policy, ch.OrderTable):
        rule = f"At a review with nothing on order, order if stock is {policy.s} or less."
        notes.append(
            "* The best policy is a table of orders, by stock and open orders, and may beat every "
            f"(s, S) rule. It first orders up to {policy.S} at a stock of {policy.X_star}"
        )
    else:
        position = "stock on hand plus on order" if item.lead_time else "stock"
        rule = f"At a review, if {position} is {policy.s} or less, order up to {policy.S}."

    if item.shortage.loses_sales and item.lead_time and item.discount < 1:
        notes.append(
            "Costs start from empty shelves, and include sales lost before any delivery"
        )
    if best.note:
        notes.append(best.note[0].upper() + best.note[1:])
    return {"rule": rule, "note": " ".join(f"{note}." for note in notes)}


def _end_of_cycle(item: ch.Item) -> Rival | None:
    """With one period a cycle, a charge per unit and a charge per cycle of waiting are the same.

    So `paper.end_of_cycle` serves both kinds of backorder. For lost sales there is an end-of-cycle
    model only if the lead time is whole cycles. Elsewhere textbooks treat them as backorders.
    """
    note, cost = "", item.shortage.net_cost(item.unit_cost)
    try:
        if isinstance(item.shortage, ch.Backorder):
            policy, python = paper.end_of_cycle(item), "paper.end_of_cycle(item)"
        elif item.shortage.loses_sales and _lead_time(item) % item.periods == 0:
            found = ch.solve(item.with_periods(1), form=ch.SS, exact=False).policy
            policy = ch.SS(found.s, found.S)
            python = (
                "ch.solve(item.with_periods(1), form=ch.SS, exact=False).policy"
            )
        else:
            policy = paper.end_of_cycle(replace(item, shortage=ch.Backorder(cost)))
            python = f"paper.end_of_cycle(replace(item, shortage=ch.Backorder({cost:.12g})))"
            if item.shortage.loses_sales:
                note = (
                    "The end-of-cycle model has no lost sales at this lead time, so it takes each "
                    "for a backorder that costs π − c. The loss includes that shortcut."
                )
        return Rival(policy, ch.evaluate(item, policy, exact=False), python, note)
    except (
        ValueError
    ):  # such as a shortage so cheap that the model would never order
        return None


def _compared(item: ch.Item, best: Solution, rival: Rival | None) -> dict[str, str]:
    if rival is None:
        blanks = dict.fromkeys(["policy", "cost", "fill_rate", "mean_stock"], "–")
        return blanks | {
            "loss": "The end-of-cycle model has no policy for this item.",
            "note": "",
        }
    service, excess = _performance(item, rival.policy), rival.cost - best.cost
    estimated = best.estimated or hasattr(service, "interval")
    # A difference between estimates says nothing unless it passes their own error.
    low, high = best.interval or getattr(service, "interval", (0.0, 0.0))
    if rival.policy == best.policy or excess < max(high - low, 5e-5):
        loss = "nothing here" + (
            ", as far as these estimates can tell" if estimated else ""
        )
    else:
        loss = f"{'about ' if estimated else ''}{excess:.4f} a cycle"
        loss += f", or {excess / best.cost:.2%}" if best.cost > 0 else ""
    sentence = f"Charging costs only at the cycle's end loses {loss}."
    if isinstance(
        best.policy, ch.OrderTable
    ):  # the loss has two causes, so name neither
        sentence = f"Against the table, the end-of-cycle model's rule loses {loss}."
    return _figures(
        rival.policy, rival.cost, hasattr(service, "interval"), service
    ) | {
        "loss": sentence,
        "note": rival.note,
    }


def _printed(item: ch.Item, best: Solution) -> Part:
    """If the item is a row of Tables 1-4, each printed figure beside the computed one."""
    row = next((row for row in cases.rows() if row.item == item), None)
    if row is None:
        return {
            "case": "lost" if item == paper.LOST_SALES_CASE else "",
            "title": "",
            "rows": [],
        }
    if row.table <= 2:
        coarse = ch.solve(item.with_periods(10)).policy
        other, theirs = ch.evaluate(item, coarse), "coarse_cost"
        figures = {"s": ("s", f"{best.policy.s}"), "S": ("S", f"{best.policy.S}")}
        label = "Cost of the policy for m = 10"
    else:
        level = paper.hadley_whitin_level(item)
        other, theirs = (
            ch.evaluate(item, ch.SS(level - 1, level)),
            "hadley_whitin_cost",
        )
        figures = {
            "R": ("R, which is S", f"{best.policy.S}"),
            "R_hat": ("Hadley and Whitin's level", f"{level}"),
        }
        label = "Cost of their level"
    figures |= {
        "cost": (_COST, f"{best.cost:.4f}"),
        theirs: (label, f"{other:.4f}"),
        "error": (
            "Its excess, in per cent",
            f"{max(other / best.cost - 1, 0) * 100:.2f}",
        ),
    }
    return {
        "case": f"{row.table}.{row.number}",
        "title": f"Table {row.table}, row {row.number}",
        "rows": [
            [label, _marked(row, key), computed]
            for key, (label, computed) in figures.items()
            if row.printed[key]
        ],
    }


def _marked(row: cases.Row, key: str) -> str:
    """A printed figure, with a word if the ledger takes it for a misprint."""
    printed = row.printed[key]
    for line in published.rows("misprints"):
        if (line["source"], line["quantity"], line["printed"]) == (
            f"Table {row.table}",
            key,
            printed,
        ):
            return f"{printed}, probably for {line['meant']}"
    return printed


def _python(fields: cases.Fields, item: ch.Item, rival: Rival | None) -> str:
    # Only lost sales with a lead time are ever estimated.
    quick = ", exact=False" if item.shortage.loses_sales and item.lead_time else ""
    imports = ["import chiang2007 as ch"]
    lines = [
        cases.python_for(fields),
        f"best = ch.solve(item{'' if 'exact' in fields else quick})",
        "print(best)",
        f"print(ch.performance(item, best.policy{quick}).fill_rate)",
    ]
    if rival:
        lines += [
            f"textbook = {rival.python}",
            f"print(textbook, ch.evaluate(item, textbook{quick}))",
        ]
        if "paper." in rival.python:
            imports.append("from chiang2007 import paper")
        if "replace(" in rival.python:
            imports.insert(0, "from dataclasses import replace")
    return "\n".join([*imports, "", *lines])


def _path(
    item: ch.Item, policy: Policy, rival: Rival | None, orders_per_cycle: float
) -> Part:
    """Both policies' stock, from the same opening stock and on the same demand."""
    lead_cycles = math.ceil(_lead_time(item) / item.periods)
    cycles = min(max(round(4 / max(orders_per_cycle, 0.02)), 6) + lead_cycles, 200)
    policies = (
        {"rival": rival.policy, "best": policy} if rival else {"best": policy}
    )
    lines = []
    for name, followed in policies.items():
        path = ch.simulate(item, followed, cycles=1, stock=max(policy.S, 0)).path
        ends = slice(cycles * item.periods)
        time, stock = path.time[ends], path.stock[ends]
        opening = np.append(max(policy.S, 0), stock[:-1]) + path.delivered[ends]
        # A period runs from its opening stock to its closing stock, so a delivery is a jump.
        points = np.column_stack([time - 1 / item.periods, opening, time, stock])
        points = points[:: math.ceil(len(points) / _PATH_POINTS)].reshape(-1, 2)
        lines.append({"kind": name, "points": points.tolist()})
    levels = [level for line in lines for _, level in line["points"]]
    return {
        "lines": lines,
        "x": {"title": "Cycles", "from": 0, "to": cycles},
        "y": {
            "title": "Units in stock",
            "from": min(0, *levels),
            "to": max(1, *levels),
        },
        "description": f"Stock over {cycles} cycles, from {min(levels):g} to {max(levels):g} units",
    }


def _curve(item: ch.Item, best: Solution, rival: Rival | None) -> Iterator[Part]:
    """The cost of (s, S) as both levels move together. Each point is a chance to be cancelled."""
    S, gap = best.policy.S, best.policy.S - best.policy.s
    periods = _lead_time(item) + item.periods
    reach = max(
        1.5 * math.sqrt(item.demand.moments(item.periods).variance * periods), 4
    )
    reach = max(reach, 1.25 * abs(rival.policy.S - S)) if rival else reach
    step = math.ceil(reach / _CURVE_STEPS)
    shifts = range(-math.ceil(reach / step), math.ceil(reach / step) + 1)
    lowest = (
        gap - 1 if item.shortage.loses_sales else -math.inf
    )  # s = -1 already never orders
    levels = [S + step * shift for shift in shifts if S + step * shift >= lowest]
    points = []
    for level in levels:
        points.append(
            [level, ch.evaluate(item, ch.SS(level - gap, level), exact=False)]
        )
        yield {
            "progress": {
                "text": "",
                "share": len(points) / len(levels),
            }
        }

    dots = [{"kind": "best", "point": [S, best.cost]}]
    if rival:
        dots.insert(0, {"kind": "rival", "point": [rival.policy.S, rival.cost]})
    marked, costs = (
        [best.cost, rival.cost if rival else best.cost],
        [cost for _, cost in points],
    )
    least = min(*marked, *costs)
    # One side is usually a cliff, which would flatten the rest. Show the gentler side whole.
    rise = max(1.5 * (max(marked) - least), 2 * (min(costs[0], costs[-1]) - least))
    rise = min(rise or math.inf, max(*marked, *costs) - least) or 1
    yield {
        "curve": {
            "lines": [{"kind": "best", "points": points}],
            "dots": dots,
            "x": {
                "title": f"S, with s = S − {gap}",
                "from": levels[0],
                "to": levels[-1],
            },
            "y": {
                "title": "Cost per cycle",
                "from": least - rise / 10,
                "to": least + rise,
            },
            "description": f"Cost per cycle against S. The best is {best.cost:.4f}, at S = {S}",
        }
    }


def _lead_time(item: ch.Item) -> int:
    assert isinstance(item.lead_time, int)  # the form has no random lead times
    return item.lead_time
