"""Read the flows and the stock of a solved program, without the solver's noise."""

from typing import Any

import numpy as np

from stochlayout.model.flows import Routing
from stochlayout.programs.bands import Paths, trace_paths
from stochlayout.programs.extensive_form import ExtensiveForm
from stochlayout.programs.flows import FlowBlock
from stochlayout.programs.streams import Stream
from stochlayout.routing.arc_program import routing_of
from stochlayout.support.arrays import Floats, Ints

_NOISE = 1e-8  # of a share


def read_operation(form: ExtensiveForm, layouts: Ints) -> tuple[list[list[Routing]], Floats]:
    """The routings by node and scenario, and what each node (row) hands on of each product."""
    stock = np.zeros_like(form.structure.later)
    routings = []
    for node, parent in enumerate(form.instance.parent):
        for product, share in form.blocks[node].stock.items():
            stock[node, product] = _value(share) * form.structure.later[node, product]
        drawn = (stock[parent] if parent >= 0 else 0) - stock[node]
        needs = [form.instance.data.bill.net(each.units) - drawn for each in form.flows[node]]
        routings.append(
            [_routing(each, layouts[node], need) for each, need in zip(form.flows[node], needs, strict=True)]
        )
    return routings, stock


def _value(share: Any) -> float:
    return 0.0 if share is None or (share.value or 0) < _NOISE else min(1.0, share.value)


def _routing(flows: FlowBlock, where: Ints, needed: Floats) -> Routing:
    """The paths of a scenario, scaled so that they supply exactly what is needed, and its components."""
    structure = flows.structure
    copy_at = {spot: copy for copy, spot in enumerate(where.tolist())}
    rows: list[tuple[int, float, list[int]]] = []
    bought, bill = np.zeros(len(needed)), structure.data.bill
    for product in np.argsort(bill.level, kind="stable").tolist():
        if needed[product] <= 0:
            continue
        if structure.forced[product]:
            paths = [(1.0, tuple(where[structure.first[k]] for (k,) in structure.steps[product]))]
        else:
            paths = [path for stream in flows.streams.get(product, ()) for path in _paths(stream)]
        buying = _value(flows.bought.get(product))
        if total := buying + sum(share for share, _ in paths):
            factor = needed[product] / total
            bought[product] = factor * buying
            rows += [(product, factor * share, [copy_at[spot] for spot in path]) for share, path in paths]
            own = bill.assembly == product
            needed[bill.component[own]] += bill.units[own] * (needed[product] - bought[product])
    return routing_of(structure.data, rows, bought).merged()


def _paths(stream: Stream) -> Paths:
    first = {(-1, spot): sum(map(_value, here.values())) for spot, here in stream.steps[0].items()}
    steps = [first, *({arc: _value(share) for arc, share in arcs.items()} for arcs in stream.legs)]
    paths = trace_paths([{arc: share for arc, share in step.items() if share} for step in steps])
    return [(share * sum(first.values()), path) for share, path in paths]
