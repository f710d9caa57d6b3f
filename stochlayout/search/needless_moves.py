"""Undo each move of a plan that does not pay. Of two plans of equal cost, the one with fewer moves is given.

An undoing is a permutation of places in a node and in nodes that follow it. It is first priced with the
flows as they are, which is quick, and can only overstate its cost. Where flows come from the routing LP, the
others are then rerouted on mean demand, and the hopeful ones on all scenarios.

Where places are continuous, a machine that is cheap to move would also creep by a hand's breadth for a gain
that nobody can measure. Such slight moves are undone even at a small loss.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stochlayout.costs.layout_rules import breaches, layout_cost
from stochlayout.costs.operation import needs_planning, operate, route_nodes
from stochlayout.costs.relocation import relocate
from stochlayout.costs.running import flow_matrix_of, running_cost
from stochlayout.model.flows import Routing
from stochlayout.model.instance import Instance, Proposal
from stochlayout.model.placement import stands
from stochlayout.routing.network import network_of
from stochlayout.search.equipment.routers import EquippedRouter
from stochlayout.search.parameters import UNDOING
from stochlayout.search.routers import GuidingFlows, LinearRouter
from stochlayout.support.arrays import Bools, Floats, Ints
from stochlayout.support.clock import now
from stochlayout.support.run import Run

_ROUNDING = 1e-9  # of the plan's cost


class _Undoing(NamedTuple):
    """In `nodes`, what stands on each place goes to its `image`."""

    nodes: Ints
    image: Ints


def without_needless_moves(instance: Instance, proposal: Proposal, run: Run) -> Proposal:
    """The proposal, or one that is no dearer and has fewer moves, as far as the run's time allows."""
    layouts = np.asarray(proposal.layouts, np.int64)
    if not any(_move_count(instance, layouts, [node]) for node in range(len(instance))):
        return proposal
    if proposal.routings is None:
        routings, stock = operate(instance, layouts, run)
        proposal = replace(proposal, routings=routings, stock=stock)
    assert proposal.routings is not None
    run.report("Checking that each move pays")
    plan, data = _MovePruner(instance, layouts, proposal.routings), instance.data
    graced = replace(run, deadline=max(run.deadline, now() + UNDOING.grace))
    if instance.caps is None:
        plan.undo_slight(graced, proposal.lower_bound or 0)
    plan.undo_with_fixed_flows(graced)
    if not (data.forced or data.plant.costs.waiting or needs_planning(instance)):
        plan.undo_with_rerouting(run)
    return replace(proposal, layouts=plan.layouts, routings=plan.routings)


class _MovePruner:
    """Layouts and flows, from which moves are taken one undoing at a time."""

    def __init__(self, instance: Instance, layouts: Ints, routings: list[list[Routing]]) -> None:
        self.instance, self.layouts, self.routings = instance, layouts, list(routings)
        self.weight, self.net, self.work = instance.weight, network_of(instance.data), UNDOING.work
        met = layouts if instance.current is None else np.concatenate([layouts, instance.current[None]])
        self.places = instance.data.geometry.distinct_places(met)
        self.flow_matrix = np.array([self._flow_matrix(node) for node in range(len(instance))])
        every = np.arange(len(instance))
        size = self.weight @ self._travel(layouts, every) + abs(layout_cost(self.instance, layouts, every))
        self.size, self.rounding = float(size), float(_ROUNDING * size)

    def _numbers(self, layouts: Ints) -> Ints:
        return self.instance.data.geometry.place_numbers(layouts, self.places)

    def _flow_matrix(self, node: int) -> Floats:
        return flow_matrix_of(self.instance, node, self.layouts[node], self.routings[node], self.net)

    def _travel(self, layouts: Ints, nodes: Ints) -> Floats:
        return (self.flow_matrix[nodes] * self.instance.data.geometry.all_distances(layouts[nodes])).sum(
            axis=(1, 2)
        )

    def _concerned(self, nodes: Ints) -> Ints:
        return np.union1d(nodes, np.flatnonzero(np.isin(self.instance.parent, nodes)))

    def _tried(self, undoing: _Undoing) -> tuple[Ints, float, Floats] | None:
        """The layouts after an undoing, what it saves in moves, and what it adds to each node's travel."""
        nodes, trial = undoing.nodes, self.layouts.copy()
        trial[nodes] = self.places[undoing.image[self._numbers(trial[nodes])]]
        self.work -= len(nodes) * (3e4 + 3 * self.flow_matrix[0].size)
        if not stands(self.instance.data, trial[nodes]):
            return None
        concerned = self._concerned(nodes)
        saving = layout_cost(self.instance, self.layouts, concerned) - layout_cost(
            self.instance, trial, concerned
        )
        return trial, saving, self._travel(trial, nodes) - self._travel(self.layouts, nodes)

    def _better(self, trial: Ints, nodes: Ints, change: float) -> bool:
        if change > self.rounding or any(breaches(self.instance, trial)):
            return False
        concerned = self._concerned(nodes).tolist()
        more = _move_count(self.instance, trial, concerned) - _move_count(
            self.instance, self.layouts, concerned
        )
        return more < 0 or (more == 0 and change < -self.rounding)

    def undo_slight(self, run: Run, bound: float) -> None:
        """Take back slight moves, as long as they lose little together."""
        spare = None
        for undoing in self._undoings(run, slight=True):
            spare = self._spare(bound) if spare is None else spare
            if (tried := self._tried(undoing)) is not None:
                trial, saving, travel = tried
                loss = float(self.weight[undoing.nodes] @ travel) - saving
                if self._better(trial, undoing.nodes, max(loss - spare, 0)):
                    self.layouts, spare = trial, spare - max(loss, 0)

    def _spare(self, bound: float) -> float:
        """What may be lost: nothing, where that could spoil a proof."""
        instance, layouts = self.instance, self.layouts
        running = [running_cost(instance, n, layouts[n], own) for n, own in enumerate(self.routings)]
        gap = self.weight @ running + layout_cost(instance, layouts) - bound
        return UNDOING.slight_loss * self.size if gap > UNDOING.near_proof * self.size else 0.0

    def undo_with_fixed_flows(self, run: Run) -> None:
        """Where waiting is priced or running costs are capped, no node's travel may rise."""
        strict = bool(self.net.waiting_price) or self.instance.caps is not None
        settled = False
        while not settled:
            settled = True
            for undoing in self._undoings(run):
                if (tried := self._tried(undoing)) is None:
                    continue
                trial, saving, travel = tried
                change = float(self.weight[undoing.nodes] @ travel) - saving
                if not (strict and travel.max() > self.rounding) and self._better(
                    trial, undoing.nodes, change
                ):
                    self.layouts, settled = trial, False

    def undo_with_rerouting(self, run: Run) -> None:
        """Those undoings go first that come nearest to paying with the flows as they are."""
        router = (EquippedRouter if self.instance.data.equipment.traded else LinearRouter)(self.instance)
        while self._undo_hopeful(router, run):
            self.undo_with_fixed_flows(run)

    def _undo_hopeful(self, router: LinearRouter, run: Run) -> bool:
        promise = []
        for undoing in self._undoings(run.portion(UNDOING.listing_share)):
            if (tried := self._tried(undoing)) and tried[1] > -self.rounding:
                promise.append(
                    (self.weight[undoing.nodes] @ tried[2] / (tried[1] + 2 * self.rounding), undoing)
                )
        flows: GuidingFlows | None = None
        undone, seconds = False, 0.0
        for _, undoing in sorted(promise, key=lambda each: each[0]):
            if run.remaining() <= seconds or self.work < 0:
                break
            if (tried := self._tried(undoing)) is None:
                continue
            if flows is None:
                flows = router.route(self.layouts, router.route(self.layouts, None))
            trial, saving, nodes = *tried[:2], undoing.nodes
            self.work -= 10 * router.work
            guess = self.weight[nodes] @ (router.route(trial, flows).cost - flows.cost)[nodes]
            if guess <= (1 + UNDOING.doubt) * saving + 1e4 * self.rounding:
                began = now()
                self.work -= router.full_work * len(nodes) / len(trial) / 4
                if self._undo_rerouted(trial, nodes, saving, run):
                    flows, undone = None, True
                seconds = now() - began
        return undone

    def _undo_rerouted(self, trial: Ints, nodes: Ints, saving: float, run: Run) -> bool:
        instance, tasks = self.instance, [(node, trial[node]) for node in nodes.tolist()]
        rerouted = dict(zip(nodes.tolist(), route_nodes(instance, tasks, run), strict=True))
        change = -saving
        for node, routings in rerouted.items():
            before = running_cost(instance, node, self.layouts[node], self.routings[node])
            change += self.weight[node] * (running_cost(instance, node, trial[node], routings) - before)
        if not self._better(trial, nodes, change):
            return False
        self.layouts = trial
        for node, routings in rerouted.items():
            self.routings[node] = routings
            self.flow_matrix[node] = self._flow_matrix(node)
        return True

    def _returns(self, origins: Ints, node: int) -> Iterator[Ints]:
        """Images that send a group of copies back to their `origins`, from which they have hardly moved."""
        where = self.layouts[node]
        for copies in self.instance.data.geometry.slight_moves(origins, where, UNDOING.slight_share):
            image = np.arange(len(self.places))
            image[self._numbers(where[copies])] = self._numbers(origins[copies])
            yield image

    def _undoings(self, run: Run, slight: bool = False) -> Iterator[_Undoing]:
        """Each holds in its node alone, for as long as those locations stay as they are, or for good."""
        instance, data = self.instance, self.instance.data
        for node in range(len(instance)):
            if (before := instance.before(self.layouts, node)) is None:
                continue
            origins = before[relocate(data, before, self.layouts[node]).source]
            kept = data.geometry.present(origins) & data.geometry.present(self.layouts[node])
            old, new = (self._numbers(each)[kept] for each in (origins, self.layouts[node]))
            images = self._returns(origins, node) if slight else _reversals(old, new, len(self.places))
            for image in images:
                if run.expired() or self.work < 0:
                    return
                numbers = self._numbers(self.layouts)
                held = np.where(image[numbers] != numbers % len(image), numbers * data.size + data.kind, -1)
                held = np.sort(held, axis=1)
                alike = (held == held[node]).all(axis=1)
                spans = (_onward(instance, node, each) for each in (alike, alike | True, alike & False))
                for nodes in dict.fromkeys(spans):
                    yield _Undoing(np.array(nodes), image)


def _move_count(instance: Instance, layouts: Ints, nodes: list[int]) -> int:
    moves = (relocate(instance.data, instance.before(layouts, node), layouts[node]) for node in nodes)
    return sum(int(each.moved.sum()) for each in moves)


def _onward(instance: Instance, node: int, wanted: Bools) -> tuple[int, ...]:
    """A node, and those that follow from it through `wanted` nodes."""
    inside = {node: None}
    for later, parent in enumerate(instance.parent[node + 1 :].tolist(), node + 1):
        if parent in inside and wanted[later]:
            inside[later] = None
    return tuple(inside)


def _reversals(origins: Ints, targets: Ints, locations: int) -> Iterator[Ints]:
    """Permutations that take back all of some moves, a cycle, the start of a chain, or a single move."""
    onward = {old: new for old, new in zip(origins.tolist(), targets.tolist(), strict=True) if old != new}
    left, chains = dict(onward), []
    for start in [*(set(onward) - set(onward.values())), *onward]:
        chain = [start]
        while chain[-1] in left:
            chain.append(left.pop(chain[-1]))
        if len(chain) > 1:
            chains.append(chain[:-1] if chain[-1] == start else chain)

    def rotated(*rounds: list[int]) -> Ints:
        image = np.arange(locations)
        for each in rounds:
            image[each] = np.roll(each, 1)
        return image

    if len(chains) > 1:
        yield rotated(*chains)
    for chain in chains:
        yield from (rotated(chain[:length]) for length in range(len(chain), 2, -1))
    for pair in dict.fromkeys(tuple(sorted(move)) for move in onward.items()):
        yield rotated(list(pair))
