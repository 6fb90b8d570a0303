"""papermill only warns of an unknown parameter, and checks no types. This makes both errors."""

from __future__ import annotations

import ast
from difflib import get_close_matches
from numbers import Real
from typing import Any, Union, get_args, get_origin

from .._checks import InputError

_INJECTED = "# Parameters"  # how papermill starts the cell that it adds


def check_parameters(namespace: dict[str, Any]) -> None:
    """Hold a notebook's variables to the annotations in its parameters cell.

    Pass ``globals()``. A single value where a list is expected becomes a list of one.
    """
    cells = namespace["_ih"]  # those run so far
    parameters = max(reversed(cells), key=lambda cell: len(_annotated(cell)))
    declared = _annotated(parameters)
    injected = [name for cell in cells if cell.startswith(_INJECTED) for name in _assigned(cell)]
    # In a live notebook a reader may add variables, so only a near miss counts as a slip.
    typed = [x for x in _assigned(parameters) if get_close_matches(x, declared, cutoff=0.85)]
    _refuse_unknown(injected + typed, list(declared))
    for name, annotation in declared.items():
        try:
            namespace[name] = _as_kind(namespace[name], eval(annotation, namespace))
        except TypeError:
            advice = f"give a value of type {annotation}, with no empty list"
            if isinstance(namespace[name], str):
                advice += ". This one is text: pass lists with -y, and write 1e-3 as 0.001"
            raise InputError(name, namespace[name], advice) from None


def _refuse_unknown(names: list[str], declared: list[str]) -> None:
    for name in names:
        if name not in declared:
            close = get_close_matches(name, declared, n=1, cutoff=0.7)
            hint = f"did you mean {close[0]}? It has" if close else "choose from"
            raise ValueError(f"this notebook has no parameter {name}; {hint} {', '.join(declared)}")


def _statements(cell: str) -> list[ast.stmt]:
    try:
        return ast.parse(cell).body
    except SyntaxError:  # a reader's earlier slip, in a live notebook
        return []


def _annotated(cell: str) -> dict[str, str]:
    declarations = (node for node in _statements(cell) if isinstance(node, ast.AnnAssign))
    return {ast.unparse(node.target): ast.unparse(node.annotation) for node in declarations}


def _assigned(cell: str) -> list[str]:
    return [ast.unparse(x.targets[0]) for x in _statements(cell) if isinstance(x, ast.Assign)]


def _as_kind(value: Any, kind: Any) -> Any:
    """`value` as an instance of `kind`, or a TypeError."""
    origin, inner = get_origin(kind), get_args(kind)
    if origin is Union:  # only ever Optional
        return None if value is None else _as_kind(value, inner[0])
    if origin is list and value != []:
        return [_as_kind(x, inner[0]) for x in (value if isinstance(value, list) else [value])]
    if origin is dict and isinstance(value, dict) and value:
        return {str(key): _as_kind(x, inner[1]) for key, x in value.items()}
    return _as_scalar(value, kind)


def _as_scalar(value: Any, kind: Any) -> Any:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if kind is int and is_number and float(value).is_integer():
        return int(value)
    if (kind is float and is_number) or (kind is str and isinstance(value, str)):
        return value
    raise TypeError
