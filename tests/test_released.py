"""Programs and files made for a released version keep working.

`released/` holds files in format version 1, and what release 25e321f made of them.
`released/format2/` holds the same for release 68070eb, which is 0.2.0. They are never regenerated:
a later release adds files of its own. Only exact results are pinned: an estimate, the default fit
and the wording of a note may all be corrected.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import runpy
import shlex
from operator import attrgetter
from pathlib import Path

import nbformat
import pandas as pd
import pytest

import chiang2007 as ch
from chiang2007 import cli, notebook, paper

ROOT = Path(__file__).parents[1]
FIRST = ROOT / "tests" / "released"
SECOND = FIRST / "format2"
COSTS = "--periods 7 --lead-time 3 --holding-cost 0.1 --shortage-cost 5 --fixed-cost 4 --shortage"
PLANS = {  # the stored plan, and the arguments that made it
    FIRST / "items": "items.csv",
    FIRST / "history": f"--history history.csv {COSTS} backorder",
    FIRST / "history_by_label": f"--history history_by_label.csv {COSTS} lost",
    SECOND / "items": "items.csv --column 'lead_time=Supplier days' --decimal .",
    SECOND / "lines": f"--history lines.csv --date-order dmy --encoding cp1252 {COSTS} per-unit",
    SECOND / "row_per_item": f"--history row_per_item.tsv --blank zero {COSTS} lost --stock 9",
    SECOND / "shop": "shop.xlsx --history shop.xlsx",
    SECOND / "hidden_sheet": "shop.xlsx --sheet Old",
    SECOND / "older_workbooks": "--history sales.ods items.xls --layout row-per-period",
}


def command(*arguments):
    """The exit status, and what was printed."""
    with contextlib.redirect_stdout(io.StringIO()) as text:
        try:
            return cli.main(list(map(str, arguments))), text.getvalue()
        except SystemExit as stop:
            return stop.code, text.getvalue()


def output(*arguments):
    status, text = command(*arguments)
    assert status == 0
    return text


def arguments_of(function):
    """A new keyword may go anywhere in a signature, so keywords are listed apart."""
    ordered, named = [], []
    for x in inspect.signature(function).parameters.values():
        default = "" if x.default is x.empty else f" = {x.default!r}"
        entries = named if x.kind in (x.KEYWORD_ONLY, x.VAR_KEYWORD) else ordered
        entries.append(f"{x.name}: {x.kind.name}{default}")
    return ordered, named


def results():
    item = ch.Item(demand=ch.Poisson(1), lead_time=1, holding_cost=1, shortage=ch.LostSales(9))
    best, run = ch.solve(item), ch.simulate(item, ch.SS(1, 2), 30)
    averages = [ch.performance(item, ch.SS(1, 2), exact=exact) for exact in (True, False)]
    large = dataclasses.replace(item, demand=ch.Poisson(100), lead_time=9)
    averages.append(ch.performance(large, ch.SS(900, 901), exact=False))
    others = ch.fit_demand([1]), paper.finite_horizon(item)
    return best, best.certificate, *averages, run, run.path, *others


def parameters_of(path):
    cells = nbformat.read(path, as_version=4).cells
    source = "\n".join(x.source for x in cells if "parameters" in x.metadata.get("tags", []))
    return [" = ".join(pair) for pair in re.findall(r"^(\w+):.* = (.*?)(?:  #|$)", source, re.M)]


def surface(root):
    """What a program can rely on. A later release may add to a list, if ordered at its end."""
    ordered, named = {}, {}
    methods = "SS.order", "OrderTable.order", "Item.with_periods"
    callables = {name: attrgetter(name)(ch) for name in methods}
    for prefix, module in ("", ch), ("paper.", paper), ("notebook.", notebook):
        named[f"{prefix}__all__"] = module.__all__
        public = {prefix + name: getattr(module, name) for name in module.__all__}
        callables |= {name: x for name, x in public.items() if callable(x)}
    del callables["OrderTable"]  # only `solve` makes one
    for name, function in callables.items():
        ordered[name], named[name] = arguments_of(function)
    ordered |= {type(x).__name__: [y.name for y in dataclasses.fields(x)] for x in results()}
    ordered["validate --csv"] = output("validate", "--csv").splitlines()[0].split(",")
    for number in 1, 3, 5:
        ordered[f"paper.table({number})"] = list(paper.table(number, shortage_costs=[20]))

    for name in "plan", "validate":
        named[name + " --help"] = re.findall(r"(?<= )--?[a-z][\w-]*", output(name, "--help"))
    makefile = (root / "Makefile").read_text("utf-8")
    named["make"] = " ".join(re.findall(r"(?m)^(?:\.PHONY:|TABLES :=)(.*)", makefile)).split()
    for path in (root / "book").glob("**/[!.]*.ipynb"):
        named[path.relative_to(root).as_posix()] = parameters_of(path)
    named["parameter files"] = [path.name for path in (root / "book/parameters").iterdir()]
    return {"ordered": ordered, "named": {key: sorted(set(x)) for key, x in named.items()}}


@pytest.fixture(scope="module")
def now():
    return surface(ROOT)


@pytest.mark.xdist_group("released")
def test_the_first_interface(now):
    then = json.loads((FIRST / "interface.json").read_text("utf-8"))
    for name, entries in then["ordered"].items():  # this release listed keywords among the rest
        keywords = [x for x in entries if "KEYWORD_ONLY" in x]
        assert set(keywords) <= set(now["named"].get(name, [])), name
        others = [x for x in entries if x not in keywords]
        assert now["ordered"][name][: len(others)] == others, name
    for name, entries in then["named"].items():
        assert set(entries) <= set(now["named"].get(f"{name} --help") or now["named"][name]), name


@pytest.mark.xdist_group("released")
def test_the_second_interface(now):
    then = json.loads((SECOND / "interface.json").read_text("utf-8"))
    for name, entries in then["ordered"].items():
        assert now["ordered"][name][: len(entries)] == entries, name
    for name, entries in then["named"].items():
        assert set(entries) <= set(now["named"][name]), name


def flattened(value, path=""):
    if not isinstance(value, dict | list):
        return {path: value}
    parts = value.items() if isinstance(value, dict) else enumerate(value)
    return {k: x for key, part in parts for k, x in flattened(part, f"{path}/{key}").items()}


def test_a_program_gives_the_released_results():
    then = flattened(json.loads((SECOND / "program.json").read_text("utf-8")))
    now = flattened(runpy.run_path(str(SECOND / "program.py"))["results"]())
    assert {key: now[key] for key in then} == pytest.approx(then)


def table_in(text):
    return pd.read_csv(io.StringIO(text), dtype={"item": str})


@pytest.mark.parametrize("stem", PLANS, ids=lambda stem: f"{stem.parent.name}/{stem.name}")
def test_items_and_histories_give_the_released_plans(stem, monkeypatch):
    monkeypatch.chdir(stem.parent)
    then = table_in(stem.with_suffix(".plan.csv").read_text("utf-8"))

    def plan(*flags):
        return table_in(output("plan", *shlex.split(PLANS[stem]), *flags)).iloc[:, : then.shape[1]]

    exact, by_default = plan("--fit", "moments", "--exact"), plan()
    assert list(exact) == list(by_default) == list(then)
    pd.testing.assert_frame_equal(exact.drop(columns="note"), then.drop(columns="note"), atol=2e-6)
    assert by_default["item"].equals(then["item"])


def test_a_plan_is_saved_as_a_workbook(tmp_path):
    output("plan", FIRST / "items.csv", "--exact", "-o", tmp_path / "plan.xlsx")
    now = pd.read_excel(tmp_path / "plan.xlsx", engine="openpyxl", dtype={"item": str})
    then = table_in((FIRST / "items.plan.csv").read_text("utf-8")).drop(columns="note")
    pd.testing.assert_frame_equal(now[list(then)], then, atol=2e-6)


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("plan one_bad_row.csv", 1),
        ("plan absent.csv", 2),
        ("plan items.csv --no-such-flag", 2),
        ("plan shop.xlsx --sheet Absent", 2),
        ("validate --table5 printed_table5.csv", 0),  # though one of its levels is not ours
        ("validate --table5 items.csv", 2),
        ("--version", 0),
    ],
)
def test_exit_statuses(arguments, status, monkeypatch):
    monkeypatch.chdir(SECOND)
    assert command(*arguments.split())[0] == status


def readers_rows():
    rows = paper.ledger("Table 5", table5=SECOND / "printed_table5.csv")
    rows = rows[rows["status"] != "unavailable"]
    return rows[["case", "quantity", "printed", "ours", "status"]].to_csv(index=False)


def test_a_file_of_table_5_is_judged_as_released():
    then = (SECOND / "printed_table5.ledger.csv").read_text("utf-8")
    assert set(then.splitlines()) <= set(readers_rows().splitlines())


@pytest.mark.parametrize(
    ("file", "chapter"),
    [
        (FIRST / "table2.yaml", "2_backorders"),
        (FIRST / "table5.yaml", "3_lost_sales"),
        (SECOND / "table3.yaml", "2_backorders"),
    ],
    ids=["table2", "table5", "table3"],
)
def test_parameter_files_give_the_released_tables(papermill, tmp_path, file, chapter):
    process, _ = papermill(chapter, "-f", file, "-p", "csv_path", "table.csv")
    assert process.returncode == 0, process.stderr
    then, now = pd.read_csv(file.with_suffix(".csv")), pd.read_csv(tmp_path / "table.csv")
    assert list(now)[: then.shape[1]] == list(then)
    numbers = [name for name in then if not name.startswith("status")]  # a status may be corrected
    pd.testing.assert_frame_equal(now[numbers], then[numbers], atol=1e-6)
