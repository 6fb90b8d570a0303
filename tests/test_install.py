"""The package as people install it: away from the checkout, and without Jupyter."""

import os
import shutil
import subprocess
import sys
from importlib.metadata import requires

import pytest

WITHOUT_JUPYTER = """
import sys
sys.modules.update(dict.fromkeys(["IPython", "matplotlib", "nbformat", "tabulate", "yaml"]))
import chiang2007.cli
assert "installed" in chiang2007.__file__
sys.exit(chiang2007.cli.main(["validate"]))
"""


def run(*command, **options):
    process = subprocess.run(command, capture_output=True, text=True, **options)
    assert process.returncode == 0, process.stderr
    return process.stdout


@pytest.mark.skipif(not shutil.which("git"), reason="git is not on the PATH")
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_install(root, project_copy, tmp_path_factory, source):
    for name in "pyproject.toml", "README.md", "LICENSE", ".gitignore":
        shutil.copy(root / name, project_copy)
    if source == "wheel":
        run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", cwd=project_copy)
        (target,) = (project_copy / "dist").glob("*.whl")
    else:
        git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for step in ["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "test"]:
            run(*git, *step, cwd=project_copy)
        target = f"git+{project_copy.as_uri()}"
    folder = tmp_path_factory.mktemp("installed")
    offline = ["--no-index", "--no-deps", "--no-build-isolation"]
    run(sys.executable, "-m", "pip", "install", *offline, "--target", folder, target)

    elsewhere = {"cwd": folder.parent, "env": os.environ | {"PYTHONPATH": str(folder)}}
    assert "reproduced" in run(sys.executable, "-c", WITHOUT_JUPYTER, **elsewhere)
    assert "--history" in run(folder / "bin" / "chiang2007", "plan", "--help", **elsewhere)


def test_the_package_does_not_depend_on_the_books_tools():
    needs = " ".join(requires("chiang2007"))
    assert "numpy" in needs
    assert not any(tool in needs for tool in ("jupyter", "matplotlib", "papermill", "ipython"))
