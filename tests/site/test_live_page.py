"""The built site in Chromium, held to the package as it runs here. One tab serves most tests."""

import csv
import io
from urllib.parse import urlencode

import pytest
from openpyxl import Workbook, load_workbook
from playwright.sync_api import expect

import chiang2007 as ch
from book.site import LIVE_PAGE, ROOT, SITE
from book.site.answers import cases
from book.site.serve import serving
from chiang2007 import paper
from chiang2007.cli import main

DATA = ROOT / "book" / "data"
PATIENCE = 120_000  # milliseconds; no test here is about speed
LOST = cases.fields_of(paper.LOST_SALES_CASE)
SAMPLE = "--periods 7 --lead-time 3 --holding-cost 0.05 --fixed-cost 4 --target-fill-rate 0.98"

pytestmark = [
    pytest.mark.xdist_group("site"),
    pytest.mark.skipif(not SITE.exists(), reason="the site is not built; run make site"),
]


def watched(browser, origin):
    """A new tab, and a list of its errors and of its and its workers' requests to elsewhere."""
    context, problems = browser.new_context(viewport={"width": 1280, "height": 900}), []

    def block(route):
        problems.append(route.request.url)
        route.abort()

    context.route(lambda url: not url.startswith((origin, "blob:", "data:")), block)
    context.on("console", lambda line: line.type == "error" and problems.append(line.text))
    context.on("weberror", lambda error: problems.append(error.error.message))
    context.set_default_timeout(PATIENCE)
    return context.new_page(), problems


@pytest.fixture(scope="module")
def tab(browser):
    with serving() as address:
        page, problems = watched(browser, address)
        requests = []
        page.context.on("request", lambda request: requests.append(request))
        page.goto(address + LIVE_PAGE)
        page.wait_for_selector("#paper[data-state=done]")
        opening = page.inner_text("#paper [role=status]")
        yield page, problems, requests, opening
        page.context.close()


@pytest.fixture
def page(tab):
    page, problems, requests, _ = tab
    yield page
    assert problems == []
    # Not even the site's own server learns what was entered.
    assert [x.url for x in requests if x.method != "GET" or "periods" in x.url.split("#")[0]] == []


def settled(page, half="paper"):
    """Wait for one half of the page, and return its status line."""
    page.wait_for_selector(f"#{half}:not([data-state=working])")
    return page.inner_text(f"#{half} [role=status]")


def follow_link(page, fields):
    page.evaluate(
        """hash => new Promise(resolve => {
            history.replaceState(null, "", "#");
            addEventListener("hashchange", resolve, {once: true});
            location.hash = hash;
        })""",
        urlencode(fields),
    )


def shown(page, key):
    return page.text_content(f"[data-show='{key}']")


def assert_solved_as_here(page, item, exact=True):
    """The figures come before the charts, and this waits for them alone."""
    page.wait_for_selector(".live-rule:not(.stale), #paper[data-state=failed]")
    best = ch.solve(item, exact=exact)
    assert page.get_attribute("#paper", "data-state") != "failed"
    assert shown(page, "best.policy").rstrip("*") == f"({best.policy.s}, {best.policy.S})"
    assert shown(page, "best.cost").lstrip("≈ ") == f"{best.cost:.4f}"


def give(page, role, name, content):
    """Choose a file, and wait until the page has taken it."""
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.set_input_files(f"#sales-{role}", file)
    page.get_by_role("button", name=f"Remove {name}").wait_for()
    return settled(page, "sales")


def fill(page, **fields):
    for name, value in fields.items():
        page.fill(f"#sales-{name}", value)
    page.get_by_role("button", name="Plan", exact=True).click()
    return settled(page, "sales")


def downloaded(page, suffix):
    with page.expect_download() as download:
        page.get_by_role("button", name=f"Download .{suffix}").click()
    return download.value.path().read_bytes()


@pytest.fixture
def sample(page):
    while (remove := page.locator(".live-drop li button")).count():
        remove.first.click()
    page.get_by_role("button", name="Try a made-up sample").click()
    page.get_by_role("button", name="Remove till.csv").wait_for()
    settled(page, "sales")


def planned_here(capsys, *arguments):
    assert main(["plan", *map(str, arguments)]) == 0
    return capsys.readouterr().out


def test_the_page_opens_on_the_base_case(tab, page):
    _, _, requests, opening = tab
    assert opening.startswith("(s, S) = (38, 88), cost 18.5046 (printed: 18.53)")
    assert any(x.url.endswith(".wasm") for x in requests)  # so the workers' requests are seen
    expect(page.locator(".live-off")).to_be_hidden()


def test_the_site_has_the_pdf_and_its_front_page_leads_here():
    assert (SITE / "chiang2007.pdf").read_bytes().startswith(b"%PDF")
    front = (SITE / "book/index.html").read_text("utf-8").partition("<article")[2]
    assert 'href="live.html' in front.partition("toctree-wrapper")[0]


def test_every_case_of_the_paper_is_solved_as_here(page):
    for row in cases.rows():
        page.select_option("#paper-case", f"{row.table}.{row.number}")
        assert_solved_as_here(page, row.item)
        assert row.printed["cost"] in page.inner_text(".live-printed")
    page.select_option("#paper-case", "lost")
    assert_solved_as_here(page, paper.LOST_SALES_CASE)
    assert settled(page).startswith("(s, S)")
    expect(page.locator(".live-printed")).to_be_hidden()


def test_a_change_from_the_keyboard_moves_the_answer_the_charts_and_the_address(page):
    page.select_option("#paper-case", "base")
    settled(page)
    assert shown(page, "rival.policy") == "({0.s}, {0.S})".format(
        paper.end_of_cycle(paper.BASE_CASE)
    )
    lines = page.locator("#paper polyline.best")
    before = [line.get_attribute("points") for line in lines.all()]

    page.get_by_label("Placing an order, K").press("ArrowUp")
    item = cases.item_of(cases.fields_of(paper.BASE_CASE) | {"fixed_cost": "30"})
    assert_solved_as_here(page, item)
    settled(page)
    assert [line.get_attribute("points") in before for line in lines.all()] == [False, False]
    assert "fixed_cost=30" in page.url.partition("#")[2]
    assert "fixed_cost=30" in page.inner_text(".live-python")

    page.reload()
    page.wait_for_selector("#paper[data-state]")
    assert_solved_as_here(page, item)


def test_bad_input_gets_the_packages_message_beside_its_field(page):
    page.select_option("#paper-case", "base")
    field = page.get_by_label("Discount a cycle")
    field.fill("<b>2")
    settled(page)
    expect(field).to_have_attribute("aria-invalid", "true")
    expect(field).to_have_accessible_description("discount = '<b>2': give a number")
    field.fill("0,99")
    assert_solved_as_here(page, paper.BASE_CASE)
    expect(page.locator("#paper .live-error:visible")).to_have_count(0)


def test_a_large_item_is_estimated_as_here(page):
    fields = LOST | {"mean": "100", "periods": "7", "lead_time": "21", "discount": "1"}
    follow_link(page, fields)
    assert_solved_as_here(page, cases.item_of(fields), exact=False)
    assert "An estimate" in shown(page, "best.note")


def test_an_item_that_needs_scipy_gets_an_answer(page):
    fields = LOST | {"lead_time": "16", "exact": "on"}
    follow_link(page, fields)
    assert_solved_as_here(page, cases.item_of(fields))
    assert shown(page, "best.fill_rate").startswith("≈ ")


def test_long_work_can_be_cancelled(page):
    follow_link(page, LOST | {"lead_time": "36", "mean": "12", "exact": "on"})
    page.locator("#paper").get_by_role("button", name="Cancel").click()
    assert settled(page) == "Cancelled."
    page.select_option("#paper-case", "base")
    assert_solved_as_here(page, paper.BASE_CASE)


@pytest.mark.usefixtures("sample")
def test_the_sample_is_planned_as_here(page, capsys):
    flags = f"{SAMPLE} --review-day mon --stock 20".split()
    expected = planned_here(capsys, "--history", DATA / "till.csv", *flags)
    assert downloaded(page, "csv").decode() == expected
    plans = list(csv.DictReader(io.StringIO(expected)))
    for plan, row in zip(plans, page.locator(".live-plan tbody tr").all(), strict=True):
        assert row.inner_text().split()[:4] == [plan[x] for x in ("item", "order", "s", "S")]
    sheet = load_workbook(io.BytesIO(downloaded(page, "xlsx"))).active
    assert [cell.value for cell in sheet["A"]][1:] == [plan["item"] for plan in plans]
    assert "a line for each sale" in page.inner_text(".live-messages")

    before = page.get_attribute("#sales-chart .bars", "d")
    page.get_by_role("button", name=plans[1]["item"]).press("Enter")
    settled(page, "sales")
    assert shown(page, "item.name") == plans[1]["item"]
    assert page.get_attribute("#sales-chart .bars", "d") not in ("", before)


@pytest.mark.usefixtures("sample")
def test_a_click_sets_the_flag_that_a_message_offers(page, capsys):
    fill(page, lead_time="")
    give(page, "items", "shop.csv", (DATA / "shop.csv").read_bytes())
    page.get_by_role("button", name='--column lead_time="Supplier lead time"').click()
    assert settled(page, "sales").startswith("Planned 3 of 3")
    flags = [*SAMPLE.split(), "--review-day=mon", "--column=lead_time=Supplier lead time"]
    expected = planned_here(capsys, DATA / "shop.csv", "--history", DATA / "till.csv", *flags)
    assert downloaded(page, "csv").decode() == expected


@pytest.mark.usefixtures("sample")
def test_a_workbook_is_read_and_its_names_stay_text(page, tmp_path, capsys):
    names = ["<img src=x onerror=alert(1)>", *(f"Thé {number}" for number in range(11))]
    book = Workbook()
    book.active.append(["date", *names])
    for day in range(1, 29):
        book.active.append([f"2026-02-{day:02}", *(day * step % 7 for step in range(8, 20))])
    book.save(path := tmp_path / "mine.xlsx")

    # The sample's costs are not kept for a reader's own sales.
    assert "holding_cost is missing" in give(page, "history", "<i>.xlsx", path.read_bytes())
    expect(page.locator("#sales-holding_cost")).to_have_attribute("aria-invalid", "true")
    page.select_option("#sales-shortage", "lost")
    fill(page, holding_cost="0.1", shortage_cost="4", lead_time="1")
    flags = ["--holding-cost=0.1", "--shortage=lost", "--shortage-cost=4", "--lead-time=1"]
    assert downloaded(page, "csv").decode() == planned_here(capsys, "--history", path, *flags)
    assert shown(page, "item.name") == names[0]
    assert page.locator("#sales :is(img, i)").count() == 0

    rows = page.locator(".live-plan tbody button")
    page.get_by_role("button", name="Next").click()
    expect(rows).to_have_text(names[10:])
    page.get_by_label("Find an item").fill("thé 1")
    expect(rows).to_have_text(["Thé 1", "Thé 10"])


@pytest.mark.usefixtures("sample")
def test_several_files_with_drafts_in_them_and_a_cap(page, tmp_path, capsys):
    paths = [tmp_path / "march.csv", tmp_path / "april.csv"]
    for month, path in enumerate(paths, 3):
        lines = [
            f"2026-0{month}-{day:02},{item},{day * day % 5 + 1},{status}"
            for day in range(1, 31)
            for item in ("tea", "jam")
            for status in ["Paid", "Paid", "Draft"][: 2 + day % 2]
        ]
        path.write_text("\n".join(["date,item,qty,Status", *lines]), "utf-8")
    page.set_input_files("#sales-history", paths)
    page.get_by_role("button", name="Remove april.csv").wait_for()
    page.select_option("#sales-shortage", "lost")
    fill(page, holding_cost="1", shortage_cost="9", lead_time="2")
    page.get_by_role("button", name="--where Status=Paid").click()
    page.get_by_label("--capped").check()
    settled(page, "sales")

    flags = ["--holding-cost=1", "--shortage=lost", "--shortage-cost=9", "--lead-time=2"]
    flags += ["--where=Status=Paid", "--capped", *(f"--history={path}" for path in paths)]
    expected = list(csv.DictReader(io.StringIO(planned_here(capsys, *flags))))
    plans = list(csv.DictReader(io.StringIO(downloaded(page, "csv").decode())))
    for column in "item", "s", "S", "cap", "cost":
        assert [plan[column] for plan in plans] == [plan[column] for plan in expected]
    assert "Cap" in page.inner_text(".live-plan thead")


def test_a_dropped_file_that_is_no_table_gets_a_message(page):
    data = page.evaluate_handle("""() => {
        const data = new DataTransfer();
        data.items.add(new File(["PK\\u0003\\u0004 broken"], "broken.xlsx"));
        return data;
    }""")
    page.dispatch_event("[data-files=history]", "drop", {"dataTransfer": data})
    page.get_by_role("button", name="Remove broken.xlsx").wait_for()
    assert settled(page, "sales").startswith("broken.xlsx")
    expect(page.locator(".live-plan")).to_be_hidden()


@pytest.mark.usefixtures("sample")
def test_the_page_fits_a_phone_and_every_control_has_a_name(page):
    page.evaluate("document.querySelector('#sales details').open = true")
    page.set_viewport_size({"width": 340, "height": 740})
    page.wait_for_function("document.documentElement.scrollWidth <= innerWidth")
    page.wait_for_function("document.querySelector('#sales-chart svg').clientWidth < innerWidth")
    unnamed = """controls => controls
        .filter(x => !x.ariaHidden && !x.ariaLabel && !x.labels[0]?.textContent.trim())
        .map(x => x.outerHTML)"""
    assert page.locator(".live :is(input, select, textarea)").evaluate_all(unnamed) == []
    page.set_viewport_size({"width": 1280, "height": 900})


def test_a_failed_download_is_reported(browser):
    with serving() as address:
        page, _ = watched(browser, address)
        page.context.route("**/*.wasm", lambda route: route.abort())
        page.goto(address + LIVE_PAGE)
        page.locator("#paper").get_by_role("button", name="Try again").wait_for()
        assert "pyodide.asm.wasm could not be loaded" in settled(page)
        page.context.close()


@pytest.mark.parametrize("folder", [SITE, SITE.with_name("html")], ids=["site", "book"])
def test_opened_as_a_file_the_page_says_how_to_run_it(browser, folder):
    page, problems = watched(browser, "file:")
    page.goto((folder / LIVE_PAGE).as_uri())
    expect(page.locator(".live-off")).to_contain_text("make serve", use_inner_text=True)
    expect(page.locator("article form:visible")).to_have_count(0)
    page.context.close()
    assert problems == []
