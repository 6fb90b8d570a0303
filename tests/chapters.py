"""The book's pages as their sources have them, to hold each built form to."""

import re
from pathlib import Path

import nbformat

ROOT = Path(__file__).parents[1]
PAGES = re.findall(r"(?:root|file): (\S+)", (ROOT / "_toc.yml").read_text("utf-8"))


def file(page):
    return f"{page}.ipynb" if (ROOT / f"{page}.ipynb").exists() else f"{page}.md"


def cells(page):
    path = ROOT / file(page)
    return nbformat.read(path, as_version=4).cells if path.suffix == ".ipynb" else []


def typed(page):
    """Such as ["Proposition 2.1", "Exercise 2.1"]."""
    starts = (re.match(r"\*\*(\w+ [\dA-Z]+\.\d+)", cell.source) for cell in cells(page))
    return [start[1] for start in starts if start]


def pictures(page):
    outputs = [output for cell in cells(page) for output in cell.get("outputs", [])]
    return sum("image/png" in output.get("data", {}) for output in outputs)


def linked_pictures(page):
    """How many it takes from files."""
    return (ROOT / file(page)).read_text("utf-8").count("![")


def tags(page):
    """The numbers that its equations carry, such as "(3)"."""
    text = "\n".join(cell.source for cell in cells(page))
    return [f"({number})" for number in re.findall(r"\\tag\{(.*?)\}", text)]
