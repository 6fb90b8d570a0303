"""The one function that the worker calls."""

import sys
import warnings
from collections.abc import Callable, Iterator
from functools import cache
from typing import TYPE_CHECKING, Any

from .parts import Part, failure

if TYPE_CHECKING:
    from .sales import Sales


def ask(question: str, given: Any) -> Iterator[Part]:
    """The parts of an answer. Whatever goes wrong, the last is a message and not a traceback."""
    # A warning, such as that a solve will take minutes, cannot wait for the next part. The worker
    # shows standard error as progress.
    warnings.showwarning = lambda message, *_, **__: print(message, file=sys.stderr)
    try:
        yield from _answerer(question)(given)
    except (MemoryError, ImportError) as error:
        yield failure(error)
    except Exception as error:
        yield failure(
            RuntimeError(f"a fault of ours, not of the input ({error!r})")
        )


def _answerer(question: str) -> Callable[[Any], Iterator[Part]]:
    """Each half of the page has a worker of its own, and imports only what it uses."""
    if question == "solve":
        from .item import answer

        return answer
    if question != "plan" and not _sales().plans:
        return lambda _: iter([{"forgotten": True}])
    answerers: dict[str, Callable[[Any], Iterator[Part]]] = {
        "plan": _sales().plan,
        "item": _sales().item,
        "download": _sales().download,
    }
    return answerers[question]


@cache
def _sales() -> "Sales":
    from .sales import Sales

    return Sales()
