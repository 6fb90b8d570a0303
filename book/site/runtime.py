"""What the worker loads: Pyodide, the wheels that `wheels.txt` pins, and the package itself.

npm and pip check each download against its hash. Both are skipped while their pins stand.
"""

import hashlib
import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from . import HERE, ROOT

# Those of the version of Pyodide that package.json pins.
PYTHON, PLATFORM = "3.14", "pyemscripten_2026_0_wasm32"
PYODIDE_FILES = ["pyodide.asm.wasm", "python_stdlib.zip", "pyodide-lock.json"]
PYODIDE_MODULES = ["pyodide.mjs", "pyodide.asm.mjs"]


def gather(folder: Path) -> None:
    """Put everything into `folder`, with a `manifest.json` that lists it for the worker."""
    folder.mkdir(parents=True)
    pyodide = _pyodide()
    for source in (
        *(pyodide / name for name in PYODIDE_FILES + PYODIDE_MODULES),
        *_wheels(),
    ):
        shutil.copyfile(source, folder / source.name)
    _run(
        sys.executable,
        "-m",
        "hatchling",
        "build",
        "--target=wheel",
        f"--directory={folder}",
    )
    with zipfile.ZipFile(
        folder / "answers.zip", "w", zipfile.ZIP_DEFLATED
    ) as archive:
        for source in sorted(HERE.glob("answers/*.py")):
            archive.write(source, source.relative_to(HERE))

    _run(_program("node"), str(HERE / "precompile.js"), str(folder), str(HERE))

    wheels = sorted(wheel.name for wheel in folder.glob("*.whl"))
    archives = [*wheels, "answers.zip", "bytecode.zip"]
    size = sum((folder / name).stat().st_size for name in archives + PYODIDE_FILES)
    manifest = json.dumps({"archives": archives, "bytes": size}, indent=2)
    (folder / "manifest.json").write_text(manifest, encoding="utf-8")


def _pyodide() -> Path:
    modules = ROOT / "node_modules"
    stamp = _stamp(modules, ROOT / "package-lock.json")
    if not stamp.exists():
        _run(_program("npm"), "ci")
        stamp.touch()
    return modules / "pyodide"


def _wheels() -> list[Path]:
    folder, pins = ROOT / "_build" / "wheels", HERE / "wheels.txt"
    stamp = _stamp(folder, pins)
    if not stamp.exists():
        shutil.rmtree(folder, ignore_errors=True)
        _run(
            *(
                sys.executable,
                "-m",
                "pip",
                "download",
                "--disable-pip-version-check",
            ),
            *(
                "--no-deps",
                "--only-binary=:all:",
                "--require-hashes",
                f"--requirement={pins}",
            ),
            *(
                f"--python-version={PYTHON}",
                f"--platform={PLATFORM}",
                f"--dest={folder}",
            ),
        )
        stamp.touch()
    return sorted(folder.glob("*.whl"))


def _stamp(folder: Path, pins: Path) -> Path:
    """The file whose presence says that `folder` was filled from these very pins."""
    return folder / f".fetched-{hashlib.sha256(pins.read_bytes()).hexdigest()[:16]}"


def _program(name: str) -> str:
    path = shutil.which(name)
    if not path:
        sys.exit(f"Building the live page needs {name}. Install Node.js, with npm.")
    return path


def _run(*command: str) -> None:
    done = subprocess.run(
        command, cwd=ROOT, capture_output=True, text=True, errors="replace"
    )
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}\nThis failed: {' '.join(command)}")
