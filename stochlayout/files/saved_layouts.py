"""The file that a report saves: one layout of a hall, in which some copies may be pinned."""

from collections.abc import Iterator
from typing import Any

from stochlayout.files.documents import Document
from stochlayout.files.json_text import read_json
from stochlayout.files.plan_arrays import layout_faults
from stochlayout.files.plan_schema import PlanFile, shrink
from stochlayout.files.text import Pathish, fault
from stochlayout.model.floors.hall_keys import Placement, in_parts
from stochlayout.model.plan import Plan
from stochlayout.model.plant.description import FORMAT, Format
from stochlayout.model.plant.fields import Model, Name
from stochlayout.model.problem_data import ProblemData
from stochlayout.support.errors import Problem, suggest


class GivenPlacement(Placement):
    """Where a copy stands in a given layout. A solve from that layout leaves it there if it is `pinned`."""

    pinned: bool = False


class _LayoutFile(Model):
    format: Format = FORMAT
    layout: dict[Name, GivenPlacement]


class SavedLayout(dict[str, dict[str, Any]]):
    """A layout that knows its file, so that a fault can be told with its line."""

    def __init__(self, document: Document) -> None:
        layout = document.build(_LayoutFile, "layout").layout
        super().__init__({label: each.to_dict() for label, each in layout.items()})
        self.document = document

    def require_fit(self, data: ProblemData) -> None:
        """Raise `InputError` unless it holds the plant's copies, each under its own label."""
        if problems := tuple(self._misfits(data)):
            raise self.document.located(problems)

    def _misfits(self, data: ProblemData) -> Iterator[Problem]:
        if not data.geometry.labelled:
            yield Problem(
                "this is a layout of a hall, and the plant has none. Give the plant that it is for."
            )
            return
        own, found = {label: data.machine_of(copy) for label, copy in data.geometry.index.items()}, False
        for label, entry in self.items():
            if label not in own:
                message = f"the plant has no copy with the label {label!r}. {suggest(label, own)}"
            elif entry.get("machine") != own[label]:
                message = f"{label!r} is a copy of {own[label]!r}, not {entry.get('machine')!r}. Write that."
            else:
                continue
            found = True
            yield Problem(message, ("layout", label))
        if not found:
            placed = {label: GivenPlacement.from_dict(entry) for label, entry in self.items()}
            for each in layout_faults(data, *in_parts(placed)):
                yield Problem(f"{each} Save the layout again, from a report of this plant.", ("layout",))


def read_layout(path: Pathish) -> dict[str, dict[str, Any]]:
    """Read a layout that was saved from the report of a hall.

    Args:
        path: The file, which the page calls `layout.json`.

    Returns:
        `{label: {machine, x, y, width, depth}}`, with `pinned` for each copy that is. `evaluate` prices it,
        and `solve` takes it as `start` and keeps the pins.

    Raises:
        InputError: The file cannot be read, or is not a layout.
    """
    document = read_json(path)
    if isinstance(document.data, dict) and "nodes" in document.data:
        raise fault(path, "this is a whole plan, and not a saved layout. Read it with `read_plan`.")
    return SavedLayout(document)


def read_plan_or_layout(path: Pathish) -> Plan | SavedLayout:
    """Whichever of the two a file holds."""
    document = read_json(path, result=True, shrink=shrink)
    return SavedLayout(document) if holds_layout(document) else document.build(PlanFile, "plan").built()


def holds_layout(document: Document) -> bool:
    """Whether a file that should be a plan is a saved layout."""
    return isinstance(document.data, dict) and "layout" in document.data and "nodes" not in document.data
