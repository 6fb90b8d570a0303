"""The examples, counts and names that are typed into Markdown files are the package's."""

import doctest
import math
import re

import pytest
from chapters import PAGES, file
from PIL import Image

import chiang2007 as ch
from book.studies import front_page
from chiang2007 import notebook, paper

OPENINGS = ["README.md", "book/index.md"]


@pytest.fixture(scope="module")
def counts():
    rows = paper.validate()
    independent = rows.loc[rows["independent"], "status"]
    return {"all": len(independent), **independent.value_counts()}


def text_of(path):
    """A page's words, on one line and without the marks of its links."""
    text = " ".join(path.read_text(encoding="utf-8").split())
    return re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", text)


def test_the_readmes_example(root):
    result = doctest.testfile(str(root / "README.md"), module_relative=False, encoding="utf-8")
    assert result.attempted > 0
    assert result.failed == 0


@pytest.mark.parametrize("page", OPENINGS)
def test_the_counts_of_the_ledger(root, counts, page):
    for claim in (
        "Of its {all} independent results, {reproduced} match to the last digit, and a likely "
        "cause explains {explained} more",
        "{close} are near misses, {misprint} is a misprint or damage in our copy, "
        "and {differs} count of cycles differs",
    ):
        assert claim.format_map(counts) in text_of(root / page)


@pytest.mark.parametrize("page", OPENINGS)
def test_what_the_once_a_cycle_model_costs_the_pictured_shop(root, page):
    textbook, best = paper.end_of_cycle(front_page.SHOP), ch.solve(front_page.SHOP)
    extra = ch.evaluate(front_page.SHOP, textbook) / best.cost - 1
    claim = f"up to {textbook.S} units where {best.policy.S} is right, and pay {extra:.0%} more"
    assert claim in text_of(root / page)
    assert f"results/{front_page.PICTURE.name}" in (root / page).read_text("utf-8")


def test_the_printed_costs_are_as_near_as_the_readme_says(root):
    rows = paper.validate().query("printed != '' and status != 'misprint'")
    costs = rows[rows["quantity"].isin(["cost", "coarse_cost", "hadley_whitin_cost"])]
    worst = (costs["printed"].astype(float) / costs["ours"] - 1).abs().max()
    assert f"within {math.ceil(1000 * worst) / 10}% of ours" in text_of(root / "README.md")


def test_the_picture_is_not_stale():
    stock = front_page.stock_by_day()
    with Image.open(front_page.PICTURE) as picture:
        assert picture.info["Comment"] == str(stock), "run make results STUDY=front_picture"
    assert notebook.stored("front_picture")["stock"].tolist() == stock


def test_the_readmes_stopping_rules(root):
    rules = notebook.stored("stopping_rules").groupby(["source", "equal"])
    first, strict, random = map(rules.get_group, [("Table 5", 2), ("Table 5", 5), ("random", 5)])
    *cheap, dear = sorted(first.loc[~first["optimal"], "extra"])
    claim = (
        f"misses the optimum in {len(cheap) + 1} of our {len(first)} problems: {len(cheap)} misses "
        f"cost under {math.ceil(1000 * cheap[-1]) / 1000}%, and one costs {dear:.0f}%. Its "
        f"stricter rule finds all {strict['optimal'].sum()}, but misses "
        f"{(~random['optimal']).sum()} of {len(random)} random items."
    )
    assert claim in text_of(root / "README.md")


def test_the_readmes_speed_ratios_are_the_benchmarks(root):
    table = (root / "book/reference/speed.md").read_text("utf-8")
    claims = re.findall(r"([\d,.]+) times as fast as (\w+)", text_of(root / "README.md"))
    assert len(claims) == 2
    for ratio, peer in claims:
        (row,) = re.findall(rf"^\|.*\| {peer} +\|.*", table, re.M)
        assert ratio == row.split("|")[-3].strip()


def test_the_readmes_links_and_make_targets_exist(root):
    readme = (root / "README.md").read_text("utf-8")
    linked = set(re.findall(r"\]\((book/[^)#]+)", readme))
    assert linked == {file(page) for page in PAGES} - {"book/index.md"}
    targets = re.findall(r"^(\w+):", (root / "Makefile").read_text("utf-8"), re.M)
    assert set(" ".join(re.findall(r"^make ([\w ]+)", readme, re.M)).split()) <= set(targets)


def test_every_public_name_is_documented(root):
    page = text_of(root / "book/reference/interface.md")
    names = [*ch.__all__, *paper.__all__, *notebook.__all__]
    assert [name for name in names if f"`{name}`" not in page] == []


def test_the_map_names_code_that_is_there(root):
    page, models = text_of(root / "book/reference/code.md"), root / "chiang2007/models"
    folders = root, models.parent, models, models / "lost_sales"
    for name in re.findall(r"`([\w/]+\.py)`", page):
        assert any((folder / name).is_file() for folder in folders), name
    rows = re.findall(r"\| \(\d[^|]*\|([^|]*)\| `([\w/]+\.py)`:([^|]*)\|", page)
    assert len(rows) == 9
    for printed, path, fast in rows:
        for cell, source in (printed, "as_printed.py"), (fast, path):
            for name in re.findall(r"`(?:\w+\.)?(\w+)`", cell):
                assert f"def {name}(" in (models / source).read_text("utf-8"), name
