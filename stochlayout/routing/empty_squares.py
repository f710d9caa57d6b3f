"""Empty travel as a linear term and a few squares.

With `z` the drop-offs and pick-ups at each copy and `T` their trips, empty travel is a quadratic form in `z`,
over `T`. Routing can move `z / T` in only a few directions. Along the form's eigenvectors among those,

    empty cost = linear · z + Σ curvature[i] * (axes[i] · z)² / T

on any floor. On a grid with closed routes no curvature is positive, so the cost is concave.
"""

from typing import NamedTuple

import numpy as np

from stochlayout.model.problem_data import ProblemData
from stochlayout.routing.route_graph import route_graph
from stochlayout.support.arrays import Floats

_RANK = 1e-9  # a smaller share of the largest singular value is rounding


class Directions(NamedTuple):
    """For each scenario, `z / T` is its `centre` plus a combination of the columns of its `basis`."""

    centre: Floats
    basis: Floats  # orthonormal, and padded with zeros to one width


class Squares(NamedTuple):
    """The terms of the formula above, with a row for each pair of a layout and a scenario."""

    linear: Floats
    curvature: Floats
    axes: Floats


def directions(data: ProblemData, demand: Floats, charted: Floats) -> Directions:
    """Where routing can take the ends of the trips, on any layout. `charted` are those of the chart."""
    routes, graph, size, (step, product) = data.routes, route_graph(data), data.size, data.owners
    inward = data.step_table.trips[step]
    outward = np.roll(data.step_table.trips, -1)[step]
    ends = np.hstack([np.eye(size)[routes.copy] * trips[:, None] for trips in (inward, outward)])
    leader = routes.first_option[step]
    usual = np.eye(demand.shape[1])[product].T @ (ends * (leader == np.arange(len(step)))[:, None])
    stays, bought = graph.origin == graph.target, np.isfinite(data.subcontract_cost)
    # A unit may take another copy for a step, stay on its copy and so save a trip, or be bought in.
    changes = np.vstack([ends - ends[leader], np.tile(np.eye(size)[graph.target[stays]], 2), usual[bought]])
    owner = np.concatenate([product, graph.product[stays], np.flatnonzero(bought)])
    changes = changes / np.maximum(np.abs(changes).max(axis=1, keepdims=True), 1e-300)

    centre = demand @ usual + charted
    centre /= np.maximum(centre[:, :size].sum(axis=1, keepdims=True), 1e-300)
    shifts = changes - changes[:, :size].sum(axis=1)[:, None] * centre[:, None, :]
    _, lengths, basis = np.linalg.svd(shifts * (demand[:, owner] > 0)[:, :, None], full_matrices=False)
    real = lengths > _RANK * np.maximum(lengths[:, :1], 1)
    return Directions(centre, (basis * real[:, :, None])[:, : real.sum(axis=1).max()].transpose(0, 2, 1))


def squares(directions: Directions, priced: Floats) -> Squares:
    """The terms for each layout and each scenario in turn. `priced` is the cost of each empty run."""
    (centre, basis), size = directions, priced.shape[1]
    form = np.zeros((len(priced), 1, 2 * size, 2 * size))
    form[:, 0, :size, size:], form[:, 0, size:, :size] = priced / 2, priced.transpose(0, 2, 1) / 2
    curvature, turn = np.linalg.eigh(basis.transpose(0, 2, 1) @ form @ basis)
    curvature[np.abs(curvature) <= 1e-12 * priced.max()] = 0
    axes, slope = basis @ turn, form @ centre[:, :, None]
    linear = 2 * slope
    linear[:, :, :size] -= centre[:, None, :] @ slope
    axes[:, :, :size] -= centre[:, None, :] @ axes
    count, width = len(priced) * len(centre), basis.shape[2]
    return Squares(
        linear.reshape(count, 2 * size),
        curvature.reshape(count, width),
        axes.transpose(0, 1, 3, 2).reshape(count, width, 2 * size),
    )
