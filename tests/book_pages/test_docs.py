"""The examples, counts and names that are typed into Markdown files are the package's."""

import doctest
import re

import pytest

import chiang2007 as ch
from chiang2007 import notebook, paper


@pytest.fixture(scope="module")
def counts():
    rows = paper.validate()
    independent = rows.loc[rows["independent"], "status"]
    return {"all": len(independent), **independent.value_counts()}


def text_of(path):
    return " ".join(path.read_text(encoding="utf-8").split())


def test_the_readmes_example(root):
    result = doctest.testfile(str(root / "README.md"), module_relative=False, encoding="utf-8")
    assert result.attempted > 0
    assert result.failed == 0


def test_the_readmes_counts(root, counts):
    verdict = (
        "Of its {all} independent results, its equations give {reproduced} as printed, and a "
        "named cause explains {explained}. Of the rest, {close} are close, {misprint} is a "
        "misprint and {differs} differs."
    )
    assert verdict.format_map(counts) in text_of(root / "README.md")


def test_the_front_pages_counts(root, counts):
    page = text_of(root / "book/index.md")
    assert f"{counts['all']} independent results" in page
    statuses = "reproduced", "explained", "close", "misprint", "differs"
    assert re.findall(r"\| (\d+) \|", page) == [str(counts[status]) for status in statuses]


def test_every_public_name_is_documented(root):
    page = text_of(root / "book/reference/interface.md")
    names = [*ch.__all__, *paper.__all__, *notebook.__all__]
    assert [name for name in names if f"`{name}`" not in page] == []
