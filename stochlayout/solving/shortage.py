"""The error of a plant that lacks capacity, with the lines that would mend its file."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from stochlayout.files.yaml_text import yaml_text
from stochlayout.support.errors import InfeasibleError
from stochlayout.support.wording import listed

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
            prices = {_PRICES[key] for change in changes for key in change.keys if key in _PRICES}
            lines.append(
                f"  {number}. {title}." + "".join(f" Put in your own price for {each}." for each in prices)
            )
            alike: dict[tuple[str, str], list[Change]] = {}
            for change in changes:
                alike.setdefault((change.part, repr(change.keys)), []).append(change)
            tell = _in_tables if self.form == "tables" else _in_json if self.form == "json" else _in_yaml
            lines += [f"     {line}" for group in alike.values() for line in tell(group)]
        return "\n".join(lines)


def _named(noun: str, group: list[Change]) -> str:
    return f"{noun}{'s' * (len(group) > 1)} {listed([repr(change.name) for change in group])}"


def _heading(group: list[Change]) -> str:
    part = group[0].part
    return f"Under `{part}`:" if part == "current_layout" else f"Under the {_named(part[:-1], group)}:"


def _in_yaml(group: list[Change]) -> Iterator[str]:
    yield _heading(group)
    for key, value in group[0].keys.items():
        line = " ".join(yaml_text({key: value}).split())
        yield "  " + (line[1:-1] if line.startswith("{") else line)


def _in_json(group: list[Change]) -> Iterator[str]:
    yield _heading(group)
    yield f"  {json.dumps(group[0].keys, ensure_ascii=False)[1:-1]},"


def _in_tables(group: list[Change]) -> Iterator[str]:
    part, name, keys = group[0]
    if part == "current_layout" and isinstance(entry := keys[name], dict):
        cells = [f"{key} {value:.10g}" for key, value in entry.items() if key != "machine"]
        yield f"In today's layout, add a copy of {entry['machine']!r} with {listed(cells)}."
    elif part == "current_layout":
        yield f"In today's layout, put {keys[name]!r} at {name}."
    else:
        cells = [f"{value} in the column `{key.replace('_', ' ')}`" for key, value in keys.items()]
        yield f"Sheet `{part}`, {_named('row', group)}: put {listed(cells)}."
