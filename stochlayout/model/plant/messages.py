"""Turn pydantic's findings into sentences that name the place, the value and the fix."""

import reprlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from stochlayout.support import limits
from stochlayout.support.errors import Place, Problem, suggest

_NUMBER = "{value} is not a number. Write a figure such as 12.5."
_WHOLE = "{value} is not a whole number. Write one such as 3."
_KEYS = "{value} should be a set of keys, written as `key: value`."
_SENTENCES = {
    "missing": "this key is missing. Add it.",
    "float_parsing": _NUMBER,
    "float_type": _NUMBER,
    "finite_number": "{value} is not a finite number. Write a figure such as 12.5.",
    "int_parsing": _WHOLE,
    "int_type": _WHOLE,
    "int_from_float": _WHOLE,
    "greater_than": "{value} is too small. It must be above {gt:g}.",
    "greater_than_equal": "{value} is too small. It must be at least {ge:g}.",
    "less_than_equal": "{value} is past the limit. It must be at most {le:g}.",
    "too_short": "it has {actual_length} entries. Give at least {min_length}.",
    "too_long": "it has more entries than the limit. Give at most {max_length}.",
    "string_type": "{value} is not a name. Write text, in quotes if need be.",
    "string_too_short": "the name is empty. Write one.",
    "string_too_long": "{value} is longer than the limit of {max_length} characters. Shorten it.",
    "tuple_type": "{value} should be a list. Write it as [a, b].",
    "dict_type": _KEYS,
    "model_type": _KEYS,
    "literal_error": "{value} is not known. Use {expected}.",
    "value_error": "{error}",
}
_BY_PERIOD = {"demand", "capacity", "probability"}
_BRIEF = reprlib.Repr()  # `repr` would spell out a vast value before it is cut
_BRIEF.maxstring = _BRIEF.maxother = 130
_BRIEF.maxlevel = 3


def explain(error: ValidationError, model: type[BaseModel]) -> list[Problem]:
    """One problem for each finding, up to more than any error spells out."""
    findings = error.errors(include_url=False)[: 2 * limits.CHECKED_PROBLEMS]
    outer = {finding["loc"][:depth] for finding in findings for depth in range(len(finding["loc"]))}
    problems = []
    for finding in findings:
        if finding["type"] == "too_short" and finding["loc"] in outer:
            continue  # the list is short only because its faulty entries were left out
        place = tuple(part for part in finding["loc"] if not _is_tag(part))
        if finding["type"] == "extra_forbidden":
            message = f"this key is unknown. {suggest(place[-1], _keys_at(model, place[:-1]))}"
        elif finding["type"] in _SENTENCES:
            message = _SENTENCES[finding["type"]].format(
                value=_short(finding["input"]), **finding.get("ctx", {})
            )
        else:
            message = f"{_short(finding['input'])} does not fit. {finding['msg']}."
        problems.append(Problem(message, place))
    return problems


def locate(problem: Problem, data: Any) -> Problem:
    """Start the message with its place, with list entries called by their names."""
    words, previous = [], None
    for part in problem.place:
        data = _child(data, part)
        if isinstance(part, str):
            words.append(part[:200])
        elif (name := _child(data, "name")) is not None:
            words.append(_short(name))
        else:
            noun = "period" if previous in _BY_PERIOD else "step" if previous == "route" else "entry"
            words.append(f"{noun} {part + 1}")
        previous = part
    return replace(problem, message=f"{' > '.join(words)}: {problem.message}") if words else problem


def _child(data: Any, part: str | int) -> Any:
    if isinstance(data, Mapping):
        return data.get(part)
    if isinstance(data, list | tuple) and isinstance(part, int) and part < len(data):
        return data[part]
    return getattr(data, part, None) if isinstance(data, BaseModel) and isinstance(part, str) else None


def _is_tag(part: str | int) -> bool:
    return part in {"[key]", "<all>", "<each>", "<plain>", "<keyed>", "<long>"}


def _short(value: Any) -> str:
    text = "an empty value" if value is None else _BRIEF.repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def _keys_at(model: type[BaseModel], place: Place) -> list[str]:
    for part in place:
        if part in model.model_fields:
            model = _model_in(model.model_fields[str(part)].annotation) or model
    return [field.alias or name for name, field in model.model_fields.items()]


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)
