"""Serve `_build/site` to this machine alone. A browser runs no worker from a file on disk."""

import argparse
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from . import LIVE_PAGE, SITE

# Browsers insist on these types, and Python would ask the system, which may have others.
_TYPES = {
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".wasm": "application/wasm",
}


class _Handler(SimpleHTTPRequestHandler):
    extensions_map = SimpleHTTPRequestHandler.extensions_map | _TYPES

    def end_headers(self) -> None:
        self.send_header(
            "Cache-Control", "no-cache"
        )  # so that a new build shows at once
        super().end_headers()

    def handle(self) -> None:
        with suppress(
            ConnectionError
        ):  # the reader has left the page, or cancelled
            super().handle()

    def log_message(self, format: str, *args: object) -> None:
        """Keep the terminal quiet."""


class _Server(ThreadingHTTPServer):
    request_queue_size = 64  # a page asks for dozens of files at once


@contextmanager
def serving(folder: Path = SITE, port: int = 0) -> Iterator[str]:
    """Serve `folder` from a thread, and give its address. Port 0 is any free port."""
    with _Server(
        ("127.0.0.1", port), partial(_Handler, directory=folder)
    ) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m book.site.serve", description=__doc__
    )
    parser.add_argument(
        "--port", type=int, default=8000, help="default: 8000; 0 is any free port"
    )
    port = parser.parse_args().port
    if not (SITE / LIVE_PAGE).exists():
        sys.exit("There is no site to serve; run make site first")
    try:
        with suppress(KeyboardInterrupt), serving(SITE, port) as address:
            print(f"The book:      {address}\nThe live page: {address}{LIVE_PAGE}")
            print("Ctrl-C stops the server.", flush=True)
            while True:
                time.sleep(3600)
    except (OSError, OverflowError) as error:
        sys.exit(
            f"Cannot serve on port {port}: {error}\nFor any free port, run make serve PORT=0"
        )


if __name__ == "__main__":
    main()
