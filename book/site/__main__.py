"""Put the built book, its PDF and the live page into `_build/site`. `make site` runs this last."""

import shutil
import sys
from pathlib import Path

from . import HERE, LIVE_PAGE, ROOT, SITE, forms, runtime


def build(html: Path, pdf: Path, site: Path) -> None:
    """Copy the book's `html` and `pdf` to `site`, and bring the live page to life there."""
    draft = site.with_name(
        f"{site.name}.draft"
    )  # so that a failed build leaves the last site
    shutil.rmtree(draft, ignore_errors=True)
    shutil.copytree(html, draft)
    shutil.copyfile(pdf, draft / pdf.name)
    (
        draft / ".nojekyll"
    ).touch()  # or GitHub Pages may drop the folders that start with _

    live = draft / "live"
    runtime.gather(live / "runtime")
    for source in (
        *HERE.glob("page/*.js"),
        HERE / "page/live.css",
        ROOT / "book/data/till.csv",
    ):
        shutil.copyfile(source, live / source.name)
    page = draft / LIVE_PAGE
    page.write_text(
        forms.fill_in(page.read_text(encoding="utf-8")), encoding="utf-8"
    )

    shutil.rmtree(site, ignore_errors=True)
    draft.rename(site)


def main() -> None:
    html, pdf = ROOT / "_build" / "html", ROOT / "_build" / "chiang2007.pdf"
    for needed, target in (html / LIVE_PAGE, "book"), (pdf, "pdf"):
        if not needed.exists():
            sys.exit(f"{needed} is missing; run make {target} first, or make site")
    build(html, pdf, SITE)
    print(f"The site is in {SITE}. To open it, run make serve")


if __name__ == "__main__":
    main()
