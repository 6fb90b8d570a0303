"""The flags of `chiang2007 plan`, as the fields of a form. A new flag needs no change here."""

import argparse
import re
import shlex
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from chiang2007.cli import plan
from chiang2007.planning.columns import COLUMNS

from .parts import Part, with_decimal_point

# A flag in a message, and what follows it: a word, "two words", or name="two words".
_MENTION = re.compile(
    r"""(?<![\w-])(--[a-z][a-z-]*[a-z])(?: ((?:"[^"]*"|'[^']*'|[^\s"',;)])+|,))?"""
)
_FOR_THE_TERMINAL = {"--help", "--output"}


class Flag(NamedTuple):
    """One flag. Its `kind` is "switch", "choice", "list" (it may be repeated) or "value"."""

    flag: str
    name: str
    kind: str
    choices: list[str]
    meaning: str
    example: str
    group: str


@cache
def parser() -> argparse.ArgumentParser:
    """The command's own parser, made to raise where it would exit."""
    commands = argparse.ArgumentParser().add_subparsers()
    plan.add_to(commands.add_parser)
    command = commands.choices["plan"]
    command.exit_on_error = False
    return command


@cache
def flags() -> dict[str, Flag]:
    """Every flag that the page offers, by its name without dashes, in the order of `--help`."""
    found = [
        _described(action, group.title or "")
        for group in parser()._action_groups
        for action in group._group_actions
        if action.option_strings
        and action.option_strings[-1] not in _FOR_THE_TERMINAL
    ]
    return {flag.name: flag for flag in found}


def _described(action: argparse.Action, group: str) -> Flag:
    if action.nargs == 0:
        kind = "switch"
    elif action.choices:
        kind = "choice"
    else:
        kind = "list" if isinstance(action, argparse._AppendAction) else "value"
    flag, example = action.option_strings[-1], str(action.metavar or "")
    meaning = (action.help or "").replace("%%", "%")
    return Flag(
        flag,
        name_of(flag),
        kind,
        list(action.choices or []),
        meaning,
        example,
        group,
    )


def name_of(flag: str) -> str:
    """lead_time for --lead-time."""
    return flag.removeprefix("--").replace("-", "_")


def arguments(fields: Mapping[str, str]) -> Iterator[str]:
    """The command line that the filled fields stand for. A list has a value on each line."""
    for name, text in fields.items():
        flag = flags()[name]
        for value in filter(None, map(str.strip, text.splitlines())):
            if flag.kind == "switch":
                yield flag.flag
            elif flag.kind == "list":
                yield f"{flag.flag}={_unquoted(value)}"
            else:
                yield f"{flag.flag}={with_decimal_point(value) if name in COLUMNS else value}"


def _unquoted(value: str) -> str:
    """`value` without the quotes that a shell would take off, as in item="Product code"."""
    try:
        words = shlex.split(value)
    except ValueError:
        return value
    is_quoted = re.fullmatch(r"""([^"']*=)?(["']).*\2""", value)
    return words[0] if is_quoted and len(words) == 1 else value


def pieces(message: str) -> list[Part]:
    """A message, cut so that each flag in it can become a button.

    Such a piece lists its `flags`. One with a `value`, as in `--blank zero`, is a setting that a
    click can make. Flags that stand side by side are one offer, and so one piece.
    """
    cut: list[Part] = []
    done = 0
    for mention in _MENTION.finditer(message):
        flag = flags().get(name_of(mention[1]))
        if not flag:
            continue
        value = _value(flag, mention[2] or "")
        end = mention.end(1) if value is None else mention.end()
        before = message[done : mention.start()]
        if not cut or before != " ":
            cut += [{"text": before}, {"text": "", "flags": []}]
            done = mention.start()
        cut[-1]["text"] += message[done:end]
        cut[-1]["flags"].append({"field": flag.name, "value": value})
        done = end
    return [*cut, {"text": message[done:]}]


def _value(flag: Flag, after: str) -> str | None:
    """The value that the word after a flag gives it, if that is not just the next word."""
    value = _unquoted(after if len(after) == 1 else after.rstrip(".:"))
    if flag.kind == "choice":
        is_value = value in flag.choices
    elif flag.kind == "list":
        is_value = "=" in value or after.startswith(('"', "'"))
    else:
        is_value = flag.kind == "value" and value[:1].isdigit()
    # The capitals of item=HEADING stand for what only the reader knows.
    return (
        re.sub("=HEADING$", "=", value)
        if is_value and flag.name != "history"
        else None
    )
