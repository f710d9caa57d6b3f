"""Warn where an empty cell decides the answer."""

import re
from typing import Any

from stochlayout.files.tables.cells import Sheet
from stochlayout.files.tables.findings import some
from stochlayout.files.tables.machines import Machines
from stochlayout.files.tables.places import bare
from stochlayout.files.tables.vocabulary import DOORS
from stochlayout.files.tables.words import words_of

_PRICES = {"move_cost", "move_cost_per_distance"}


def warn_of_free_moves(data: dict[str, Any], machines: Machines, whole: Sheet) -> None:
    """A machine with no price for moving it is moved for any gain at all."""
    periods = bare(data.get("periods", 1))
    if "current_layout" not in data and (isinstance(periods, str) or periods <= 1):
        return
    movable = [
        e for e in machines.entries if len(bare(e.value.get("fixed_at", ()))) != bare(e.value.get("count", 1))
    ]
    free = [entry for entry in movable if not entry.value.keys() & _PRICES]
    if free and len(free) == len(movable):
        (free[0].cell.sheet if machines.listed else whole).warn(
            "no machine has a `move cost`, so every move is free and the plan will move machines for any "
            "gain. Give the costs in the table `machines`, or 0 if moves are free."
        )
    elif free:
        names = some([repr(entry.value["name"].value) for entry in free])
        free[0].cell.warn(
            f"there is no `move cost` for {names}, whose moves are then free. Give it, or write 0."
        )


def warn_of_untimed_steps(data: dict[str, Any], machines: Machines) -> None:
    """A step with no time loads no machine. That is meant at a door, and seldom elsewhere."""
    steps = [step.value for p in data.get("products", ()) for step in bare(p.value.get("route", []))]
    keyed = [step for step in steps if isinstance(step, dict) and ("time" in step or "do" not in step)]
    timed = {machines.able.find(step.get("do", next(iter(step))).value) for step in keyed}
    for step in machines.untimed if timed else ():
        name = machines.able.find(step.value)
        fixed = name in machines.known.names and bare(machines.keys(name).get("fixed_at"))
        door = fixed or any(re.fullmatch(DOORS, word) for word in words_of(name))
        if (name in timed or not door) and not step.cell.sheet.faults:
            step.cell.warn(
                f"the step at {step.cell.shown} has no time, though others have, so it loads no machine. "
                "Give its time, or write 0.",
                "no time",
            )
