"""Plan one model where capacity, balance or a rule binds, or say why nothing fits."""

from typing import NamedTuple

import numpy as np

from stochlayout.lot_sizing.diving import dive, improve
from stochlayout.lot_sizing.feasibility import fit
from stochlayout.lot_sizing.master import Master
from stochlayout.lot_sizing.model import ProductionModel
from stochlayout.lot_sizing.parameters import PARAMETERS
from stochlayout.lot_sizing.path_milp import choose
from stochlayout.lot_sizing.problem import ProductionPlan
from stochlayout.routing.capacity import least_overload, shortage
from stochlayout.support.arrays import Floats
from stochlayout.support.errors import InfeasibleError
from stochlayout.support.run import Run


class Effort(NamedTuple):
    """How hard to try at each model."""

    exact: bool  # a model with few paths is solved exactly
    tries: int  # at improving on a dive
    pool: int = 0  # up to so many paths that the dives met, a MILP picks among them


def is_listed(model: ProductionModel, effort: Effort) -> bool:
    """Whether a model goes to the MILP with all of its paths."""
    return effort.exact and bool(
        ((model.most > 0) @ model.inputs.path_counts).sum() <= PARAMETERS.listed_paths
    )


def repair(model: ProductionModel, effort: Effort, run: Run) -> ProductionPlan:
    """The best plan found. It breaks the caps of `max_regret` only if none was found that keeps them."""
    master, inputs = Master(model), model.inputs
    capped = model.whole and inputs.instance.caps is not None
    found = []
    if is_listed(model, effort) and not run.expired():
        master.add_all()
        chosen, proven = choose(master, run.remaining() * PARAMETERS.exact_share, PARAMETERS.nodes, capped)
        if chosen is not None and proven:
            return master.production(chosen)
        found.append(chosen)
    values = dive(master)
    if master.cost(values) == np.inf:
        values = improve(master, values, PARAMETERS.rescues, run)
    if master.cost(values) == np.inf:
        values = _rescue(master)
    found.append(values := improve(master, values, effort.tries, run))
    if capped and model.problem.past_caps(master.production(values).routings).size:
        found.append(choose(master, np.inf, PARAMETERS.nodes, capped).values)
    elif effort.tries and inputs.charged and len(master.cell) <= effort.pool and not run.expired():
        found.append(choose(master, run.remaining() * PARAMETERS.pool_share, 1, capped).values)

    def rank(values: Floats) -> tuple[bool, float]:
        return capped and model.problem.past_caps(master.production(values).routings).size > 0, master.cost(
            values
        )

    return master.production(min((each for each in found if each is not None), key=rank))


def _rescue(master: Master) -> Floats:
    paths, proven = fit(master.model, master.inputs.limit)
    if paths is not None:
        numbers = master.add(*paths)
        values = master.polished(np.isin(np.arange(len(master.cell)), numbers))
        if master.cost(values) < np.inf:
            return values
    raise InfeasibleError(_cause(master.model, proven and paths is None))


def _cause(model: ProductionModel, proven: bool) -> str:
    """Name the limit without which the model would fit."""
    inputs, data, instance = model.inputs, model.inputs.data, model.inputs.instance
    node, unlimited = int(model.nodes[0]), np.full(len(model.scale), np.inf)
    scenario = int(model.cells[0] - inputs.horizon.first[node])
    loose = ProductionModel(
        model.problem, model.cells[0], None if model.whole else model.need[0], balanced=False
    )
    if fit(loose, unlimited).paths is None:
        return _shortage(model)

    where = f" of period {instance.period[node] + 1} (node {instance.names[node]!r}, scenario {scenario + 1})"
    balance = f"a `workload_balance` of {data.plant.workload_balance:g}"
    sublots, ban = "`max_sublots`", "the ban on `splitting`"
    trials = {
        balance: (data.plant.workload_balance, model, unlimited),
        sublots: (np.isfinite(data.max_sublots).any(), loose, data.max_sublots),
        ban: (np.isinf(data.split_cost).any(), loose, np.where(np.isinf(data.split_cost), 1, unlimited)),
    }
    given = [name for name, (on, _, _) in trials.items() if on]
    alone = (
        name
        for name in given
        if len(given) > 1 and fit(*trials[name][1:], nodes=PARAMETERS.cause_nodes) == (None, True)
    )
    causes = next(alone, " together with ".join(given)) or "the capacities"
    if data.plant.rules.max_utilization:
        causes += " and the caps of `max_utilization`"
    demand = "the demand" + ("" if model.whole else where)
    opening = f"{demand} does not fit" if proven else f"no way was found to fit {demand}"
    return (
        f"{opening} the machines under {causes}{', even with stock' if model.whole else ''}. Loosen that, "
        "add capacity, or give the products a `subcontract_cost` as the price of lost demand."
    )


def _shortage(model: ProductionModel) -> str:
    """The message for the first cell that lacks capacity by itself."""
    inputs, instance = model.inputs, model.inputs.instance
    wanted = inputs.data.must_make(inputs.data.bill.net(model.need))
    short = (
        cell
        for cell, node in enumerate(model.nodes)
        if least_overload(inputs.data, instance.period[node], wanted[cell]).any()
    )
    cell = next(short, 0)
    node = int(model.nodes[cell])
    message = shortage(instance, node, int(model.cells[cell] - inputs.horizon.first[node]), wanted[cell])
    return (
        f"even with stock made ahead, capacity falls short. Without stock, {message}"
        if model.whole
        else message
    )
