"""Timed jobs. Each runs in a process of its own, so that its peak memory is its own."""

import csv
import json
import resource
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import estimate_workloads
import numpy as np
import plan_workloads

import chiang2007 as ch
from chiang2007 import cli

DATA = Path(__file__).parents[2] / "book" / "data"


def published(name):
    with (DATA / name).open() as file:
        return list(csv.DictReader(file))


def zipkin(p, lead_time, demand="poisson"):
    law = ch.Poisson(5) if demand == "poisson" else ch.NegativeBinomial(5, 30)
    return ch.Item(demand=law, lead_time=lead_time, holding_cost=1, shortage=ch.LostSales(p))


def tables(*numbers):
    import pandas  # noqa: F401 - `table` would load it while the clock runs

    from chiang2007.paper import table

    return lambda: [table(number) for number in numbers]


def base_case(shortage, mean, periods, fixed_cost=20):
    from chiang2007.paper import BASE_CASE, LOST_SALES_CASE

    base = LOST_SALES_CASE if shortage == "lost" else BASE_CASE
    item = replace(base, demand=ch.Poisson(mean), fixed_cost=fixed_cost).with_periods(periods)
    return lambda: ch.solve(item)


def all_of_zipkin():
    def job():
        for row in published("zipkin2008_optimal.csv"):
            cost = ch.solve(zipkin(int(row["p"]), int(row["lead_time"]), row["demand"])).cost
            assert f"{cost:.2f}" == row["avg_cost"], row

    return job


def late_example(*lead_times):
    from chiang2007.paper import LOST_SALES_CASE

    item = replace(LOST_SALES_CASE, lead_time=dict.fromkeys(lead_times, 1 / len(lead_times)))
    return lambda: ch.solve(item)


def plan(parts):
    """Simulated spare parts: 51 months of mostly zeros, with the last months blank for some."""
    rng = np.random.default_rng(1)
    rates = rng.lognormal(-1, 0.8, parts)
    folder = tempfile.TemporaryDirectory()
    with Path(folder.name, "sales.csv").open("w") as file:
        print("month", *(f"P{part}" for part in range(parts)), sep=",", file=file)
        for month in range(51):
            sales = rng.poisson(rng.gamma(0.5, 2 * rates)).astype(str)
            sales[: parts // 16 * (month > 13)] = ""
            print(month, *sales, sep=",", file=file)

    def job():
        flags = "--holding-cost 1 --shortage backorder --shortage-cost 9 --fixed-cost 20"
        files = ["--history", f"{folder.name}/sales.csv", "--output", f"{folder.name}/plan.csv"]
        assert cli.main(["plan", *files, *flags.split(), "--lead-time", "1"]) == 0

    return job


if __name__ == "__main__":
    name, *arguments = json.loads(sys.argv[1])
    job = (vars(estimate_workloads) | vars(plan_workloads) | globals())[name](*arguments)
    start = time.perf_counter()
    job()
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(json.dumps([seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)]))
