"""The cost terms of one scenario's flows, and the check that those flows can be run."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stochlayout.model.flows import Routing
from stochlayout.model.plan import Cost
from stochlayout.model.problem_data import ProblemData
from stochlayout.routing.network import Network
from stochlayout.routing.traffic import LOADED, SUPPLY, WORK, add_paths, chart_traffic, empty_distance
from stochlayout.support.arrays import Floats, Ints

_SLACK = 1e-6  # relative
_ROUNDING = 1e-11  # the share by which a copy that is just full may seem to work overtime


def traffic_of(net: Network, distance: Floats, chart: Floats, routing: Routing) -> Floats:
    """The traffic of a scenario."""
    traffic = chart_traffic(net, distance, chart)
    add_paths(net, distance, routing.product, routing.units, routing.paths, traffic)
    return traffic


def extra_copies(data: ProblemData, routing: Routing) -> Ints:
    """For each product, the copies in use beyond the first at each of its steps."""
    row, step = np.nonzero((routing.paths >= 0) & (routing.units > 0)[:, None])
    steps = data.routes.first_step[routing.product[row]] + step
    used = np.unique(steps * data.size + routing.paths[row, step]) // data.size
    repeated = used[1:][used[1:] == used[:-1]]
    products = np.searchsorted(data.routes.first_step, repeated, side="right") - 1
    return np.bincount(products, minlength=len(data.product_names))


class Balance(NamedTuple):
    """A *slot* is a capability that some route asks for, together with one copy that has it."""

    slot: Ints  # of each option of `ProblemData.routes`
    group: Ints  # of each slot: its capability, numbered in the order of first use


@lru_cache(maxsize=4)
def balance_of(data: ProblemData) -> Balance:
    """The slots among which `workload_balance` spreads the work."""
    numbers = {name: number for number, name in enumerate(dict.fromkeys(data.step_capability))}
    keys = np.array(
        [n * data.size + copy for name, n in numbers.items() for copy in data.able[name]], np.int64
    )
    asked = np.array([numbers[name] for name in data.step_capability], np.int64)[data.owners[0]]
    return Balance(np.searchsorted(keys, asked * data.size + data.routes.copy), keys // data.size)


def unbalanced(data: ProblemData, routing: Routing) -> list[str]:
    """The capabilities on which some copy does less than its share of the mean work."""
    (slot, group), routes = balance_of(data), data.routes
    row, step = np.nonzero(routing.paths >= 0)
    visits = (routes.first_step[routing.product[row]] + step) * data.size + routing.paths[row, step]
    option = np.searchsorted(data.owners[0] * data.size + routes.copy, visits)
    work = np.bincount(slot[option], routing.units[row] * routes.time[option], len(group))
    due = data.plant.workload_balance * (np.bincount(group, work) / np.bincount(group))[group]
    names = list(dict.fromkeys(data.step_capability))
    return [names[each] for each in np.unique(group[work < due * (1 - _SLACK) - _SLACK])]


def overtime_cost(data: ProblemData, period: int, work: Floats) -> float:
    """The price of what the copies work beyond their planned capacity."""
    capacity = data.capacity[period]
    return float(data.overtime_cost @ np.where(work > capacity * (1 + _ROUNDING), work - capacity, 0))


def flow_cost(data: ProblemData, period: int, distance: Floats, traffic: Floats, routing: Routing) -> Cost:
    """What a scenario's flows cost, but for waiting."""
    bought, splitting, activation = routing.bought > 0, 0.0, 0.0
    if data.split_cost.any():
        splitting = float(extra_copies(data, routing) @ np.nan_to_num(data.split_cost, posinf=0))
    if data.activation_cost.any():
        chart = data.chart(period)
        used = np.asarray(chart.any(axis=0) | chart.any(axis=1))
        paths = routing.paths[routing.units > 0]
        used[paths[paths >= 0]] = True
        activation = data.activation_cost[used].sum()
    return Cost(
        loaded=float(traffic[LOADED].sum()),
        empty=float(data.plant.costs.empty * empty_distance(distance, traffic)),
        production=float(traffic[SUPPLY].sum()),
        subcontracting=float(routing.bought[bought] @ data.subcontract_cost[bought]),
        setup=float(data.setup_cost[routing.product].sum()),
        splitting=splitting,
        activation=float(activation),
        overtime=overtime_cost(data, period, traffic[WORK]) if data.max_overtime.any() else 0.0,
    )


def flow_faults(
    data: ProblemData, period: int, needed: Floats, traffic: Floats, routing: Routing
) -> Iterator[str]:
    """Why these flows do not supply the `needed` units, and the components, within the plant's limits."""
    names, count = data.product_names, len(data.product_names)
    supplied = np.bincount(routing.product, routing.units, count) + routing.bought
    if data.bill:
        needed = needed + data.bill.used(routing.made)
    for product in np.flatnonzero(~np.isclose(supplied, needed, rtol=_SLACK, atol=_SLACK)):
        yield f"{supplied[product]:g} units of {names[product]!r} are supplied, of {needed[product]:g}"
    for copy in np.flatnonzero(traffic[WORK] > data.most_work[period] * (1 + _SLACK) + _SLACK):
        yield f"a copy of {data.machine_of(int(copy))!r} is loaded past its capacity"
    for product in np.flatnonzero(np.bincount(routing.product, minlength=count) > data.max_sublots):
        yield f"{names[product]!r} has too many sublots"
    if (banned := np.isinf(data.split_cost)).any():
        for product in np.flatnonzero(banned & (extra_copies(data, routing) > 0)):
            yield f"{names[product]!r} is split among copies"
    if data.plant.workload_balance and len(routing.units):
        for capability in unbalanced(data, routing):
            yield f"the work on {capability!r} breaks `workload_balance`"
