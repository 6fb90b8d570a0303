"""The built book, opened from disk in headless Chromium."""

import io
import re
from importlib.metadata import version

import pytest
from chapters import PAGES, ROOT, tags, typed
from PIL import Image
from playwright.sync_api import expect

import chiang2007 as ch

HTML = ROOT / "_build" / "html"
CLIPPED_MATHS = """() => [...document.querySelectorAll(".math")]
    .filter(math => {
        const box = math.getBoundingClientRect();
        const ink = math.querySelector("mjx-math").getBoundingClientRect();
        return ink.left < box.left - 1 || (math.tagName == "SPAN" && ink.right > box.right + 1);
    })
    .map(math => math.textContent)"""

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
    assert [x for x in problems if "THEBE_JS_URL" not in x] == []  # the theme's own, and harmless


@pytest.mark.parametrize("name", PAGES)
def test_page(visit, name):
    page = visit(name)
    assert page.locator("article h1").count() == 1
    assert page.locator(".math:not(:has(mjx-container))").all_inner_texts() == []
    assert page.locator("mjx-merror, [data-mjx-error], mjx-mtext[style*=red]").count() == 0
    assert page.locator("mlabeledtr > mtd:first-child").all_text_contents() == tags(name)
    uncaptioned = page.locator("article img:not(figure:has(figcaption) img)")
    assert uncaptioned.count() == page.locator("#explorer").count()  # its still picture
    titles = page.locator(":is(.proposition, .exercise) > .admonition-title .caption-number")
    assert [title.strip() for title in titles.all_text_contents()] == typed(name)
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


def test_a_click_moves_the_explorer(visit):
    page = visit("book/beyond/your_own_item")
    answer, curve = page.locator("#explorer .answer"), page.locator("#explorer polyline")
    assert "s = 38, order up to S = 88" in answer.inner_text()
    before = curve.get_attribute("points")

    for slider in page.locator("#explorer input").all():
        slider.click(position={"x": slider.bounding_box()["width"] - 2, "y": 8})
    pc, lead_time, K = map(int, page.locator("#explorer b").all_inner_texts())
    assert (pc, lead_time, K) == (1000, 20, 80)
    costs = {"holding_cost": 0.1, "unit_cost": 10, "discount": 0.99, "fixed_cost": K}
    item = ch.Item(
        demand=ch.Poisson(20), periods=10, lead_time=lead_time, shortage=ch.Backorder(pc), **costs
    )
    best = ch.solve(item).policy
    assert f"s = {best.s}, order up to S = {best.S}" in answer.inner_text()
    assert curve.get_attribute("points") != before
