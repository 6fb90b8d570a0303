"""The numbers in Chiang (2007), as text, digit for digit as printed.

Currency signs are dropped, and a blank stands for a blank or a dash. Three things are ours: the
column `inferred`, which names an input that our copy does not show; the column `mark`, which says
why a number is no independent result; and `misprints.csv`.
"""

from __future__ import annotations

import csv
from importlib.resources import files
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


def rows(name: str) -> list[dict[str, str]]:
    """The lines of one of this folder's files, such as ``"table1"`` or ``"text"``."""
    with (files(__name__) / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def read(name: str) -> pd.DataFrame:
    """The same `rows`, as a table."""
    import pandas as pd

    return pd.DataFrame(rows(name))


def in_text(source: str) -> list[list[str]]:
    """The case, quantity, digits and mark of each number that the running text gives."""
    return [row[1:] for row in read("text").to_numpy().tolist() if row[0] == source]
