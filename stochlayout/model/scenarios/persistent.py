"""The nodes of a tree that branches on demand, as well as on events."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from string import ascii_lowercase
from typing import NamedTuple

import numpy as np

from stochlayout.model.plant.plant import Plant
from stochlayout.model.scenarios.conditional import PeriodSampler, Sample
from stochlayout.model.scenarios.conditions import Arrival, Condition, DemandTotals
from stochlayout.model.scenarios.correlation import ScoreProcess
from stochlayout.model.scenarios.events import Branch
from stochlayout.model.scenarios.grouping import Grouping
from stochlayout.model.scenarios.parameters import BRANCHING
from stochlayout.model.scenarios.period_demand import in_slices, uncertain_in
from stochlayout.support.arrays import Floats

Splits = Mapping[str, Sequence[tuple[Condition, ...]]]  # the conditions of each node's groups, by its name


class Grown(NamedTuple):
    """A node with its scenarios.

    Attributes:
        branch: Its name, parent, period, probability and scale.
        arrival: How it is reached.
        demand: Its equally likely scenarios, before they are scaled.
    """

    branch: Branch
    arrival: Arrival
    demand: Floats


class _Parent(NamedTuple):
    node: Grown
    events: str  # the name of its node in the tree of events alone
    groups: tuple[int, ...]  # that lead to it
    label: str
    scores: Floats


def persistent_nodes(
    plant: Plant,
    branches: Sequence[Branch],
    splits: Sequence[int] | Splits,
    count: int,
    seed: int,
    even: bool,
) -> Iterator[Grown]:
    """Sample the tree period by period.

    Args:
        plant: The plant.
        branches: The nodes that its events make.
        splits: The groups of a node, for each period but the last; or the conditions to split each node by,
            in which case a group without scenarios gets a child of probability 0.
        count: The scenarios of a node.
        seed: Decides every random number.
        even: Whether to stratify.

    Yields:
        The nodes, parents first.

    Raises:
        InputError: The correlations cannot hold.
    """
    process, totals, following = ScoreProcess(plant), DemandTotals(plant), defaultdict(list)
    for branch in branches:
        following[branch.parent].append(branch)

    def random(*key: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))

    def grown(branch: Branch, arrival: Arrival, sample: Sample) -> Grown:
        rows = count if uncertain_in(plant, branch.period, branch.scale).any() else 1
        return Grown(branch, arrival, sample.demand[:rows])

    sample = PeriodSampler(plant, process, 1, count, even).sample(None, random(1))
    level = [_Parent(grown(branches[0], Arrival(None, None, {}), sample), "1", (), "", sample.scores)]
    yield level[0].node
    for period in range(2, plant.periods + 1):
        sampler, parents, level = PeriodSampler(plant, process, period, count, even), level, []
        chosen = (
            splits if isinstance(splits, Mapping) else _chosen(plant, process, parents, splits[period - 2])
        )
        for parent in parents:
            name, demand = parent.node.branch.name, parent.node.demand * parent.node.branch.scale
            split = chosen.get(name, [()])
            for number, when in enumerate(split):
                after = np.flatnonzero(totals.meet(when, demand))
                groups, label = (*parent.groups, number), parent.label + _letter(number, len(split))
                # A node of certain demand lists one scenario, which stands for all of its scores.
                before = parent.scores[after] if len(demand) == count and len(after) else parent.scores
                sample = sampler.sample(before, random(period, *groups))
                for branch in following[parent.events]:
                    chance = branch.probability * len(after) / len(demand)
                    own = branch._replace(name=_name(branch, label), parent=name, probability=chance)
                    node = grown(own, Arrival(tuple(after.tolist()), when, branch.outcomes), sample)
                    level.append(_Parent(node, branch.name, groups, label, sample.scores))
                    yield node


def _letter(number: int, groups: int) -> str:
    return "" if groups == 1 else ascii_lowercase[number] if groups <= 26 else f"({number + 1})"


def _name(branch: Branch, label: str) -> str:
    """`3 ba, won`: period 3, after the second group and then the first, with the outcome `won`."""
    events = branch.name.removeprefix(str(branch.period))
    return f"{branch.period} {label}{',' if events else ''}{events}" if label else branch.name


def _chosen(plant: Plant, process: ScoreProcess, parents: list[_Parent], width: int) -> Splits:
    if width == 1:
        return {}
    period, found = parents[0].node.branch.period, {}
    swings, groupings = _swings(plant, period), dict[str, tuple[Grouping, Floats]]()
    for parent in parents:
        name, _, _, _, scale, _ = parent.node.branch
        if parent.events not in groupings:
            shares = (swings * scale / np.maximum((swings * scale).max(axis=1, keepdims=True), 1e-300)).max(0)
            # What a certain demand hides of its score cannot be seen, so it must not steer the groups.
            seen = process.persistence * uncertain_in(plant, period, scale)
            weights = seen * np.minimum(shares / BRANCHING.full_weight, 1)
            groupings[parent.events] = Grouping(plant, weights * (1 + shares / 100)), weights
        grouping, weights = groupings[parent.events]
        if weights.any():
            found[name] = grouping.conditions(parent.node.demand * scale, parent.scores * weights, width)
    return found


def _swings(plant: Plant, period: int) -> Floats:
    """How far each product's later demand swings: roughly in trips (first row), and in working time."""
    ranks, swing = np.indices((2, len(plant.products)))[0], np.zeros(len(plant.products))
    for later in range(period + 1, plant.periods + 1):
        swing = np.where(swing > 0, swing, np.diff(in_slices(plant, later, ranks), axis=0)[0])
        if swing.all():
            break
    trips = [product.handling_cost * len(product.route) / product.load for product in plant.products]
    work = [
        sum(min(time.values()) if isinstance(time, dict) else time for _, time in product.steps)
        for product in plant.products
    ]
    return swing * np.array([np.maximum(trips, 1e-9), work])
