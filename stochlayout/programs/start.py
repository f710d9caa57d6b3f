"""The plan of a short search, from which a program starts."""

from dataclasses import replace

from stochlayout.costs.price import price
from stochlayout.model.instance import Instance, Proposal
from stochlayout.programs.parameters import START
from stochlayout.programs.structure import ModelStructure
from stochlayout.support.errors import InfeasibleError
from stochlayout.support.run import Run


def searched_start(structure: ModelStructure, run: Run) -> Proposal | None:
    """A good plan for the program's own costs. None if the program is small, or the search finds no plan."""
    if structure.variables() < START.least_variables or run.expired():
        return None
    from stochlayout.search.method import search

    short = replace(run.portion(START.share), iterations=START.runs, keeper=None)
    try:
        found = search(_linear(structure.instance), short)
    except InfeasibleError:  # which proves nothing
        return None
    if structure.planned:
        return replace(found, details={})
    return Proposal(found.layouts, lower_bound=found.lower_bound)  # pricing routes these under all costs


def cheaper(instance: Instance, solved: Proposal, searched: Proposal, run: Run) -> Proposal:
    """The better of the two for the program's own costs. A solver that stops early can lose its start."""
    linear = _linear(instance)
    return min(solved, searched, key=lambda each: price(linear, each, "milp", run, flows=False).cost.total)


def _linear(instance: Instance) -> Instance:
    costs = instance.data.plant.costs
    if not (costs.empty or costs.waiting):
        return instance
    return instance.variant(costs=costs.model_dump() | {"empty": 0, "waiting": 0})
