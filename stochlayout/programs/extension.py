"""A user's own constraints and costs on the layouts: the option `extend` of `milp` and `hedging`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochlayout.model.instance import Proposal
from stochlayout.programs import adapter
from stochlayout.programs.building import linear
from stochlayout.programs.layout import add_layout, read_layout, standing
from stochlayout.programs.structure import ModelStructure
from stochlayout.support.arrays import Ints
from stochlayout.support.errors import InfeasibleError, InputError, suggest
from stochlayout.support.parallel.portable import Portable
from stochlayout.support.run import Run

_NOTE = (
    "The layouts keep the constraints of `extend`, and its cost is in `details` as `added_cost`. The plan's "
    "cost leaves that out, and has no bound, as other plans may ignore the extension."
)


class _ByName(dict[tuple[str, str], Any]):
    """By machine and location, with an error that names a key which is neither."""

    def __missing__(self, key: Any) -> Any:
        if isinstance(key, tuple) and len(key) == 2:
            for part, noun in enumerate(("machine", "location")):
                if key[part] not in (known := dict.fromkeys(each[part] for each in self)):
                    raise InputError(
                        f"`extend` asks for an unknown {noun}, {key[part]!r}. {suggest(key[part], known)}"
                    )
        raise InputError(f"`extend` asks for {key!r}. Give a machine and a location, as in at['saw', 'A1'].")


@dataclass(frozen=True, kw_only=True)
class NodeModel:
    """What the function `extend` is given, once for each node.

    Attributes:
        name: The name of the node in the tree.
        period: Its period, from 1.
        at: By machine and location, the binary variable that is 1 where a copy stands. On bays it is by
            machine and bay, and counts the copies.
        before: The same for the parent. At the root it holds today's layout as numbers, or is None.
        block: An empty Pyomo block, for the function's own constraints and variables.
    """

    name: str
    period: int
    at: dict[tuple[str, str], Any]
    before: dict[tuple[str, str], Any] | None
    block: Any


Extend = Callable[[NodeModel], Any]


def as_extension(extend: Extend | None) -> Portable | None:
    """The user's function, in a form that can go to other ranks."""
    if extend is not None and not callable(extend):
        raise InputError(f"`extend` is a {type(extend).__name__}. Give a function of one node.")
    return None if extend is None else Portable(extend, "the function `extend`")


def _by_name(structure: ModelStructure, value: Callable[[tuple[int, int]], Any]) -> _ByName:
    data, places = structure.data, structure.places.names
    machines = enumerate(data.machine_names)
    return _ByName({(m, place): value((k, spot)) for k, m in machines for spot, place in enumerate(places)})


def named_layout(block: adapter.Model, structure: ModelStructure) -> _ByName:
    """A variable for every machine and place. It is held at 0 where the machine may not stand."""
    if block.component("barred") is None:
        barred = [tuple(key) for key in np.argwhere(~structure.open).tolist()]
        block.barred = pyo.Var(barred, bounds=(0, 0), initialize=0)
    return _by_name(structure, lambda key: (block.at if structure.open[key] else block.barred)[key])


def add_extension(
    extension: Portable,
    block: adapter.Model,
    before: adapter.Model | None,
    structure: ModelStructure,
    node: int,
) -> Any:
    """Let the user's function add to a node's block. Returns its cost in money, if the node is reached."""
    instance, earlier = structure.instance, None
    if before is not None:
        earlier = named_layout(before, structure)
    elif instance.current is not None:
        earlier = _by_name(structure, standing(structure, instance.current).__getitem__)
    own = block.extension = pyo.Block(concrete=True)
    name, period = instance.names[node], int(instance.period[node]) + 1
    cost = extension(
        NodeModel(name=name, period=period, at=named_layout(block, structure), before=earlier, block=own)
    )
    for row in own.component_data_objects(pyo.Constraint, active=True):
        if row.body.polynomial_degree() not in (0, 1):
            raise InputError(
                f"in node {name!r}, the constraint {row.local_name!r} of `extend` is not linear. "
                "Rewrite it with variables of your own."
            )
    for objective in own.component_data_objects(pyo.Objective, active=True):
        raise InputError(f"`extend` adds the objective {objective.local_name!r}. Return the cost instead.")
    if cost is None or (isinstance(cost, Real) and not isinstance(cost, bool) and np.isfinite(float(cost))):
        return float(cost or 0)
    numeric = getattr(cost, "is_numeric_type", bool)()
    if not numeric or cost.polynomial_degree() not in (0, 1):
        raise InputError(
            f"in node {name!r}, `extend` returned {str(cost)[:80]}, which is not a linear cost. Return a "
            "linear expression or None, and put constraints on `node.block`."
        )
    return cost


class ExtensionProgram:
    """The layouts and the extension alone, without flows. It judges layouts that were found without it."""

    def __init__(self, structure: ModelStructure, extension: Portable, start: Ints, solver: str) -> None:
        self._structure, self._solver, instance = structure, solver, structure.instance
        model = self._model = pyo.ConcreteModel()
        model.node = pyo.Block(range(len(instance)))
        self._cost: Any = 0.0
        for node, parent in enumerate(instance.parent.tolist()):
            add_layout(model.node[node], structure, start[node])
            before = model.node[parent] if parent >= 0 else None
            self._cost += float(instance.weight[node]) * add_extension(
                extension, model.node[node], before, structure, node
            )
        model.cost = pyo.Objective(expr=0)

    def cost(self, layouts: Ints) -> float:
        """The least expected cost that the extension adds; infinite if the layouts break its constraints."""
        model, counts = self._model, [standing(self._structure, row) for row in layouts]
        model.cost.expr = self._cost
        held = [
            (variable, variable.bounds, copies[key])
            for block, copies in zip(model.node.values(), counts, strict=True)
            for key, variable in block.at.items()
        ]
        for variable, _, copies in held:
            variable.bounds, variable.value = (copies, copies), None
        found = adapter.minimise(model, Run(), "", solver=self._solver).found
        for variable, bounds, _ in held:
            variable.bounds = bounds
        return float(pyo.value(self._cost)) if found else np.inf

    def nearest(self, layouts: Ints, run: Run) -> Ints:
        """The layouts on locations that keep the constraints and differ least; these if the time runs out."""
        self._model.cost.expr = -self._taken(layouts)
        outcome = adapter.minimise(self._model, replace(run, progress=None), "", solver=self._solver)
        if outcome.infeasible:
            raise InfeasibleError("no layouts keep the constraints that `extend` adds. Loosen them.")
        if not outcome.found:
            return layouts
        return np.array([read_layout(block, self._structure) for block in self._model.node.values()])

    def accounted(self, proposal: Proposal) -> Proposal:
        """A method's result with the added cost, and without a bound, which would not hold for all plans."""
        if np.isinf(cost := self.cost(proposal.layouts)):
            raise InfeasibleError(
                "no plan was found that keeps the constraints of `extend` at a finite cost. Check that its "
                "variables have bounds, or allow more time."
            )
        details = {key: value for key, value in proposal.details.items() if key != "spine_bound"}
        return replace(
            proposal, lower_bound=None, details=details | {"added_cost": cost}, notes=(*proposal.notes, _NOTE)
        )

    def _taken(self, layouts: Ints) -> Any:
        blocks = zip(self._model.node.values(), layouts, strict=True)
        return linear(
            (1, block.at[key])
            for block, row in blocks
            for key in standing(self._structure, row)
            if key in block.at
        )
