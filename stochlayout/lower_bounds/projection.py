"""The projection bound of Hadley, Rendl and Wolkowicz, for copies that have no rival for their work.

A permutation matrix is orthogonal, and its rows and columns sum to 1. What the sums decide is a linear
assignment. The rest is least where the eigenvalues of flows and distances are paired in opposite order.
"""

import numpy as np

from stochlayout.support.arrays import Bools, Floats


def projection_bound(weights: Floats, allowed: Bools, travel: Floats) -> float:
    """A bound on weight times distance, where each copy (row of `allowed`) takes a location of its own."""
    from scipy.optimize import linear_sum_assignment

    placed = allowed.sum(axis=1) == 1
    spots, loose = allowed[placed].argmax(axis=1), ~placed
    free = np.setdiff1d(np.arange(len(travel)), spots)
    bound, size = float((weights[placed][:, placed] * travel[spots][:, spots]).sum()), len(free)
    if not loose.any():
        return bound
    linear = (
        weights[loose][:, placed] @ travel[free][:, spots].T
        + weights[placed][:, loose].T @ travel[spots][:, free]
        + np.outer(weights.diagonal()[loose], travel.diagonal()[free])
    )
    # A spare location holds a copy without flows.
    flows, distances = np.pad(weights[loose][:, loose], (0, size - len(linear))), travel[free][:, free]
    np.fill_diagonal(flows, 0)
    np.fill_diagonal(distances, 0)
    for axis in (0, 1):
        linear += np.outer(flows.sum(axis=axis)[: len(linear)], distances.sum(axis=axis)) / size
    linear[~allowed[loose][:, free]] = np.inf
    bound += linear[linear_sum_assignment(linear)].sum() - flows.sum() * distances.sum() / size**2

    flows, distances = _centred(flows), _centred(distances)
    bound += _eigenvalues(flows) @ _eigenvalues(distances)[::-1]
    one_way = [(each - each.T) / 2 for each in (flows, distances)]
    if all(each.any() for each in one_way):  # by von Neumann's trace inequality
        bound -= np.prod([np.linalg.svd(each, compute_uv=False) for each in one_way], axis=0).sum()
    return float(bound)


def _centred(matrix: Floats) -> Floats:
    """The matrix on the vectors that sum to 0, in the basis that a Householder reflection gives them."""
    normal = np.ones(len(matrix))
    normal[0] += np.sqrt(len(matrix))
    basis = (np.eye(len(matrix)) - 2 * np.outer(normal, normal) / (normal @ normal))[:, 1:]
    centred = basis.T @ matrix @ basis
    return (centred + centred.T) / 2 if np.array_equal(matrix, matrix.T) else centred


def _eigenvalues(matrix: Floats) -> Floats:
    return np.asarray(np.linalg.eigvalsh((matrix + matrix.T) / 2), np.float64)
