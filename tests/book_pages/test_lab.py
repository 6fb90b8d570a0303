"""A copy of the book in the JupyterLab that `make lab` starts, seen through Chromium."""

import json
import os
import posixpath
import re
import shutil
import subprocess
import sys
import time
from urllib.parse import unquote

import pytest
from chapters import PAGES, ROOT, cells, file, pictures
from playwright.sync_api import expect

pytestmark = pytest.mark.xdist_group("lab")
PATIENCE = 60_000  # ms

OPEN = """async ([path, shouldStart]) => {
    await jupyterapp.commands.execute("application:close-all");
    const kernelPreference = {shouldStart, canStart: shouldStart};
    const widget = await jupyterapp.commands.execute("docmanager:open", {path, kernelPreference});
    await widget.revealed;
}"""
READ = """document => {
    const all = selector => [...document.querySelectorAll(selector)];
    const prose = all(".jp-RenderedMarkdown").map(x => x.cloneNode(true));
    prose.forEach(x => x.querySelectorAll("pre, code, mjx-container").forEach(y => y.remove()));
    return {
        prose: prose.map(x => x.textContent).join("\\n"),
        fences: all(".jp-RenderedMarkdown pre code").map(x => x.className),
        numbers: all("mlabeledtr > mtd:first-child").map(x => x.textContent),
        bad_maths: all("mjx-merror, mjx-mtext[style*=red]").map(x => x.textContent),
        pictures: all(".jp-RenderedImage img").filter(x => x.checkVisibility()).length,
        anchors: all("[id], [data-jupyter-id]").map(x => x.dataset.jupyterId ?? x.id),
        links: all(".jp-RenderedMarkdown a[href]:not(.jp-InternalAnchorLink)")
            .map(x => x.getAttribute("href")),
    };
}"""


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    shutil.copytree(ROOT / "book", folder / "book")
    # Draw the cells below the window too, so that the tests can see them.
    settings = folder / "config/lab/user-settings/@jupyterlab/notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    own = {f"JUPYTER_{x.upper()}_DIR": str(folder / x) for x in ("config", "data", "runtime")}
    options = ["--no-browser", "--port=0", "--ip=127.0.0.1", "--expose-app-in-browser"]
    with (folder / "log").open("w") as log:
        server = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab", "--config=book/_lab/config.json", *options],
            cwd=folder,
            env=os.environ | own,
            stderr=log,
        )
    try:
        while "is running at" not in (folder / "log").read_text():
            assert server.poll() is None, (folder / "log").read_text()
            time.sleep(0.2)
        address = json.loads(next(folder.glob("runtime/jpserver-*.json")).read_text())
        page = browser.new_page(viewport={"width": 1200, "height": 900})
        page.set_default_timeout(PATIENCE)
        page.goto(f"{address['url']}?token={address['token']}")
        page.locator(".jp-MarkdownViewer h1").wait_for()  # the front page, rendered
        yield page
        page.close()
    finally:
        server.terminate()
        server.wait()
    assert "without encryption" not in (folder / "log").read_text()


def show(lab, path, kernel=False):
    lab.evaluate(OPEN, [path, kernel])
    document = lab.locator(".jp-Document:visible")
    document.locator("h1").first.wait_for()
    return document


@pytest.fixture(scope="module")
def seen(lab):
    """What each page shows, once its mathematics has been typeset and it has settled."""
    pages = {}
    for path in map(file, PAGES):
        document, before = show(lab, path), None
        while (now := document.evaluate(READ)) != before:
            before = now
            lab.wait_for_timeout(300)
        pages[path] = now
    return pages


@pytest.mark.parametrize("page", PAGES)
def test_nothing_is_left_raw(seen, page):
    shown = seen[file(page)]
    assert re.findall(r".*(?:\$|\*\*|\]\(|\\[a-z]|:::|\{[a-z:-]+\}|\|--).*", shown["prose"]) == []
    assert [language for language in shown["fences"] if "{" in language] == []
    assert shown["bad_maths"] == []
    assert bool(shown["pictures"]) == bool(pictures(page))


def test_maths_has_the_papers_numbers_and_no_others(seen):
    numbers = [number for shown in seen.values() for number in shown["numbers"]]
    assert numbers == [f"({n})" for n in range(1, 20)]


def test_every_link_has_a_target(seen):
    links = []
    for path, shown in seen.items():
        for link in shown["links"]:
            target, _, anchor = unquote(link).partition("#")
            target = re.sub(r".*/files/|\?.*", "", target) or path
            if not target.startswith("https:"):
                links.append((path, posixpath.normpath(target), anchor))
    assert len(links) > 50
    assert [
        (path, target, anchor)
        for path, target, anchor in links
        if not (anchor in seen[target]["anchors"] if anchor else (ROOT / target).is_file())
    ] == []


def test_a_click_on_a_citation_shows_the_work(lab):
    show(lab, "book/2_backorders.ipynb").locator("a[href$=zheng1991]").first.click()
    work = lab.locator(".jp-MarkdownViewer li", has_text="about as simple as evaluating")
    expect(work).to_be_in_viewport(timeout=PATIENCE)


def test_run_all_gives_a_new_table_and_no_solution(lab):
    notebook = show(lab, "book/2_backorders.ipynb", kernel=True)
    tables = notebook.locator(".jp-OutputArea table")
    before = tables.all_inner_texts()
    assert "nothing published to compare with" not in notebook.inner_text()

    line = notebook.locator(".cm-line", has_text=re.compile("^holding_cost:"))
    changed = re.sub("= .*", "= 0.3", line.inner_text())
    line.click()
    for key in "End", "Shift+Home":
        lab.keyboard.press(key)
    lab.keyboard.insert_text(changed)
    lab.get_by_role("menuitem", name="Run", exact=True).click()
    lab.locator("[data-command='runmenu:run-all']").click()

    expect(notebook).to_contain_text("nothing published to compare with", timeout=PATIENCE)
    expect(notebook.locator(".jp-InputPrompt", has_text="*")).to_have_count(0, timeout=PATIENCE)
    assert notebook.locator("[data-mime-type$=stderr], [data-mime-type$=error]").count() == 0
    assert set(tables.all_inner_texts()) - set(before)

    solutions = [x for x in cells("book/2_backorders") if "solution" in x.metadata.get("tags", [])]
    exercises = notebook.locator(".jp-Cell:has(h2:has-text('Exercises')) ~ .jp-Cell")
    expect(exercises.locator(".jp-InputPlaceholder")).to_have_count(len(solutions))
    expect(exercises.locator(".jp-OutputArea-output:visible")).to_have_count(0)
    exercises.locator(".jp-InputPlaceholder .jp-Placeholder-content").first.click()
    lab.wait_for_timeout(300)
    expect(exercises.locator(".jp-InputPlaceholder")).to_have_count(len(solutions) - 1)
