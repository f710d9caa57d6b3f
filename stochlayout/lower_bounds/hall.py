"""What the geometry of a hall proves about travel.

Footprints keep any two centres some way apart. Only so much area lies near one copy. And two copies stay as
far apart as today until one of them pays for a move.
"""

import numpy as np

from stochlayout.lower_bounds.relaxation import Relaxation, total_bound
from stochlayout.model.floors.hall import Hall, hall_of
from stochlayout.model.floors.hall_data import gaps_by_axis
from stochlayout.model.floors.hall_keys import TOLERANCE
from stochlayout.model.instance import Instance
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.highs import Program

_LEEWAY = 8 * TOLERANCE  # by which a valid plan may undercut a distance
_INWARD = np.array([1, 1, -1, -1])
_MOST_PAIRS = 8000  # in all nodes, past which the moves from today's layout are left out


def extents(hall: Hall) -> tuple[Floats, Floats]:
    """For each copy, the least width and depth that it may have, and a box that it never leaves."""
    data, (owners, spots) = hall.data, hall.fixed
    sides = np.where((data.flexible | data.turns)[:, None], data.sides.min(axis=1)[:, None], data.sides)
    rooms = data.walls * _INWARD + data.clearance[:, None]
    for copy in np.flatnonzero(data.may_use.any(axis=1)):
        rooms[copy] = np.maximum(rooms[copy], (data.zones[data.may_use[copy]] * _INWARD).min(axis=0))
    for kind in np.unique(hall.kinds[owners]):
        own, copies = spots[hall.kinds[owners] == kind], hall.kinds == kind
        if len(own) == copies.sum():
            sides[copies], rooms[copies] = (own[:, 2:] - own[:, :2]).min(axis=0), (own * _INWARD).min(axis=0)
    return sides, rooms * _INWARD


def nearest_in(hall: Hall) -> Floats:
    """The least distance from each copy to each, in any valid layout."""
    data, strips = hall.data, hall.segments.strip
    sides, rooms = extents(hall)
    half = sides / 2
    centres = rooms + np.tile(half, 2) * _INWARD
    certain = gaps_by_axis(centres, centres).clip(0)
    beside = half[:, None] + half + np.maximum(data.clearance[:, None], data.clearance)[..., None]
    length = np.hypot if data.straight and not len(strips) else np.add
    nearest = length(np.maximum(certain, beside), certain[..., ::-1]).min(axis=2)
    if len(strips):  # every way leads out to a centre line, and in from one
        widths = (strips[:, 2:] - strips[:, :2])[np.arange(len(strips)), 1 - hall.segments.axis]
        stub = half.min(axis=1) + widths.min() / 2
        nearest = np.maximum(nearest, stub[:, None] + stub)
    return (nearest - _LEEWAY).clip(0) * ~np.eye(len(half), dtype=bool)


def furthest_in(hall: Hall) -> float:
    """A distance that no valid layout exceeds."""
    data, strips, ways = hall.data, hall.segments.strip, hall.segments.ways
    if not len(strips):
        return float(data.walls.sum())
    to_junction = (strips[:, 2:] - strips[:, :2]).sum(axis=1).max() + data.sides.max() + data.reach.max()
    return float(ways[np.isfinite(ways)].max() + 2 * to_junction)


def placing_bound(relaxed: Relaxation) -> float:
    """The better of two bounds that leave capacity out. `relaxed` has the hall's nearest distances."""
    instance = relaxed.instance
    lone = np.flatnonzero(relaxed.counts[relaxed.pool] == 1)
    pools, nearest = np.ix_(relaxed.pool[lone], relaxed.pool[lone]), relaxed.nearest[np.ix_(lone, lone)]
    constants, prices = map(np.array, zip(*map(relaxed.pairs, range(len(instance))), strict=True))
    least = total_bound(instance, constants + (prices * relaxed.gaps).sum(axis=(1, 2)))
    hall = hall_of(instance.data)
    crowding = [_crowding(hall, lone, (each + each.T)[pools], nearest) for each in prices]
    return least + max(float(instance.weight @ crowding), _staying_or_moving(relaxed, prices))


def _crowding(hall: Hall, copies: Ints, prices: Floats, nearest: Floats) -> float:
    """What travel adds to the nearest distances, as the partners of a copy cannot all stand next to it.

    Any set of partners covers an area, which lies nearest if it fills a diamond or a disc about the copy.
    That bounds the mean distance to their points, and each centre is nearer than its points by at most its
    `spread`. The prices are a sum of such sets: the partners with the most price for their area.
    """
    data, others = hall.data, ~np.eye(len(copies), dtype=bool)
    area, sides = data.padded_area[copies], data.sides[copies] + data.clearance[copies, None]
    if data.straight and not len(hall.segments.axis):
        factor, spread = 2 / 3 / np.pi**0.5, np.sqrt((sides**2).sum(axis=1) / 12)
        own = spread
    else:
        factor, spread, own = 2**0.5 / 3, sides.max(axis=1) / 4, sides.sum(axis=1) / 4
    density = prices * others / area
    order = np.argsort(-density, axis=1, kind="stable")
    covered, ranked, least = (np.take_along_axis(x, order, axis=1) for x in (area * others, density, nearest))
    moment = factor * (area[:, None] + covered.cumsum(axis=1)) ** 1.5 - (area * own)[:, None]
    excess = moment - (covered * (spread[order] + least + 2 * _LEEWAY)).cumsum(axis=1)
    return float((-np.diff(ranked, axis=1, append=0) * excess.clip(0)).sum() / 2)


def _staying_or_moving(relaxed: Relaxation, prices: Floats) -> float:
    """What travel and moves add to the nearest distances, by an LP over the pools that have moved so far."""
    instance, pool = relaxed.instance, relaxed.pool
    if instance.current is None:
        return 0.0
    data, hall = instance.data, hall_of(instance.data)
    today = np.full(relaxed.gaps.shape, np.inf)
    np.minimum.at(today, (pool[:, None], pool), hall.distances(instance.current))
    excess = (today - relaxed.gaps - _LEEWAY * len(instance)).clip(0)
    node, one, two = np.nonzero(prices * excess > 0)
    if not 0 < len(node) <= _MOST_PAIRS:
        return 0.0
    program, excess = Program(), excess[one, two]
    extra = program.columns(instance.weight[node] * prices[node, one, two])
    misplaced = any(key == "fixed_at" for key, _ in hall.breaches(data, instance.current))
    loose = np.bincount(pool, ~hall.pinned(instance.current) | misplaced) > 0
    # Along aisles, a short move may save a long way.
    ways = [(data.move_cost, excess), *([] if len(hall.segments.axis) else [(data.move_rate, 1.0)])]
    for price, saving in ways:
        cheapest = np.full(len(today), np.inf)
        np.minimum.at(cheapest, pool, price)
        so_far = _add_totals(program, instance, cheapest, np.where(loose, np.inf, 0))
        rows = program.rows(excess, np.inf)
        program.put(rows, extra, 1)
        for end in (one, two):
            program.put(rows, so_far[node, end], saving)
    return max(0.0, program.solve().bound * (1 - 1e-7))


def _add_totals(program: Program, instance: Instance, prices: Floats, most: Floats) -> Ints:
    """Columns for each node and pool, of an amount that only grows, and whose growth has a price."""
    weight, parents = instance.weight, instance.parent[1:]
    lasting = weight - np.bincount(parents, weight[1:], len(weight))
    lasting[np.abs(lasting) < 1e-12 * weight] = 0  # rounding would spoil the program's scaling
    totals = program.columns(lasting[:, None] * prices, most)
    rows = program.rows(0, np.inf, totals[1:].size)
    program.put(rows, totals[1:].ravel(), 1)
    program.put(rows, totals[parents].ravel(), -1)
    return totals
