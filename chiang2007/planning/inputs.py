"""What the planner is given, whatever file or DataFrame it came from."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from .._arrays import Floats
from ..cells.words import folded

WARNING = "warning: "  # starts a note that says why a plan may be wrong


@dataclass(frozen=True)
class ItemRow:
    """One item to plan.

    Attributes:
        name: Its name or code.
        place: Where it stands, for messages: "items.csv, line 7".
        values: The checked value of each filled cell, by column. A `demand_sd` has been squared,
            and stands here as `demand_variance`.
        error: Why the row cannot be planned, with its place; or empty.
        notes: Remarks from reading the row, for its note in the plan.
    """

    name: str
    place: str
    values: Mapping[str, Any] = field(default_factory=dict)
    error: str = ""
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Items:
    """The rows of an items file, and which of our columns it has."""

    columns: Collection[str]
    rows: Sequence[ItemRow]


@dataclass(frozen=True)
class History:
    """Units sold of each item, in consecutive periods from the earliest on.

    Attributes:
        name: The file's name, for messages.
        labels: A label for each period.
        series: Each item's sales, as long as `labels`, with NaN for a missing period. They are
            None for an item in `errors`.
        errors: For an item with too many bad cells, where the first is and what is wrong.
        notes: For some items, remarks from reading, for their notes in the plan.
        first_weekday: That of the first period (Monday is 0) if periods are days, or else None.
    """

    name: str
    labels: Sequence[str]
    series: Mapping[str, Floats | None]
    errors: Mapping[str, str] = field(default_factory=dict)
    notes: Mapping[str, Sequence[str]] = field(default_factory=dict)
    first_weekday: int | None = None

    def find(self, name: str) -> str:
        """The history's own spelling of an item's name, or nothing unless it has just one."""
        return name if name in self.series else self._spellings.get(folded(name), "")

    @cached_property
    def _spellings(self) -> dict[str, str]:
        counts = Counter(map(folded, self.series))
        return {folded(name): name for name in self.series if counts[folded(name)] == 1}
