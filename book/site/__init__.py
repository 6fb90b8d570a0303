"""The static site, and the live page in it.

answers/    what the page asks of the package. This Python runs in the browser.
page/       the forms, the style and the JavaScript, which draws and computes nothing else
forms.py    fills the forms from the paper's cases and from the flags of `chiang2007 plan`
runtime.py  gathers Python for browsers, the libraries and the package's wheel,
                and has precompile.py turn them into bytecode
__main__.py puts these, the book and its PDF into `_build/site`
serve.py    serves that folder, and timing.py times it for the benchmark
"""

from pathlib import Path

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
SITE = ROOT / "_build" / "site"
LIVE_PAGE = "book/live.html"
