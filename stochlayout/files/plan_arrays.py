"""A plan's names as the plant's numbers, or an error that says what does not fit."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from itertools import islice

import numpy as np

from stochlayout.model.flows import Arcs
from stochlayout.model.instance import Instance
from stochlayout.model.plan import Flow, Plan, ScenarioPlan
from stochlayout.model.problem_data import ProblemData
from stochlayout.support import limits
from stochlayout.support.arrays import Ints
from stochlayout.support.errors import InputError, Problem, suggest

_MISFIT = "the plan does not fit the plant"


def layouts_of(data: ProblemData, plan: Plan) -> Ints:
    """A row for each node of the plan: the location of each copy."""
    last = max((node.period for node in plan.nodes), default=0)
    if last != data.plant.periods:
        raise InputError(
            f"{_MISFIT}: it has {last} periods and the plant has {data.plant.periods}. "
            "Use a plan that was made for this plant."
        )
    for node in plan.nodes:
        if faults := list(islice(layout_faults(data, node.layout, node.placements), limits.PROBLEMS)):
            raise InputError(Problem(f"{_MISFIT}: in node {node.name!r}, {fault}") for fault in faults)
    return np.array([data.numbered(node.layout, node.placements) for node in plan.nodes], np.int64)


def layout_faults(
    data: ProblemData, layout: Mapping[str, str], placements: Collection[str] = ()
) -> Iterator[str]:
    """What keeps `{location: machine}` from holding each copy once."""
    for location in layout:
        if data.geometry.labelled:
            if location not in placements:
                yield f"{location!r} has no entry in `placements`. Give its x, y, width and depth."
        elif location not in data.geometry.index:
            yield f"the floor has no location {location!r}. {suggest(location, data.geometry.names)}"
    placed = Counter(layout.values())
    for name in placed:
        if name not in data.copies:
            yield f"the plant has no machine {name!r}. {suggest(name, data.machine_names)}"
    for machine in data.plant.machines:
        name, counts = machine.name, machine.counts
        if placed[name] not in counts:
            allowed = f"`min_count` and `max_count` allow {counts[0]} to {counts[-1]}"
            yield (
                f"{name!r} is placed {placed[name]} times and its "
                f"{allowed if machine.traded else f'`count` is {machine.count}'}."
            )


def arcs_of(data: ProblemData, where: Ints, scenario: ScenarioPlan) -> Arcs:
    """The flows of a scenario between the copies that stand at `where`, in good units, sorted by step."""
    products = {name: number for number, name in enumerate(data.product_names)}
    for name in (*scenario.demand, *scenario.subcontracted, *{flow.product for flow in scenario.flows}):
        if name not in products:
            raise InputError(f"{_MISFIT}: the plant has no product {name!r}. {suggest(name, products)}")
    copies: dict[str | None, int] = {at: copy for copy, at in enumerate(data.geometry.locations(where))}
    copies[None] = -1
    flows, routes = scenario.flows, data.routes
    rows = [
        (products[f.product], f.step - 1, copies.get(f.origin, -2), copies.get(f.target, -2)) for f in flows
    ]
    product, step, origin, target = np.array(rows, np.int64).reshape(-1, 4).T

    def refuse(wrong: np.ndarray, why: str) -> None:
        if wrong.any():
            raise InputError(f"{_MISFIT}: {_described(flows[int(wrong.argmax())])}, but {why}.")

    refuse((origin < -1) | (target < 0), "the layout has no machine there")
    refuse((step < 0) | (step >= np.diff(routes.first_step)[product]), "its route has no such step")
    refuse((origin < 0) != (step == 0), "step 1, and no other, comes from nowhere")
    owner = np.repeat(np.arange(len(routes.first_option) - 1), np.diff(routes.first_option))
    options, row = owner * data.size + routes.copy, (routes.first_step[product] + step) * data.size
    refuse(~np.isin(row + target, options), "the machine there cannot do that step")
    refuse(
        (step > 0) & ~np.isin(row - data.size + origin, options), "it cannot have done the step before there"
    )
    order = np.lexsort((target, origin, step, product))
    units = np.array([flow.units for flow in flows], float) / data.step_table.arrivals[row // data.size]
    return Arcs(product[order], step[order], origin[order], target[order], units[order])


def _described(flow: Flow) -> str:
    origin = "" if flow.origin is None else f" from {flow.origin!r}"
    return f"{flow.product!r} goes{origin} to {flow.target!r} for step {flow.step}"


def layouts_along(instance: Instance, plan: Plan) -> Ints:
    """The plan's layout for each node: by its name or, in a plan without branches, by its period."""
    layouts = layouts_of(instance.data, plan)
    if len(plan.nodes) == instance.data.plant.periods:
        return layouts[instance.period]
    rows = {(node.name, node.period): row for row, node in enumerate(plan.nodes)}
    wanted = list(zip(instance.names, (instance.period + 1).tolist(), strict=True))
    for name, period in wanted:
        if (name, period) not in rows:
            raise InputError(
                f"the plan does not fit the tree: it has no node {name!r} in period {period}. "
                "Use the tree that the plan was made on, or one with the same branches."
            )
    return layouts[[rows[each] for each in wanted]]
