"""Benjaafar and Sheikhzadeh's program, indexed by location and extended to a tree: one subproblem of it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochlayout.programs import adapter
from stochlayout.programs.building import Terms, keep_time, linear
from stochlayout.programs.charts import add_chart
from stochlayout.programs.decomposition import ScenarioModel
from stochlayout.programs.equipment import add_equipment
from stochlayout.programs.extension import add_extension
from stochlayout.programs.flows import FlowBlock
from stochlayout.programs.layout import add_layout
from stochlayout.programs.relocation import Moves, add_relocation
from stochlayout.programs.spacing import add_adjacency, add_spacing
from stochlayout.programs.structure import ModelStructure
from stochlayout.support.arrays import Ints
from stochlayout.support.parallel.portable import Portable
from stochlayout.support.run import Run


@dataclass
class Account:
    """What a subproblem holds of a node, for rules that span several and for reading the solution."""

    moves: Moves = field(default_factory=lambda: Moves([], []))
    chart: Terms = field(default_factory=list)
    outlay: Terms = field(default_factory=list)  # on purchases
    flows: list[FlowBlock] = field(default_factory=list)


def build_subproblem(
    structure: ModelStructure,
    subproblem: ScenarioModel,
    start: Ints,
    run: Run,
    extension: Portable | None = None,
) -> adapter.Model:
    """A scenario for mpi-sppy, with a block `node[n]` for each node, and its cost in `structure.unit`."""
    model, stages = build_path(structure, subproblem, start, run, extension)
    adapter.attach(model, subproblem.probability, stages)
    return model


def build_path(
    structure: ModelStructure,
    subproblem: ScenarioModel,
    start: Ints,
    run: Run,
    extension: Portable | None = None,
) -> tuple[adapter.Model, list[tuple[str, float, Any]]]:
    """The same without mpi-sppy, whose import starts MPI; and the stages that it would be told of."""
    model = pyo.ConcreteModel()
    model.node = pyo.Block([stage.node for stage in subproblem.stages])
    cost: Terms = []
    constant, before, stages = 0.0, None, []
    added = []

    def charge(weight: float, terms: Terms) -> None:
        cost.extend((weight * price / structure.unit, variable) for price, variable in terms if price)

    for stage in subproblem.stages:
        keep_time(run)
        node, block = stage.node, model.node[stage.node]
        account = block.account = Account()
        add_layout(block, structure, start[node])
        holding = _add_stock(block, structure, node)
        if stage.weight is not None:
            owning, account.outlay, bought = add_equipment(block, before, structure)
            account.moves = add_relocation(block, before, structure, bought)
            account.chart = add_chart(block, structure, structure.chart(node), run)
            charge(stage.weight, [*account.moves.money, *account.chart, *holding, *owning])
            constant += stage.weight * structure.fixed_cost(node)
            if not structure.places.shared:
                add_spacing(block, structure)
                charge(stage.weight, add_adjacency(block, structure))
            if extension:
                added.append(
                    float(stage.weight / structure.unit)
                    * add_extension(extension, block, before, structure, node)
                )
        block.demand = pyo.Block(range(len(stage.demands)))
        for number, (weight, units) in enumerate(stage.demands):
            account.flows.append(flows := FlowBlock(block.demand[number], block, structure, node, units))
            flows.build(before, run)
            charge(weight, flows.travel + flows.supply)
        shared = pyo.Reference([*block.at.values(), *block.stock.values()]) if holding else block.at
        stages.append((stage.name, float(structure.instance.branch_probability[node]), shared))
        before = block

    model.cost = pyo.Objective(expr=sum(added, linear(cost, float(constant) / structure.unit)))
    return model, stages


def _add_stock(block: adapter.Model, structure: ModelStructure, node: int) -> Terms:
    """The cost of `block.stock[product]`: what is handed on, as a share of the most that can be."""
    later = structure.later[node]
    block.stock = pyo.Var(np.flatnonzero(later).tolist(), bounds=(0, 1))
    return [(later[each] * structure.data.holding_cost[each], share) for each, share in block.stock.items()]
