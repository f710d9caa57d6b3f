"""Route a scenario for loaded travel, then reprice by the empty travel and waiting that the flows cause.

Each round solves the routing LP under the marginal costs of the present flows, and mixes its answer in as
far as that lowers the full cost (Frank and Wolfe's method). Mixing is what spreads the load among copies.
"""

from typing import NamedTuple

import numpy as np

from stochlayout.routing.basis import BUY, Basis, new_basis
from stochlayout.routing.network import Network
from stochlayout.routing.simplex import solve_paths
from stochlayout.routing.traffic import ROWS, SUPPLY, add_paths, set_margins, traffic_cost
from stochlayout.support.arrays import Floats, Ints, inplace_kernel, jitable


class RoutingWorkspace(NamedTuple):
    """Room to route one scenario. It holds the flows afterwards, as the fields of a `Routing`."""

    basis: Basis
    product: Ints
    units: Floats
    paths: Ints
    bought: Floats  # two rows: of the flows, and of the latest LP
    traffic: Floats  # three layers: of the flows, of the latest LP, and of a mix of the two
    trip_penalty: Floats
    dual_price: Floats


def rounds_for(net: Network) -> int:
    """How often it is worth repricing."""
    return 12 if net.waiting_price else 6 if net.empty_price else 0


@jitable
def new_workspace(net: Network, rounds: int) -> RoutingWorkspace:
    """Room for so many rounds of repricing."""
    copies, products = len(net.servers), len(net.unit_cost)
    rows = (net.rows + products) * (rounds + 1)
    return RoutingWorkspace(
        new_basis(net),
        np.empty(rows, np.int64),
        np.empty(rows),
        np.empty((rows, net.longest), np.int64),
        np.empty((2, products)),
        np.empty((3, ROWS, copies)),
        np.empty((copies, copies)),
        np.empty(copies),
    )


@inplace_kernel
def _append_solution(net: Network, demand: Floats, workspace: RoutingWorkspace, rows: int) -> int:
    """Append the paths of the basis after `rows`, and return the new number of rows."""
    basis = workspace.basis
    for product in range(len(demand)):
        workspace.bought[1, product] = 0.0
    for column in range(len(basis.owner)):
        product = basis.owner[column]
        if product < 0 or product >= len(demand) or basis.share[column] < 1e-12 or demand[product] <= 0:
            continue
        units = basis.share[column] * demand[product]
        steps = net.first_step[product + 1] - net.first_step[product]
        if basis.path[column, 0] >= 0:
            workspace.product[rows], workspace.units[rows] = product, units
            for step in range(net.longest):
                workspace.paths[rows, step] = net.copy[basis.path[column, step]] if step < steps else -1
            rows += 1
        elif basis.path[column, 0] == BUY:
            workspace.bought[1, product] += units
    return rows


@inplace_kernel
def mix(first: Floats, second: Floats, share: float, into: Floats) -> None:
    """Set `into` to this `share` of `second` and the rest of `first`."""
    for row in range(first.shape[0]):
        for column in range(first.shape[1]):
            old = (1 - share) * first[row, column] if share < 1 else 0.0
            into[row, column] = old + share * second[row, column]


@inplace_kernel
def route(
    net: Network,
    distance: Floats,
    base: Floats,
    capacity: Floats,
    demand: Floats,
    rounds: int,
    workspace: RoutingWorkspace,
    warm: bool,
) -> tuple[float, float, int]:
    """Route one scenario's gross demand on top of the `base` traffic, into `workspace`.

    With `warm`, the workspace holds this scenario's flows on a similar layout, which price the first LP.
    Returns the cost, with waiting estimated; the LP's bound, which without `warm` holds for the supply,
    overtime and loaded travel of the products; and the number of paths. The bound is NaN if the LP failed.
    """
    held, latest, trial = workspace.traffic[0], workspace.traffic[1], workspace.traffic[2]
    cost, bound, rows = np.inf, 0.0, 0
    for turn in range(rounds + 1):
        resume = warm or turn > 0
        if resume and (net.empty_price > 0 or net.waiting_price > 0):
            set_margins(net, distance, held, workspace.trip_penalty, workspace.dual_price)
        else:
            for origin in range(len(capacity)):
                workspace.dual_price[origin] = 0.0
                for target in range(len(capacity)):
                    workspace.trip_penalty[origin, target] = 0.0
        proven = solve_paths(
            net,
            distance,
            workspace.trip_penalty,
            workspace.dual_price,
            capacity,
            demand,
            workspace.basis,
            resume,
        )
        if turn == 0:
            bound = proven
        if np.isnan(proven):
            break
        end = _append_solution(net, demand, workspace, rows)
        mix(base, base, 1.0, latest)
        add_paths(
            net,
            distance,
            workspace.product[rows:end],
            workspace.units[rows:end],
            workspace.paths[rows:end],
            latest,
        )
        for product in range(len(demand)):
            if workspace.bought[1, product] > 0:
                latest[SUPPLY, 0] += workspace.bought[1, product] * net.subcontract_cost[product]

        best_share, share = 0.0, 1.0
        for _ in range(8 if turn else 1):
            mix(held, latest, share, trial)
            mixed = traffic_cost(net, distance, capacity, trial)
            if mixed < cost * (1 - 1e-7):
                cost, best_share = mixed, share
            elif best_share > 0:
                break
            share /= 2
        if best_share == 0:
            break
        mix(held, latest, best_share, held)
        mix(workspace.bought[:1], workspace.bought[1:], best_share, workspace.bought[:1])
        for row in range(end):
            workspace.units[row] *= best_share if row >= rows else 1 - best_share
        rows = end
    return cost, bound, rows
