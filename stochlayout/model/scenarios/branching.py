"""How many children each period's nodes get, where demand persists."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate
from operator import mul
from typing import Any

import numpy as np

from stochlayout.model.plant.persistence import is_stated, persistence_of
from stochlayout.model.plant.plant import Plant
from stochlayout.model.scenarios.events import Branch
from stochlayout.model.scenarios.parameters import BRANCHING
from stochlayout.model.scenarios.period_demand import uncertain_in
from stochlayout.support import limits
from stochlayout.support.arguments import whole_number
from stochlayout.support.errors import InputError


def widths_of(
    plant: Plant, branches: Sequence[Branch], scenarios: int, branching: Iterable[int] | None
) -> list[int]:
    """Check a branching, or choose one.

    Args:
        plant: The plant.
        branches: The nodes that its events make.
        scenarios: The number in each node.
        branching: The user's choice, or None.

    Returns:
        The groups that a node is split into, for each period but the last.

    Raises:
        InputError: The branching does not suit the plant, or makes a tree that is past a limit.
    """
    telling = _telling_periods(plant)
    if branching is None:
        for default in BRANCHING.defaults if telling else ():
            chosen = dict(zip(telling, default, strict=False))
            widths = [chosen.get(period, 1) for period in range(1, plant.periods)]
            nodes, last = _nodes(branches, widths), default is BRANCHING.defaults[-1]
            small = _within_limits(plant, nodes, scenarios) and (last or nodes <= BRANCHING.default_nodes)
            if small and scenarios >= max(default) * (1 if last else BRANCHING.default_group):
                return widths
        return [1] * (plant.periods - 1)
    widths = _checked(plant, scenarios, branching)
    widths = [width if period in telling else 1 for period, width in enumerate(widths, 1)]
    if not _within_limits(plant, nodes := _nodes(branches, widths), scenarios):
        size = f"{nodes:,}" if nodes < 1e12 else "over a trillion"
        raise InputError(
            f"this `branching` makes {size} nodes of {scenarios} scenarios, which is past the limit of "
            f"{limits.TREE_NODES} nodes, of {limits.SCENARIOS} scenarios, or of {limits.DEMAND_FIGURES} "
            "scenarios times products. Branch less, or use fewer scenarios."
        )
    return widths


def branching_of(nodes: Sequence[Any]) -> list[int]:
    """Read the branching off a tree.

    Args:
        nodes: The nodes of a tree or of a plan.

    Returns:
        The most groups that a node of each period is split into, up to the last period that is split.
    """
    groups = {(node.period, node.parent, node.after) for node in nodes if node.after is not None}
    widths = [1] * max((period - 1 for period, _, _ in groups), default=0)
    for (period, _), count in Counter((period, parent) for period, parent, _ in groups).items():
        widths[period - 2] = max(widths[period - 2], count)
    while widths and widths[-1] == 1:
        widths.pop()
    return widths


def default_branching_note(nodes: Sequence[Any]) -> tuple[str, ...]:
    """Say which branching was chosen.

    Args:
        nodes: The nodes of a tree that was sampled with no `branching` given.

    Returns:
        A sentence, if the tree branches on demand.
    """
    widths = ",".join(map(str, branching_of(nodes)))
    note = f"Demand persists and no branching was given, so `--branching {widths}` was chosen."
    return (note,) if widths else ()


def _checked(plant: Plant, scenarios: int, branching: Iterable[int]) -> list[int]:
    if isinstance(branching, str) or not isinstance(branching, Iterable):
        raise InputError(f"`branching` is {branching!r}. Give a list of whole numbers, such as [3, 2].")
    widths = [whole_number("branching", width, 1) for width in branching]
    most = max(widths, default=1)
    if most > 1 and not is_stated(plant):
        raise InputError(
            "`branching` splits a node by what its demand foretells, and this plant's periods are "
            "independent. Give the plant a `persistence`, or leave `branching` out."
        )
    if max(widths[plant.periods - 1 :], default=1) > 1:
        raise InputError(
            f"`branching` splits period {len(widths)}, and `periods` is {plant.periods}. The last period has "
            f"no children, so give at most {plant.periods - 1}."
        )
    if most > scenarios:
        raise InputError(
            f"`branching` splits a node into {most} groups, and `scenarios` is {scenarios}. Use more "
            "scenarios, or fewer branches."
        )
    return (widths + [1] * plant.periods)[: plant.periods - 1]


def _telling_periods(plant: Plant) -> list[int]:
    """The periods whose demand says something about a later one."""
    persists = persistence_of(plant) > 0
    if not persists.any():
        return []
    uncertain = np.array(
        [uncertain_in(plant, t, persists.astype(float)) for t in range(1, plant.periods + 1)]
    )
    later = np.logical_or.accumulate(uncertain[::-1])[::-1]
    return (np.flatnonzero((uncertain[:-1] & later[1:]).any(axis=1)) + 1).tolist()


def _nodes(branches: Sequence[Branch], widths: list[int]) -> int:
    by_events = Counter(branch.period for branch in branches)
    return sum(by_events[period] * groups for period, groups in enumerate(accumulate([1, *widths], mul), 1))


def _within_limits(plant: Plant, nodes: int, scenarios: int) -> bool:
    total = nodes * scenarios
    few = total <= limits.SCENARIOS and total * len(plant.products) <= limits.DEMAND_FIGURES
    return few and nodes <= limits.TREE_NODES
