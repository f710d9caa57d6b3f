"""`Bays.distances` as a kernel, since the search asks for them after every sweep."""

import numpy as np

from stochlayout.model.floors.bays import Bays
from stochlayout.support.arrays import Floats, Ints, kernel


def bay_distances(floor: Bays, layouts: Ints) -> Floats:
    """For each layout, the distances from copy to copy."""
    mouths, layouts = floor.spine_weight * floor.position, np.ascontiguousarray(layouts, np.int64)
    return _distances(floor.area.astype(float), floor.stretch, mouths, layouts)


@kernel
def _distances(area: Floats, stretch: Floats, mouths: Floats, layouts: Ints) -> Floats:
    count, size = layouts.shape
    table, depth, bay = np.empty((count, size, size)), np.empty(size), np.empty(size, np.int64)
    for row in range(count):
        for one in range(size):
            bay[one], before = layouts[row, one] // size, area[one] / 2
            for two in range(size):
                before += area[two] * (bay[one] * size <= layouts[row, two] < layouts[row, one])
            depth[one] = before * stretch[bay[one]]
        for one in range(size):
            for two in range(size):
                around = depth[one] + abs(mouths[bay[one]] - mouths[bay[two]]) + depth[two]
                table[row, one, two] = abs(depth[one] - depth[two]) if bay[one] == bay[two] else around
    return table
