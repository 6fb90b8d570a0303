"""The records of all the files as one list, less those that are no sales."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any
from unicodedata import normalize

import numpy as np

from ..._arrays import Ints
from ..._checks import InputError, non_negative
from ...cells.grid import OVERFLOW, SAMPLE, Cell, Cells, Mask, Settings, each, indices, mostly, some
from ...cells.numbers import figure, is_ambiguous, is_error, is_nameless, is_number, number
from ...cells.words import folded
from ..inputs import WARNING
from .calendars import Days, evident_unit
from .layouts import LINES, ROW_PER_ITEM, ROW_PER_PERIOD
from .records import Records, Source

_NAMED = 5  # bad cells or cancellations that get a message each


class Sales:
    """Reads the files, and takes out repeats, cancellations, bad cells and returns.

    Attributes:
        records: What is left, with an item numbered alike in every file.
        spare: The headings of the columns that are not used.
        spans: The periods that each file mentions.
        periods: Those of `records`, and of the sales that --where leaves out.
        listed: Whether each of `names` is an item's, and has a row that --where keeps.
        errors, notes: As in `History`.
    """

    records: Records

    def __init__(self, sources: Sequence[Source], settings: Settings) -> None:
        self.sources, self.name = sources, some((x.grid.name for x in sources), 3)
        self.say = settings.about(self.name)
        self.by_line = any(x.layout.kind == LINES for x in sources)
        self.warn = settings.warn  # for a message that names its own file
        self.errors: dict[str, str] = {}
        self.notes: dict[str, list[str]] = defaultdict(list)
        others, undoing = self._join([source.read() for source in sources])
        self._count_repeats_once()
        self._cancel(undoing)
        self._drop_bad()
        self._drop_returns()
        self.periods = np.union1d(self.records["period"], others).astype(np.int64)

    def cells(self, records: Records, heading: str = "") -> Cells:
        """The cells of some records, or else those in their rows under a heading."""
        cells = np.full(len(records), "", object)
        for mine in _groups(np.arange(len(records)), records["file"]):
            grid = self.sources[records["file"][mine[0]]].grid
            if not heading or heading in grid.headings:
                column = grid.headings.index(heading) if heading else records["column"][mine]
                cells[mine] = grid.cells[records["row"][mine], column]
        return cells

    def _place(self, record: Any, in_full: bool = False) -> str:
        """Where a record stands, with its file and its column if those are needed."""
        grid, layout = self.sources[record["file"]].grid, self.sources[record["file"]].layout
        line = (grid.place if in_full or self.sources[1:] else grid.line)(record["row"])
        heading = grid.headings[record["column"]]
        return f"{line}, column {heading}" if in_full or layout.kind != LINES else line

    def _sum(self, values: Any) -> Any:
        """Each item's sum of a value that is given for every record."""
        return np.bincount(self.records["item"], values, len(self.names))

    def _discard(self, chosen: Mask, units: float) -> None:
        """Leave out lines. A table's cell keeps its period, and gets the given units."""
        if chosen.any():
            in_table = np.array([x.layout.kind != LINES for x in self.sources])
            self.records["units"][chosen] = units
            self.records = self.records[~chosen | in_table[self.records["file"]]]

    def _join(self, read: list[Records]) -> tuple[Ints, Records]:
        """Keep the records that --where does. Of the others, returns the periods and negatives."""
        self._number_items(read)
        headings = (x.grid.headings[i] for x in self.sources for i in x.spare)
        self.spare = list(dict.fromkeys(filter(None, headings)))
        kept = np.concatenate([x.kept[y["row"]] for x, y in zip(self.sources, read, strict=True)])
        if not kept.any():
            raise ValueError(f"{self.name}: only totals or remarks are left; export the sales")
        every = np.concatenate(read)
        if ledger := self.by_line and self._is_ledger(every[kept]):
            every["units"][np.isfinite(every["units"])] *= -1
        if self.by_line:
            every["returned"] |= every["units"] < 0
        self.spans = list(map(_dated, np.split(every, np.cumsum(list(map(len, read)))[:-1])))
        self._check_periods()
        self.records = every[kept]
        self.listed = (self._sum(None) > 0) & [not is_nameless(x) for x in self.names]
        undoing = ~kept & (every["units"] < 0) & (not ledger)  # a receipt cancels no issue
        return _dated(every[~kept]), every[undoing]

    def _is_ledger(self, lines: Records) -> bool:
        """Whether the sales are the negative lines. A quarter is too many for returns."""
        negative = (lines["units"] < 0) & ~lines["returned"]
        if (share := negative.mean()) <= 0.25:
            return False
        step = len(lines) // SAMPLE + 1
        flag = self._flag_for(lines[::step], negative[::step])
        many = "most" if share > 0.5 else "many"
        said = f"{many} quantities are negative, as the issues in a stock ledger are"
        if share > 0.5 and (flag or self.say.where):
            self.say.warn(f"{said}, so those are read as the sales" + (flag and f" ({flag})"))
            return True
        if flag or share > 0.5:
            remedy = f"give {flag}" if flag else "change their sign"
            self.say.warn(f"{said}, but are taken for returns; if they are the sales, {remedy}")
        return False

    def _flag_for(self, lines: Records, chosen: Mask) -> str:
        """The --where that keeps most of the chosen lines and hardly any others, if one does."""
        for heading in self.spare if chosen.sum() > 2 else ():
            cells = self.cells(lines, heading)
            kept = cells == (value := Counter(cells[chosen]).most_common(1)[0][0])
            if mostly(kept[chosen]) and kept[~chosen].sum() < (~chosen).sum() / 10:
                return where_flag(f"{heading}={value}")
        return ""

    def _check_periods(self) -> None:
        """Files can be joined if they say when their periods are, and those are of one length."""
        units, dated = {}, {not x.unit for x in self.sources}
        if self.sources[1:] and (len(dated) > 1 or not all(x.placed for x in self.sources)):
            raise ValueError(f"{self.name}: several files can be joined only by dates; add them")
        for source, days in zip(self.sources, self.spans, strict=True):
            unit = source.unit or evident_unit(days, 3 if source.layout.kind == LINES else 2)
            if unit != "period":
                units[unit] = f"{source.grid.name} has {unit}s"
        if len(units) > 1:
            found = " and ".join(units.values())
            raise ValueError(f"{found}, which cannot be joined; export them with the same periods")

    def _number_items(self, read: Sequence[Records]) -> None:
        """Give an item one number in all files, whatever its case or the coding of its accents."""
        numbers: dict[str, int] = {}
        spellings: dict[int, dict[str, None]] = defaultdict(dict)
        for file, (source, records) in enumerate(zip(self.sources, read, strict=True)):
            keys = list(map(folded, source.names))
            if source.layout.kind == ROW_PER_PERIOD and len(set(keys)) < len(keys):
                keys = source.names  # columns headed a and A
            codes = np.array([numbers.setdefault(key, len(numbers)) for key in keys], int)
            for code, name in zip(codes.tolist(), source.names, strict=True):
                spellings[code][normalize("NFC", name)] = None
            records["file"], records["item"] = file, codes[records["item"]]
        self.names = [next(iter(names)) for names in spellings.values()]
        if mixed := some(" = ".join(names) for names in spellings.values() if len(names) > 1):
            self.say.warn(f"names that differ only in case or width are one item: {mixed}")
        self._name_twice_listed(read)

    def _name_twice_listed(self, read: Sequence[Records]) -> None:
        for source, records in zip(self.sources, read, strict=True):
            if source.layout.kind == ROW_PER_ITEM:
                first = records[records["column"] == records["column"][0]]
                rows = first[source.kept[first["row"]]]
                for item in indices(np.bincount(rows["item"]) > 1):
                    self.notes[self.names[item]] = ["listed twice in the history, and added up"]
        if twice := some(self.notes):
            self.say.warn(f"listed twice or more, so added up: {twice}; delete or rename a row")

    def _count_repeats_once(self) -> None:
        """Where files overlap, a date counts once if its lines are the same, and else is added."""
        records, periods = self.records, self.records["period"]
        dates, files = np.unique(np.concatenate(self.spans), return_counts=True)
        kept, repeated, added = np.ones(len(records), bool), [], []
        for day in _groups(np.flatnonzero(np.isin(periods, dates[files > 1])), periods):
            copies = _groups(day, records["file"])
            distinct = {self._contents(records[x]): x for x in reversed(copies)}
            kept[day] = np.isin(day, np.concatenate(list(distinct.values())))
            if len(distinct) < len(copies):
                repeated.append(self.sources[0].label(periods[day[0]]))
            if len(distinct) > 1:
                added.append(self.sources[0].label(periods[day[0]]))
        if repeated:
            self.records = records[kept]
            self.say.tell(f"two files have the same lines for {some(repeated, 3)}, counted once")
        if added:
            self.say.warn(
                f"the files overlap on {some(added, 3)} with different lines, which are added up; "
                "if a sale is in two files, export them again so that no date is in both"
            )

    def _contents(self, records: Records) -> frozenset[object]:
        """What some lines of one file say, in the columns that all files have, in any order."""
        source, records = self.sources[records["file"][0]], records[abs(records["units"]) > 0]
        common = [x for x in self.spare if all(x in y.grid.headings for y in self.sources)]
        value = partial(_value, mark=source.mark)
        details = [each(value, self.cells(records, x), object) for x in common]
        times = each(_time, source.grid.cells[records["row"], source.layout.date or 0], object)
        lines = zip(records[["item", "units"]].tolist(), times, *details, strict=True)
        return frozenset(Counter(lines).items())

    def _cancel(self, unkept: Records) -> None:
        """Take out each outlying quantity that a negative one undoes, even an `unkept` one."""
        records = np.concatenate([self.records, unkept]) if len(unkept) else self.records
        cancelled = np.zeros(len(records), bool)
        for count, pair in enumerate(_cancellations(records)):
            (sale, undoing), cancelled[pair] = records[pair], True
            name, units = self.names[sale["item"]], f"{sale['units']:.15g} units"
            note = f"{units} on {self._place(sale)} are cancelled by {self._place(undoing)}"
            self.notes[name].append(f"{note}, so both are left out")
            if count < _NAMED:
                self.say.tell(f"item {name}: {self.notes[name][-1]}")
        self._discard(cancelled[: len(self.records)], 0)

    def _drop_bad(self) -> None:
        """A bad cell costs that cell, unless so many are bad that something was misunderstood."""
        records, units, items = self.records, self.records["units"], self.records["item"]
        bad, known = np.isinf(units), np.nan_to_num(units, posinf=0)
        if not self.by_line:  # negative figures that undo half of the sales are codes, as -999 is
            undone = self._sum(-known.clip(max=0)) >= self._sum(known.clip(0)) / 2
            bad |= (known < 0) & undone[items]
        unknown, doubtful, cells = np.zeros_like(bad), np.zeros_like(bad), self.cells(records[bad])
        unknown[bad] = each(is_error, cells)  # which is no zero, so its period stays missing
        # To leave out numbers such as 1.200, for want of the decimal mark, would lose the peaks.
        doubtful[bad] = each(is_ambiguous, cells) & any(x.mark is None for x in self.sources)
        if self.by_line and (bad & ~doubtful).sum() > max(2, len(bad) / 2):
            raise ValueError(f"{self._fault(records[bad][0])}; most lines are as bad")
        good = self._sum(~bad & ~np.isnan(units))
        allowed = np.minimum(np.maximum(2, good / 4), good if self.by_line else (good - 1).clip(0))
        many = self._sum(bad if self.by_line else bad & ~unknown) > allowed
        self._name_bad(bad, (doubtful | (bad & many[items])) & self.listed[items])
        unknown &= (records["period"] > 0) & self.listed[items]
        units[unknown] = np.nan
        self._discard(bad & ~unknown, np.nan)

    def _name_bad(self, bad: Mask, fatal: Mask) -> None:
        records, items = self.records, self.records["item"]
        for first in (records[x[0]] for x in _groups(np.flatnonzero(fatal), items)):
            self.errors[self.names[first["item"]]] = self._fault(first)
        left_out = np.flatnonzero(bad & ~np.isin(items, items[fatal]))
        for group in _groups(left_out, items):
            first = records[group[0]]
            note = f"{len(group)} bad cell(s) left out, the first on {self._place(first)}"
            self.notes[self.names[first["item"]]].append(WARNING + note)
        for record in records[left_out[:_NAMED]]:
            self.warn(f"{self._fault(record)}; it is left out")
        if len(left_out) > _NAMED:
            places = some(map(self._place, records[left_out[_NAMED : 3 * _NAMED]]), 2 * _NAMED)
            self.say.warn(f"{len(left_out) - _NAMED} more bad cell(s) are left out, as on {places}")

    def _fault(self, record: Any) -> str:
        """Where a bad record stands, and what is wrong with it."""
        source = self.sources[record["file"]]
        cell = source.grid.cells[record["row"], record["column"]]
        if source.shifted[record["row"]]:
            return f"{source.grid.place(record['row'])}: {OVERFLOW}"
        problem = InputError("date", cell, "give a date, such as 2026-03-02, near the others")
        if record["column"] == source.layout.item:
            problem = InputError("item", cell, "give a name or a code, or --column item=HEADING")
        elif record["period"]:
            try:
                non_negative("sales", number("sales", cell, source.mark))
            except InputError as error:
                problem = error
        return f"{self._place(record, in_full=True)}: {problem}"

    def _drop_returns(self) -> None:
        """A return is no negative demand, and a late one does not lengthen the history."""
        returned = self.records["returned"] | (self.records["units"] < 0)
        if count := returned.sum():
            first = self._place(self.records[returned.argmax()])
            self.say.tell(f"{count} return(s) left out, the first on {first}")
        for item in indices((counts := self._sum(returned)) > 0):
            self.notes[self.names[item]].append(f"{counts[item]:.0f} return(s) left out")
        self._discard(returned, 0)
        if not len(self.records):
            raise ValueError(f"{self.name}: each line is a return or is bad; give positive sales")


def where_flag(condition: str) -> str:
    """The flag for a condition, as a shell takes it."""
    return "--where " + re.sub(r"(.*[^\w=.-].*)", r'"\1"', condition)


def _dated(records: Records) -> Days:
    """The periods in which some records have a sale."""
    return np.unique(records["period"][(records["period"] > 0) & ~records["returned"]])


def _groups(chosen: Ints, keys: Ints) -> list[Ints]:
    """Some indices in groups that have equal keys, each in its first order."""
    chosen = chosen[np.argsort(keys[chosen], kind="stable")]
    return np.split(chosen, np.flatnonzero(np.diff(keys[chosen])) + 1) if len(chosen) else []


def _value(cell: Cell, mark: str | None) -> Cell:
    return figure(cell, mark or ".") if is_number(cell) else cell


def _time(date: Cell) -> str:
    return "".join(re.findall(r"\d:\d\d", str(date))[:1])


def _cancellations(records: Records) -> Iterator[list[int]]:
    """Each sale that is far outside its item's others, and a later line that is its negative.

    Far is over three times the largest other line, plus 10. An item with 20 other lines is allowed
    one exception, and one with fewer than 3 must pass 99% of all lines by as much.
    """
    items, periods = records["item"], records["period"]
    units = np.nan_to_num(records["units"], posinf=0)
    usual = np.quantile(units, 0.99, method="lower")
    for lines in _groups(np.flatnonzero(np.isin(items, items[units < -10]) & (units != 0)), items):
        sold, undone = (Counter(x[x > 0].tolist()) for x in (units[lines], -units[lines]))
        others = sorted((sold - undone).elements())
        largest = others[-2] if len(others) >= 20 else max(others + ([] if others[2:] else [usual]))
        for undoing in lines[units[lines] < -3 * largest - 10]:
            same = lines[(units[lines] == -units[undoing]) & (periods[lines] <= periods[undoing])]
            if len(same):
                sale = same[np.lexsort((abs(same - undoing), -periods[same]))[0]]  # the nearest
                units[sale] = 0
                yield [sale, undoing]
