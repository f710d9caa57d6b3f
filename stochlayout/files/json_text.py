"""JSON, read strictly and written for people to read."""

import json
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from stochlayout.files.documents import Document
from stochlayout.files.text import Pathish, fault, read_text
from stochlayout.files.yaml_text import TOO_LONG, check_count, find_lines, walk
from stochlayout.support import limits

_SEARCHED = 10_000_000  # characters that are parsed again to find the line of a fault

dumps = partial(json.dumps, ensure_ascii=False, allow_nan=False)


class _Twice(Exception):
    """An object has a key twice."""


def read_json(
    path: Pathish,
    *,
    result: bool = False,
    shrink: Callable[[dict[str, Any]], Any] | None = None,
    encoding: str | None = None,
) -> Document:
    """The data of a JSON file. A `result` may be larger, and `shrink` may replace each object it holds."""
    text = read_text(path, limits.RESULT_BYTES if result else limits.FILE_BYTES, encoding)
    check_count(text, path, limits.RESULT_VALUES if result else limits.FILE_VALUES)
    head = text[:_SEARCHED]

    def build(pairs: list[tuple[str, Any]]) -> Any:
        keys = dict(pairs)
        if len(keys) < len(pairs):
            raise _Twice(next(key for key, _ in pairs if keys.pop(key, _Twice) is _Twice))
        return shrink(keys) if shrink else keys

    too_deep = fault(path, f"the nesting is past the limit of {limits.NESTING} levels.")
    try:
        data = json.loads(text, object_pairs_hook=build) if text and not text.isspace() else None
    except _Twice as twice:
        key = twice.args[0]
        raise fault(path, f"the key {key[:200]!r} is given twice. Remove one.", _second(head, key)) from None
    except json.JSONDecodeError as error:
        message = f"this is not valid JSON: {error.msg.removesuffix(' at')} at column {error.colno}."
        raise fault(path, message, error.lineno) from None
    except RecursionError:
        raise too_deep from None
    except ValueError:
        raise fault(path, "a number has thousands of digits, which is past the limit.") from None
    for depth, level in enumerate(_levels(data)):
        if depth >= limits.NESTING:
            raise too_deep
        if not result and max(map(len, level)) > limits.LIST_ENTRIES:
            raise fault(path, TOO_LONG)
    return Document(
        path, data, lambda places: find_lines(head, path, places) if len(head) == len(text) else {}
    )


def _second(text: str, key: str) -> int | None:
    seen = set()
    for place, line in walk(text):
        if place in seen or len(place) > limits.NESTING:
            return line
        if place[-1] == key:
            seen.add(place)
    return None


def _levels(data: Any) -> Iterator[list[Any]]:
    """The lists and objects at each depth."""
    level = [data] if isinstance(data, dict | list) else []
    while level:
        yield level
        inside = (each.values() if isinstance(each, dict) else each for each in level)
        level = [value for values in inside for value in values if isinstance(value, (dict, list))]


def json_text(data: Any) -> Iterator[str]:
    """JSON in pieces, with each innermost list or object on one line.

    An iterator in the data stands for a list, and yields its entries as finished JSON.
    """
    yield from _pieces(data, "\n")
    yield "\n"


def _pieces(data: Any, margin: str) -> Iterator[str]:
    inner, keyed = margin + " ", isinstance(data, dict)
    values = data.values() if keyed else data if isinstance(data, list) else ()
    if isinstance(data, Iterator):
        entries = f",{inner}".join(data)
        yield f"[{inner}{entries}{margin}]" if entries else "[]"
    elif not any(issubclass(kind, dict | list | Iterator) for kind in set(map(type, values))):
        yield dumps(data)
    else:
        labels = [f"{dumps(key)}: " for key in data] if keyed else [""] * len(data)
        for number, (label, value) in enumerate(zip(labels, values, strict=True)):
            yield f"{',' if number else '{' if keyed else '['}{inner}{label}"
            yield from _pieces(value, inner)
        yield margin + ("}" if keyed else "]")
