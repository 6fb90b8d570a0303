"""The files, transcripts and results on the spreadsheet page are what the command gives."""

import doctest
import re
import shlex
import shutil

import pandas as pd
import pytest

from chiang2007 import cli
from chiang2007.planning.columns import NAMES


@pytest.fixture
def page(root, tmp_path, monkeypatch):
    """The page's text, with its files in the working folder."""
    for name in "till.csv", "shop.csv":
        shutil.copy(root / "book/data" / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    return (root / "book/beyond/spreadsheets.md").read_text("utf-8")


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", page, re.DOTALL)


def test_the_files(page, tmp_path):
    till, shop = blocks(page, "text")
    assert (tmp_path / "till.csv").read_text("utf-8").startswith(till)
    assert (tmp_path / "shop.csv").read_text("utf-8") == shop


def test_the_transcripts_and_the_plan(page, capsys):
    for transcript, status in zip(blocks(page, "console"), [2, 0], strict=True):
        command, said = transcript.replace("\\\n", "").split("\n", 1)
        assert cli.main(shlex.split(command)[2:]) == status
        assert "".join(capsys.readouterr()).split() == said.split()
    plans = pd.read_excel("plan.xlsx", engine="openpyxl", dtype={"item": str})
    row = (
        "| {item} | {s} | {S} | {order} | {fill_rate:.3f} | {replayed_fill_rate:.3f} | {cost:.2f} |"
    )
    assert "\n".join(row.format_map(plan) for plan in plans.to_dict("records")) in page
    assert plans["order"].tolist()[:2] == [0, 0]
    assert f"the shop orders {plans['order'][2]}." in page
    assert all(f"`{name}`" in page for name in [*plans, *NAMES])


def test_the_python_example(page):
    (example,) = blocks(page, "pycon")
    test = doctest.DocTestParser().get_doctest(example, {}, "page", None, 0)
    assert doctest.DocTestRunner().run(test) == (0, 4)
