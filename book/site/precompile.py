"""Compile, when the site is built, the modules that the page would compile at every visit.

Only Pyodide's own Python can write its bytecode, so this runs there; see `precompile.js`. It
finds the modules by putting the page's questions, so a page that cannot answer stops the build.
"""

import importlib
import marshal
import site
import sys
import zipfile
from importlib.util import MAGIC_NUMBER, cache_from_source, source_hash
from pathlib import Path
from typing import Any

RUNTIME = Path("/runtime")
_CHECKED_BY_HASH = (0b11).to_bytes(
    4, "little"
)  # PEP 552: bytecode of another source is ignored


def bytecode(source: bytes, name: str) -> bytes:
    """The content of a .pyc file."""
    code = compile(source, name, "exec", dont_inherit=True)
    return (
        MAGIC_NUMBER + _CHECKED_BY_HASH + source_hash(source) + marshal.dumps(code)
    )


def rehearse() -> None:
    """Solve the base case, and plan a tiny history."""
    from chiang2007.paper import BASE_CASE

    ask = importlib.import_module("answers.questions").ask
    sales = {
        "name": "sales.csv",
        "content": b"date,tea\n2026-03-02,3\n2026-03-03,5\n",
    }
    costs = {"holding_cost": "1", "target_fill_rate": "0.9"}
    questions: dict[str, Any] = {
        "solve": importlib.import_module("answers.cases").fields_of(BASE_CASE),
        "plan": {"history": [sales], "items": [], "fields": costs},
        "download": "xlsx",
    }
    for question, given in questions.items():
        for part in ask(question, given):
            if "error" in part:
                raise RuntimeError(
                    f"the page cannot {question}: {part['error']['message']}"
                )


def main() -> None:
    packages = Path(site.getsitepackages()[0])
    for name in *RUNTIME.glob("*.whl"), RUNTIME / "answers.zip":
        with zipfile.ZipFile(name) as archive:
            archive.extractall(packages)
    importlib.invalidate_caches()
    rehearse()

    files = {
        getattr(module, "__file__", None) or ""
        for module in list(sys.modules.values())
    }
    with (
        zipfile.ZipFile(
            RUNTIME / "python_stdlib.zip", "a", zipfile.ZIP_DEFLATED
        ) as standard,
        zipfile.ZipFile(
            RUNTIME / "bytecode.zip", "w", zipfile.ZIP_DEFLATED
        ) as others,
    ):
        for file in sorted(file for file in files if file.endswith(".py")):
            if inside := file.partition(".zip/")[2]:
                standard.writestr(
                    f"{inside}c", bytecode(standard.read(inside), file)
                )
            elif Path(file).is_relative_to(packages):
                cached = Path(cache_from_source(file)).relative_to(packages)
                others.writestr(
                    str(cached), bytecode(Path(file).read_bytes(), file)
                )


if __name__ == "__main__":
    main()
