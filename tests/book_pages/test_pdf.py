"""The PDF that `make pdf` leaves, read back with Poppler."""

import re
import shutil
import subprocess
import sys
from itertools import pairwise
from xml.etree import ElementTree

import pytest
from chapters import PAGES, ROOT, linked_pictures, pictures, typed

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


@pytest.fixture(scope="module")
def layout():
    """Each line's place and font."""
    xml = poppler("pdftohtml", "-xml", "-i", "-stdout", PDF)
    return ElementTree.fromstring(re.sub(r"[\x00-\x1f]", " ", xml))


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
    assert kinds.count("image") == sum(pictures(x) + linked_pictures(x) for x in PAGES)


def test_the_chapters_run_in_order_and_end_with_the_ledger(layout):
    sizes = {font.get("id"): int(font.get("size")) for font in layout.iter("fontspec")}
    lines = [(sizes[x.get("font")], "".join(x.itertext())) for x in layout.iter("text")]
    size = next(size for size, words in lines if words == "Contents")
    titles = " ".join(words for other, words in lines if other == size)
    numbers = [str(n) for n in range(1, len(PAGES) - 1)]
    assert re.findall(r"\b\d+\b|Appendix A", titles) == [*numbers, "Appendix A"]


def test_the_bibliography_comes_before_the_appendix(text):
    assert text.rindex("Analysis of Inventory") < text.index("Table A.1:")


def test_no_page_is_almost_empty(layout):
    """But for the title page and the last, each has something in its lower two thirds."""
    for page in layout.findall("page")[1:-1]:
        depths = [int(x.get("top")) / int(page.get("height")) for x in page.iter("text")]
        assert any(1 / 3 < depth < 0.9 for depth in depths), page.get("number")


def test_every_table_has_a_caption(text):
    tex = (ROOT / "_build/latex/chiang2007.tex").read_text("utf-8")
    captions = re.findall(r"Table [\dA]+\.\d+: \S", text)
    assert len(captions) == tex.count(r"\tablesize{") > 50


def test_no_markup_is_left(text):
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
