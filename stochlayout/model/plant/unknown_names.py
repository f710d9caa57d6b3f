"""Look for unknown names in a plant that has other faults too, so that all are reported together."""

from collections.abc import Mapping, Sequence
from typing import Any

from stochlayout.model.plant.by_floor import floor_checks
from stochlayout.model.plant.checks import problems_of
from stochlayout.model.plant.description import Description
from stochlayout.support.errors import InputError, Problem


def further_problems(data: Any, found: Sequence[Problem]) -> list[Problem]:
    """The faults of naming that remain when the values that are `found` wrong are set aside."""
    if not isinstance(data, Mapping) or not all(problem.place for problem in found):
        return []
    rest, kept = dict(data), ["there is no ", " is given twice", " values, and `periods`"]
    kept += ["form a cycle", "this key is missing"]
    try:
        for problem in found:
            _set_aside(rest, problem)
        problems = problems_of(plant := Description.from_dict(rest))
    except (InputError, LookupError, TypeError, ValueError):  # too little of the plant is left
        return []
    # What was set aside, or misspelt, may have defined the names or the periods that now seem wrong.
    lost = " ".join(f"{problem.place} {problem.message[:20]} {problem.message[-30:]}" for problem in found)
    doubtful = {
        "'floor'": ("no location", "no cell", "no point", "no way"),
        "'can'": ("no machine or", "no machine for"),
        "'components'": ("this key is missing",),
        "'demand'": ("this key is missing",),
        "is unknown": ("this key is missing",),
        "'periods'": ("`periods`",),
        "'count'": ("no location",) if floor_checks(plant).names_follow_counts else (),
        "'products'": () if "products" in rest else ("no product",),
    }
    dropped = [words for cause, all_words in doubtful.items() if cause in lost for words in all_words]
    return [
        problem
        for problem in problems
        if any(words in problem.message for words in kept) and not any(w in problem.message for w in dropped)
    ]


def _set_aside(rest: dict[str, Any], problem: Problem) -> None:
    top, *inner = problem.place
    rest["floor"] = {"locations": ["?"]} if top == "floor" else dict(rest["floor"])
    if top == "floor":
        return
    if top not in ("machines", "products") or len(inner) < 2:
        rest.pop(str(top), None)
        return
    entries = rest[str(top)] = list(rest[str(top)])
    entry = entries[int(inner[0])] = dict(entries[int(inner[0])])
    if inner[1] == "demand":
        entry["demand"] = 0
    elif inner[1] == "route" and len(inner) > 2:
        entry["route"] = list(entry["route"])
        step = entry["route"][inner[2]]
        if isinstance(step, Mapping):
            entry["route"][inner[2]] = (
                step["do"] if len(step) > 1 and "do" in step else next(iter(step), None)
            )
    elif inner[1] == "route":
        entry["route"] = [rest["machines"][0]["name"]]
    else:
        entry.pop(inner[1], None)
