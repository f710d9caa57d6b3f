"""Machines that get no work in any scenario of a plan, and that the plant could sell."""

from typing import NamedTuple

import numpy as np

from stochlayout.report.decision import suggested_caps
from stochlayout.report.figures import Survey
from stochlayout.support.wording import counted, listed


class Idle(NamedTuple):
    """A machine, and where it stands in the plan's first layout."""

    machine: str
    location: str


_MOST_LETTERS = 900  # in a list of names, so that long ones do not fill a page


def idle_copies(survey: Survey) -> list[Idle]:
    """Follow each machine through its moves. One that no route asks for and that is fixed is a fixture."""
    data, root = survey.data, survey.stages[0]
    identity, used = {root.node.name: np.arange(data.size)}, np.zeros(data.size, bool)
    given = ~np.array([machine.traded for machine in data.plant.machines])[data.kind]  # or the plan decides
    for stage in survey.stages:
        node, chart = stage.node, data.chart(stage.node.period - 1)
        if node.parent is not None:
            identity[node.name] = identity[node.parent][stage.sources]
        busy = np.asarray(chart.any(axis=0) | chart.any(axis=1))
        busy[stage.arcs.target[stage.arcs.units > 0]] = True
        used[identity[node.name][busy & given]] = True
    if not (used.any() or data.equipment.traded):
        return []
    fixed = np.array([bool(machine.fixed_at) for machine in data.plant.machines])[data.kind]
    fixture = fixed & ~np.isin(np.arange(data.size), data.routes.copy)
    return [
        Idle(data.machine_of(c), root.locations[c]) for c in np.flatnonzero(given & ~used & ~fixture).tolist()
    ]


def idle_note(survey: Survey, idle: list[Idle], most: int) -> str:
    """The finding in words that name at `most` so many machines."""
    names = [survey.stages[0].copy_name(*each) for each in idle]
    most = min(most, max(3, _MOST_LETTERS // (max(map(len, names)) + 2)))
    names = names if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1} more"]
    verb, them = ("gets", "it") if len(idle) == 1 else ("get", "them")
    crowded = any(machine in suggested_caps(survey.plan) for machine, _ in idle)
    return (
        f"{counted(len(idle), 'machine')} {verb} no work in any scenario: {listed(names)}. The plant could "
        f"sell {them}, unless it needs {them} for breakdowns, higher demand or work outside this plan."
        + " Level the load first: that may put an idle copy to work."
        * crowded
    )
