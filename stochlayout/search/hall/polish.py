"""The last stage in a hall: the best positions and sides for a plan's order, and small changes of that order.

All nodes are polished at once. A box that a type has in several nodes moves in all of them, and one that it
has today stays, so no move is added. A copy that a rule on distances names stays too.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from stochlayout.costs.relocation import relocate
from stochlayout.model.floors.hall_data import boxes_of, encoded, insets
from stochlayout.search.evaluator import Candidate, Evaluator
from stochlayout.search.hall.area_parameters import POLISHING
from stochlayout.search.hall.linear_travel import LinearTravel
from stochlayout.search.hall.order_program import OrderProgram, Placing
from stochlayout.support.arrays import Bools, Floats, Ints
from stochlayout.support.clock import now
from stochlayout.support.parallel import share, width
from stochlayout.support.run import Run

if TYPE_CHECKING:
    from stochlayout.search.hall.neighbourhood import HallNeighbourhood


class Polisher:
    """The program for one plan. Its boxes are the plan's places, and then the obstacles and the aisles."""

    def __init__(self, own: "HallNeighbourhood", layouts: Ints, flow_matrix: Floats) -> None:
        instance, self.hall, self.layouts = own.instance, own.hall, layouts
        data, today = instance.data, layouts[0] if instance.current is None else instance.current
        every = np.concatenate([layouts, today[None]])
        kinds = np.broadcast_to(data.kind[:, None], (*every.shape[:2], 1))
        keyed = np.concatenate([every, kinds], axis=2).reshape(-1, 5)
        rows, first, place = np.unique(keyed, axis=0, return_index=True, return_inverse=True)
        self.place, self.copy = place.reshape(every.shape[:2]), first % data.size
        self.present = self.hall.present(every)
        self.boxes = np.vstack([boxes_of(rows[:, :4]), own.problem.blocks])
        self.held = np.ones(len(self.boxes), bool)
        self.held[self.place[:-1][self.present[:-1]]] = False
        self.held[self.place[-1]] |= own.priced[0]
        ruled = (own.ruled | own.ruled.T).any(axis=1)
        self.held[self.place[self.hall.pinned(every) | ruled]] = True

        self.travel = LinearTravel(self.hall, self.boxes)
        distinct, group = np.unique(np.where(self.present, self.place, -1)[:-1], axis=0, return_inverse=True)
        self.standing = [places[places >= 0] for places in distinct]
        for number, places in enumerate(distinct):
            there, nodes = places >= 0, group.ravel() == number
            flow = np.tensordot(instance.weight[nodes], flow_matrix[nodes], 1)[there][:, there]
            self.travel.add_layout(places[there], self.hall.data.reach[there], flow)
        for node in np.flatnonzero(own.priced * data.move_rate.any()).tolist():
            moves = relocate(data, instance.before(layouts, node), layouts[node])
            for copy in np.flatnonzero(moves.moved).tolist():
                old, new = self.place[instance.parent[node], moves.source[copy]], self.place[node, copy]
                self.travel.add_distance(old, new, (0, 1), instance.weight[node] * data.move_rate[copy])

    def _edges(self) -> tuple[Floats, Floats]:
        """The limits that the walls, a place's zone and its aisles put on each edge."""
        data, count = self.hall.data, len(self.copy)
        rooms = np.zeros_like(self.boxes)
        rooms[:count] = data.walls + data.clearance[self.copy, None] * [1, 1, -1, -1]
        for place in np.flatnonzero(data.zoned[self.copy] & ~self.held[:count]).tolist():
            zones = data.zones[data.may_use[self.copy[place]]]
            zone = zones[insets(self.boxes[[place]], zones).argmax()]
            rooms[place] = np.append(np.maximum(rooms[place], zone)[:2], np.minimum(rooms[place], zone)[2:])
        lower, upper = np.tile(rooms[:, :2], 2), np.tile(rooms[:, 2:], 2)
        for place, segment in self.travel.served:
            strip, across = self.hall.segments.strip[segment], 1 - self.hall.segments.axis[segment]
            reach = data.reach[self.copy[place]]
            upper[place, across] = min(upper[place, across], strip[across + 2] + reach)
            lower[place, across + 2] = max(lower[place, across + 2], strip[across] - reach)
        held = self.held[:, None]
        return np.where(held, self.boxes, lower), np.where(held, self.boxes, upper)

    def _pairs(self) -> tuple[Ints, Floats]:
        """The boxes that meet in some layout, of which one can move, and their clearance."""
        count, size = len(self.copy), len(self.boxes)
        codes = []
        for places in self.standing:
            boxes = np.append(np.sort(places), np.arange(count, size))
            one, two = boxes[np.array(np.triu_indices(len(boxes), 1))]
            codes.append((one * size + two)[~(self.held[one] & self.held[two])])
        pairs = np.column_stack(np.divmod(np.unique(np.concatenate(codes)), size))
        own = np.append(self.hall.data.clearance[self.copy], np.zeros(size - count))
        return pairs, own[pairs].max(axis=1) * (pairs[:, 1] < count + len(self.hall.data.obstacles))

    def program(self) -> OrderProgram:
        """An area that borders aisles along both axes keeps its sides."""
        data, segments, count = self.hall.data, self.hall.segments, len(self.copy)
        fronts: Bools = np.zeros((len(self.boxes), 2), bool)
        for place, segment in self.travel.served:
            fronts[place, segments.axis[segment]] = True
        free = np.flatnonzero(data.flexible[self.copy] & ~fronts[:count].all(axis=1))
        sides = np.repeat((self.boxes[:, 2:] - self.boxes[:, :2])[..., None], 2, axis=2)
        area = np.zeros(len(self.boxes))
        sides[free], area[free] = data.sides[self.copy[free], None], data.area[self.copy[free]]
        placing = Placing(
            self.boxes, *self._edges(), sides, area, fronts[:, 1] * 1, *self._pairs(), self.held
        )
        program = OrderProgram(placing, self.travel)
        for place, segment in sorted(each for each in self.travel.served if not self.held[each[0]]):
            edges = segments.axis[segment] + np.array([0, 2])
            program.program.add_rows(4 * place + edges[None], 0.5, *segments.strip[segment, edges])
        return program

    def polished(self, trials: int, run: Run) -> Ints:
        """The plan after the program and so many changes of order."""
        if self.held.all() or len(self.copy) > POLISHING.most_places:
            return self.layouts
        program = self.program()
        if not program.improve(run):
            return self.layouts
        program.reorder(trials, run)
        moved = ~self.held[self.place[:-1], None]
        return np.where(moved, encoded(program.trimmed())[self.place[:-1]], self.layouts)


def _polish(
    search: tuple["HallNeighbourhood", Evaluator], task: tuple[Candidate, int, float, Run]
) -> Candidate:
    """Polish and reroute in turn, while that pays. What comes out is checked and priced like any plan."""
    (own, evaluator), (plan, trials, seconds, run) = search, task
    run = replace(run, deadline=min(run.deadline, now() + seconds))
    for _ in range(POLISHING.passes):
        if run.expired():
            break
        flow_matrix = evaluator.router.route(plan.layouts, None).flow_matrix
        layouts = Polisher(own, plan.layouts, flow_matrix).polished(trials, run)
        if not own.hall.stands(own.instance.data, layouts) or not (better := evaluator(layouts)).beats(plan):
            break
        plan, gain = better, plan.cost - better.cost
        if gain < POLISHING.worth_a_pass * abs(plan.cost):
            break
    return plan


def polished_plans(
    own: "HallNeighbourhood", evaluator: Evaluator, plans: list[Candidate], run: Run
) -> list[Candidate]:
    """The best plans are polished first, each with as much of the time as it wants, up to half."""
    timed = run.deadline < np.inf and not run.iterations
    count = len(plans) if timed else 1 + (run.iterations or 0) // POLISHING.runs_per_plan
    trials = POLISHING.timed_trials if timed else min(POLISHING.trials, 4 * (run.iterations or 1))
    seconds = run.remaining() / (1 if width(run.workers) > 1 else 2)
    tasks = [(plan, trials, seconds, run) for plan in plans[:count]]
    return [*share(_polish, (own, evaluator), tasks, run.workers), *plans[count:]]
