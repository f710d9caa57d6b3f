"""Close the doors and the gates of a building, so that its walls enclose its floor."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree

from stochlayout.files.drawings.entities import Stroke
from stochlayout.files.drawings.outlines import Shape, filled, grown, parts_of, segments_in
from stochlayout.files.drawings.parameters import TOLERANCES
from stochlayout.support.arrays import Floats

_GAP = TOLERANCES.gap


def closed_up(walls: Sequence[Stroke], ink: Shape) -> tuple[Shape, float]:
    """All within the `ink` of the walls, and the widest opening that had to be closed for that.

    A space counts only if it is wider than its opening. A yard between two wings is not.
    """
    building, widest = filled(ink), 0.0
    ends = segments_in(each.points for each in walls)
    bridges = np.concatenate([_straight_on(ends, building), _between_loose_ends(ends)])
    lengths = np.hypot(*(bridges[:, 1] - bridges[:, 0]).T)
    for width in TOLERANCES.doors:
        lines = shapely.linestrings(bridges[lengths <= width + _GAP])
        lines = lines[~shapely.covers(building, lines)]
        if not len(lines):
            continue
        whole, near = (
            filled(shapely.union_all([building, *grown(lines, _GAP / 2)])),
            grown(building, _GAP / 50),
        )
        spaces = []
        for space in parts_of(whole - building):
            if space.area >= TOLERANCES.least_room:
                sides = shapely.get_parts(shapely.line_merge(space.exterior - near))
                opening = float(shapely.length(sides).max(initial=0))
                if not space.buffer(-opening / 2 - TOLERANCES.wider_than_door / 2).is_empty:
                    spaces.append(space)
                    widest = max(widest, opening + _GAP)
        if spaces:
            building = filled(shapely.union_all([building, *grown(np.array(spaces, object), _GAP / 1e4)]))
    return building, widest


def _straight_on(ends: Floats, building: Shape) -> Floats:
    """From each end of a line that points into the open, straight on to the next wall."""
    tips, tails = ends.reshape(-1, 2), ends[:, ::-1].reshape(-1, 2)
    ahead = (tips - tails) / np.hypot(*(tips - tails).T)[:, None]
    free = ~shapely.contains_xy(building, tips + _GAP * ahead)
    tips, ahead = tips[free], ahead[free]
    starts = tips + _GAP * ahead
    rays = shapely.linestrings(np.stack([starts, starts + TOLERANCES.doors[-1] * ahead], axis=1))
    walls = grown(shapely.linestrings(ends), _GAP / 2)
    ray, wall = shapely.STRtree(walls).query(rays, "intersects")
    reach = np.full(len(rays), np.inf)
    np.fmin.at(reach, ray, shapely.distance(shapely.points(starts[ray]), rays[ray] & walls[wall]))
    hit = np.isfinite(reach)
    return np.stack([tips[hit], starts[hit] + (reach[hit, None] + _GAP / 2) * ahead[hit]], axis=1)


def _between_loose_ends(ends: Floats) -> Floats:
    """From each end that touches nothing to the nearest such end of another line, as at an open corner."""
    tips = ends.reshape(-1, 2)
    touching = shapely.STRtree(shapely.linestrings(ends)).query(shapely.points(tips), "dwithin", _GAP)[0]
    loose = np.flatnonzero(np.bincount(touching, minlength=len(tips)) == 1)
    if len(loose) < 2:
        return np.zeros((0, 2, 2))
    nearest = loose[KDTree(tips[loose]).query(tips[loose], [2, min(3, len(loose))])[1]]
    other = np.where(nearest[:, 0] // 2 == loose // 2, nearest[:, 1], nearest[:, 0])
    return np.stack([tips[loose], tips[other]], axis=1)
