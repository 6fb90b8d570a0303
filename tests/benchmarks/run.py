"""Measure chiang2007 beside its peers, and rewrite the tables in the book's speed page.

Usage: run.py PYTHON_OF_THE_PEERS PAGE.md [peers] [jobs] [live]

The last words choose tables, and leave the others as they are. By default all are measured.
"""

import json
import os
import platform
import subprocess
import sys
import time
from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean, median

import numpy as np
from estimate_workloads import ITEMS
from tabulate import tabulate
from workloads import published, zipkin

import chiang2007 as ch

HERE = Path(__file__).parent
START, END = "<!-- make bench writes from here -->", "<!-- to here -->"
TABLES = {"peers": "| Problems", "jobs": "| Job", "live": "| The live page"}  # how each starts
RUNS = 5  # of each comparison with a peer, and of the live page
PENALTIES = 4, 9, 19, 39  # of Zipkin's cases
ENOUGH_SECONDS = 5  # a job that has taken this long is not run again
JOBS = [
    ("Tables 1-4", ["tables", 1, 2, 3, 4]),
    ("Table 5", ["tables", 5]),
    ("Backorders, base case", ["base_case", "backorder", 20, 10]),
    ("… demand × 10", ["base_case", "backorder", 200, 10]),
    ("… demand × 100", ["base_case", "backorder", 2000, 10]),
    ("… m × 10", ["base_case", "backorder", 20, 100]),
    ("… m × 100", ["base_case", "backorder", 20, 1000]),
    ("… 100,000 units a cycle", ["base_case", "backorder", 100_000, 10]),
    ("… the same, K = 100,000", ["base_case", "backorder", 100_000, 10, 100_000]),
    ("Lost sales, the paper's example", ["base_case", "lost", 20, 10]),
    ("… demand × 10", ["base_case", "lost", 200, 10]),
    ("… demand × 50", ["base_case", "lost", 1000, 10]),
    ("… demand × 100", ["base_case", "lost", 2000, 10]),
    ("… m × 10", ["base_case", "lost", 20, 100]),
    ("… m × 100", ["base_case", "lost", 20, 1000]),
    ("… τ = 15", ["late_example", 15]),
    ("… τ = 8 or 12", ["late_example", 8, 12]),
    ("… τ = 25", ["late_example", 25]),
    ("Zipkin's 32 cases", ["all_of_zipkin"]),
    *((f"`exact=False`, {name}", ["estimate", name]) for name in ITEMS),
    ("`form=CappedSS`, Poisson(5), 10 cycles' lead time", ["capped", 5, 10, 19]),
    ("`plan`, 2,674 histories", ["plan", 2674]),
    ("`plan`, 26,740 histories", ["plan", 26_740]),
    ("`plan`, a million sales lines", ["sales_lines", 1_000_000]),
    ("`plan`, ten million sales lines", ["sales_lines", 10_000_000]),
]


def ask(peers, *request):
    print(json.dumps(request), file=peers.stdin, flush=True)
    answer = next(line for line in peers.stdout if line.startswith("answer "))
    return json.loads(answer.removeprefix("answer "))


def timed(job, repeats):
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = job()
        seconds.append(time.perf_counter() - start)
    return median(seconds), result


def backorders(peers, peer, mean, h, p, K):
    def job():
        demand, shortage = ch.Poisson(mean), ch.Backorder(p)
        return ch.solve(ch.Item(demand=demand, holding_cost=h, shortage=shortage, fixed_cost=K))

    theirs, s, S, cost = ask(peers, peer, mean, h, p, K)
    seconds, best = timed(job, 101)
    # Where demand all but always carries stock past s, neighbouring s tie on cost.
    assert best.policy.S == S and abs(best.cost - cost) < 1e-6, (peer, mean, best, s, S, cost)
    return seconds, theirs


def lost_sales(peers, p):
    theirs, cost = ask(peers, "dynaplex", p, 4)
    seconds, best = timed(lambda: ch.solve(zipkin(p, 4)), 5)
    assert abs(best.cost - cost) < 1e-3, (p, best, cost)
    return seconds, theirs


def comparison(label, peer, runs):
    """A row of the table. Each run has our time and the peer's for every problem."""
    means = [[geometric_mean(column) for column in zip(*run, strict=True)] for run in runs]
    ours, theirs = map(median, zip(*means, strict=True))
    ratios = [b / a for a, b in means]
    spread = f"{min(ratios):,.0f}–{max(ratios):,.0f}"
    return label, peer, duration(theirs), duration(ours), f"{median(ratios):,.0f}", spread


def beside_peers(peer_python):
    problems = [
        [int(row[key]) for key in ("poisson_mean", "h", "p", "K")]
        for row in published("zheng_federgruen1991.csv")
    ]
    general, runs = ("inventoryanalytics", "stockpyl"), defaultdict(list)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([peer_python, HERE / "peers.py"], **pipes) as peers:
        for peer in general:
            ask(peers, peer, *problems[0])  # so that no timed call pays for a late import
        for run in range(RUNS):
            print(f"Beside the peers, run {run + 1} of {RUNS}", file=sys.stderr)
            for peer in general:
                runs["Backorders", peer].append([backorders(peers, peer, *x) for x in problems])
            runs["Lost sales", "DynaPlex"].append([lost_sales(peers, p) for p in PENALTIES])
    headings = ["Problems", "Peer", "Peer's time", "Ours", "Times as fast", f"Range of {RUNS} runs"]
    return headings, [comparison(*names, times) for names, times in runs.items()]


def jobs():
    return ["Job", "Time", "Peak memory"], [alone(*job) for job in JOBS]


def live_page():
    from book.site.timing import measure

    runs, rows = [measure() for _ in range(RUNS)], []
    for key, label in (
        ("first answer", "The first answer, from opening the page"),
        ("recomputation", "The base case again, after a change"),
    ):
        low, *_, high = times = sorted(run[key] for run in runs)
        rows.append((label, duration(median(times)), f"{duration(low)} to {duration(high)}"))
    return ["The live page", "Time", f"Range of {RUNS} runs"], rows


def alone(label, workload):
    print(label, file=sys.stderr)
    command, runs = [sys.executable, HERE / "workloads.py", json.dumps(workload)], []
    while len(runs) < 3 and sum(seconds for seconds, _ in runs) < ENOUGH_SECONDS:
        runs.append(json.loads(subprocess.check_output(command)))
    seconds, megabytes = map(median, zip(*runs, strict=True))
    return label, duration(seconds), f"{megabytes:,.0f} MB"


def duration(seconds):
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def processor():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.split(":")[1].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


def main(peer_python, page, *chosen):
    if set(chosen) - set(TABLES):
        sys.exit(__doc__)
    before, rest = Path(page).read_text(encoding="utf-8").split(START)
    stored, after = rest.split(END)
    was, *blocks = stored.strip().split("\n\n")
    machine = (
        f"Measured on {os.cpu_count()} cores ({processor()}), with Python "
        f"{platform.python_version()} and NumPy {np.__version__}."
    )
    if chosen and was != machine:
        sys.exit(f"The other tables are from another machine, so measure them all. {was}")
    tables = {name: x for name, start in TABLES.items() for x in blocks if x.startswith(start)}
    # The live page is first, since it fails at once if the site has not been built.
    measures = {"live": live_page, "peers": lambda: beside_peers(peer_python), "jobs": jobs}
    for name in chosen or measures:
        headings, rows = measures[name]()
        tables[name] = tabulate(rows, headings, "github", disable_numparse=True)
        print(tables[name], end="\n\n")
    report = [machine, *(tables[name] for name in TABLES if name in tables)]
    Path(page).write_text("\n\n".join([before + START, *report, END + after]), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
