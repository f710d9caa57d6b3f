"""Simulate a whole plan, across its periods."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stochlayout.files.plan_arrays import arcs_of, layouts_of
from stochlayout.model.floors.geometry import ABSENT
from stochlayout.model.plan import NodePlan, Plan
from stochlayout.model.plant.plant import Plant
from stochlayout.model.problem_data import ProblemData
from stochlayout.simulation.engine import BUSY
from stochlayout.simulation.queueing_system import QueueingSystem, require_short
from stochlayout.simulation.results import Simulation, measure
from stochlayout.simulation.unit_routes import UnitRoutes, in_sequence, unit_routes, workload
from stochlayout.support import limits
from stochlayout.support.arrays import Array, Floats, Ints
from stochlayout.support.errors import InputError
from stochlayout.support.parallel import cores, share
from stochlayout.support.run import Progress

DEFAULT_REPLICATIONS = 100
_STEPS_BETWEEN_REPORTS = 1e7


class _Replications(NamedTuple):
    model: QueueingSystem
    networks: dict[tuple[int, int], UnitRoutes]  # by node and scenario
    layout: Ints  # the number of each node's layout
    futures: Ints  # for each replication and simulated period: the node and the scenario
    seeds: Array


def require_few(plant: Plant, replications: int) -> None:
    """Refuse more replications than there is room to keep the figures of."""
    if replications > (most := limits.SIMULATED_FIGURES // (plant.periods * (BUSY + plant.copies))):
        raise InputError(
            f"{replications} replications are past the limit of {most} for this plant. Use fewer."
        )


def replay(
    plant: Plant,
    plan: Plan,
    replications: int,
    warm_up: bool = True,
    seed: int = 0,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    futures: Ints | None = None,
) -> Simulation:
    """Simulate the plan's own scenarios.

    `futures` has a node and one of its scenarios for each replication and period. Without it, they are drawn.
    """
    require_few(plant, replications)
    data = ProblemData(plant)
    places = _follow_copies(data, plan)
    distinct, layout = np.unique(_with_leavers(data, plan, places), axis=0, return_inverse=True)
    model = QueueingSystem.build(data, np.array([data.geometry.distances(where) for where in distinct]))

    for_futures, for_events = np.random.SeedSequence(seed).spawn(2)
    if futures is None:
        futures = _futures(plan, np.random.default_rng(for_futures).random((replications, plant.periods, 2)))
    if warm_up:
        futures = futures[:, [0, *range(plant.periods), -1]]
    networks, steps = {}, 0.0
    drawn, counts = np.unique(futures.reshape(-1, 2), axis=0, return_counts=True)
    for (node, scenario), count in zip(drawn.tolist(), counts.tolist(), strict=True):
        arcs = arcs_of(data, places[node], plan.nodes[node].scenarios[scenario])
        chart = data.chart(period := plan.nodes[node].period - 1)
        networks[node, scenario] = unit_routes(data, arcs, chart, period)
        steps += workload(data, arcs, chart) * count / replications
    require_short(steps, replications)

    job = _Replications(
        model, networks, layout.ravel(), futures, for_events.generate_state(replications, np.uint64)
    )
    batch = (workers or cores()) * max(1, int(_STEPS_BETWEEN_REPORTS / (steps + 1e4)))
    tallies: list[Floats] = []
    for first in range(0, replications, batch):
        tallies += share(_replicate, job, range(replications)[first : first + batch], workers)
        if progress:
            progress(Progress("simulating", len(tallies) / replications))

    tally = np.array(tallies)[:, 1:-1] if warm_up else np.array(tallies)
    present = data.geometry.present(places)[futures[:, 1:-1, 0] if warm_up else futures[:, :, 0]]
    locations = _copy_names(data, plan, places)
    return Simulation(
        **vars(measure(data, locations, model.length, tally.mean(axis=1), present.mean(axis=1))),
        replications=replications,
        warm_up=bool(warm_up),
        seed=seed,
        periods=tuple(
            measure(data, locations, model.length, tally[:, t], present[:, t].astype(float))
            for t in range(plant.periods)
        ),
    )


def _replicate(job: _Replications, number: int) -> Floats:
    future = job.futures[number]
    network = in_sequence([job.networks[node, scenario] for node, scenario in future.tolist()])
    return job.model.replicate(network, job.layout[future[:, 0]], job.seeds[number])


def _follow_copies(data: ProblemData, plan: Plan) -> Ints:
    """The location of each copy in each node, numbered so that a copy, and so its queue, keeps its number."""
    places, index = layouts_of(data, plan).copy(), data.geometry.index
    if data.geometry.labelled:  # which numbers the copies by their labels
        return places
    number = {node.name: row for row, node in enumerate(plan.nodes)}
    for row, node in enumerate(plan.nodes):
        if node.parent is None:
            continue
        moved = {index.get(move.origin): index.get(move.target, -1) for move in node.moves}
        before = places[number[node.parent]].tolist()
        for copies in data.copies.values():
            vacant, unmatched = dict.fromkeys(at for at in places[row, copies].tolist() if at != ABSENT), []
            for copy in copies:
                if (place := moved.get(before[copy], before[copy])) in vacant:
                    places[row, copy] = place
                    del vacant[place]
                else:
                    unmatched.append(copy)
            places[row, unmatched] = [*vacant, *[ABSENT] * (len(unmatched) - len(vacant))]
    return places


def _with_leavers(data: ProblemData, plan: Plan, places: Ints) -> Ints:
    """The places, with each copy that was sold where it last stood. It finishes its queue there."""
    number, places = {node.name: row for row, node in enumerate(plan.nodes)}, places.copy()
    for row, node in enumerate(plan.nodes):
        if node.parent is not None:
            gone = ~data.geometry.present(places[row])
            places[row, gone] = places[number[node.parent], gone]
    return places


def _copy_names(data: ProblemData, plan: Plan, places: Ints) -> list[str]:
    """The location on which each copy starts; or, for one that comes later, where and when it first does."""
    names, first = data.geometry.locations(places[0]), data.geometry.present(places).argmax(axis=0)
    for copy in np.flatnonzero(first).tolist():
        location = data.geometry.locations(places[first[copy]])[copy]
        names[copy] = f"bought for {location} in node {plan.nodes[first[copy]].name}"
    return names


def _futures(plan: Plan, levels: Floats) -> Ints:
    """Turn two uniform numbers for each replication and period into a node and one of its scenarios."""
    futures = np.full(levels.shape, -1)
    children: dict[str | None, list[int]] = {}
    for row, node in enumerate(plan.nodes):
        children.setdefault(node.parent, []).append(row)
    futures[:, 0, 0], split = 0, {node.parent for node in plan.nodes if node.after is not None}
    for row, node in enumerate(plan.nodes):
        period = node.period - 1
        here = futures[:, period, 0] == row
        futures[here, period, 1] = _pick(
            [each.probability for each in node.scenarios], levels[here, period, 1]
        )
        following = children.get(node.name, [])
        for scenario in np.unique(futures[here, period, 1]).tolist() if following else ():
            given = here & (futures[:, period, 1] == scenario) if node.name in split else here
            chances = [_chance_after(node, scenario, plan.nodes[each]) for each in following]
            futures[given, period + 1, 0] = np.array(following)[_pick(chances, levels[given, period + 1, 0])]
            if node.name not in split:
                break
    return futures


def _chance_after(node: NodePlan, scenario: int, child: NodePlan) -> float:
    """The chance of a child, given the scenario of its parent."""
    if child.after is None:
        return child.probability
    leading = sum(node.scenarios[each].probability for each in child.after)
    return child.probability / leading if leading and scenario in child.after else 0.0


def _pick(chances: list[float], levels: Floats) -> Ints:
    return np.searchsorted(np.cumsum(chances)[:-1] / sum(chances), levels, side="right")
