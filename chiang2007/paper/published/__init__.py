"""The numbers in Chiang (2007), as text, digit for digit as printed.

Currency signs are dropped, and a blank stands for a blank or a dash. Three things are ours: the
column `inferred`, which names an input that our copy does not show; the column `mark`, which says
why a number is no independent result; and `misprints.csv`.
"""

import csv
from importlib.resources import files


def rows(name: str) -> list[dict[str, str]]:
    """The lines of one of this folder's files, such as ``"table1"`` or ``"text"``."""
    with (files(__name__) / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))
