"""Runs in the peers' environment: one JSON request a line in, one answer a line out."""

import json
import sys
import time

from dynaplex import exactsolver, modelling
from dynaplex.models.lost_sales import LostSalesMDP
from inventoryanalytics.lotsizing.stochastic.stationary.zhengfedergruen1991 import ZhengFedergruen
from stockpyl.ss import s_s_discrete_exact


def stockpyl(mean, h, p, K):
    start = time.perf_counter()
    s, S, cost = s_s_discrete_exact(h, p, K, True, mean)
    return time.perf_counter() - start, int(s), int(S), float(cost)


def inventoryanalytics(mean, h, p, K):
    start = time.perf_counter()
    model = ZhengFedergruen(mean, K, h, p)  # its memo belongs to the instance, so it starts empty
    s, S = model.findOptimalPolicy()
    return time.perf_counter() - start, int(s), int(S), float(model.c(s, S))


def dynaplex(p, lead_time):
    demand = modelling.DiscreteDist.poisson(5.0)
    model = LostSalesMDP(p=p, h=1, leadtime=lead_time, demand_dist=demand)
    result = exactsolver.ExactSolver(model).solve()
    return result.stats["seconds"], float(result.cost)


if __name__ == "__main__":
    peers = {peer.__name__: peer for peer in (stockpyl, inventoryanalytics, dynaplex)}
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        print("answer", json.dumps(peers[name](*arguments)), flush=True)
