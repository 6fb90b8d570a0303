"""Optimal ordering policies for periodic-review inventory, after Chiang (2007).

The names in `__all__` are the public interface. The modules behind them may change.
"""

from .beyond.simulation import simulate
from .models.demand import CompoundPoisson, NegativeBinomial, PeriodDemand, Poisson
from .models.item import Item
from .models.policy import SS, OrderTable
from .models.shortage import Backorder, BackorderPerUnit, LostSales
from .planning.fit import fit_demand
from .planning.frames import plan
from .solver import evaluate, performance, solve

__all__ = [
    "SS",
    "Backorder",
    "BackorderPerUnit",
    "CompoundPoisson",
    "Item",
    "LostSales",
    "NegativeBinomial",
    "OrderTable",
    "PeriodDemand",
    "Poisson",
    "evaluate",
    "fit_demand",
    "performance",
    "plan",
    "simulate",
    "solve",
]
