"""A program that was written against release 0.2.0. It prints exact results, as JSON."""

import json
import warnings
from dataclasses import asdict, replace

import pandas as pd

import chiang2007 as ch
from chiang2007 import notebook, paper

BACK, LOST = paper.BASE_CASE, paper.LOST_SALES_CASE
WEEKLY = ch.Item(
    demand=ch.NegativeBinomial(mean=9, variance=20),
    periods=7,
    lead_time=3,
    holding_cost=0.2,
    shortage=ch.BackorderPerUnit(cost=4),
    fixed_cost=6,
)
ITEMS = {
    "base case": BACK,
    "finer clock": BACK.with_periods(40),
    "continuous": replace(BACK, continuous=True),
    "random lead time": replace(BACK, lead_time={4: 0.25, 9: 0.75}),
    "compound": replace(BACK, demand=ch.CompoundPoisson(rate=6, sizes={1: 0.5, 4: 0.5})),
    "per unit": WEEKLY,
    "pattern": replace(WEEKLY, pattern=[1, 1, 1, 2, 3, 4, 0], shortage=ch.Backorder(cost=9)),
    "period demand": replace(WEEKLY, demand=ch.PeriodDemand(pmf={0: 0.5, 1: 0.3, 5: 0.2})),
    "lost sales": LOST,
    "open orders": replace(WEEKLY, lead_time=10, shortage=ch.LostSales(cost=5)),
}


def rows(frame):
    return json.loads(frame.to_json(orient="records", double_precision=15))


def solved(item):
    best, simple = ch.solve(item), ch.solve(item, form=ch.SS, exact=True)
    averages = ch.performance(item, simple.policy, exact=True)
    return {
        "best": [best.policy.s, best.policy.S, best.cost, best.estimated, best.interval],
        "orders": [best.policy.order(stock) for stock in (0, 5, 30)],
        "simple": [simple.policy.s, simple.policy.S, simple.cost],
        "another policy": ch.evaluate(item, ch.SS(s=12, S=40), exact=True),
        "averages": asdict(averages) | {"cost": averages.cost},
    }


def the_paper():
    recursion = paper.finite_horizon(LOST, at_least=3)
    third = recursion.policy(3)
    levels = ["s", "S", "cost"]
    return {
        "cycle_cost": paper.cycle_cost(BACK, [30, 50]).tolist(),
        "end_of_cycle": asdict(paper.end_of_cycle(BACK)),
        "hadley_whitin_level": paper.hadley_whitin_level(WEEKLY),
        "finite_horizon": [recursion.stop(), recursion.stop(equal=5), recursion.values[3][10]],
        "third policy": [third.s, third.S, third.X_star, int(recursion.orders[2][10])],
        "problems": [item.periods for item in paper.problems(1, shortage_costs=[20])],
        "table": rows(paper.table(1, shortage_costs=[50], periods=[10, 20])[levels]),
        "ledger": rows(paper.validate("Section 2")[["case", "quantity", "printed", "ours"]]),
        "percent_above": notebook.percent_above(21, 20),
    }


def from_data():
    sales = pd.DataFrame({"Tea": [3, 0, 9, 1, None, 4, 12, 0], "007": [1, 2, 1, 1, 0, 2, 1, 1]})
    items = pd.DataFrame({"item": ["Tea", "007"], "Days": [2, 1], "stock": [4, 30]})
    costs = {"periods": 2, "holding_cost": 0.1, "shortage": "backorder", "shortage_cost": 5}
    reading = {"layout": "row-per-period", "column": {"lead_time": "Days"}, "blank": "missing"}
    with warnings.catch_warnings(action="ignore"):
        plans = ch.plan(items, sales, fit="moments", exact=True, **reading, **costs)
    fit = ch.fit_demand([3, 0, 9, 1, None, 4, 12, 0], periods=2)
    return {
        "plan": rows(plans[["item", "s", "S", "cost", "fill_rate", "order"]]),
        "messages": isinstance(plans.attrs["messages"], list),
        "fit": [type(fit.demand).__name__, fit.demand.mean, fit.demand.variance],
    }


def results():
    return {name: solved(item) for name, item in ITEMS.items()} | the_paper() | from_data()


if __name__ == "__main__":
    print(json.dumps(results()))
