"""The page's second half: `chiang2007 plan`, on files that stay in the browser's memory."""

import argparse
import io
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import chdir, redirect_stderr
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from chiang2007._checks import InputError
from chiang2007.cli.plan import planner_for
from chiang2007.planning.inputs import WARNING
from chiang2007.planning.output import as_csv, as_workbook
from chiang2007.planning.planner import ERROR, Planner

from . import flags
from .parts import Part, failure

_ROWS_QUOTED = 5  # as many as the command repeats
# The columns of the table on the page. The download has them all.
_SHOWN = {
    "order": ("Order now", "{}"),
    "s": ("s", "{}"),
    "S": ("S", "{}"),
    "cap": ("Cap", "{}"),
    "cost": ("Cost", "{:.4f}"),
    "fill_rate": ("Fill rate", "{:.1%}"),
    "replayed_fill_rate": ("Replayed", "{:.1%}"),
}


class Sales:
    """Makes a plan, and keeps the last one for the questions that follow."""

    planner: Planner
    plans: Sequence[dict[str, Any]] = ()

    def plan(self, request: Mapping[str, Any]) -> Iterator[Part]:
        """Plan the files under "history" and "items", with the flags under "fields"."""
        said = io.StringIO()
        yield {"progress": {"text": "Reading the files"}}
        try:
            with (
                TemporaryDirectory() as folder,
                chdir(folder),
                redirect_stderr(said),
            ):
                planner = planner_for(
                    flags.parser().parse_args(_command_line(request))
                )
        except (
            argparse.ArgumentError,
            ValueError,
            OSError,
            MemoryError,
            ImportError,
        ) as error:
            yield {"messages": _told(said)} | _failure(error, request["fields"])
            return
        yield {"messages": _told(said)}

        plans: list[dict[str, Any]] = []
        count = len(planner.rows)
        for plan in planner:
            plans.append(plan)
            text = f"Planned {len(plans):,} of {count:,}"
            yield {"progress": {"text": text, "share": len(plans) / count}}
        self.planner, self.plans = planner, plans
        yield {"messages": _told(said) + _of_rows(plans)} | self._outcome(
            request["fields"]
        )

    def item(self, row: int) -> Iterator[Part]:
        """One row's policy in words, its note, and its history as a chart."""
        plan = self.plans[row]
        notes = [_message(note) for note in plan["note"].split("; ") if note]
        if _failed(plan):
            notes = [_message(plan["note"])]
        details = {"name": plan["item"], "rule": _rule(plan), "notes": notes}
        yield {"item": details | {"chart": self._chart(plan["item"])}}

    def download(self, suffix: str) -> Iterator[Part]:
        """The file that `--output` would write."""
        headings = self.planner.headings
        if suffix == "xlsx":
            content = as_workbook(headings, self.plans)
        else:
            content = as_csv(headings, self.plans).encode()
        yield {"file": {"name": f"plan.{suffix}", "content": content}}

    def _outcome(self, fields: Mapping[str, str]) -> Part:
        planned = sum(not _failed(plan) for plan in self.plans)
        if (
            not planned
        ):  # most likely for one cause, and often for one of the form's fields
            cause = (
                self.plans[0]["note"].removeprefix(ERROR)
                if self.plans
                else "there is no item"
            )
            return _failure(ValueError(cause), fields)
        columns = [column for column in _SHOWN if column in self.planner.headings]
        rows = [
            {
                "name": plan["item"],
                "cells": [_cell(plan, column) for column in columns],
                "kind": "error"
                if _failed(plan)
                else "warning"
                if _warnings(plan)
                else "",
            }
            for plan in self.plans
        ]
        summary = f"Planned {planned:,} of {len(rows):,} {'item' if len(rows) == 1 else 'items'}"
        if "order" in columns:
            due = sum(bool(plan.get("order")) for plan in self.plans)
            summary += f", with {due:,} to order now."
        else:
            summary += ". Give the stock now to see what to order."
        headings = ["Item", *(_SHOWN[column][0] for column in columns)]
        return {"plan": {"headings": headings, "rows": rows}, "summary": summary}

    def _chart(self, item: str) -> Part | None:
        history = self.planner.history
        if (series := history.series.get(history.find(item))) is None:
            return None
        sales, labels = series.tolist(), list(history.labels)
        bars = [
            [period, units]
            for period, units in enumerate(sales)
            if not math.isnan(units)
        ]
        sold = [units for _, units in bars]
        return {
            "bars": bars,
            "x": {
                "title": "Period",
                "from": -0.5,
                "to": len(sales) - 0.5,
                "labels": labels,
            },
            "y": {"title": "Units sold", "from": 0, "to": max([1, *sold])},
            "description": f"{sum(sold):,.0f} units sold in {len(sold):,} periods, "
            f"from {labels[0]} to {labels[-1]}"
            + (
                f"; {gaps:,} more periods are missing"
                if (gaps := len(sales) - len(sold))
                else ""
            ),
        }


def _command_line(request: Mapping[str, Any]) -> list[str]:
    """Write the files into the current folder, so that messages give just their names."""
    line = [f"--history={_saved(file)}" for file in request["history"]]
    line += flags.arguments(request["fields"])
    items = [_saved(file) for file in request["items"]]
    return [*line, "--", *items] if items else line


def _saved(file: Mapping[str, Any]) -> str:
    """Two different files of one name are both kept. One file given twice stays one."""
    content, path = bytes(file["content"]), Path(Path(file["name"]).name)
    while path.exists() and path.read_bytes() != content:
        path = path.with_stem(f"{path.stem} (another)")
    path.write_bytes(content)
    return path.name


def _failure(error: Exception, fields: Mapping[str, str]) -> Part:
    """An error, beside the field that holds the bad value, or else the first that it asks for."""
    part = failure(error)
    message = part["error"]["message"]
    cut = flags.pieces(message)
    names = [
        *([flags.name_of(error.field)] if isinstance(error, InputError) else []),
        *(
            name
            for name in re.findall(r", column (\w+): ", message)
            if fields.get(name)
        ),
        *(flag["field"] for piece in cut for flag in piece.get("flags", ())),
    ]
    field = next((name for name in names if name in flags.flags()), "")
    return {"error": {"message": message, "field": field, "pieces": cut}}


def _told(said: io.StringIO) -> list[Part]:
    """What the command wrote beside its output. A name may hold a line break."""
    lines = re.split(r"^chiang2007: ", said.getvalue(), flags=re.MULTILINE)
    return [_message(line.strip()) for line in lines if line.strip()]


def _of_rows(plans: Sequence[Mapping[str, Any]]) -> list[Part]:
    """The first of the rows' own errors and warnings, where they will be seen."""
    if all(map(_failed, plans)):
        return []
    lines = [plan["note"] for plan in plans if _failed(plan)]
    lines += [
        f"{WARNING}item {plan['item']}: {text}"
        for plan in plans
        for text in _warnings(plan)
    ]
    if more := len(lines[_ROWS_QUOTED:]):
        lines[_ROWS_QUOTED:] = [
            f"{WARNING}{more:,} more, in the rows that are marked below"
        ]
    return [_message(line) for line in lines]


def _message(line: str) -> Part:
    kind = (
        "warning"
        if line.startswith(WARNING)
        else "error"
        if line.startswith(ERROR)
        else ""
    )
    return {
        "kind": kind,
        "pieces": flags.pieces(line.removeprefix(WARNING).removeprefix(ERROR)),
    }


def _failed(plan: Mapping[str, Any]) -> bool:
    return bool(plan["note"].startswith(ERROR))


def _warnings(plan: Mapping[str, Any]) -> list[str]:
    parts = plan["note"].split("; ")
    return [
        part.removeprefix(WARNING) for part in parts if part.startswith(WARNING)
    ]


def _cell(plan: Mapping[str, Any], column: str) -> str:
    return (
        "" if plan.get(column) is None else _SHOWN[column][1].format(plan[column])
    )


def _rule(plan: Mapping[str, Any]) -> str:
    if _failed(plan):
        return "This item could not be planned."
    if (plan["s"], plan["S"]) == (-1, 0):
        return "Keep none in stock."
    cap = f", but at most {plan['cap']} at a time" if plan.get("cap") else ""
    return (
        f"At a review, if stock on hand plus on order is {plan['s']} or less, "
        f"order up to {plan['S']}{cap}."
    )
