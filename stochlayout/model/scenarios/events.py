"""The shape of a plant's tree: one node for each period and each way its events have turned out."""

from collections.abc import Sequence
from itertools import product
from math import prod
from typing import Any, NamedTuple

import numpy as np

from stochlayout.model.plant.parts import Outcome
from stochlayout.model.plant.plant import Plant
from stochlayout.support import limits
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.errors import InputError, Problem


class Branch(NamedTuple):
    """A node without its scenarios.

    Attributes:
        name: Its name.
        parent: The name of its parent, or None at the root.
        period: The period, from 1.
        probability: Its chance, given its parent.
        scale: The factor on each product's demand.
        outcomes: How each event of its period turns out.
    """

    name: str
    parent: str | None
    period: int
    probability: float
    scale: Floats
    outcomes: dict[str, str]


def branches_of(plant: Plant) -> tuple[Branch, ...]:
    """Lay out the plant's tree. An outcome that cannot happen has no node.

    Args:
        plant: The plant.

    Returns:
        The nodes, parents first.

    Raises:
        InputError: The events make too many nodes.
    """
    choices: list[list[list[Outcome]]] = [[] for _ in range(plant.periods)]
    for event in plant.events:
        choices[event.period - 1].append([each for each in event.outcomes if each.probability > 0])
    _require_few_nodes(choices)
    column = {each.name: number for number, each in enumerate(plant.products)}
    level = [(Branch("1", None, 1, 1.0, np.ones(len(column)), {}), list[str]())]
    branches = {"1": level[0][0]}
    for period, events in enumerate(choices[1:], 2):
        parents, level = level, []
        named = [event.name for event in plant.events if event.period == period]
        total = prod(sum(each.probability for each in outcomes) for outcomes in events)
        for (parent, past), outcomes in product(parents, product(*events)):
            scale = parent.scale.copy()
            for outcome in outcomes:
                for name, factor in outcome.scale.items():
                    scale[column[name]] *= factor
            history = past + [outcome.name for outcome in outcomes]
            name = f"{period} {', '.join(history)}" if history else str(period)
            while name in branches:  # names with commas in them can spell the same history
                name += "'"
            chance = prod(outcome.probability for outcome in outcomes) / total
            turns = {event: outcome.name for event, outcome in zip(named, outcomes, strict=True)}
            branches[name] = Branch(name, parent.name, period, chance, scale, turns)
            level.append((branches[name], history))
    return tuple(branches.values())


def event_nodes(branches: Sequence[Branch], nodes: Sequence[Any]) -> Ints:
    """Match a tree, which may also branch on demand, with the plant's events.

    Args:
        branches: The nodes that the events make.
        nodes: The nodes of a tree or of a plan.

    Returns:
        The number of each node's branch: by its `outcomes` if it has `after`, and else by its name. It is -1
        for a node that has none.
    """
    following: dict[str | None, list[int]] = {}
    for number, branch in enumerate(branches):
        following.setdefault(branch.parent, []).append(number)
    found: dict[str | None, int] = {}
    for node in nodes:
        if node.parent is None:
            options = [0]
        else:
            options = [] if found[node.parent] < 0 else following.get(branches[found[node.parent]].name, [])
        if node.after is not None:
            options = [each for each in options if branches[each].outcomes == node.outcomes]
        elif len(options) > 1:
            options = [each for each in options if branches[each].name == node.name]
        found[node.name] = options[0] if options else -1
    return np.array(list(found.values()), np.int64)


def _require_few_nodes(choices: list[list[list[Outcome]]]) -> None:
    width, nodes = 1, 0
    for period, events in enumerate(choices, 1):
        width *= prod(len(outcomes) for outcomes in events)
        nodes += width
        if nodes > limits.TREE_NODES:
            message = (
                f"by period {period} the events branch the tree past the limit of {limits.TREE_NODES} nodes. "
                "Use fewer events, outcomes or periods."
            )
            raise InputError([Problem(message, ("events",))])
