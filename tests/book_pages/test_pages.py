"""The built book, opened from disk in headless Chromium."""

import io
import re
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from urllib.request import url2pathname

import pytest
from chapters import PAGES, ROOT, tags, typed
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook
from PIL import Image, ImageStat
from playwright.sync_api import expect

import chiang2007 as ch
from chiang2007.paper import BASE_CASE

HTML = ROOT / "_build" / "html"
CLIPPED_MATHS = """() => [...document.querySelectorAll(".math")]
    .filter(math => {
        const box = math.getBoundingClientRect();
        const ink = math.querySelector("mjx-math").getBoundingClientRect();
        return ink.left < box.left - 1 || (math.tagName == "SPAN" && ink.right > box.right + 1);
    })
    .map(math => math.textContent)"""
UNLINKED_PROSE = """article => {
    const copy = article.cloneNode(true);
    copy.querySelectorAll("a, pre, code, .math, h1, h2, h3, summary").forEach(x => x.remove());
    return copy.textContent;
}"""

pytestmark = [
    pytest.mark.xdist_group("pages"),
    pytest.mark.skipif(not HTML.exists(), reason="the book is not built; run make book"),
]


@pytest.fixture(scope="module")
def phone(browser):
    """A tab at phone width, and its outside requests and script errors so far."""
    page = browser.new_page(viewport={"width": 360, "height": 740})
    problems = []

    def block(route):
        problems.append(route.request.url)
        route.abort()

    page.route(re.compile("^(?!file:|data:)"), block)
    page.on("requestfailed", lambda request: problems.append(request.url))
    page.on("pageerror", lambda error: problems.append(error.message))
    return page, problems


@pytest.fixture
def visit(phone):
    """Opens a page, and fails on an outside request or a script error."""
    page, problems = phone
    problems.clear()

    def open_page(name):
        page.goto((HTML / f"{name}.html").as_uri())
        page.evaluate("window.MathJax?.startup?.promise?.then(() => null)")
        page.evaluate("document.fonts.ready.then(() => null)")
        return page

    yield open_page
    assert problems == []


@pytest.mark.parametrize("name", PAGES)
def test_page(visit, name):
    page = visit(name)
    assert page.locator("article h1").count() == 1
    assert page.locator(".math:not(:has(mjx-container))").all_inner_texts() == []
    assert page.locator("mjx-merror, [data-mjx-error], mjx-mtext[style*=red]").count() == 0
    assert page.locator("mlabeledtr > mtd:first-child").all_text_contents() == tags(name)
    assert page.locator("article .cell img:not(figure:has(figcaption) img)").count() == 0
    pdf = page.locator(".whole-pdf").evaluate("link => link.pathname")
    assert Path(url2pathname(pdf)).is_file()
    titles = page.locator(":is(.proposition, .exercise) > .admonition-title .caption-number")
    assert [title.strip() for title in titles.all_text_contents()] == typed(name)
    prose = page.locator("article").evaluate(UNLINKED_PROSE)
    assert re.findall(r".{20}(?<!\w)\((?:1?[1-9]|10)\)", prose) == []
    exercises = page.locator(".exercise").count()
    assert page.locator(".solution.toggle-hidden").count() == exercises
    for unfold in False, True:
        page.evaluate("x => document.querySelectorAll('details').forEach(d => d.open = x)", unfold)
        assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")
    assert page.evaluate(CLIPPED_MATHS) == []
    stray = page.evaluate("""() => {
        const literal = "pre, code, script, .math, .sig, .field-list strong";
        document.querySelectorAll(literal).forEach(x => x.remove());
        return document.querySelector("article").textContent;
    }""")
    assert re.findall(r".*(?:\$|\*\*|\]\(|\\[a-z]).*", stray) == []


def test_all_19_equations_carry_the_papers_numbers():
    assert [tag for name in PAGES for tag in tags(name)] == [f"({n})" for n in range(1, 20)]


def test_a_solution_unfolds_and_shows_its_code(visit):
    solution = visit("book/1_introduction").locator(".solution:has(.cell_input)").first
    folded = solution.bounding_box()["height"]
    solution.locator(".toggle-button").click()
    expect(solution.locator(".cell_input").first).to_be_visible()
    assert solution.bounding_box()["height"] > folded


def test_a_citation_keeps_its_words_and_leads_to_the_work(visit):
    page = visit("book/reference/sources")
    page.locator(".bibtex-citation").get_by_text("Hadley and Whitin (1963)").click()
    assert "Analysis of Inventory Systems" in page.locator(":target").inner_text()


def test_the_book_states_its_versions(visit):
    text = visit("book/reference/rerunning").locator("article").inner_text()
    assert f"NumPy {version('numpy')}" in text


def test_a_result_shows_in_the_dark_theme(visit):
    page = visit("book/1_introduction")
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    shades = Image.open(io.BytesIO(page.locator(".chiang2007-report").screenshot())).convert("L")
    darkest, lightest = shades.getextrema()
    assert lightest - darkest > 128


def test_the_menu_opens_on_a_phone(visit):
    page = visit("book/index")
    page.locator(".primary-toggle:visible").click()
    page.get_by_role("link", name="Notation").click()
    page.wait_for_url("**/notation.html")
    page.locator("mjx-container").first.wait_for()  # so that no request is left for the next test
    page.evaluate("document.fonts.ready.then(() => null)")


def test_a_reference_leads_to_its_equation_in_another_chapter(visit):
    page = visit("book/beyond/convergence")
    page.get_by_role("link", name="(17)").first.click()
    page.wait_for_url("**/3_lost_sales.html#equation-17")
    expect(page.locator(":target mlabeledtr > mtd:first-child")).to_have_text("(17)")
    page.evaluate("document.fonts.ready.then(() => null)")


def test_a_long_proof_is_folded(visit):
    proof = visit("book/beyond/continuous_time").locator(".long-proof").last
    expect(proof.locator("p").first).to_be_hidden()
    proof.locator("summary").click()
    expect(proof.locator("p").first).to_contain_text("Proof.")
    expect(proof.locator("p").first).to_be_visible()


@pytest.mark.parametrize("theme", ["light", "dark"])
@pytest.mark.parametrize("kind", ["div.math", ".pst-scrollable-table-container"])
def test_an_edge_glows_only_while_it_hides_something(visit, theme, kind):
    page = visit("book/3_lost_sales")
    page.evaluate("theme => document.documentElement.dataset.theme = theme", theme)
    boxes = page.locator(f"{kind}:visible").all()
    box = max(boxes, key=lambda box: box.evaluate("x => x.scrollWidth - x.clientWidth"))

    def glowing():
        picture = Image.open(io.BytesIO(box.screenshot())).convert("RGB")
        strips = (picture.crop((x, 0, x + 1, picture.height)) for x in (3, picture.width - 4))
        colours = (ImageStat.Stat(strip).median for strip in strips)
        return [blue - red > 40 for red, _, blue in colours]

    assert glowing() == [False, True]
    box.evaluate("x => x.scrollLeft = x.scrollWidth")
    assert glowing() == [True, False]


@pytest.mark.parametrize("word", ["Bellman", "EOQ"])
def test_a_search_finds_the_textbook_name(browser, word):
    page = browser.new_page()  # its own, since excerpts cannot be fetched from disk
    page.goto(f"{(HTML / 'search.html').as_uri()}?q={word}")
    expect(page.locator("#search-results a[href*='2_backorders']").first).to_be_visible()
    page.close()


def test_a_click_moves_the_explorer(browser):
    """No page shows it, but a reader's notebook may."""
    code = """
from chiang2007 import notebook, paper
notebook.explorer(paper.BASE_CASE, [200, 1000], [6, 20], [20, 80])
"""
    cell = new_code_cell(code)
    NotebookClient(new_notebook(cells=[cell])).execute()
    page = browser.new_page()
    page.set_content(cell.outputs[0].data["text/html"])
    answer, curve = page.locator("#explorer .answer"), page.locator("#explorer polyline")
    assert "s = 38, order up to S = 88" in answer.inner_text()
    before = curve.get_attribute("points")

    for slider in page.locator("#explorer input").all():
        slider.click(position={"x": slider.bounding_box()["width"] - 2, "y": 8})
    item = replace(BASE_CASE, shortage=ch.Backorder(1000), lead_time=20, fixed_cost=80)
    best = ch.solve(item).policy
    assert f"s = {best.s}, order up to S = {best.S}" in answer.inner_text()
    assert curve.get_attribute("points") != before
