"""Progress on a terminal, and silence everywhere else."""

import sys
from collections.abc import Iterable
from typing import TypeVar

Step = TypeVar("Step")


def progress(steps: Iterable[Step], label: str, unit: str) -> Iterable[Step]:
    """Pass `steps` through, with a bar on standard error once they have taken a second."""
    if sys.stderr is None or not sys.stderr.isatty():
        return steps
    from tqdm import tqdm  # only a terminal pays for the import

    return tqdm(steps, desc=label, unit=f" {unit}", delay=1, leave=False)
