"""The bound on waiting stays below the simulation, and the plan says which terms are proven."""

import numpy as np
import pytest

import stochlayout as sl
from stochlayout.analysis.standing import standing
from stochlayout.enumeration.empty_costs import EmptyTravelCosts
from stochlayout.model.placement import first_layout
from support import instance_of


def busy_plant(routes, copies, load):
    return sl.Plant(
        period_length=200,
        floor={"grid": {"rows": 1, "columns": sum(copies)}},
        machines=[{"name": name, "count": count} for name, count in zip("ab", copies, strict=True)],
        products=[
            {"name": f"p{n}", "route": route, "demand": 200 * load / len(routes)}
            for n, route in enumerate(routes)
        ],
        costs={"loaded": 1e-6, "waiting": 1},
        transport={"speed": 50},
    )


@pytest.mark.parametrize(
    ("routes", "copies", "load", "share"),
    [
        ([[{"a": 1}]], (1, 1), 0.75, 0.8),  # the M/M/1 queue itself, where the bound is closest
        ([["b", {"a": 1}]], (2, 1), 1.6, 0.5),
        ([[{"a": 1}, {"b": 1}]], (1, 1), 0.95, 0.2),
        ([[{"a": 1}, {"b": 0.5}, {"a": 0.2}], [{"b": 1}, {"a": 1.2}]], (1, 1), 0.8, 0.05),
    ],
)
def test_the_bound_is_a_fair_part_of_the_simulated_waiting(routes, copies, load, share):
    plant = busy_plant(routes, copies, load)
    instance = instance_of(plant.to_dict(), sl.sample_tree(plant).to_dict())
    layout = first_layout(instance.data)
    bound = EmptyTravelCosts(instance).with_waiting().bound(2, 0, np.array([layout]))[0]
    waiting = sl.evaluate(plant, instance.data.named(layout)).cost.waiting
    assert share * waiting < bound < waiting


def test_the_plan_gives_both_bounds_and_names_the_provable_terms():
    plant = busy_plant([["b", {"a": 1}]], (2, 1), 1.6).replace(costs={"empty": 1, "waiting": 1})
    plan = sl.solve(plant, method="enumerate")
    least = plan.details["bound_without_waiting"]
    assert least <= plan.cost.total - plan.cost.waiting + 1e-6 < plan.lower_bound < plan.cost.total
    assert plan.status == "exhaustive"
    assert "terms that can be proven (loaded travel and empty travel)" in standing(plan).proven
