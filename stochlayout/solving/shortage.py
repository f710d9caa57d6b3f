"""The error of a plant that lacks capacity, with the lines that would mend its file."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from stochlayout.files.yaml_text import yaml_text
from stochlayout.support.errors import InfeasibleError

_MOST_CHANGES = 30  # that a remedy spells out
_PRICES = {"overtime_cost": "a unit of time", "subcontract_cost": "a unit bought in or lost"}


class Change(NamedTuple):
    """The `keys` to set in the entry `name` of `machines` or `products`, or in `current_layout`."""

    part: str
    name: str
    keys: dict[str, Any]


class Remedy(NamedTuple):
    """Changes that together give enough capacity."""

    title: str
    changes: tuple[Change, ...]


class ShortageError(InfeasibleError):
    """Demand does not fit the machines. The `form` of the plant's file decides how the remedies are told."""

    def __init__(self, cause: str, remedies: tuple[Remedy, ...], form: str = "yaml") -> None:
        super().__init__(cause, remedies, form)
        self.cause, self.remedies, self.form = cause, remedies, form

    def __str__(self) -> str:
        lines = [self.cause]
        if self.remedies:
            lines.append("  Any one of these gives enough capacity for all the scenarios:")
        for number, (title, changes) in enumerate(self.remedies, 1):
            lines.append(f"  {number}. {title}.")
            tell = _in_tables if self.form == "tables" else _in_json if self.form == "json" else _in_yaml
            lines += [f"     {line}" for change in changes[:_MOST_CHANGES] for line in tell(change)]
            if rest := [repr(change.name) for change in changes[_MOST_CHANGES:]]:
                lines.append(f"     Likewise for {', '.join(rest)}.")
        return "\n".join(lines)


def _heading(change: Change) -> str:
    if change.part == "current_layout":
        return "Under `current_layout`:"
    return f"Under the {change.part.removesuffix('s')} {change.name!r}:"


def _remark(key: str) -> str:
    return f"put in your own price for {_PRICES[key]}" if key in _PRICES else ""


def _in_yaml(change: Change) -> Iterator[str]:
    yield _heading(change)
    for key, value in change.keys.items():
        line = yaml_text({key: value}).strip().removeprefix("{").removesuffix("}")
        yield f"  {line}" + f"  # {_remark(key)}" * (key in _PRICES)


def _in_json(change: Change) -> Iterator[str]:
    yield _heading(change) + "".join(f" ({_remark(key)})" for key in change.keys if key in _PRICES)
    yield f"  {json.dumps(change.keys, ensure_ascii=False)[1:-1]},"


def _in_tables(change: Change) -> Iterator[str]:
    for key, value in change.keys.items():
        if change.part == "current_layout":
            yield f"In today's layout (sheet `floor` or `layout`), location {key}: {value}"
        else:
            where = f"Sheet `{change.part}`, row {change.name!r}, column `{key.replace('_', ' ')}`"
            yield f"{where}: {value}" + f" ({_remark(key)})" * (key in _PRICES)
