"""The one move of the published methods, and the compiled loops around it.

A move puts a copy on a location in one row of layouts, and whatever stood there on the copy's old location.
While the flows stay, its change in cost takes one pass over the copies, however many scenarios there are.
"""

from typing import NamedTuple

import numpy as np

from stochlayout.model.floors.site_kernels import Moving, relocation_cost
from stochlayout.support.arrays import Bools, Floats, Ints, inline_kernel, inplace_kernel, kernel


class LayoutRows(NamedTuple):
    """Rows of layouts that form a tree. After the last row comes the layout before the root.

    One more copy than there are, with no flows and no price for a move, stands on every spare location.
    """

    where: Ints  # the location of each copy
    at: Ints  # the copy on each location
    links: Ints  # of each row: its parent, its first child and its parent's next child, or -1
    weight: Floats  # of the moves from a row's parent to the row
    flow_matrix: Floats  # by row, by direction and by two copies: the price of their distance
    travel: Floats  # by direction and by two locations; one direction serves for symmetric distances
    allowed: Bools
    kind: Ints
    prices: Floats  # of a copy's move: fixed, and by distance; 0 for those that are `rematched`
    rematched: Bools
    moving: Moving


class Annealing(NamedTuple):
    """The settings and the state of an annealing, which can be left and resumed after any move."""

    first_temperature: float
    cooling: float
    moves_per_level: float
    look_ahead: bool
    copies: Ints  # with `locations`: the moves to draw from
    locations: Ints
    counts: Ints  # the moves tried, the rows that wait for the present move, and the number of that move
    waiting: Ints  # twice each such row, plus 1 if it lies back in time
    costs: Floats  # of the layouts, and of `best`
    best: Ints


PARENT, CHILD, SIBLING = range(3)
TRIED, WAITING, DRAWN = range(3)
TOLERANCE = 1e-10  # the share of the cost by which an improvement must pass rounding


@inline_kernel
def travel_change(
    flow_matrix: Floats, travel: Floats, where: Ints, row: int, copy: int, other: int, to: int
) -> float:
    """What travel gains when `copy` goes `to` a location, and `other` from there to where `copy` was."""
    here, change, ways = where[row, copy], 0.0, len(travel)
    for way in range(ways):
        for third in range(where.shape[1]):
            spot = np.uint64(where[row, third])
            change += (flow_matrix[row, way, copy, third] - flow_matrix[row, way, other, third]) * (
                travel[way, to, spot] - travel[way, here, spot]
            )
    # The sum took the two to stay as each other's partner; this puts their own four distances right.
    own = flow_matrix[row, 0, copy, copy] + flow_matrix[row, 0, other, other]
    own -= flow_matrix[row, 0, copy, other] + flow_matrix[row, 0, other, copy]
    loop = travel[0, here, here] + travel[0, to, to] - travel[0, here, to] - travel[0, to, here]
    return change + own * loop * ways / 2


@inline_kernel
def swap(where: Ints, at: Ints, row: int, copy: int, to: int) -> None:
    """Make a move."""
    here, other = where[row, copy], at[row, to]
    where[row, copy], at[row, here], at[row, to] = to, other, copy
    if other < where.shape[1]:
        where[row, other] = here


@inline_kernel
def _shift_change(
    where: Ints, at: Ints, kind: Ints, prices: Floats, far: Floats, row: int, beside: int, copy: int, to: int
) -> float:
    """What one copy's going `to` a location adds to the relayout between its row and the one `beside`."""
    here, spot = where[row, copy], where[beside, copy]
    was, will = kind[at[beside, here]] != kind[copy], kind[at[beside, to]] != kind[copy]
    old, new = (far[spot, here], far[spot, to]) if beside < row else (far[here, spot], far[to, spot])
    return prices[copy, 0] * (int(will) - int(was)) + prices[copy, 1] * (will * new - was * old)


@inline_kernel
def relocation_change(
    where: Ints,
    at: Ints,
    links: Ints,
    weight: Floats,
    kind: Ints,
    prices: Floats,
    far: Floats,
    row: int,
    copy: int,
    to: int,
) -> float:
    """What a move adds to the relayouts into its row and out of it, for the copies that have `prices`.

    It takes bare arrays: numba would count a reference to each field of a tuple at every call.
    """
    here, other = where[row, copy], at[row, to]
    change, beside = 0.0, links[row, PARENT]
    while kind[copy] != kind[other]:
        step = _shift_change(where, at, kind, prices, far, row, beside, copy, to)
        if kind[other] >= 0:
            step += _shift_change(where, at, kind, prices, far, row, beside, other, here)
        change += weight[max(row, beside)] * step
        beside = links[row, CHILD] if beside < row else links[beside, SIBLING]
        if beside < 0:
            break
    return change


@inplace_kernel
def rematching_change(state: LayoutRows, row: int, copy: int, to: int) -> float:
    """The same for the types of several copies that pay by distance, which need a new matching."""
    where, links, moving, change = state.where, state.links, state.moving, 0.0
    here, other = where[row, copy], state.at[row, to]
    for moved, old, new in ((copy, here, to), (other, to, here)):
        kind, beside = state.kind[moved], links[row, PARENT]
        while state.rematched[moved] and state.kind[copy] != state.kind[other]:
            one = Moving(moving.first_copy[kind : kind + 2], moving.cost, moving.rate, moving.distance)
            before, after = min(row, beside), max(row, beside)
            for weight, spot in ((state.weight[after], new), (-state.weight[after], old)):
                where[row, moved] = spot
                if weight:
                    change += weight * relocation_cost(one, where[before], where[after], np.inf)
            beside = links[row, CHILD] if beside < row else links[beside, SIBLING]
            if beside < 0:
                break
    return change


@kernel
def anneal(
    state: LayoutRows, annealing: Annealing, random: np.random.Generator, until: int, pause: bool
) -> bool:
    """Try moves until so many were tried in all. With `pause`, return True at once on a new best."""
    where, at, allowed = state.where, state.at, state.allowed
    flow_matrix, travel = state.flow_matrix, state.travel
    links = state.links
    weight = state.weight
    kind = state.kind
    prices = state.prices
    far = state.moving.distance
    counts, costs, waiting, rows = annealing.counts, annealing.costs, annealing.waiting, len(state.links)
    tried, pending, drawn, cost = counts[TRIED], counts[WAITING], counts[DRAWN], costs[0]
    level_end, temperature, paused = 0.0, 0.0, False
    while tried < until and not paused:
        if tried >= level_end:
            level = np.floor(tried / annealing.moves_per_level)
            temperature = annealing.first_temperature * annealing.cooling**level
            level_end = (level + 1) * annealing.moves_per_level
        tried += 1
        ahead = back = annealing.look_ahead
        if pending:
            pending -= 1
            row, back = waiting[pending] // 2, waiting[pending] % 2 == 1
            ahead = not back
        else:
            row, drawn = int(random.random() * rows), int(random.random() * len(annealing.copies))
        copy, to = annealing.copies[drawn], annealing.locations[drawn]
        other = at[row, to]
        if not allowed[other, where[row, copy]]:
            continue
        if other != copy:
            change = travel_change(flow_matrix, travel, where, row, copy, other, to)
            change += relocation_change(where, at, links, weight, kind, prices, far, row, copy, to)
            if state.rematched[copy] or state.rematched[other]:
                change += rematching_change(state, row, copy, to)
            # Past 37 temperatures, the chance is below that of the least number that can be drawn.
            if change > 37 * temperature or (change > 0 and random.random() >= np.exp(-change / temperature)):
                continue
            swap(where, at, row, copy, to)
            cost += change
            if cost < costs[1] - TOLERANCE * abs(costs[1]):
                costs[1], paused = cost, pause
                for each in range(rows):
                    for one in range(where.shape[1]):
                        annealing.best[each, one] = where[each, one]
        if back and links[row, PARENT] >= 0:
            waiting[pending], pending = 2 * links[row, PARENT] + 1, pending + 1
        child = links[row, CHILD] if ahead else -1
        while child >= 0:
            waiting[pending], pending, child = 2 * child, pending + 1, links[child, SIBLING]
    counts[TRIED], counts[WAITING], counts[DRAWN], costs[0] = tried, pending, drawn, cost
    return paused


@kernel
def changes(state: LayoutRows, row: int, copies: Ints, locations: Ints, with_travel: bool) -> Floats:
    """The change in cost of each of some moves in a row: of relocation and, if asked, of travel."""
    where, at, flow_matrix, travel = state.where, state.at, state.flow_matrix, state.travel
    links = state.links
    weight = state.weight
    kind = state.kind
    prices = state.prices
    far = state.moving.distance
    values = np.empty(len(copies))
    for move in range(len(copies)):
        copy, to = copies[move], locations[move]
        values[move] = relocation_change(where, at, links, weight, kind, prices, far, row, copy, to)
        if state.rematched[copy] or state.rematched[at[row, to]]:
            values[move] += rematching_change(state, row, copy, to)
        if with_travel:
            values[move] += travel_change(flow_matrix, travel, where, row, copy, at[row, to], to)
    return values
