"""Small changes to the model, each of which `validate` and the validation notebook must catch."""

import inspect
import os
import subprocess
import sys
import textwrap

import nbformat
import pytest

from chiang2007 import cli
from chiang2007.models import cycle_cost, pricing
from chiang2007.models.item import capital_cost
from chiang2007.models.lost_sales import chain
from chiang2007.models.lost_sales.cycle import Cycle, Run
from chiang2007.models.renewal import Renewal
from chiang2007.models.shortage import Shortage
from chiang2007.paper import audit, causes, formulas, recipes


def dearer(function, source, family="True"):
    """Holding costs 1 part in 10,000 more in `function`, for the items of one family."""
    return function, "item.holding_cost", f"item.holding_cost * (1 + 1e-4 * ({family}))", source


G = cycle_cost.cycle_cost
KIND = "type(item.shortage).__name__"
CHANGES = {
    "backorders": dearer(G, "Table 1", f"{KIND} == 'Backorder'"),
    "compound demand": dearer(G, "Table 2", "hasattr(item.demand, 'sizes')"),
    "per unit": dearer(G, "Table 3", f"{KIND} == 'BackorderPerUnit'"),
    "fine clock": dearer(G, "Table 4", "item.periods == 80"),
    "lost sales at once": dearer(G, "Section 3", f"{KIND} == 'LostSales'"),
    "random lead time": dearer(G, "Section 2", "not isinstance(item.lead_time, int)"),
    "continuous clock": dearer(G, "Section 2", "item.continuous"),
    "pattern": dearer(G, "Section 2", "item.pattern is not None"),
    "negative binomial": dearer(G, "Section 2", "hasattr(item.demand, 'variance')"),
    "our Table 5": dearer(Run.__init__, "Table 5", "item.lead_time == 10"),
    "open orders": dearer(Run.__init__, "Section 3", "item.lead_time == 15"),
    "a given policy": dearer(chain.cost, "Section 3"),
    "performance": dearer(pricing.averages, "Section 2"),
    "end of cycle": dearer(formulas.end_of_cycle_model, "Section 2"),
    "Hadley and Whitin": dearer(formulas.hadley_whitin_level, "Section 2"),
    "a cause": dearer(causes.unweighted, "Table 1"),
    "interest": (capital_cost, "item.unit_cost", "item.unit_cost * 1.0001", "Table 1"),
    "credit": (Shortage.weights, "discount * self", "1 * self", "Section 3"),
    "fixed cost": (Renewal.best, "self.fixed_cost *", "self.fixed_cost * 1.0001 *", "Table 1"),
    "price": (Cycle.order_cost, "* orders", "* orders * 1.000001", "Section 3"),
    "a recipe": (recipes.Recipe.families, "=self.discount", "=self.discount - 1e-6", "Table 3"),
}


@pytest.mark.parametrize("name", CHANGES)
def test_a_small_change_is_caught(monkeypatch, capsys, root, name):
    function, old, new, source = CHANGES[name]
    text, compiled = textwrap.dedent(inspect.getsource(function)), {}
    assert old in text
    text = "from __future__ import annotations\n" + text.replace(old, new)
    exec(text, function.__globals__.copy(), compiled)
    monkeypatch.setattr(function, "__code__", compiled[function.__name__].__code__)

    # One source of the ledger is enough to catch each change, and is quick.
    monkeypatch.setattr(audit, "SOURCES", [source])
    assert cli.main(["validate"]) == 1
    assert "recorded as" in capsys.readouterr().err

    # nbval fails on a cell that raises, as the test below shows from end to end.
    cells = nbformat.read(root / "book/validation.ipynb", as_version=4).cells
    imports, first = [cell.source for cell in cells if cell.cell_type == "code"][:2]
    with pytest.raises(AssertionError, match="the ledger no longer holds"):
        exec(f"{imports}\n{first}", {})


def run_in(folder, *arguments):
    environment = os.environ | {"PYTHONPATH": str(folder)}
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("factor", [1, 1.0001])  # 1 is harmless, so the copy itself is sound
def test_the_checks_have_teeth(project_copy, factor):
    path = project_copy / "chiang2007/models/cycle_cost.py"
    source, old = path.read_text("utf-8"), "item.holding_cost"
    assert source.count(old) == 1
    path.write_text(source.replace(old, f"{old} * {factor}"), "utf-8")

    notebook = "book/validation.ipynb"
    nbval = run_in(project_copy, "-m", "pytest", "--nbval", "--nbval-current-env", "-x", notebook)
    validate = run_in(project_copy, "-m", "chiang2007", "validate")
    if factor == 1:
        assert (nbval.returncode, validate.returncode) == (0, 0), nbval.stdout
        return
    assert (nbval.returncode, validate.returncode) == (1, 1)
    assert "the ledger no longer holds" in nbval.stdout
    assert "recorded as" in validate.stderr
    refresh = run_in(project_copy, "book/refresh.py", notebook)
    assert "the ledger no longer holds" in refresh.stderr, "refreshing must not hide the change"
