"""Positions for a floor that is given only by its distances, or whose locations crowd each other."""

import numpy as np

from stochlayout.support.arrays import Floats


def schematic(travel: Floats) -> Floats:
    """A cell of a grid for each location: classical scaling of the distances, then the nearest free cells."""
    count = len(travel)
    if count <= 2:
        return np.column_stack([np.arange(count), np.zeros(count)])
    squares = ((travel + travel.T) / (2 * travel.max() or 1)) ** 2
    np.fill_diagonal(squares, 0)
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    points = vectors[:, :-3:-1] * np.sqrt(np.maximum(values[:-3:-1], 0))
    points *= np.where(points[0] > 0, -1, 1)  # the first location goes top left
    span = np.maximum(np.ptp(points, axis=0), 1e-9)
    if span[1] < 1e-4 * span[0] and count <= 16:
        columns, rows = count, 1
    else:
        cells = count * (1.7 if count <= 60 else 1.1)  # spare cells let clusters show
        columns = int(np.ceil(np.sqrt(cells * np.clip(span[0] / span[1], 1.2, 2))))
        rows = int(np.ceil(cells / columns))
    return _snapped((points - points.min(axis=0)) / span * (columns - 1, rows - 1), columns, rows)


def spaced(centres: Floats) -> tuple[Floats, float]:
    """Points moved to the nearest free cells of a grid that has room for them all, and the size of a cell."""
    low, span = centres.min(axis=0), np.ptp(centres, axis=0)
    size = float(span.max()) / 14
    while (shape := np.ceil(span / size).astype(int) + 1).prod() < 1.5 * len(centres):
        size *= 0.9
    return low + size * _snapped((centres - low) / size, *shape), size


def _snapped(points: Floats, columns: int, rows: int) -> Floats:
    from scipy.optimize import linear_sum_assignment

    grid = np.indices((columns, rows)).reshape(2, -1).T.astype(float)
    apart = (points[:, :1] - grid[:, 0]) ** 2 + (points[:, 1:] - grid[:, 1]) ** 2
    return grid[linear_sum_assignment(apart)[1]]
