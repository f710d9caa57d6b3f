"""Plain data that knows where in its file each value stands, and its validation."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from stochlayout.files.text import Pathish, fault
from stochlayout.model.plant.description import FORMAT
from stochlayout.model.plant.fields import Model
from stochlayout.support import limits
from stochlayout.support.errors import InputError, Place, Problem

Built = TypeVar("Built", bound=Model)


class Understood(NamedTuple):
    """How one sheet was read: the table that it is, and a line for its columns, periods, units and skips."""

    title: str
    role: str
    lines: tuple[str, ...]


class Document(NamedTuple):
    """What a reader returns. `find` gives the file and line, or cell, of those places that it can.

    A reader that finds faults of its own has `complete` join them with those of the validation.
    """

    path: Pathish
    data: Any
    find: Callable[[Collection[Place]], Mapping[Place, str]] = lambda places: {}
    understood: tuple[Understood, ...] = ()
    complete: Callable[[tuple[Problem, ...]], list[Problem]] | None = None

    def build(self, model: type[Built], noun: str) -> Built:
        """Validate the data as a `model`, which users know as a `noun`."""
        if not isinstance(self.data, dict):
            what = "the file is empty" if self.data is None else f"this is not a {noun} file"
            keys = ", ".join(key for key, field in model.model_fields.items() if field.is_required())
            raise fault(self.path, f"{what}. A {noun} is a set of keys, among them: {keys}.")
        try:
            built = model.from_dict(self.data)
        except InputError as error:
            problems = error.problems
        else:
            if self.complete and (own := self.complete(())):
                raise InputError(own)
            return built
        # In a newer format, every other finding may be a feature that this release does not know.
        if str(self.data.get("format", FORMAT)) != str(FORMAT):
            problems = tuple(problem for problem in problems if problem.place == ("format",)) or problems
        if self.complete:
            found = self.find({problem.place for problem in problems})
            problems = tuple(replace(each, where=found.get(each.place, str(self.path))) for each in problems)
            raise InputError(self.complete(problems))
        raise self.located(problems)

    def located(self, problems: tuple[Problem, ...]) -> InputError:
        """The error that spells out the first of the problems, each with its position."""
        shown = list(problems[: limits.PROBLEMS])
        found = self.find({problem.place for problem in shown})
        if len(problems) > len(shown):
            shown.append(Problem("there are more faults. Mend these first."))
        return InputError(replace(each, where=found.get(each.place, str(self.path))) for each in shown)
