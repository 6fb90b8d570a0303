"""The numbers in Chiang (2007), as text, digit for digit as printed.

Currency signs are dropped, and a blank stands for a blank or a dash. In Tables 3 and 4 the shortage
costs .2 and 1 are inferred, since our copy does not show them. `misprints.csv` is our own reading.
"""

from importlib.resources import files

import pandas as pd


def read(name: str) -> pd.DataFrame:
    """One of this folder's files, such as ``"table1"`` or ``"text"``."""
    with (files(__name__) / f"{name}.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file, dtype=str, keep_default_na=False)
