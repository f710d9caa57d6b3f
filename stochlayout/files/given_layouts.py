"""Layouts that a program gives by name, as the plant's numbers, or an error that says what does not fit."""

import reprlib
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np

from stochlayout.files.plan_arrays import layout_faults, layouts_along
from stochlayout.files.saved_layouts import GivenPlacement, SavedLayout
from stochlayout.model.floors.hall_keys import Placement, in_parts
from stochlayout.model.instance import Instance
from stochlayout.model.plan import Plan
from stochlayout.model.problem_data import ProblemData
from stochlayout.support import limits
from stochlayout.support.arrays import Ints
from stochlayout.support.errors import InputError, Problem, suggest

Layout = Mapping[str, Any]  # as `current_layout` has it
Layouts = Plan | Layout | Sequence[Layout] | Mapping[str, Layout]


def given_layouts(instance: Instance, given: Layouts) -> Ints:
    """A row for each node: from a plan, one layout, a list by period, or a mapping by the name of a node."""
    data, periods = instance.data, instance.data.plant.periods
    if isinstance(given, Plan):
        return layouts_along(instance, given)
    if isinstance(given, SavedLayout):
        given.require_fit(data)
    if isinstance(given, Mapping):
        if any(_is_layout(data, each) for each in given.values()):
            return _by_node(instance, given)
        return instance.throughout(_numbered(data, {"the layout": given})[0])
    if isinstance(given, list | tuple):
        if len(given) != periods:
            raise InputError(
                f"the list of layouts has the length {len(given)}, and `periods` is {periods}. "
                "Give one layout for each period, or a single one without the list."
            )
        return _numbered(data, {f"the layout of period {t}": each for t, each in enumerate(given, 1)})[
            instance.period
        ]
    raise InputError(
        f"a plan is needed, not {reprlib.repr(given)}. Give a `Plan`, "
        "one layout as {location: machine}, or a list with a layout for each period."
    )


def pins_of(data: ProblemData, given: Layouts) -> list[tuple[str, Placement]]:
    """The label and the place of each pinned copy, in layouts of a hall that `given_layouts` has taken."""
    if isinstance(given, Plan):
        return []
    if isinstance(given, Mapping) and not any(_is_layout(data, each) for each in given.values()):
        return [(label, each) for label, each in _placed(given).items() if each.pinned]
    layouts = given.values() if isinstance(given, Mapping) else given
    return list(dict.fromkeys(pin for layout in layouts for pin in pins_of(data, layout)))


def _is_layout(data: ProblemData, entry: Any) -> bool:
    """Whether an entry of a mapping is a whole layout, and not the placement of one copy."""
    if not isinstance(entry, Mapping):
        return False
    return not data.geometry.labelled or any(isinstance(each, Mapping | Placement) for each in entry.values())


def _by_node(instance: Instance, given: Mapping[str, Any]) -> Ints:
    for name in given:
        if name not in instance.names:
            raise InputError(f"the tree has no node {name!r}. {suggest(name, instance.names)}")
    for name in instance.names:
        if name not in given:
            raise InputError(f"there is no layout for node {name!r}. Give one for each node of the tree.")
    return _numbered(instance.data, {f"the layout of node {name!r}": given[name] for name in instance.names})


def _numbered(data: ProblemData, layouts: dict[str, Any]) -> Ints:
    """The keys are what a message calls each layout."""
    for label, layout in layouts.items():
        if faults := list(islice(_faults(data, layout), limits.PROBLEMS)):
            raise InputError(Problem(f"in {label}, {fault}") for fault in faults)
    if data.geometry.labelled:
        return np.array([data.numbered(*in_parts(_placed(layout))) for layout in layouts.values()], np.int64)
    return np.array([data.numbered(layout) for layout in layouts.values()], np.int64)


def _placement(entry: Any) -> GivenPlacement:
    return GivenPlacement.from_dict(entry.to_dict() if isinstance(entry, Placement) else entry)


def _placed(layout: Layout) -> dict[str, GivenPlacement]:
    return {str(label): _placement(entry) for label, entry in layout.items()}


def _placement_faults(data: ProblemData, layout: Layout) -> Iterator[str]:
    faults = []
    for label, entry in layout.items():
        try:
            _placement(entry)
        except InputError as error:
            faults += [f"{reprlib.repr(label)}: {problem}" for problem in error.problems]
    if not all(isinstance(entry, Mapping | Placement) for entry in layout.values()):
        faults = [
            "a hall needs to know where each copy stands. Write {label: {machine, x, y, width, depth}}."
        ]
    yield from faults or layout_faults(data, *in_parts(_placed(layout)))


def _faults(data: ProblemData, layout: Any) -> Iterator[str]:
    if not isinstance(layout, Mapping):
        yield f"{reprlib.repr(layout)} is not a mapping. Write it as {{location: machine}}."
    elif data.geometry.labelled:
        yield from _placement_faults(data, layout)
    elif odd := [pair for pair in layout.items() if not all(isinstance(each, str) for each in pair)]:
        for location, machine in odd:
            yield (
                f"the entry {reprlib.repr(location)}: {reprlib.repr(machine)} is not a pair of names. Write "
                "the location and the machine as text, and leave out empty locations."
            )
    elif layout and all(name in data.copies and name not in data.geometry.index for name in layout):
        yield "the keys are machines. Turn it round, as {location: machine}."
    else:
        yield from layout_faults(data, layout)
