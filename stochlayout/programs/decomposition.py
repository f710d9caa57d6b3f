"""Cut an instance into the scenarios of mpi-sppy, called pieces here to tell them from demand scenarios.

A piece is a path from the root to a leaf, with a layout for each node on it. Each demand scenario of a node
is dealt to just one of the pieces through that node, and weighted to make up for the others. So the pieces
add up to the expected cost, and noise never multiplies across periods.
"""

from collections import defaultdict
from dataclasses import dataclass, field

from stochlayout.programs.structure import ModelStructure
from stochlayout.support.arrays import Floats

_LEAST_CHANCE = 1e-6  # weights are divided by a piece's probability


@dataclass
class TreeStage:
    """A node within a piece. `weight` is that of its moves and its chart; None leaves them to another."""

    node: int
    name: str  # as mpi-sppy wants it: ROOT, ROOT_0, ...
    weight: float | None = None
    demands: list[tuple[float, Floats]] = field(default_factory=list)  # the weight and the units of each


@dataclass
class ScenarioModel:
    """One scenario for mpi-sppy."""

    probability: float
    stages: list[TreeStage]


def cut(outline: ModelStructure, *, standalone: bool = False, most: int | None = None) -> list[ScenarioModel]:
    """The pieces in depth-first order: one for each leaf, or for each demand scenario of a lone node.

    For decomposition, `standalone` gives every piece its own moves and charts, and cuts each leaf by demand
    scenario. The extensive form needs them only once. Scenarios are bundled so that there are at `most` so
    many pieces, or one for each leaf.
    """
    instance, reach = outline.instance, outline.instance.reach
    pieces, pending = [], [[(0, "ROOT")]]
    leaves = len(instance) + 1 - len(set(instance.parent.tolist()))
    while pending:
        path = pending.pop()
        node, name = path[-1]
        if children := instance.children(node):
            pending += [[*path, (child, f"{name}_{k}")] for k, child in enumerate(children)][::-1]
            continue
        chances = [each.chance for each in outline.demands[node]] if standalone or not node else [1.0]
        if most is not None and len(chances) > (bundles := max(1, most // leaves)):
            chances = [sum(chances[first::bundles]) for first in range(bundles)]
        pieces += [
            ScenarioModel(max(reach[node] * c, _LEAST_CHANCE), [TreeStage(*each) for each in path])
            for c in chances
        ]

    total = sum(piece.probability for piece in pieces)
    through = defaultdict(list)
    for piece in pieces:
        piece.probability = float(piece.probability / total)
        for stage in piece.stages:
            through[stage.node].append((piece.probability, stage))
    for node, visits in through.items():
        owners = visits if standalone else visits[:1]
        weight = reach[node] / sum(probability for probability, _ in owners)
        for _, stage in owners:
            stage.weight = weight
        for number, demand in enumerate(outline.demands[node]):
            probability, stage = visits[number % len(visits)]
            stage.demands.append((reach[node] * demand.chance / probability, demand.units))
    return pieces


def node_chances(pieces: list[ScenarioModel]) -> dict[str, float]:
    """The chance of each named node given its parent, as the pieces have it: never quite 0."""
    reach: dict[str, float] = defaultdict(float)
    for piece in pieces:
        for stage in piece.stages:
            reach[stage.name] += piece.probability
    return {name: chance / reach.get(name.rpartition("_")[0], chance) for name, chance in reach.items()}


def node_names(pieces: list[ScenarioModel]) -> list[str] | None:
    """The nodes as mpi-sppy lists them, where each piece ends in a leaf of its own. None for two stages."""
    if len(pieces[0].stages) == 1:
        return None
    names: dict[str, int] = {}  # and the number of pieces that end in each
    for piece in pieces:
        for stage in piece.stages:
            names.setdefault(stage.name, 0)
        names[f"{stage.name}_{names[stage.name]}"] = 0
        names[stage.name] += 1
    return list(names)
