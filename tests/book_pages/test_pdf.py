"""The PDF that `make pdf` leaves, read back with Poppler."""

import re
import shutil
import subprocess
import sys
from itertools import pairwise

import pytest
from chapters import PAGES, ROOT, pictures, typed

PDF = ROOT / "_build" / "chiang2007.pdf"


def poppler(program, *arguments):
    if not PDF.exists():
        pytest.skip("the PDF is not built; run make pdf")
    if not shutil.which(program):
        pytest.skip(f"{program} is not on the PATH; it comes with poppler-utils")
    return subprocess.check_output([program, *arguments], encoding="utf-8")


@pytest.fixture(scope="module")
def text():
    return poppler("pdftotext", "-layout", PDF, "-")


def test_the_equations_carry_the_papers_numbers():
    boxes = poppler("pdftotext", "-bbox", PDF, "-")
    words = re.findall(r'xMin="(.*?)".*xMax="(.*?)".*>(.*)</word>', boxes)
    numbers = [
        word
        for (_, end_before, _), (start, end, word) in pairwise(words)
        # At the right margin, and not the last word of a line of prose.
        if re.fullmatch(r"\(\d+\)", word)
        and float(end) > 520
        and not 0 <= float(start) - float(end_before) < 7
    ]
    assert numbers == [f"({n})" for n in range(1, 20)]


def test_propositions_and_exercises_carry_their_typed_numbers(text):
    for title in (title for page in PAGES for title in typed(page)):
        assert re.search(rf"^\s*{title}( \(|$)", text, re.M), title
        assert title.startswith("Proposition") or f"Solution to {title}" in text


def test_every_figure_is_printed():
    kinds = [line.split()[2] for line in poppler("pdfimages", "-list", PDF).splitlines()[2:]]
    assert kinds.count("image") == sum(map(pictures, PAGES))


def test_chapters_are_numbered_once_and_no_markup_is_left(text):
    chapters = re.findall(r"\f\s*(\d+) +(\S)", text)
    assert [int(number) for number, _ in chapters] == list(range(1, len(PAGES)))
    assert not any(first.isdigit() for _, first in chapters)
    assert re.findall(r".*(?:\$\$|\]\(\w+\.|\\(?:tag|alpha|sum)|<details|\|--).*", text) == []


@pytest.mark.usefixtures("text")
def test_every_symbol_prints_and_everything_fits():
    log = (ROOT / "_build/latex/chiang2007.log").read_text("utf-8", errors="replace")
    assert "Output written" in log
    assert re.findall(r".*(?:Missing character|undefined references|Float too large).*", log) == []
    overfull = re.findall(r"(Overfull \\[hv]box \(([\d.]+)pt.*\n.*)", log)
    assert [box for box, points in overfull if float(points) > 5] == []


def test_missing_system_packages_are_named():
    command = [sys.executable, ROOT / "book/pdf.py"]
    process = subprocess.run(command, env={"PATH": ""}, capture_output=True, text=True)
    assert process.returncode == 1
    packages = re.search("apt-get install (.*)", process.stderr)[1].split()
    assert "texlive-xetex" in packages
    assert [name for name in packages if name not in (ROOT / ".ci/run").read_text()] == []
