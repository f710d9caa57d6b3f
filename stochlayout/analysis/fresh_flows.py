"""A plan's layouts with flows for fresh paths of demand, which its triggers have placed."""

from dataclasses import replace

import numpy as np

from stochlayout.analysis.futures import World
from stochlayout.analysis.policy import PlanPolicy
from stochlayout.analysis.trials import own_instance, without_waiting
from stochlayout.costs.operation import operate
from stochlayout.costs.price import price
from stochlayout.model.equipped import equipped
from stochlayout.model.instance import Instance, Proposal
from stochlayout.model.plan import Plan, ScenarioPlan
from stochlayout.model.plant.plant import Plant
from stochlayout.routing.levelling import level
from stochlayout.routing.levelling_effort import can_level
from stochlayout.support import limits
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.errors import InfeasibleError, InputError
from stochlayout.support.parallel import share
from stochlayout.support.run import Run


def on_fresh_demand(
    plant: Plant, plan: Plan, count: int, random: np.random.Generator, run: Run
) -> tuple[Plan, Ints] | None:
    """The plan with fresh scenarios; and the node and scenario of each period, for each path that fits.

    None where the plant does not describe the plan's tree, so that there is no fresh demand to follow.
    """
    world = World.build(own_instance(plant, plan), plan)
    if not (world.branches and world.policy.has_triggers):
        return None
    if count > (most := min(limits.SCENARIOS, limits.DEMAND_FIGURES // len(plant.products)) // plant.periods):
        raise InputError(f"{count} replications on fresh demand are past the limit of {most}. Use fewer.")
    run.report("Routing fresh demand")
    drawn, demand = world.sample(count, random)
    nodes = world.follow(world.policy, drawn, demand)
    visited, rows, found = np.unique(nodes).tolist(), np.zeros_like(nodes), list(plan.nodes)
    tasks = [(node, demand[nodes == node]) for node in visited]
    routed = share(_routed, (world.policy, replace(run, progress=None)), tasks, run.workers)
    for node, scenarios in zip(visited, routed, strict=True):
        fits = np.array([each is not None for each in scenarios])
        rows[nodes == node] = np.where(fits, fits.cumsum() - 1, -1)
        found[node] = replace(found[node], scenarios=tuple(filter(None, scenarios)))
    futures = np.stack([nodes, rows], axis=-1)[(rows >= 0).all(axis=1)]
    if len(futures) < 2:
        raise InfeasibleError(
            f"only {len(futures)} of {count} fresh paths of demand fit the machines. Add capacity, or give "
            "the products a `subcontract_cost` as the price of lost demand."
        )
    return replace(plan, nodes=tuple(found)), futures


def _routed(shared: tuple[PlanPolicy, Run], task: tuple[int, Floats]) -> list[ScenarioPlan | None]:
    (policy, run), (node, demand) = shared, task

    def flows(alone: Instance, layouts: Ints) -> tuple[ScenarioPlan, ...]:
        data, (routings, stock) = equipped(alone.data, layouts[0]), operate(alone, layouts, run)
        if can_level(data) and not data.plant.costs.waiting:  # as the plan's own flows are
            distance = data.geometry.distances(layouts[0])
            routings = [[level(data, int(alone.period[0]), distance, each) for each in routings[0]]]
        return price(without_waiting(alone), Proposal(layouts, routings, stock), "", run).nodes[0].scenarios

    return policy.on_each(node, policy.need(node, demand), flows)
