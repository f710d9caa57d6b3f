"""What the search asks of a kind of floor: how to change layouts."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from stochlayout.costs.relocation import relocate
from stochlayout.model.floors.geometry import ABSENT
from stochlayout.model.instance import Instance
from stochlayout.search.evaluator import Candidate, Evaluator
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.run import Run


class Swept(NamedTuple):
    """The layouts after some sweeps, the best ones met on the way, and how lively each sweep was."""

    layouts: Ints
    best: Ints
    gain: float  # how far `best` lies below the start
    change: float  # of the cost from the start to `layouts`
    rises: Floats  # of each sweep, the share of moves that were taken though they cost about a temperature


class Neighbourhood:
    """Moves layouts against a fixed flow matrix, paying for relocation, adjacency and broken rules.

    It is shared among threads and pickled for ranks, so it keeps no state between calls. `layouts` has a
    row for each node. Every layout that it returns fits the floor, though it may break a rule.
    """

    work = 1.0  # of one sweep, in the time that it takes to weigh one swap in one node; 0 if nothing can move
    least_call_work = 0.0  # of the sweeps between two reroutings, if setting them up takes long
    continuous = False  # its places are, so that two good plans seldom cost exactly the same
    finishing_share = 0.0  # of the time for annealing, that is kept for `finished`

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def random(self, random: np.random.Generator) -> Ints:
        """One random layout."""
        raise NotImplementedError

    def sweep(
        self, layouts: Ints, flow_matrix: Floats, temperatures: Floats, penalty: float, seed: int
    ) -> Swept:
        """Try about every move once at each temperature. A breach of a rule costs about the `penalty`.

        `flow_matrix` is already multiplied by each node's weight.
        """
        raise NotImplementedError

    def refine(
        self, layouts: Ints, flow_matrix: Floats, sweeps: int, penalty: float, seed: int
    ) -> Ints | None:
        """Improve by another method than annealing, with the work of so many sweeps, if there is one."""
        return None

    def finished(
        self, evaluator: Evaluator, plans: list[Candidate], penalty: float, run: Run
    ) -> list[Candidate]:
        """The last stage: the plans, which come best first, improved within a share of the run's time."""
        return plans

    def cross(self, first: Ints, second: Ints, labels: Ints, random: np.random.Generator) -> Ints:
        """A child of two plans. Copies with the same label can stand in for each other."""
        raise NotImplementedError

    def neighbours(self, where: Ints) -> Ints:
        """The layouts that lie one move from this one."""
        raise NotImplementedError

    def mirrored(self, layouts: Ints) -> Ints:
        """These layouts under each symmetry of the floor, along a new first axis. The first is unchanged."""
        return layouts[None]

    def relabelled(self, layouts: Ints) -> Ints:
        """The same plan, with like copies numbered as suits `sweep`."""
        return layouts

    def matched(self, layouts: Ints, nodes: Iterable[int]) -> Ints:
        """The same plan, in which each copy keeps the number that it had before, in these nodes."""
        instance, data, layouts = self.instance, self.instance.data, layouts.copy()
        for node in nodes if data.size > len(data.copies) else ():
            where = np.empty_like(layouts[node])
            where[relocate(data, instance.before(layouts, node), layouts[node]).source] = layouts[node]
            if self.may_renumber(where):
                layouts[node] = where
        return layouts

    def may_renumber(self, where: Ints) -> bool:
        """Whether a layout is still one for `sweep`, now that like copies have exchanged their numbers."""
        data = self.instance.data
        return bool(data.geometry.permits(data, where))

    def likeness(self, layouts: Ints, others: Ints, labels: Ints) -> float:
        """The greatest share of its places that a plan has in common with an image of one of the `others`."""
        rows = np.arange(len(layouts))[:, None]
        label_at = np.full(
            (len(layouts), len(self.instance.data.geometry.names) + 1), -1
        )  # the last is `ABSENT`
        label_at[rows, layouts] = labels
        images = self.mirrored(others)
        alike = np.where(images == ABSENT, layouts == ABSENT, label_at[rows, images] == labels)
        return float(alike.mean(axis=(2, 3)).max())
