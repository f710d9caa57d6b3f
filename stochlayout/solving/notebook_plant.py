"""The plant that a plan carries along, so that a notebook can draw it."""

from stochlayout.model.plan import Plan
from stochlayout.model.plant.plant import Plant


def with_plant(plan: Plan, plant: Plant) -> Plan:
    """Let a notebook draw a plan on its floor. The plant is no field, so copies and files leave it out.

    Args:
        plan: A plan that was just made.
        plant: The plant that it was made for.

    Returns:
        The same plan.
    """
    vars(plan)["_plant"] = plant
    return plan
