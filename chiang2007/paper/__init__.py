"""The reproduction: the paper's problems, its tables, and its printed numbers beside ours.

The names in `__all__` are public. The modules behind them may change.
"""

from ..models.lost_sales.finite_horizon import finite_horizon
from .audit import ledger, validate
from .formulas import cycle_cost, end_of_cycle, hadley_whitin_level
from .recipes import BASE_CASE, LOST_SALES_CASE, problems
from .tables import table

__all__ = [
    "BASE_CASE",
    "LOST_SALES_CASE",
    "cycle_cost",
    "end_of_cycle",
    "finite_horizon",
    "hadley_whitin_level",
    "ledger",
    "problems",
    "table",
    "validate",
]
