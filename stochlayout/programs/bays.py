"""Castillo and Peters's two stages: from the program's assignment to bays, to layouts and their flows."""

import numpy as np
import pyomo.environ as pyo

from stochlayout.costs.operation import operate
from stochlayout.costs.running import partial_travel
from stochlayout.model.instance import Proposal
from stochlayout.model.problem_data import ProblemData
from stochlayout.programs.adapter import SolverResult
from stochlayout.programs.building import linear
from stochlayout.programs.extensive_form import ExtensiveForm
from stochlayout.support.arrays import Ints
from stochlayout.support.errors import InfeasibleError
from stochlayout.support.run import Run

_NOTE = "The program assigns the machines to bays. Their order within the bays is chosen afterwards."


def arrange(
    form: ExtensiveForm, outcome: SolverResult, run: Run, *, solver: str, gap: float, together: bool
) -> Proposal:
    """Order the bays of a solved program, and report the plan's travel along the spine with a bound on it."""
    from stochlayout.lower_bounds.by_floor import lower_bound
    from stochlayout.search.bays.ordering import order_bays

    instance, assigned = form.instance, form.places()
    bound = _spine_bound(form, outcome, run.portion(0.4), solver, gap)
    layouts = order_bays(instance, run.portion(0.8), assigned)
    if together and scattered(instance.data, layouts):
        raise InfeasibleError(
            "no order within the bays was found that keeps the rules with each type in one bay. "
            "Remove the option 'together', or loosen a rule."
        )
    routings, stock = operate(instance, layouts, run)
    housed = layouts // instance.data.size
    travel = partial_travel(instance, layouts, routings)["spine_travel"]
    notes = [_NOTE]
    if together:
        notes.append("Each type is kept in one bay, and `spine_bound` holds only for plans that do so.")
    order = instance.data.kind * len(form.structure.places.travel)  # like copies may have changed places
    if not np.array_equal(np.sort(order + housed), np.sort(order + assigned)):
        notes.append("No order of that assignment was found that keeps the rules, so machines changed bays.")
    details = {"spine_bound": None if bound is None else min(bound, travel)}
    least = lower_bound(instance)  # unlike the program's, this bound knows the order within a bay
    return Proposal(layouts, routings, stock, lower_bound=least, details=details, notes=tuple(notes))


def scattered(data: ProblemData, layouts: Ints) -> bool:
    """Whether the copies of some type stand in different bays."""
    return bool(np.diff(layouts // data.size)[:, np.diff(data.kind) == 0].any())


def _spine_bound(
    form: ExtensiveForm, outcome: SolverResult, run: Run, solver: str, gap: float
) -> float | None:
    """No plan travels less along the spine. Where other costs compete, that takes a solve of its own."""
    structure, plant, nodes = form.structure, form.instance.data.plant, range(len(form.instance))
    rate, weight = form.instance.data.trip_cost * plant.floor.spine_weight, form.instance.weight
    if not rate:
        return 0.0
    fixed = float(weight @ [structure.fixed_cost(node) for node in nodes])
    others = (term for node in nodes for term in form.supply(node) + form.blocks[node].account.moves.money)
    if structure.later.any() or any(price for price, _ in others):
        terms = [
            (weight[node] * price / structure.unit, x) for node in nodes for price, x in form.travel(node)
        ]
        for objective in form.program.component_data_objects(pyo.Objective, active=True):
            objective.expr = linear(terms)
        outcome, fixed = form.minimise(run, "Bounding the travel between bays", solver=solver, gap=gap), 0.0
    return None if outcome.bound is None else max(0.0, (outcome.bound * structure.unit - fixed) / rate)
