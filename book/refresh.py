"""Run the named notebooks, or all of them, and store their outputs in place.

Unlike `jupyter execute`, this stores no timings: an unchanged result leaves an
unchanged file.
"""

import os
import signal
import sys
from collections.abc import Iterable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from pathlib import Path
from subprocess import Popen
from tempfile import TemporaryDirectory
from types import FrameType
from typing import Any

import nbformat
from nbclient import NotebookClient
from traitlets.config import Config


class Runs:
    """Notebooks that run in the background, one on each core, until Ctrl-C.

    Attributes:
        texts: The text of each notebook, with the outputs of a fresh run.
    """

    def __init__(self, paths: Iterable[Path]) -> None:
        self._stopped = False
        self._kernels: set[Popen[bytes]] = set()
        signal.signal(signal.SIGINT, self._interrupt)
        pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 4))
        self.texts = {path: pool.submit(self._execute, path) for path in paths}
        pool.shutdown(wait=False)

    def stop(self) -> None:
        """Start no more cells, and end those under way."""
        self._stopped = True
        for kernel in list(self._kernels):
            kernel.kill()

    def _interrupt(self, number: int, frame: FrameType | None) -> None:
        self.stop()  # a kernel has its own session, and so does not hear Ctrl-C
        raise KeyboardInterrupt

    def _go_on(self) -> None:
        if self._stopped:
            raise CancelledError

    def _execute(self, path: Path) -> str:
        def before_cell(**_: object) -> None:
            self._kernels.add(client.km.provisioner.process)
            self._go_on()

        self._go_on()
        notebook = nbformat.read(path, as_version=4)
        one_thread = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        with TemporaryDirectory() as folder:
            client: Any = NotebookClient(
                notebook,
                config=Config(KernelManager=_connection(folder)),
                on_cell_start=before_cell,
                record_timing=False,
                # Asked to leave, ipykernel closes sockets that its other threads
                # still use, and now and then it hangs or aborts.
                shutdown_kernel="immediate",
                timeout=600,
            )
            client.execute(cwd=str(path.parent), env=os.environ | one_thread)
        return f"{nbformat.writes(notebook)}\n"


def _connection(folder: str) -> dict[str, str]:
    """Socket files in `folder` if possible: two kernels can pick the same TCP port."""
    stem = os.path.join(folder, "kernel")
    fits = len(os.fsencode(stem)) <= 100  # a socket's path cannot be much longer
    if os.name == "posix" and fits:
        return {"transport": "ipc", "ip": stem}
    return {"transport_encryption": "auto"}  # or the kernel warns


def main(names: list[str]) -> None:
    book = Path(__file__).parent
    chapters = sorted([*book.glob("*.ipynb"), *book.glob("beyond/*.ipynb")])
    runs = Runs([Path(name) for name in names] or chapters)
    try:
        for path, text in runs.texts.items():
            print(path, file=sys.stderr)
            fresh = path.with_name(f".{path.name}")  # Ctrl-C must not cut a chapter
            fresh.write_text(text.result(), encoding="utf-8", newline="\n")
            fresh.replace(path)
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        runs.stop()


if __name__ == "__main__":
    main(sys.argv[1:])
