"""Optimal ordering policies for periodic-review inventory, after Chiang (2007).

The names in `__all__` are the public interface. The modules behind them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .models.demand import CompoundPoisson, NegativeBinomial, PeriodDemand, Poisson
from .models.item import Item
from .models.policy import SS, CappedSS, OrderTable
from .models.shortage import Backorder, BackorderPerUnit, LostSales
from .solver import evaluate, performance, simulate, solve

__all__ = [
    "SS",
    "Backorder",
    "BackorderPerUnit",
    "CappedSS",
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

if TYPE_CHECKING:
    from .planning.fit import fit_demand
    from .planning.frames import plan
else:  # the planner and its readers load on first use (PEP 562)
    _LAZY = {"fit_demand": ".planning.fit", "plan": ".planning.frames"}

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_LAZY[name], __name__), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *_LAZY})
