"""What the package loads, and what it can do without: a browser has no pandas and no SciPy."""

import subprocess
import sys
from pathlib import Path

RELEASED = Path(__file__).parent / "released" / "format2"
ABSENT = "import sys; sys.modules.update(dict.fromkeys(['pandas', 'matplotlib', 'scipy']))\n"

VERBS = """
from dataclasses import replace
import chiang2007 as ch

item = ch.Item(
    demand=ch.Poisson(20), periods=10, lead_time=6, holding_cost=0.1,
    shortage=ch.Backorder(200), fixed_cost=20, unit_cost=10, discount=0.99,
)
lost = replace(item, shortage=ch.LostSales(20))
for one in item, lost:
    best = ch.solve(one, form=ch.SS)
    assert abs(ch.evaluate(one, best.policy) - best.cost) < 1e-6
    assert 0.99 < ch.performance(one, best.policy).fill_rate < 1
    assert 0.99 < ch.simulate(one, best.policy, 2000).fill_rate <= 1
    print(best.policy.s, best.policy.S)
print(ch.solve(lost).policy.S)
print(ch.solve(replace(lost, lead_time=60), form=ch.SS, exact=False).estimated)
"""


def python(program, *arguments):
    command = [sys.executable, "-c", program, *arguments]
    process = subprocess.run(command, capture_output=True, encoding="utf-8", cwd=RELEASED)
    assert process.returncode == 0, process.stderr
    return process.stdout


def test_importing_loads_the_models_and_no_more():
    loaded = python("import sys, chiang2007; print(*sys.modules)").split()
    ours = tuple(f"chiang2007.{x}" for x in ("cells", "planning", "paper", "notebook", "cli"))
    theirs = ("pandas", "matplotlib", "scipy", "python_calamine", "openpyxl", "xlrd")
    assert "chiang2007.models.item" in loaded
    assert [name for name in loaded if name.startswith(ours + theirs)] == []


def test_help_sees_the_names_that_are_loaded_on_first_use():
    text = python("import chiang2007; help(chiang2007)")
    assert "\n    plan(" in text and "\n    fit_demand(" in text


def test_the_four_verbs_need_only_numpy():
    assert python(ABSENT + VERBS).split() == ["38", "88", "34", "84", "85", "True"]


def test_the_plan_command_needs_no_pandas(tmp_path):
    program = ABSENT + "from chiang2007.cli import main; sys.exit(main(sys.argv[1:]))"
    plan = python(program, "plan", "shop.xlsx", "--history", "shop.xlsx", "--review-day", "mon")
    assert [line.split(",")[0] for line in plan.splitlines()] == ["item", "Beans", "007", "Crème"]
    items = "../items.csv"
    assert "007,38,88,18.504630" in python(program, "plan", items)
    python(program, "plan", items, "--output", tmp_path / "plan.xlsx")
    assert (tmp_path / "plan.xlsx").read_bytes().startswith(b"PK")
