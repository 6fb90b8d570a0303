"""What both halves of the page share: typed numbers, and the part that reports a failure."""

import re
from typing import Any

Part = dict[str, Any]


def with_decimal_point(text: str) -> str:
    """0,5 as 0.5, since many phones offer only a comma. 1,200 could be either, and stays."""
    text = text.strip()
    return (
        text
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text)
        else text.replace(",", ".")
    )


def failure(error: Exception, field: str = "") -> Part:
    """The package's own message, to be shown beside `field` if the form has one of that name."""
    message = str(error)
    if isinstance(error, MemoryError):
        message = "this needs more memory than a browser gives; install the package to run it"
    elif isinstance(error, ImportError):
        message = f"this needs {error.name}, which the page lacks; install the package to run it"
    return {"error": {"message": message, "field": field}}
