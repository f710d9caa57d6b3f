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
    if structure.variables() < START.least_variables or not (found := short_search(structure.instance, run)):
        return None
    if structure.planned:
        return replace(found, details={})
    return Proposal(found.layouts, lower_bound=found.lower_bound)  # pricing routes these under all costs


def short_search(instance: Instance, run: Run) -> Proposal | None:
    """The same for any instance, with the search's own flows."""
    if run.expired():
        return None
    from stochlayout.search.method import search

    try:
        return search(
            _linear(instance), replace(run.portion(START.share), iterations=START.runs, keeper=None)
        )
    except InfeasibleError:  # which proves nothing
        return None


def cheaper(instance: Instance, solved: Proposal, searched: Proposal, run: Run) -> Proposal:
    """The better of the two for the program's own costs. A solver that stops early can lose its start."""
    return min(solved, searched, key=lambda each: linear_cost(instance, each, run))


def linear_cost(instance: Instance, proposal: Proposal, run: Run) -> float:
    """The total cost, but for what the program leaves out."""
    return price(_linear(instance), proposal, "milp", run, flows=False).cost.total


def left_out(instance: Instance) -> dict[str, str]:
    """The keys of the plant's `costs` that are not linear, and their names."""
    data, costs = instance.data, instance.data.plant.costs
    empty = costs.empty and not (data.plant.floor.hall and data.forced)
    return ({"empty": "empty travel"} if empty else {}) | ({"waiting": "waiting"} if costs.waiting else {})


def _linear(instance: Instance) -> Instance:
    if not (keys := left_out(instance)):
        return instance
    return instance.variant(costs=instance.data.plant.costs.model_dump() | dict.fromkeys(keys, 0))
