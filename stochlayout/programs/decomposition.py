"""Cut an instance into the scenarios of mpi-sppy, called subproblems to tell them from demand scenarios.

A subproblem is a path from the root to a leaf, with a layout for each node on it. Each demand scenario of a
node is dealt to just one of the subproblems through that node, and weighted to make up for the others. So the
subproblems add up to the expected cost, and noise never multiplies across periods.
"""

from collections import defaultdict
from dataclasses import dataclass, field

from stochlayout.programs.structure import ModelStructure
from stochlayout.support.arrays import Floats

_LEAST_CHANCE = 1e-6  # weights are divided by a subproblem's probability


@dataclass
class TreeStage:
    """A subproblem's node. `weight` is that of its moves and its chart; None leaves them to another."""

    node: int
    name: str  # as mpi-sppy wants it: ROOT, ROOT_0, ...
    weight: float | None = None
    demands: list[tuple[float, Floats]] = field(default_factory=list)  # the weight and the units of each


@dataclass
class ScenarioModel:
    """One scenario for mpi-sppy."""

    probability: float
    stages: list[TreeStage]


def cut(
    structure: ModelStructure, *, standalone: bool = False, most: int | None = None
) -> list[ScenarioModel]:
    """The subproblems in depth-first order: one for each leaf, or for each demand scenario of a lone node.

    For decomposition, `standalone` gives each its own moves and charts, and cuts each leaf by demand
    scenario. The extensive form needs them only once. Scenarios are bundled so that there are at `most` so
    many subproblems, or one for each leaf.
    """
    instance = structure.instance
    chance, weight = instance.probability, instance.weight
    subproblems, pending = [], [[(0, "ROOT")]]
    leaves = len(instance) + 1 - len(set(instance.parent.tolist()))
    while pending:
        path = pending.pop()
        node, name = path[-1]
        if children := instance.children(node):
            pending += [[*path, (child, f"{name}_{k}")] for k, child in enumerate(children)][::-1]
            continue
        chances = [each.chance for each in structure.demands[node]] if standalone or not node else [1.0]
        if most is not None and len(chances) > (bundles := max(1, most // leaves)):
            chances = [sum(chances[first::bundles]) for first in range(bundles)]
        subproblems += [
            ScenarioModel(max(chance[node] * c, _LEAST_CHANCE), [TreeStage(*each) for each in path])
            for c in chances
        ]

    total = sum(subproblem.probability for subproblem in subproblems)
    through = defaultdict(list)
    for subproblem in subproblems:
        subproblem.probability = float(subproblem.probability / total)
        for stage in subproblem.stages:
            through[stage.node].append((subproblem.probability, stage))
    for node, visits in through.items():
        owners = visits if standalone else visits[:1]
        share = weight[node] / sum(probability for probability, _ in owners)
        for _, stage in owners:
            stage.weight = share
        for number, demand in enumerate(structure.demands[node]):
            probability, stage = visits[number % len(visits)]
            stage.demands.append((weight[node] * demand.chance / probability, demand.units))
    return subproblems


def node_chances(subproblems: list[ScenarioModel]) -> dict[str, float]:
    """The chance of each named node given its parent, as the subproblems have it: never quite 0."""
    probability: dict[str, float] = defaultdict(float)
    for subproblem in subproblems:
        for stage in subproblem.stages:
            probability[stage.name] += subproblem.probability
    return {
        name: chance / probability.get(name.rpartition("_")[0], chance)
        for name, chance in probability.items()
    }


def node_names(subproblems: list[ScenarioModel]) -> list[str] | None:
    """The nodes as mpi-sppy lists them: each subproblem ends in a leaf of its own. None for two stages."""
    if len(subproblems[0].stages) == 1:
        return None
    names: dict[str, int] = {}  # and the number of subproblems that end in each
    for subproblem in subproblems:
        for stage in subproblem.stages:
            names.setdefault(stage.name, 0)
        names[f"{stage.name}_{names[stage.name]}"] = 0
        names[stage.name] += 1
    return list(names)
