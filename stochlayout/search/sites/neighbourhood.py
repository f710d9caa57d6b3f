"""The neighbourhood for a floor of fixed locations."""

from collections.abc import Iterator

import numpy as np

from stochlayout.costs.adjacency import adjacent
from stochlayout.costs.equipment import counts_before
from stochlayout.costs.layout_rules import budget_table, spacing_excess, spacings
from stochlayout.model.floors.geometry import ABSENT
from stochlayout.model.floors.symmetry import symmetries
from stochlayout.model.instance import Instance
from stochlayout.model.placement import random_layout
from stochlayout.model.problem_data import ProblemData
from stochlayout.search.equipment.resizing import resizings
from stochlayout.search.evaluator import Candidate, Evaluator
from stochlayout.search.neighbourhood import Neighbourhood, Swept
from stochlayout.search.parameters import SWAPS, TIME
from stochlayout.search.sites.descent import refined
from stochlayout.search.sites.parcels import NO_FLOWS, NO_PARCELS
from stochlayout.search.sites.swaps import SwapProblem, SwapState, fill_deltas
from stochlayout.search.sites.sweeps import anneal_swaps
from stochlayout.search.sites.tabu import tabu_swaps
from stochlayout.support.arrays import Bools, Floats, Ints, inplace_kernel
from stochlayout.support.run import Run

_LANES = 16  # rows are padded to a multiple of this, which spares the vector loops their remainders


def _rule_layers(data: ProblemData) -> Iterator[tuple[Floats, Floats, bool]]:
    """For each rule on pairs: a factor for two copies, one for two locations, and whether it is a must."""
    rules, travel = data.plant.rules, data.sites.travel

    def pair_weight(first: str, second: str) -> Floats:
        pairs = np.zeros((data.size, data.size))
        pairs[data.copies[first][:, None], data.copies[second]] = 1
        return np.maximum(pairs, pairs.T)

    for each in rules.adjacency:
        near = adjacent(each, data.geometry).astype(float)
        yield -each.benefit * pair_weight(each.machine, each.machine), near, False
    for key, rule in spacings(data):
        excess = spacing_excess(key, rule, travel)
        yield pair_weight(*rule.machines), (excess > 0) * (1 + excess / (travel.max() or 1)), True


@inplace_kernel
def _graft(child: Ints, donor: Ints, region: Ints, labels: Ints, allowed: Bools, work: Ints) -> None:
    """Swap within `child` until the locations of a region hold what they do in `donor`.

    `work` is scratch space, filled with -1: two rows for each node, with a column for each location.
    """
    for node in range(len(child)):
        unit, wanted = work[node, 0], work[node, 1]
        for copy in range(len(labels)):
            unit[child[node, copy]], wanted[donor[node, copy]] = copy, labels[copy]
        for here in region:
            old = unit[here]
            if wanted[here] < 0 or (old >= 0 and labels[old] == wanted[here]):
                continue
            for copy in range(len(labels)):
                there = child[node, copy]
                misplaced = labels[copy] == wanted[here] and labels[copy] != wanted[there]
                if misplaced and allowed[copy, here] and (old < 0 or allowed[old, there]):
                    unit[here], unit[there], child[node, copy] = copy, old, here
                    if old >= 0:
                        child[node, old] = there
                    break


class SwapNeighbourhood(Neighbourhood):
    """Swaps what stands on two locations, over a run of nodes."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        data, travel = instance.data, instance.data.sites.travel
        self.rules, self.skewed = list(_rule_layers(data)), not np.array_equal(travel, travel.T)
        spans = [(travel + travel.T) / 2, *(span for _, span, _ in self.rules)]
        spans += [(travel.T - travel) / 2] * self.skewed
        padding, apart = -len(travel) % _LANES, 1 - np.eye(len(travel))
        self.barred = np.pad(np.where(data.allowed, 0, np.inf), ((0, 1), (0, padding)))
        self.own = np.pad(travel.diagonal(), (0, padding))
        loose = data.allowed[data.allowed.sum(axis=1) > 1].any(axis=0)
        budgets, weight = budget_table(instance), instance.weight
        weight[0] *= instance.current is not None
        self.frozen = (budgets[:, 1] == 0) & (weight > 0)
        self.problem = SwapProblem(
            spans=np.pad(np.array(spans) * apart, ((0, 0), (0, 0), (0, padding))),
            even=1 + len(self.rules),
            movable=np.flatnonzero(loose).astype(np.uint32),
            parent=(instance.parent % (len(instance) + 1)).astype(np.uint32),
            kind=np.append(data.kind, len(data.machine_names)).astype(np.uint32),
            fixed_price=np.append(data.move_cost, 0),
            rate=np.append(data.move_rate, 0),
            by_distance=bool(data.move_rate.any()),
            moving=np.pad(data.sites.moving * apart, (0, (padding + 1) * data.equipment.traded)),
            weight=weight,
            budgets=budgets if np.isfinite(budgets).any() else budgets[:0],
            money_scale=float(data.move_price(data.sites.moving.mean()).mean() or 1),
        )
        self.mirrors = np.pad(symmetries(travel, data.allowed), ((0, 0), (0, 1)), constant_values=ABSENT)
        self.work = loose.sum() * (loose.sum() - 1) / 2 * len(instance) * (4 if data.move_rate.any() else 1)
        self.work = max(self.work, data.equipment.traded)

    def random(self, random: np.random.Generator) -> Ints:
        return random_layout(self.instance.data, random)

    def problem_for(self, layouts: Ints) -> SwapProblem:
        """The kernels count a move for each copy that is absent or bought, so the budgets gain those."""
        instance, data, budgets = self.instance, self.instance.data, self.problem.budgets.copy()
        if not (data.equipment.traded and len(budgets)):
            return self.problem
        counts = data.counts(layouts)
        free = np.diff(data.first_copy) - np.minimum(counts, counts_before(instance, counts))
        free[0] *= self.problem.weight[0] > 0
        own = np.column_stack([free @ data.move_cost[data.first_copy[:-1]], free.sum(axis=1)])
        along = own.copy()
        for node in range(1, len(instance)):
            along[node] += along[instance.parent[node]]
        return self.problem._replace(budgets=budgets + np.hstack([own, along]))

    def state(self, layouts: Ints, flow_matrix: Floats, penalty: float, seed: int) -> SwapState:
        """What the kernels work on, for these layouts and fixed flows."""
        problem, (nodes, copies), width = self.problem, layouts.shape, len(self.own)
        pair_weights = np.zeros((nodes, len(problem.spans), copies + 1, copies + 1))
        back = flow_matrix.swapaxes(1, 2)
        pair_weights[:, 0, :-1, :-1] = flow_matrix + back
        for layer, (pair_weight, _, must) in enumerate(self.rules, 1):
            pair_weights[:, layer, :-1, :-1] = pair_weight * (
                penalty if must else self.instance.weight[:, None, None]
            )
        if self.rules and self.instance.data.equipment.traded:
            present = np.pad(layouts != ABSENT, ((0, 0), (0, 1)))
            pair_weights *= present[:, None, :, None] & present[:, None, None]
        if self.skewed:
            pair_weights[:, -1, :-1, :-1] = flow_matrix - back
        pair_weights[:, :, np.arange(copies), np.arange(copies)] = 0
        deltas = np.repeat(self.barred[None], nodes, axis=0)
        if self.own.any():
            deltas[:, :-1] += flow_matrix.diagonal(0, 1, 2)[:, :, None] * self.own
        place = np.full((nodes + 1, copies + 1), width)
        place[:-1, :-1] = layouts
        place[-1, :-1] = layouts[0] if self.instance.current is None else self.instance.current
        place[place == ABSENT] = width  # as for an empty location
        fill_deltas(problem, pair_weights, place, deltas)
        unit = np.full((len(problem.moving), nodes + 1), copies, np.uint32)
        unit[place[:, :-1], np.arange(nodes + 1)[:, None]] = np.arange(copies)
        unit[width:] = copies
        move_price = problem.weight[:, None] * problem.fixed_price
        move_price[self.frozen, :-1] += penalty
        return SwapState(
            pair_weights,
            deltas,
            place,
            unit,
            move_price,
            bits=np.array([seed | 1], np.uint64),
            own=np.zeros(nodes),
            onward=np.zeros(nodes + 1),
            edge=np.zeros((nodes, 4)),
            joins=np.zeros(nodes + 1, bool),
            inside=np.zeros(nodes + 1, bool),
            spent=np.zeros((3, nodes + 1, 2)),
            change=np.zeros(width),
        )

    def sweep(
        self, layouts: Ints, flow_matrix: Floats, temperatures: Floats, penalty: float, seed: int
    ) -> Swept:
        state, best, rises = self.state(layouts, flow_matrix, penalty, seed), layouts.copy(), 0 * temperatures
        least, last = anneal_swaps(
            self.problem_for(layouts),
            state,
            NO_PARCELS,
            NO_FLOWS,
            temperatures,
            float(penalty),
            0,
            best,
            rises,
        )
        return Swept(self.layouts_in(state.place[:-1, :-1]), self.layouts_in(best), -least, last, rises)

    def layouts_in(self, place: Ints) -> Ints:
        """The layouts that the kernels' places stand for."""
        return np.where(place == len(self.own), ABSENT, place)

    def compile(self) -> None:
        """Have the annealing kernel compiled, by making no sweep with it."""
        layouts = self.instance.throughout(self.random(np.random.default_rng(0)))
        self.sweep(layouts, np.zeros((*layouts.shape, layouts.shape[1])), np.zeros(0), 1.0, 0)

    def refine(
        self, layouts: Ints, flow_matrix: Floats, sweeps: int, penalty: float, seed: int
    ) -> Ints | None:
        if len(layouts) > 1 or self.instance.current is not None:
            return None
        pair_weights, deltas, place = (
            table[0] for table in self.state(layouts, flow_matrix, penalty, seed)[:3]
        )
        return tabu_swaps(self.problem, pair_weights, deltas, place, SWAPS.tabu_steps * sweeps, seed)[
            None, :-1
        ]

    def finished(
        self, evaluator: Evaluator, plans: list[Candidate], penalty: float, run: Run
    ) -> list[Candidate]:
        return refined(evaluator, plans, run.portion(TIME.descending))

    def cross(self, first: Ints, second: Ints, labels: Ints, random: np.random.Generator) -> Ints:
        """Take a compact part of the floor from one plan, and the rest from the other's nearest image."""
        data, rows = self.instance.data, np.arange(len(first))[:, None]
        label_at = np.full((len(first), len(data.geometry.names)), -1)
        label_at[rows, first] = labels
        images = self.mirrors[:, second]
        child = images[(label_at[rows, images] == labels).sum(axis=(1, 2)).argmax()].copy()
        distance = self.problem.spans[0, random.integers(label_at.shape[1]), : label_at.shape[1]]
        region = np.lexsort((random.random(len(distance)), distance))[
            : round(len(distance) * random.uniform(*SWAPS.crossed_share))
        ]
        _graft(child, first, region, labels, data.allowed, np.full((len(child), 2, len(distance)), -1))
        return child

    def relabelled(self, layouts: Ints) -> Ints:
        """The kernel prices a move's distance from the copy of the same number, so match the numbers up."""
        return self.matched(layouts, range(len(layouts) if self.instance.data.move_rate.any() else 0))

    def neighbours(self, where: Ints) -> Ints:
        data, movable = self.instance.data, self.problem.movable.astype(np.int64)
        kind_at = np.full(len(data.geometry.names) + 1, -1)  # the last is `ABSENT`
        kind_at[where] = data.kind
        first, second = (movable[each, None] for each in np.triu_indices(len(movable), 1))
        differ = (kind_at[first] != kind_at[second]).ravel()
        first, second = first[differ], second[differ]
        swapped = np.where(where == first, second, np.where(where == second, first, where))
        swapped = swapped[data.geometry.permits(data, swapped)]
        return np.vstack([swapped, resizings(data, where)]) if data.equipment.traded else swapped

    def mirrored(self, layouts: Ints) -> Ints:
        return self.mirrors[:, layouts]
