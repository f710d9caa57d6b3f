"""Say why a program has no solution, by dropping the plant's rules in turn."""

from collections.abc import Callable

from stochlayout.model.instance import Instance
from stochlayout.programs.places import places_of
from stochlayout.search.conflict import conflicting
from stochlayout.support.errors import InfeasibleError
from stochlayout.support.wording import listed


def explain(instance: Instance, infeasible: Callable[[Instance], bool], together: bool) -> InfeasibleError:
    """Name limits that cannot be met together. Given time, none of them can be spared from the conflict."""
    names = conflicting(instance, infeasible)
    option = " with each type kept together" if together else ""
    if len(names) > 1:
        return InfeasibleError(
            f"{listed(names)} cannot be met together{option}. Loosen or remove one of them."
        )
    if names:
        return InfeasibleError(
            f"no plan for this floor and demand{option} meets {names[0]}. Loosen or remove it."
        )
    if not instance.data.plant.floor.hall and places_of(instance.data).shared:
        return InfeasibleError(
            f"no plan fits the machines into the bays{option} and meets the demand of every scenario. "
            "Lengthen a bay, or add capacity or a `subcontract_cost`."
        )
    return InfeasibleError(
        "no plan meets the demand of every scenario, even with stock made ahead. "
        "Add capacity or a `subcontract_cost`."
    )
