"""The reference is generated from docstrings, so each must give its parameters, result and errors."""

import dataclasses
import inspect
import re
from pathlib import Path

import pytest

import stochlayout as sl

PAGE = (Path(__file__).parents[1] / "docs/reference/api.md").read_text("utf-8")
ENTRIES = dict(
    re.findall(r"^::: stochlayout\.(\w+)\n(?: +options: \{members: \[(.*)\]\})?", PAGE, re.MULTILINE)
)
FUNCTIONS = {name: each for name in sl.__all__ if inspect.isfunction(each := getattr(sl, name))}
CLASSES = {name: each for name in sl.__all__ if inspect.isclass(each := getattr(sl, name))}
METHODS = {
    f"{name}.{member}": each
    for name, members in ENTRIES.items()
    for member in re.findall(r"\w+", members)
    if inspect.isroutine(each := getattr(CLASSES[name], member))
}


def sections(thing):
    """The text under each heading of its own docstring."""
    assert thing.__doc__
    return dict(re.findall(r"^(\w+):\n((?: .*\n?)+)", inspect.cleandoc(thing.__doc__), re.MULTILINE))


def described(thing, heading):
    return re.findall(r"^    \*{0,2}(\w+): \S", sections(thing).get(heading, ""), re.MULTILINE)


def test_the_reference_has_an_entry_for_every_public_name():
    assert sorted(ENTRIES) == sl.__all__


@pytest.mark.parametrize("name", FUNCTIONS | METHODS)
def test_a_function_gives_its_parameters_its_result_and_its_errors(name):
    function = (FUNCTIONS | METHODS)[name]
    signature = inspect.signature(function)
    parameters = [each for each in signature.parameters if each != "self"]
    assert described(function, "Args") == parameters
    assert ("Returns" in sections(function)) == (signature.return_annotation not in (None, "None"))
    assert described(function, "Raises") or not parameters  # any argument can be wrong


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_gives_its_public_fields(name):
    kind = CLASSES[name]
    given = {*described(kind, "Args"), *described(kind, "Attributes"), *re.findall(r"\w+", ENTRIES[name])}
    (row,) = (line for line in PAGE.splitlines() if line.startswith(f"| `{name}` |"))
    public = set(re.findall(r"`(\w+)`", row)) - {name}
    fields = [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else ()
    assert {*public, *getattr(kind, "model_fields", ())} <= given
    assert given - {"problems"} <= {*dir(kind), *fields, *getattr(kind, "model_fields", ())}
