"""How long a reader of the live page waits, for the benchmark."""

import shutil
from statistics import median

from playwright.sync_api import sync_playwright

from . import LIVE_PAGE, SITE
from .serve import serving

# Each resolves to seconds on the page's own clock, once all is drawn: figures, curve and path.
_WHEN_DRAWN = """start => new Promise(resolve => {
    const drawn = () => document.querySelector("#paper[data-state=done]");
    const look = () => drawn() ? resolve((performance.now() - start) / 1000) : setTimeout(look, 2);
    look();
})"""
_CHANGE = f"""value => {{
    const start = performance.now(), field = document.querySelector("#paper [name=fixed_cost]");
    field.value = value;
    field.dispatchEvent(new Event("input", {{bubbles: true}}));
    return ({_WHEN_DRAWN})(start);
}}"""


def measure() -> dict[str, float]:
    """Seconds in a new browser, with an empty cache, on the site as `make serve` serves it.

    The first answer is timed from the start of navigation. A recomputation is the median of five
    changes of the base case's K, each to a value that the page has not seen.
    """
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium or not (SITE / LIVE_PAGE).exists():
        raise FileNotFoundError(
            "timing the live page needs chromium on the PATH, and make site"
        )
    with serving() as address, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.goto(address + LIVE_PAGE)
        page.wait_for_selector("#paper[data-state=done]", timeout=120_000)
        first = page.evaluate(
            "performance.getEntriesByName('paper done')[0].startTime / 1000"
        )
        changes = [
            page.evaluate(_CHANGE, str(fixed_cost)) for fixed_cost in range(21, 26)
        ]
    return {"first answer": first, "recomputation": median(changes)}


if __name__ == "__main__":
    for name, seconds in measure().items():
        print(f"{name}: {seconds:.3f} s")
