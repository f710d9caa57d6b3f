"""The kernels of a hall: distances, the price of a relocation, and the nearest free place."""

import numpy as np

from stochlayout.model.floors.hall_aisles import Segments
from stochlayout.model.floors.hall_keys import TOLERANCE
from stochlayout.support.arrays import Floats, Ints, inline_kernel, inplace_kernel, kernel
from stochlayout.support.assignment import assign

# A *join* is where a copy is served on a centre line. Its columns are the segment, the way along it from its
# low end, the way from the copy's centre to the line, and the whole way out to each end and in from each.
SEGMENT, ALONG, STUB, OUT, IN, JOIN = 0, 1, 2, 3, 5, 7


@inplace_kernel
def _set_join(segments: Segments, segment: int, x: float, y: float, joins: Floats, row: int) -> float:
    """Join a centre to the nearest point of a segment, and give the way there."""
    strip, axis = segments.strip, segments.axis[segment]
    own, across = (y, x) if axis else (x, y)
    start, span = strip[segment, axis], strip[segment, axis + 2] - strip[segment, axis]
    along = min(max(own - start, 0.0), span)
    stub = abs(across - (strip[segment, 1 - axis] + strip[segment, 3 - axis]) / 2) + abs(own - start - along)
    joins[row, SEGMENT], joins[row, ALONG], joins[row, STUB] = segment, along, stub
    for end in range(2):
        way = span - along if end else along
        joins[row, OUT + end] = stub + way if segments.heads[segment, end] or way <= TOLERANCE else np.inf
        joins[row, IN + end] = stub + way if segments.heads[segment, 1 - end] or way <= TOLERANCE else np.inf
    return stub


@inplace_kernel
def find_joins(segments: Segments, box: Floats, reach: float, joins: Floats) -> int:
    """Fill a row of `joins` for each segment that a box borders, as far as they go, and count them."""
    strip, count, x, y = segments.strip, 0, (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
    for segment in range(len(strip)):
        axis = segments.axis[segment]
        own, other = y if axis else x, 1 - axis
        if (
            max(box[other] - strip[segment, other + 2], strip[segment, other] - box[other + 2])
            <= reach + TOLERANCE
            and strip[segment, axis] - TOLERANCE <= own <= strip[segment, axis + 2] + TOLERANCE
            and count < len(joins)
        ):
            _set_join(segments, segment, x, y, joins, count)
            count += 1
    return count


@inline_kernel
def way_between(segments: Segments, start: Floats, starts: int, end: Floats, ends: int) -> float:
    """The shortest way from a copy with so many joins to another."""
    best, ways = np.inf, segments.ways
    for one in range(starts):
        first = int(start[one, SEGMENT])
        low, high = segments.ends[first, 0], segments.ends[first, 1]
        for two in range(ends):
            second = int(end[two, SEGMENT])
            for side in range(2):
                to = segments.ends[second, side]
                onward = min(start[one, OUT] + ways[low, to], start[one, OUT + 1] + ways[high, to])
                best = min(best, onward + end[two, IN + side])
            ahead = end[two, ALONG] - start[one, ALONG]
            if first == second and (segments.heads[first, int(ahead > 0)] or abs(ahead) <= TOLERANCE):
                best = min(best, start[one, STUB] + abs(ahead) + end[two, STUB])
    return best


@inplace_kernel
def fill_distances(
    segments: Segments, boxes: Floats, reach: Floats, joins: Floats, counts: Ints, distances: Floats
) -> None:
    """The distances along the aisles in each of some layouts. `joins` and `counts` are room to work in."""
    for layout in range(len(boxes)):
        for copy in range(len(reach)):
            box, own = boxes[layout, copy], joins[copy]
            counts[copy] = find_joins(segments, box, reach[copy], own)
            if counts[copy] == 0:  # as may happen in today's layout
                x, y, least, nearest = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2, np.inf, 0
                for segment in range(len(segments.axis)):
                    stub = _set_join(segments, segment, x, y, own, 0)
                    if stub < least:
                        least, nearest = stub, segment
                _set_join(segments, nearest, x, y, own, 0)
                counts[copy] = 1
        for one in range(len(reach)):
            for two in range(len(reach)):
                way = way_between(segments, joins[one], counts[one], joins[two], counts[two])
                distances[layout, one, two] = way if one != two else 0.0


@inline_kernel
def same_box(one: Floats, two: Floats) -> bool:
    """Whether a copy that goes from one box to the other stays where it is."""
    return (
        abs(one[0] - two[0]) <= TOLERANCE
        and abs(one[1] - two[1]) <= TOLERANCE
        and abs(one[2] - two[2]) <= TOLERANCE
        and abs(one[3] - two[3]) <= TOLERANCE
    )


@inline_kernel
def shift_between(one: Floats, two: Floats) -> float:
    """The rectilinear distance between the centres of two boxes."""
    return (abs(one[0] + one[2] - two[0] - two[2]) + abs(one[1] + one[3] - two[1] - two[3])) / 2


@inline_kernel
def _stands(box: Floats) -> bool:
    return box[2] > box[0]


@kernel
def fill_relocations(first_copy: Ints, prices: Floats, before: Floats, after: Floats, costs: Floats) -> None:
    """Add the price of the cheapest matching, from each of some layouts (rows) to each of others."""
    for kind in range(len(first_copy) - 1):
        first, count = first_copy[kind], first_copy[kind + 1] - first_copy[kind]
        price = np.empty((count, count))
        for row in range(len(before)):
            for column in range(len(after)):
                olds, news, dearest = before[row, first:], after[column, first:], 0.0
                for old in range(count):
                    for new in range(count):
                        paid = prices[0, first] + prices[1, first] * shift_between(olds[old], news[new])
                        price[old, new] = 0.0 if same_box(olds[old], news[new]) else paid
                        dearest = max(dearest, paid)
                for old in range(count):  # so that only the net change is bought or sold
                    for new in range(count):
                        if _stands(olds[old]) != _stands(news[new]):
                            price[old, new] = dearest
                source = assign(price)
                for new in range(count):
                    if _stands(olds[source[new]]) and _stands(news[new]):
                        costs[row, column] += price[source[new], new]


@inplace_kernel
def nearest_corner(
    regions: Floats, extra: Floats, barred: Floats, wish: Floats, weights: Floats, crossed: Ints
) -> tuple[float, float, float]:
    """The point nearest to `wish` that lies in some of the `regions` and strictly inside no `barred` box.

    Gives its weighted rectilinear distance, with the `extra` of its region, and its x and y. The distance is
    infinite only if there is no such point, as one always lies on the edges of those boxes or in line with
    the wish. `crossed` is room to work in.
    """
    best, best_x, best_y, slack = np.inf, 0.0, 0.0, TOLERANCE / 10
    for region in range(len(regions)):
        left, bottom, right, top = (
            regions[region, 0],
            regions[region, 1],
            regions[region, 2],
            regions[region, 3],
        )
        near_x = min(max(wish[0], left), right)
        least = extra[region] + weights[0] * abs(near_x - wish[0])
        for line in range(-1, 2 * len(barred)):
            y = min(max(wish[1], bottom), top) if line < 0 else barred[line // 2, 1 + 2 * (line % 2)]
            if y < bottom - slack or y > top + slack or least + weights[1] * abs(y - wish[1]) >= best:
                continue
            count = 0
            for each in range(len(barred)):
                if barred[each, 1] + slack < y < barred[each, 3] - slack:
                    crossed[count] = each
                    count += 1
            for edge in range(-1, 2 * count):
                x = near_x if edge < 0 else barred[crossed[edge // 2], 2 * (edge % 2)]
                score = extra[region] + weights[0] * abs(x - wish[0]) + weights[1] * abs(y - wish[1])
                free, at = left - slack <= x <= right + slack and score < best, 0
                while free and at < count:
                    free = not barred[crossed[at], 0] + slack < x < barred[crossed[at], 2] - slack
                    at += 1
                if free:
                    best, best_x, best_y = score, x, y
    return best, best_x, best_y
