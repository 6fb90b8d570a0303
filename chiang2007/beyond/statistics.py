"""What the 99% confidence intervals share."""

from __future__ import annotations

from statistics import NormalDist

import numpy as np

from .._arrays import Floats


def student_t(freedom: int) -> float:
    """The 99.5% point of Student's t, by Fisher's series. From 5 degrees on it is within 0.2%."""
    z = NormalDist().inv_cdf(0.995)
    terms = (
        z,
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160,
    )
    return sum(term / freedom**power for power, term in enumerate(terms))


def half_width(observations: Floats) -> Floats:
    """Half a 99% interval for the mean of independent `observations`, which lie along axis 0."""
    count = len(observations)
    return np.asarray(student_t(count - 1) * observations.std(axis=0, ddof=1) / count**0.5)
