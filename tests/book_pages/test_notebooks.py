"""The notebooks under papermill, and whether nbval can fail."""

import ast
import re
from dataclasses import fields
from typing import Optional

import nbformat
import pandas as pd
import pytest
import yaml

import chiang2007 as ch
from chiang2007 import notebook, paper
from chiang2007.notebook import check_parameters, say
from chiang2007.paper.recipes import RECIPES, Recipe


@pytest.mark.parametrize("number", RECIPES)
def test_each_parameter_file_is_its_tables_recipe(root, number):
    given = yaml.safe_load((root / f"book/parameters/table{number}.yaml").read_text("utf-8"))
    assert given.pop("table") == number
    assert set(given) == {field.name for field in fields(Recipe)}
    assert Recipe(**given) == RECIPES[number]


def test_a_table_is_rerun_from_its_file(root, papermill, tmp_path):
    file = root / "book/parameters/table3.yaml"
    process, text = papermill("2_backorders", "-f", file, "-p", "csv_path", "new/3.csv")
    assert process.returncode == 0, process.stderr
    assert "nothing published" not in text
    table = pd.read_csv(tmp_path / "new/3.csv")
    assert len(table) == 16 and (table["R"] == table["published_R"]).all()
    assert table.loc[0, "status_error"] == "explained"


@pytest.mark.parametrize(
    ("name", "overrides", "rows"),
    [
        ("2_backorders", "{periods: [80, 10], shortage_costs: 0.2, demand_rate: 0.05}", 2),
        ("2_backorders", "{table: 4, size_weights: {mine: [1, 0, 2]}, shortage_costs: 0.05}", 2),
        ("3_lost_sales", "{demand_rate: 2, lead_time_days: [0, 15], fixed_costs: 5}", 6),
        ("3_lost_sales", "{shortage_costs: 9, lead_time_days: 1, fixed_costs: 0, discount: 1}", 1),
    ],
)
def test_a_readers_own_table(papermill, tmp_path, name, overrides, rows):
    process, text = papermill(name, "-y", overrides, "-p", "csv_path", "mine.csv")
    assert process.returncode == 0, process.stderr
    assert text.count("nothing published to compare with") == 1
    assert not re.search(r"\bnan\b|-0\.0+\b", text)
    table = pd.read_csv(tmp_path / "mine.csv")
    assert len(table) == rows and table.filter(like="published").empty


@pytest.mark.parametrize(
    ("name", "overrides", "sentence"),
    [
        (
            "1_introduction",
            "{shortage_cost: 50}",
            "is 34 or less, order enough to bring it up to 84",
        ),
        ("1_introduction", "{cycle_days: 1, lead_time_days: 400}", "choose the same policy"),
        ("1_introduction", "{demand_rate: 0, discount: 1, lead_time_days: 0}", "the same policy"),
    ],
)
def test_the_prose_follows_the_parameters(papermill, name, overrides, sentence):
    process, text = papermill(name, "-y", overrides)
    assert process.returncode == 0, process.stderr
    assert sentence in text


@pytest.mark.parametrize(
    ("name", "parameter", "value", "message"),
    [
        ("1_introduction", "holdng_cost", 1, "no parameter holdng_cost; did you mean holding_cost"),
        ("2_backorders", "periods", "[4,8]", "periods = '[4,8]': give a value of type"),
        ("2_backorders", "shortage_cost", 5, "did you mean shortage_costs"),
        ("3_lost_sales", "table", 2, "table = 2: this notebook has Table 5"),
        ("4_conclusions", "cycle_days", 2.5, "cycle_days = 2.5"),
        ("beyond/your_own_item", "ch", 1, "no parameter ch"),
    ],
)
def test_a_bad_parameter_fails_and_is_named(papermill, name, parameter, value, message):
    process, _ = papermill(name, "-p", parameter, value, straight=True)
    assert process.returncode != 0
    assert message in process.stderr


@pytest.mark.parametrize(
    ("kind", "value"),
    [
        ("float", "1e-3"),
        ("float", True),
        ("float", None),
        ("int", 0.5),
        ("str", 3),
        ("list[int]", []),
        ("Optional[list[float]]", [1, "2"]),
        ("dict[str, list[float]]", [1]),
    ],
)
def test_types_are_enforced(kind, value):
    with pytest.raises(ValueError, match=r"^size = "):
        check_parameters({"_ih": [f"size: {kind} = 1"], "size": value, "Optional": Optional})


def test_a_slip_in_a_live_parameters_cell_is_named_but_other_variables_are_not():
    cells = ["sizes: list[int] = [1]\nmine = 3", "note: dict = {}"]
    check_parameters({"_ih": cells[::-1], "sizes": [1]})
    with pytest.raises(ValueError, match="no parameter size; did you mean sizes"):
        check_parameters({"_ih": [cells[0] + "\nsize = 2"], "sizes": [1]})


def test_a_zero_has_no_sign(capsys):
    say("-0.0% and -0.00, but -0.01, -0.5 and 1-0.0")
    assert "0.0% and 0.00, but -0.01, -0.5 and 1-0.0" in capsys.readouterr().out


def test_notebooks_import_only_public_names(root):
    public = {x.__name__: x.__all__ for x in (ch, notebook, paper)}
    public["chiang2007"] = [*ch.__all__, "paper"]
    public["chiang2007.models"] = ["as_printed"]
    for path in (root / "book").glob("**/[!.]*.ipynb"):
        cells = nbformat.read(path, as_version=4).cells
        code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
        for node in ast.walk(ast.parse(code)):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("chiang2007"):
                assert {x.name for x in node.names} <= set(public.get(node.module, [])), path
            elif isinstance(node, ast.Import):
                assert not any(x.name.startswith("chiang2007.") for x in node.names), path
            elif isinstance(node, ast.Attribute):
                assert not re.match("_[a-z]", node.attr), path


def test_stored_notebooks_are_executed_and_name_no_machine(root):
    for path in (root / "book").glob("**/[!.]*.ipynb"):
        cells = [c for c in nbformat.read(path, as_version=4).cells if c.cell_type == "code"]
        assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1)), path
        assert not re.search(r"site-packages|ipykernel_\d", path.read_text("utf-8")), path
