"""YAML, built from the parser's events so that limits hold before anything is expanded.

A bare word becomes a number only where no digit of it would be lost. All else stays text, so the names 007,
NO and 1.10 survive, and validation reads 1.10 or 1e-6 as a number wherever a number belongs.
"""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import yaml

from stochlayout.files.documents import Document
from stochlayout.files.text import Pathish, fault, position, read_text
from stochlayout.support import limits
from stochlayout.support.errors import Place

_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_Dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
_FIGURE = re.compile(r"-?[0-9]{1,18}(\.[0-9]{1,18})?")
_NOTHING = {"", "~", "null"}
_TAGS = {None, "!", *(f"tag:yaml.org,2002:{tag}" for tag in ("str", "int", "float", "bool", "seq", "map"))}
_MERGE = object()
_CURES = {
    "^ *\t": "Indent with spaces, not tabs.",
    "\xa0": "Replace the no-break spaces, which come with text from a web page, with plain ones.",
    "^```": "Remove the lines that start with ```.",
}
TOO_LONG = f"a list or a set of keys is past the limit of {limits.LIST_ENTRIES} entries."


class _Refused(Exception):
    """A fault at the event in hand."""


@dataclass
class _Unclosed:
    """A list or a set of keys whose end has not come yet."""

    value: Any
    anchor: str | None = None
    start: int = 0  # the count of values before it
    key: Any = None  # that waits for its value
    merged: dict[str, Any] = field(default_factory=dict)

    @property
    def wants_key(self) -> bool:
        return self.key is None and isinstance(self.value, dict)

    def add(self, value: Any) -> None:
        if len(self.value) >= limits.LIST_ENTRIES:
            raise _Refused(TOO_LONG)
        if isinstance(self.value, list):
            self.value.append(value)
        elif self.key is None:
            if not isinstance(value, str) and value is not _MERGE:
                raise _Refused("a key must be a name. Put it in quotes.")
            if value in self.value:
                raise _Refused(f"the key {value[:200]!r} is given twice. Remove one.")  # type: ignore[index]
            self.key = value
        elif self.key is _MERGE:
            for other in value if isinstance(value, list) else [value]:
                if not isinstance(other, dict):
                    raise _Refused("`<<` merges sets of keys only. Give it an alias of one.")
                self.merged.update({key: each for key, each in other.items() if key not in self.merged})
            self.key = None
        else:
            self.value[self.key], self.key = value, None


class _Builder:
    def __init__(self) -> None:
        self.stack = [_Unclosed([])]
        self.anchors: dict[str, tuple[Any, int]] = {}  # with the count of values in each
        self.count = self.repeated = 0

    def take(self, event: Any) -> None:
        top = self.stack[-1]
        if getattr(event, "tag", None) not in _TAGS:
            raise _Refused(f"the tag {event.tag[:60]!r} is not read. Remove it, or put the text in quotes.")
        if isinstance(event, yaml.ScalarEvent):
            self.count += 1
            self._finish(_scalar(event, top.wants_key), event.anchor, 1)
        elif isinstance(event, yaml.CollectionStartEvent):
            if len(self.stack) > limits.NESTING:
                raise _Refused(f"the nesting is past the limit of {limits.NESTING} levels.")
            empty: Any = [] if isinstance(event, yaml.SequenceStartEvent) else {}
            self.stack.append(_Unclosed(empty, event.anchor, self.count))
            self.count += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            self.stack.pop()
            value = top.merged | top.value if top.merged else top.value
            self._finish(value, top.anchor, self.count - top.start)
        elif isinstance(event, yaml.AliasEvent):
            self._repeat(str(event.anchor))
        elif isinstance(event, yaml.DocumentStartEvent) and top.value:
            raise _Refused("a second document starts here. Keep one in each file.")

    def _finish(self, value: Any, anchor: str | None, size: int) -> None:
        if anchor:
            self.anchors[anchor] = value, size
        self.stack[-1].add(value)

    def _repeat(self, anchor: str) -> None:
        if anchor not in self.anchors:
            raise _Refused(f"the alias *{anchor[:60]} names nothing that is complete above it. Define it.")
        value, size = self.anchors[anchor]
        self.count += size
        self.repeated += size
        if self.repeated > limits.ALIAS_VALUES:
            raise _Refused(f"the aliases expand past the limit of {limits.ALIAS_VALUES} values.")
        self.stack[-1].add(value)


def _scalar(event: Any, is_key: bool) -> Any:
    text = event.value
    if event.style or event.tag:
        return text
    if is_key:
        return _MERGE if text == "<<" else text
    if figure := _FIGURE.fullmatch(text):
        number = float(text) if figure[1] else int(text)
        return number if str(number) == text else text
    return None if text in _NOTHING else text


def check_count(text: str, path: Pathish, limit: int) -> None:
    """Refuse, by counting separators, a text with too many values to build."""
    if max(text.count(","), text.count("\n"), text.count("[") + text.count("{")) > limit:
        raise fault(path, f"the file is past the limit of {limit} values.")


def read_yaml(path: Pathish, encoding: str | None = None) -> Document:
    """The data of a YAML file."""
    text, builder = read_text(path, encoding=encoding), _Builder()
    check_count(text, path, limits.FILE_VALUES)
    try:
        for event in yaml.parse(text, _Loader):
            builder.take(event)
    except _Refused as refusal:
        raise fault(path, str(refusal), event.start_mark.line + 1 if event.start_mark else None) from None
    except yaml.MarkedYAMLError as error:
        context, mark = error.context_mark, error.problem_mark
        begun = f" ({error.context} from line {context.line + 1})" if context else ""
        line = mark.line + 1 if mark else None
        message = f"this is not valid YAML: {error.problem}{begun}. {_cure(text, line or 1)}"
        raise fault(path, message, line) from None
    except (yaml.YAMLError, UnicodeError):
        odd = yaml.reader.Reader.NON_PRINTABLE.search(text)
        line = text.count("\n", 0, odd.start()) + 1 if odd else None
        raise fault(path, "there is a character that YAML does not allow. Remove it.", line) from None
    data = next(iter(builder.stack[0].value), None)
    return Document(path, data, lambda places: find_lines(text, path, places))


def _cure(text: str, line: int) -> str:
    """What mends a line, or the one above it. Some causes cannot be seen in an editor."""
    near = "\n".join(text.split("\n", line)[max(line - 2, 0) : line])
    found = (cure for pattern, cure in _CURES.items() if re.search(pattern, near, re.MULTILINE))
    return next(found, "Check indents, brackets and quotes.")


def find_lines(text: str, path: Pathish, places: Collection[Place]) -> dict[Place, str]:
    """The position of each place in YAML or JSON text, or of the nearest one around it that is there."""
    wanted = {place[: depth + 1] for place in places for depth in range(len(place))}
    lines: dict[Place, int] = {}
    for place, line in walk(text) if wanted else ():
        if place in wanted:
            lines.setdefault(place, line)
            if len(lines) == len(wanted):
                break
    around = {place: [lines.get(place[:depth]) for depth in range(len(place), 0, -1)] for place in places}
    return {place: position(path, next(filter(None, found), None)) for place, found in around.items()}


def walk(text: str) -> Iterator[tuple[Place, int]]:
    """Every key and list entry with its line, as far as the text can be parsed."""
    path: list[Any] = []  # of each open list, its last position; of each set of keys, its key or None
    with suppress(yaml.YAMLError, UnicodeError):
        for event in yaml.parse(text, _Loader):
            if isinstance(event, yaml.CollectionEndEvent):
                path.pop()
            elif not isinstance(event, yaml.NodeEvent):
                continue
            elif path and not isinstance(path[-1], str):
                is_key = path[-1] is None
                path[-1] = getattr(event, "value", "") if is_key else path[-1] + 1
                yield tuple(path), event.start_mark.line + 1  # type: ignore[union-attr]
                if is_key:
                    continue
            if isinstance(event, yaml.CollectionStartEvent):
                path.append(-1 if isinstance(event, yaml.SequenceStartEvent) else None)
            elif path and isinstance(path[-1], str):
                path[-1] = None


def yaml_text(data: Any) -> str:
    """YAML that reads back as the same data."""
    return yaml.dump(data, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None)
