"""The machinery that builds and publishes the book."""

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import tomllib

import nbformat
import psutil
import pytest
import yaml
from chapters import PAGES, ROOT, file
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from pybtex.database import parse_file

from book import portable
from book._ext.links import Style

JUPYTER_BOOK = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
BUILD = [*JUPYTER_BOOK, "build", ".", "--warningiserror", "--keep-going"]


@pytest.fixture
def build(tmp_path):
    """Builds a book of one chapter, which shows `ANSWER` from a module beside it."""
    for folder in "_ext", "_static":
        shutil.copytree(ROOT / "book" / folder, tmp_path / "book" / folder)
    for name in "_config.yml", "book/refresh.py", "book/references.bib":
        shutil.copy(ROOT / name, tmp_path / name)
    toc = "{format: jb-book, root: index, options: {numbered: 1}, chapters: [file: one]}"
    (tmp_path / "_toc.yml").write_text(toc)
    (tmp_path / "index.md").write_text("# Front")

    def run(model, *markdown):
        (tmp_path / "model.py").write_text(model)
        if markdown:
            cells = [*map(new_markdown_cell, markdown)]
            cells.append(new_code_cell("import model\nmodel.ANSWER"))
            nbformat.write(new_notebook(cells=cells), tmp_path / "one.ipynb")
        return subprocess.run(BUILD, cwd=tmp_path, capture_output=True, text=True)

    return run


def test_a_build_is_quiet_and_never_stale(build, tmp_path):
    first = build("ANSWER = 1", "# One", "**Proposition 1.1** (So). True.", "**Proof.** Clear.")
    assert (first.returncode, first.stderr) == (0, "")
    assert build("ANSWER = 987654").returncode == 0  # the notebook is untouched
    assert "987654" in (tmp_path / "_build/html/one.html").read_text("utf-8")
    crash = build("raise ValueError('the model broke')")
    assert crash.returncode != 0 and "the model broke" in crash.stderr


def test_a_kernel_has_no_chance_to_crash_on_its_way_out(build):
    # ipykernel's own crash is a rare race, so this stands in for it.
    model = "import atexit, os\natexit.register(os.write, 2, b'crash')\nANSWER = 1"
    process = build(model, "# One")
    assert (process.returncode, process.stderr) == (0, "")


@pytest.mark.skipif(os.name != "posix", reason="needs socket files")
@pytest.mark.parametrize(("letters", "transport"), [(1, "ipc"), (110, "tcp")])
def test_a_kernel_takes_a_port_only_if_a_socket_file_will_not_do(tmp_path, letters, transport):
    code = "import ipykernel\nprint(ipykernel.get_connection_info(unpack=True)['transport'])"
    path = tmp_path / "one.ipynb"
    nbformat.write(new_notebook(cells=[new_code_cell(code)]), path)
    with tempfile.TemporaryDirectory(prefix="x" * letters, dir="/tmp") as folder:
        command = [sys.executable, ROOT / "book/refresh.py", path]
        environment = os.environ | {"TMPDIR": folder}
        process = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert (process.returncode, process.stderr, os.listdir(folder)) == (0, f"{path}\n", [])
    assert nbformat.read(path, as_version=4).cells[0].outputs[0].text == f"{transport}\n"


def test_two_builds_can_share_a_run(build, tmp_path, monkeypatch):
    monkeypatch.setenv("BOOK_RUNS", str(tmp_path / "_build/runs"))
    assert build("ANSWER = 987654", "# One").returncode == 0
    shutil.rmtree(tmp_path / "_build/html")
    assert build("raise ValueError('run again')").returncode == 0
    assert "987654" in (tmp_path / "_build/html/one.html").read_text("utf-8")


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
@pytest.mark.parametrize("refresh", [False, True], ids=["book", "refresh"])
def test_ctrl_c_stops_the_kernels_and_the_notebooks_that_wait(build, tmp_path, refresh):
    endless = "import os, time\nopen(f'{os.getpid()}.pid', 'w').close()\ntime.sleep(600)"
    names = [f"chapter{number}.ipynb" for number in range(6)]  # more than run at once
    for name in names:
        cells = [new_markdown_cell("# Title"), new_code_cell(endless)]
        nbformat.write(new_notebook(cells=cells), tmp_path / name)
    toc = {"format": "jb-book", "root": "index", "chapters": [{"file": name} for name in names]}
    (tmp_path / "_toc.yml").write_text(yaml.dump(toc))
    before = [(tmp_path / name).read_bytes() for name in names]

    command = [sys.executable, "book/refresh.py", *names] if refresh else BUILD
    process = subprocess.Popen(command, cwd=tmp_path, start_new_session=True)
    try:
        while not any(tmp_path.glob("*.pid")):
            assert process.poll() is None
            time.sleep(0.1)
        kernels = psutil.Process(process.pid).children()
        os.killpg(process.pid, signal.SIGINT)  # as a terminal does
        assert process.wait(60) != 0
    finally:
        process.kill()
    assert kernels and not any(kernel.is_running() for kernel in kernels)
    assert len([*tmp_path.glob("*.pid")]) < len(names)
    assert [(tmp_path / name).read_bytes() for name in names] == before


def test_portable_runs_a_command_under_other_arithmetic():
    own = portable.arithmetic({})
    if not all(own):
        pytest.skip("this machine's BLAS or vector code cannot be switched")
    command = [sys.executable, "-c", f"{portable.PROBE}\nraise SystemExit(7)"]
    process = subprocess.run(
        [sys.executable, portable.__file__, *command],
        env=os.environ | {"OPENBLAS_VERBOSE": "2"},
        capture_output=True,
        text=True,
    )
    assert process.returncode == 7 and process.stdout.splitlines()[-1] == ""
    assert re.search(r"Core: (\w+)", process.stderr)[1] != own.kernel


def test_portable_fails_where_no_switch_takes_effect(monkeypatch, capsys):
    for vector_code, message in ("AVX2", "still uses AVX2"), ("", "nothing was run"):
        fixed = portable.Arithmetic("Haswell", vector_code)
        monkeypatch.setattr(portable, "arithmetic", lambda _, fixed=fixed: fixed)
        with pytest.raises(SystemExit, match=message):
            portable.main([sys.executable, "-V"])
        assert "no kernel but Haswell" in capsys.readouterr().out


def test_a_wrong_number_or_link_fails_the_build(build):
    process = build(
        "ANSWER = 1",
        "# One\n\n## A Part\n\n[Right](one.ipynb#A-Part) and [wrong](one.ipynb#a-part).",
        "**Proposition 2.1** (So). True.\n\n**Proof.** In the same cell.",
        "**Exercise 1.2.** Try.",
    )
    assert process.returncode != 0
    warnings = re.findall("WARNING: (.*)", process.stderr)
    assert len(warnings) == 4, warnings
    for part in "2.1 should be 1.1", "1.2 should be 1.1", "not a cell of its own", "'a-part'":
        assert part in " ".join(warnings)


def test_every_page_is_in_the_table_of_contents():
    found = [*ROOT.glob("book/**/*.md"), *ROOT.glob("book/**/*.ipynb")]
    pages = {path for path in found if ".ipynb_checkpoints" not in path.parts}
    assert pages == {ROOT / file(page) for page in PAGES}


def test_the_sources_page_lists_what_bibtex_has():
    def words(text):
        return re.findall(r"[^\W_]+", text)

    page = (ROOT / "book/reference/sources.md").read_text("utf-8")
    listed = re.findall(r'<span id="(\w+)"></span>(.*)', page)
    works = Style().format_bibliography(parse_file(str(ROOT / "book/references.bib")))
    assert [(key, words(text)) for key, text in listed] == [
        (work.key, words(work.text.render_as("markdown"))) for work in works
    ]
    assert [key for key, text in listed if "Second hand" not in text] == ["chiang2007"]
    assert sorted(map(int, re.findall(r"the paper's reference (\d+)", page))) == [*range(1, 12)]


def test_the_workflow_fits_githubs_schema(tmp_path):
    def fits(path):
        schema = ["--builtin-schema", "vendor.github-workflows"]
        command = [sys.executable, "-m", "check_jsonschema", *schema, path]
        return subprocess.run(command, capture_output=True).returncode == 0

    workflow, misspelt = ROOT / ".github/workflows/book.yml", tmp_path / "book.yml"
    misspelt.write_text(workflow.read_text().replace("runs-on", "run-on"))
    assert fits(workflow) and not fits(misspelt)


def test_the_versions_agree_and_every_dependency_is_pinned():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    assert citation["version"] == settings["project"]["version"]
    groups = [settings["project"]["dependencies"], *settings["dependency-groups"].values()]
    needed = {re.match(r"[\w-]+", need)[0] for group in groups for need in group}
    assert needed <= set(re.findall(r"^(.+?)==", (ROOT / "requirements.txt").read_text(), re.M))
