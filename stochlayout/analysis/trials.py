"""What the analyses share: their budget, and solving and pricing that are quick enough to repeat."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stochlayout.costs.operation import operate
from stochlayout.costs.price import price
from stochlayout.costs.waiting import COMMON, waiting_costs
from stochlayout.enumeration.listing import count_layouts
from stochlayout.files.plan_arrays import layouts_of
from stochlayout.model.instance import Instance, Proposal
from stochlayout.model.plan import Plan
from stochlayout.model.plant.plant import Plant
from stochlayout.model.problem_data import ProblemData
from stochlayout.solving.dispatch import solve_instance
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.run import Progress, Run, run_of

DEFAULT_SECONDS = 30.0
NO_TIME = "The time ran out. Allow more."
_ROUNDING = 1e-7  # costs that differ by a smaller share are equal
_LISTING_SECONDS = 1e-5  # that `enumerate` needs, at the least, for each layout and node


def budgeted(
    seed: int,
    time_limit: float | None,
    iterations: int | None,
    workers: int | None,
    progress: Callable[[Progress], None] | None,
) -> Run:
    """The run for these arguments, with the default time limit if they set no budget."""
    seconds = DEFAULT_SECONDS if time_limit is None and iterations is None else time_limit
    return run_of(seed, seconds, iterations, workers, progress)


def reseeded(run: Run, *stream: int) -> Run:
    """The run with a seed of its own, and with nobody watching."""
    return replace(run, seed=int(run.sequence(*stream).generate_state(1)[0]), progress=None)


def solved(instance: Instance, run: Run) -> Plan:
    """Solve by `auto`; or by `search`, where the time would go on listing the layouts."""
    hurried = count_layouts(instance.data) * len(instance) > run.remaining() / _LISTING_SECONDS
    return solve_instance(instance, run, "search" if hurried else "auto")


def priced(instance: Instance, layouts: Ints, name: str, run: Run) -> Plan:
    """The plan on these layouts, with `name` as its method."""
    return price(instance, Proposal(layouts), name, run)


def saving(cost: float, rival: float) -> float:
    """How much cheaper the rival is, or 0 if it is not."""
    return float(cost - rival) if cost - rival > _ROUNDING * abs(cost) else 0.0


def own_instance(plant: Plant, plan: Plan) -> Instance:
    """The plant on the plan's tree, without `max_regret`, whose caps say nothing of other demand."""
    layouts_of(ProblemData(plant), plan)  # so that the message speaks of the plan, and not of its tree
    own = Instance.build(ProblemData(plant), plan.tree)
    if plant.rules.max_regret is None:
        return own
    return own.variant(rules=plant.rules.to_dict() | {"max_regret": None})


def without_waiting(instance: Instance) -> Instance:
    """The same, with no price on waiting."""
    return (
        replace(instance, data=_free_waiting(instance.data))
        if instance.data.plant.costs.waiting
        else instance
    )


@lru_cache(maxsize=2)
def _free_waiting(data: ProblemData) -> ProblemData:
    return ProblemData(data.plant.replace(costs=data.plant.costs.to_dict() | {"waiting": 0}))


class ScenarioCosts(NamedTuple):
    """The expected `total`, and the cost of each scenario of each node with the node's own costs included."""

    total: float
    scenarios: list[Floats]


def bill(instance: Instance, layouts: Ints, run: Run, checked: bool = True) -> ScenarioCosts:
    """Price layouts, with waiting from a short simulation on random numbers that depend on the seed alone."""
    routings, stock = operate(instance, layouts, run)
    proposal = Proposal(layouts, routings, stock)
    plan = price(without_waiting(instance), proposal, "assess", run, flows=False, checked=checked)
    costs = [
        np.array([scenario.cost.total for scenario in node.scenarios])
        + node.cost.committed
        + waiting_costs(instance, number, layouts[number], routings[number], run, COMMON)
        for number, node in enumerate(plan.nodes)
    ]
    means = [chances @ each for chances, each in zip(instance.chances, costs, strict=True)]
    return ScenarioCosts(float(instance.weight @ means), costs)
