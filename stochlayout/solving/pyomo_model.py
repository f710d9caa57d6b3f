"""`build_model`: the stochastic program as a Pyomo model that a user can read, change, write and solve."""

import logging
from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo

from stochlayout.model.instance import Instance
from stochlayout.model.placement import starting_layouts
from stochlayout.model.plant.plant import Plant
from stochlayout.model.scenarios.tree import Tree
from stochlayout.programs.building import require_size
from stochlayout.programs.extension import as_extension, named_layout
from stochlayout.programs.extensive_form import ExtensiveForm
from stochlayout.programs.hall.form import HallForm
from stochlayout.programs.hall.method import require_hall_program
from stochlayout.programs.start import left_out
from stochlayout.programs.structure import ModelStructure
from stochlayout.routing.capacity import require_capacity
from stochlayout.solving.choosing import choose
from stochlayout.solving.dispatch import with_caps
from stochlayout.solving.entry import instance_of
from stochlayout.support.arguments import require_a
from stochlayout.support.run import Run

_log = logging.getLogger(__name__)


def build_model(plant: Plant, tree: Tree, *, extend: Callable[[Any], Any] | None = None) -> pyo.ConcreteModel:
    """Build the extensive form that the method `milp` solves.

    The model is linear, so it leaves out empty travel and waiting. On bays it also leaves out the order
    within each bay. In a hall it has tangents in place of an area or a straight line, and counts empty travel
    if flows are forced. A warning is logged where the model is not exact.

    Args:
        plant: The plant.
        tree: The scenarios to plan on.
        extend: A function that adds constraints and a cost to each node, as for the method `milp`.

    Returns:
        A Pyomo model. Its one active objective, `cost`, is the expected total cost in the plant's money. Its
        variable `at[node, machine, location]` is 1 where a copy of the machine stands. In a hall it has
        `edge[node, label, side]` instead, where the sides are `left`, `bottom`, `right` and `top`.

    Raises:
        InputError: The tree does not fit the plant, the model is too large, or `extend` adds something that
            is not linear.
        InfeasibleError: The machines do not fit the floor, or the demand does not fit the machines.
    """
    require_a(Plant, plant)
    require_a(Tree, tree)
    instance, run, extension = instance_of(plant, tree, None, 0), Run(), as_extension(extend)
    choose(instance, "milp")
    start = starting_layouts(instance, run)
    require_capacity(instance)
    if plant.floor.hall:
        return _hall_model(instance, extend)
    instance, doubts = with_caps(instance, run, "milp")
    structure = ModelStructure(instance)
    require_size("milp", structure.variables())
    form = ExtensiveForm(structure, start, run, extension=extension)

    model = pyo.ConcreteModel(name="stochlayout")
    model.program = form.program
    (scaled,) = model.component_data_objects(pyo.Objective, active=True)
    scaled.deactivate()
    model.cost = pyo.Objective(expr=structure.unit * scaled.expr)
    inner = {
        (name, *key): variable
        for name, block in zip(instance.names, form.blocks, strict=True)
        for key, variable in named_layout(block, structure).items()
    }
    # Variables of its own, as the MPS writer refuses a `Reference`. They also give a written file its names.
    model.at = pyo.Var(
        list(inner),
        within=pyo.NonNegativeIntegers if structure.places.shared else pyo.Binary,
        bounds={key: variable.bounds for key, variable in inner.items()},
        initialize={key: variable.value for key, variable in inner.items()},
    )
    model.program.named = pyo.ConstraintList()
    for key, variable in inner.items():
        model.program.named.add(model.at[key] == variable)
    _warn_of(instance, {"the order within each bay": structure.places.shared})
    for doubt in doubts:
        _log.warning("%s", doubt)
    return model


def _hall_model(instance: Instance, extend: object) -> pyo.ConcreteModel:
    require_hall_program(instance, extend)
    form, model = HallForm(instance, Run()), pyo.ConcreteModel(name="stochlayout")
    model.program = program = form.program.model
    program.leeway = 0.0
    program.cost.deactivate()
    model.cost = pyo.Objective(expr=form.unit * program.cost.expr)
    inner = {
        (node, label, side): edge
        for node, placement in zip(instance.names, form.placements, strict=True)
        for label, edges in zip(form.hall.names, placement.edges, strict=True)
        for side, edge in zip(("left", "bottom", "right", "top"), edges, strict=True)
    }
    model.edge = pyo.Var(list(inner), bounds={key: edge.bounds for key, edge in inner.items()})
    for key, edge in inner.items():
        program.rows.add(model.edge[key] == edge)
    curved = form.hall.data.flexible.any() or form.distances[0].straight
    _warn_of(instance, {"the curve between two tangents of an area or a straight line": bool(curved)})
    return model


def _warn_of(instance: Instance, parts: dict[str, bool]) -> None:
    if names := [*left_out(instance).values(), *(name for name, has in parts.items() if has)]:
        _log.warning("The model leaves out %s. `evaluate` prices layouts in full.", " and ".join(names))
