"""The one set of rules that gives a printed number its status.

- reproduced: the printed equations give it at the printed precision.
- explained: they do not, but a named cause does.
- misprint: neither does, and we read it as a slip for a number that one of them gives.
- close: one of them misses it by 1 in the last printed digit. A level must also belong to a
  policy that costs within 0.01% of ours, and a count of cycles is never close.
- differs: none of these.
- unavailable: our copy of the paper lacks the number, or the inputs that it comes from.
- unprinted: the paper has no such number. The ledger keeps ours so that it cannot move unnoticed.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from .._ties import significant
from .tables import percent_above

STATUSES = ["reproduced", "explained", "close", "differs", "unavailable", "misprint"]
NEAR_TIE = 0.01  # per cent
COSTS = ["cost", "coarse_cost", "hadley_whitin_cost"]

UNWEIGHTED = "weights of eq. (3) left out"
SINGLE = "G summed in single precision"
ROUNDED = "worked from rounded costs"
STOPPED = "recursion stopped at its first repeat"

# Why a printed number is no independent result.
CONVERSION = "unit conversion"
REPEAT = "repeat"
DERIVED = "worked from other printed numbers"
INFERRED = "inferred π"
POLICY = "part of the τ = 6 policy"


@dataclass
class Number:
    """A number of the ledger, and the evidence on it.

    Attributes:
        printed: Its digits; "" if our copy lacks them, and None if the paper does.
        causes: Our value under each cause that may explain it, the simplest first.
        variants: Our value by each model of `causes.MODELS`, for the record.
        gap: How far the print is above ours, in per cent of our cost. For a level that is the
            extra cost of the printed policy, and for an error it is in percentage points.
        may_be_close: Whether a miss by 1 in the last digit counts as close.
        meant: Our reading of a misprint.
        mark: Why it is no independent result, if it is not.
    """

    case: str
    quantity: str
    printed: str | None
    ours: float = math.nan
    causes: dict[str, float] = field(default_factory=dict)
    variants: dict[str, float] = field(default_factory=dict)
    gap: float = math.nan
    may_be_close: bool = False
    meant: str = ""
    mark: str = ""

    def compare_as_cost(self) -> None:
        """Note a printed cost's gap, and let a miss by 1 in its last digit count as close."""
        if self.printed:
            self.gap, self.may_be_close = percent_above(float(self.printed), self.ours), True

    def judge(self) -> tuple[str, str, float]:
        """The status, and any cause with its value."""
        if self.printed is None:
            return "unprinted", "", math.nan
        if not self.printed or math.isnan(self.ours):
            return "unavailable", "", math.nan
        if self.quantity.endswith("_exceeds"):
            return "reproduced" if self.ours > float(self.printed) else "differs", "", math.nan
        return self._by_digits(self.printed)

    def _by_digits(self, printed: str) -> tuple[str, str, float]:
        if _miss(self.ours, printed) == 0:
            return "reproduced", "", math.nan
        values = {"": self.ours} | self.causes
        for cause, value in values.items():
            if _miss(value, self.meant or printed) == 0:
                return "misprint" if self.meant else "explained", cause, value
        is_close = self.may_be_close and 1 in (_miss(x, printed) for x in values.values())
        return "close" if is_close else "differs", "", math.nan


def rounded(value: float, like: str) -> float:
    """`value` to as many decimals as `like` has."""
    return round(significant(value), _decimals(like))


def _decimals(digits: str) -> int:
    return len(digits.partition(".")[2])


def _miss(value: float, digits: str) -> float:
    """By how many units of the last digit the rounded `value` misses."""
    return round(abs(rounded(value, digits) - float(digits)) * 10.0 ** _decimals(digits), 0)
