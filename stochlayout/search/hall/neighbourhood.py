"""The neighbourhood for a hall."""

import numpy as np

from stochlayout.costs.layout_rules import budget_table, spacings
from stochlayout.model.floors.hall import hall_of
from stochlayout.model.floors.hall_data import boxes_of, centres_of, encoded
from stochlayout.model.floors.hall_packing import mended
from stochlayout.model.instance import Instance
from stochlayout.model.placement import random_layout
from stochlayout.model.problem_data import ProblemData
from stochlayout.search.evaluator import Candidate, Evaluator
from stochlayout.search.hall.annealing import anneal_boxes
from stochlayout.search.hall.area_parameters import POLISHING
from stochlayout.search.hall.parameters import HALL
from stochlayout.search.hall.polish import polished_plans
from stochlayout.search.hall.state import (
    APART,
    CLOSE,
    NEXT_TO,
    NOWHERE,
    WITHIN,
    Groups,
    HallProblem,
    new_state,
)
from stochlayout.search.neighbourhood import Neighbourhood, Swept
from stochlayout.support.arrays import Bools, Floats, Ints
from stochlayout.support.run import Run


def _type_rules(data: ProblemData) -> Floats:
    """The rows of `HallProblem.rules`."""
    number = {name: kind for kind, name in enumerate(data.machine_names)}
    rows = [
        (
            *[number[rule.machine]] * 2,
            NEXT_TO if rule.within is None else WITHIN,
            rule.within or 0,
            rule.benefit,
        )
        for rule in data.plant.rules.adjacency
    ]
    rows += [
        (
            *sorted(number[name] for name in rule.machines),
            APART if key == "apart" else CLOSE,
            rule.distance,
            0,
        )
        for key, rule in spacings(data)
    ]
    return np.array(rows, float).reshape(-1, 5)


class HallNeighbourhood(Neighbourhood):
    """Slides, turns, swaps and jumps copies, and pushes aside those that are in the way."""

    continuous, finishing_share = True, POLISHING.share

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        data, nodes = instance.data, len(instance)
        self.hall = hall = hall_of(data)
        self.budgets = budget_table(instance)
        self.problem = HallProblem(
            data=hall.data,
            segments=hall.segments,
            blocks=np.vstack([hall.data.obstacles, hall.segments.strip]),
            kind=data.kind,
            first_copy=data.first_copy,
            prices=np.array([data.move_cost, data.move_rate]),
            rules=_type_rules(data),
            grain=float(10 ** np.floor(np.log10(np.sqrt(hall.data.area.min()) / HALL.grains))),
        )
        self.priced = np.full(nodes, self.problem.prices.any() or np.isfinite(self.budgets).any())
        self.priced[0] &= instance.current is not None
        ruled = np.zeros((len(data.copies),) * 2, bool)
        ruled[tuple(self.problem.rules[:, :2].astype(int).T)] = True
        self.ruled: Bools = ruled[data.kind[:, None], data.kind]
        self.money_scale = float(data.move_price(hall.data.walls[2:].mean() / 2).mean() or 1)
        self.least_call_work = HALL.least_call_work * nodes**0.5
        loose = data.size - len(hall.fixed[0])
        self.moves = round((HALL.moves * data.size + HALL.extra_moves) * nodes**0.25)
        each = HALL.move_work + data.size + len(self.problem.blocks)
        self.work = self.moves * each * nodes**0.5 * bool(loose or data.equipment.traded)

    def random(self, random: np.random.Generator) -> Ints:
        return random_layout(self.instance.data, random)

    def _grouped(
        self, layouts: Ints, flow_matrix: Floats, cuts: Bools, tied: bool
    ) -> tuple[Groups, Ints, Floats]:
        """Merge each node that has its parent's layout, but for the `cuts`. Gives each node's group too."""
        instance, size = self.instance, layouts.shape[1]
        starts = (layouts != layouts[instance.parent]).any(axis=(1, 2)) | (cuts & (self.budgets[:, 1] > 0))
        starts[0] = True
        tops, group = np.flatnonzero(starts), np.cumsum(starts) - 1
        for node in np.flatnonzero(~starts).tolist():
            group[node] = group[instance.parent[node]]
        flow, weight = flow_matrix[tops], instance.weight
        for node in np.flatnonzero(~starts).tolist():
            flow[group[node]] += flow_matrix[node]
        linked = (flow != 0) | self.ruled
        today = layouts[0] if instance.current is None else instance.current
        rows = np.concatenate([layouts[tops], today[None]])
        present = self.hall.present(rows)
        boxes, present = np.where(present[..., None], boxes_of(rows), NOWHERE), present[:-1]
        linked = (linked | linked.swapaxes(1, 2)) & ~np.eye(size, dtype=bool)
        linked &= present[:, None] & present[:, :, None]
        ends = np.append(0, linked.sum(axis=2).cumsum())
        groups = Groups(
            parent=np.append(len(tops), group[instance.parent[tops[1:]]]),
            weight=weight[tops],
            lasting=np.bincount(group, weight).astype(float),
            priced=self.priced[tops],
            budgets=self.budgets[tops if np.isfinite(self.budgets).any() else tops[:0]],
            money_scale=self.money_scale,
            tied=tied,
            flow=flow,
            first_partner=ends[size * np.arange(len(tops))[:, None] + np.arange(size + 1)],
            partners=np.flatnonzero(linked) % size,
            pinned=self.hall.pinned(rows[:-1]) | ~present,
        )
        return groups, group, boxes

    def sweep(
        self,
        layouts: Ints,
        flow_matrix: Floats,
        temperatures: Floats,
        penalty: float,
        seed: int,
        tied: bool = False,
    ) -> Swept:
        """A few sweeps at a time. Unless `tied`, other nodes may part from their parents each time."""
        random, nodes = np.random.default_rng(seed), len(layouts)
        moves = self.moves * (1 if temperatures.any() else HALL.descent)
        stride = max(1, round(HALL.grouped_work / self.work)) if nodes > 1 else len(temperatures)
        best, least, energy, rises = layouts, 0.0, 0.0, np.zeros(len(temperatures))
        for first in range(0, len(temperatures), stride):
            part = slice(first, first + stride)
            groups, group, boxes = self._grouped(
                layouts, flow_matrix, random.random(nodes) * (nodes - 1) < HALL.cuts * (not tied), bool(tied)
            )
            state, kept = new_state(boxes, len(self.problem.first_copy) - 1), boxes[:-1].copy()
            lowest, change = anneal_boxes(
                self.problem,
                groups,
                state,
                temperatures[part],
                moves,
                float(penalty),
                int(random.integers(2**62)),
                kept,
                rises[part],
            )
            if energy + lowest < least:
                best, least = encoded(kept)[group], energy + lowest
            layouts, energy = encoded(boxes)[group], energy + change
        return Swept(layouts, best, -least, energy, rises)

    def finished(
        self, evaluator: Evaluator, plans: list[Candidate], penalty: float, run: Run
    ) -> list[Candidate]:
        """Polish positions and sides by a linear program."""
        quick = evaluator.router.fixed  # or else pricing the finalists takes time too
        return polished_plans(self, evaluator, plans, run.portion(POLISHING.last_shares[quick]))

    def cross(self, first: Ints, second: Ints, labels: Ints, random: np.random.Generator) -> Ints:
        """Take one side of a line from one plan, and put the other copies near where the other has them."""
        heading = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])[random.integers(4)]
        line = np.quantile(centres_of(boxes_of(first[0])) @ heading, random.uniform(*HALL.crossed_share))
        made: dict[bytes, Ints] = {}
        for one, two in zip(first, second, strict=True):
            if (key := one.tobytes() + two.tobytes()) not in made:
                own, other = boxes_of(one), boxes_of(two)
                ahead, like = centres_of(own) @ heading, np.empty(len(one), np.int64)
                like[np.lexsort((ahead, labels))] = np.lexsort((centres_of(other) @ heading, labels))
                kept = ahead <= line
                boxes, copies = np.where(kept[:, None], own, other[like]), np.arange(len(one))
                child = mended(self.hall, boxes, copies, kept.astype(float))
                made[key] = one if child is None else encoded(child)
        return np.array([made[one.tobytes() + two.tobytes()] for one, two in zip(first, second, strict=True)])

    def neighbours(self, where: Ints) -> Ints:
        """There is no end of them, so none is listed."""
        return where[None][:0]

    def may_renumber(self, where: Ints) -> bool:
        return True

    def relabelled(self, layouts: Ints) -> Ints:
        """A copy is moved in all the nodes in which it has one box, so match the numbers up."""
        return self.matched(layouts, range(len(layouts)))

    def likeness(self, layouts: Ints, others: Ints, labels: Ints) -> float:
        nodes = np.unique([0, len(layouts) - 1])
        own, theirs = (centres_of(boxes_of(each[..., nodes, :, :])) for each in (layouts, others))
        one, two = np.nonzero(labels[:, None] == labels)
        near = np.abs(own[:, one] - theirs[:, :, two]).sum(axis=3) <= HALL.alike * np.sqrt(
            self.hall.data.area[one]
        )
        matched = np.logical_or.reduceat(near, np.searchsorted(one, np.arange(len(labels))), axis=2)
        return float(matched.mean(axis=(1, 2)).max())
