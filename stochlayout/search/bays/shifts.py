"""The annealing kernel for bays.

A layout is one sequence of all copies, cut into bays. A move exchanges two stretches of it, either of which
may be empty or turned round, on the same slots in a connected run of nodes. That covers swaps and insertions
within and between bays. Another move gives the run the layout of a neighbouring node.

Node `k` has the rows `2k` and `2k + 1` of the state, one live and one for trials. Node `nodes` is today's
layout.
"""

from typing import NamedTuple

import numpy as np

from stochlayout.model.floors.bay_kernels import bay_moves
from stochlayout.model.floors.geometry import SLACK
from stochlayout.search.sites.swaps import budget_excess
from stochlayout.support.arrays import Bools, Floats, Ints, kernel

NEXT_TO, WITHIN, APART, CLOSE = range(4)


class BayProblem(NamedTuple):
    """The bays, the tree, the prices of moves and the rules."""

    area: Floats
    room: Floats
    stretch: Floats
    position: Floats
    spine_weight: float
    heat: float  # how much dearer a step along the spine is than one within a bay
    allowed: Bools
    held: bool  # each bay must keep its machines
    parent: Ints
    weight: Floats
    priced: Bools  # the nodes whose moves count
    first_copy: Ints
    kind: Ints
    prices: Floats
    budgets: Floats  # as `budget_table`; no rows if none is set
    money_scale: float
    pairs: Ints  # for each rule on two copies: those, and one of the four kinds above
    terms: Floats  # and its distance and benefit


@kernel
def anneal_shifts(
    problem: BayProblem, pair_weights: Floats, place: Ints, temperatures: Floats, moves: int, penalty: float,
    seed: int, best: Ints, rises: Floats,
) -> tuple[float, float, float]:  # fmt: skip
    """Try so many moves at each temperature. Returns the first cost, and its least and last change."""
    area, room, stretch, position, allowed = (
        problem.area,
        problem.room,
        problem.stretch,
        problem.position,
        problem.allowed,
    )
    parent, weight, priced, pairs, terms = (
        problem.parent,
        problem.weight,
        problem.priced,
        problem.pairs,
        problem.terms,
    )
    first_copy, prices, kind = problem.first_copy, problem.prices, problem.kind
    nodes, size, bays, budgeted = len(parent), len(area), len(room), len(problem.budgets) > 0
    shape = (2 * nodes + 2, size)
    order, bay, slot = np.zeros(shape, np.int64), np.zeros(shape, np.int64), np.zeros(shape, np.int64)
    depth, mouth, cut = np.zeros(shape), np.zeros(shape), np.zeros((shape[0], bays + 1), np.int64)
    ruled, share, work = np.zeros(shape[0]), np.zeros(size), np.zeros((2, size), np.int64)
    live, inside, tally = np.zeros(nodes + 1, np.int64), np.zeros(nodes + 1, np.int64), np.zeros((size, bays))
    spent, trial, along = np.zeros((nodes, 2)), np.zeros((nodes, 2)), np.zeros((nodes + 1, 2))
    np.random.seed(seed & 0xFFFFFFFF)  # numba keeps a generator for each thread

    def pick(count: int) -> int:
        return int(np.random.random() * count)

    def settle(row: int) -> bool:
        """Work out where the copies of a sequence stand, and whether they may."""
        fits = True
        for each in range(bays):
            used = 0.0
            for at in range(cut[row, each], cut[row, each + 1]):
                copy, number = order[row, at], at - cut[row, each]
                bay[row, copy], slot[row, copy] = each, number
                depth[row, copy] = (used + area[copy] / 2) * stretch[each]
                mouth[row, copy] = problem.spine_weight * position[each]
                used += area[copy]
                fits &= allowed[copy, each * size + number]
            fits &= used <= room[each]
        return fits

    def far(row: int, one: int, two: int) -> float:
        sign = -1.0 if bay[row, one] == bay[row, two] else 1.0
        return abs(depth[row, one] + sign * depth[row, two]) + abs(mouth[row, one] - mouth[row, two])

    def rule_cost(row: int) -> float:
        cost = 0.0
        for each in range(len(pairs)):
            one, two, rule, limit = pairs[each, 0], pairs[each, 1], pairs[each, 2], terms[each, 0]
            excess = (far(row, one, two) - limit) * (-1.0 if rule == APART else 1.0)
            if rule == NEXT_TO:
                excess = 1.0 - (bay[row, one] == bay[row, two] and abs(slot[row, one] - slot[row, two]) == 1)
            if rule < APART and excess <= SLACK * limit:
                cost -= weight[row // 2] * terms[each, 1]
            elif rule >= APART and excess > SLACK * limit:
                cost += penalty * (1 + excess / (excess + limit))
        return cost

    start = 0.0
    for node in range(nodes + 1):
        live[node] = row = 2 * node
        for copy in range(size):
            for each in range(place[node, copy] // size + 1, bays + 1):
                cut[row, each] += 1
        for copy in range(size):
            order[row, cut[row, place[node, copy] // size] + place[node, copy] % size] = copy
        settle(row)
    for node in range(nodes):
        row = live[node]
        ruled[row] = rule_cost(row)
        if priced[node]:
            spent[node, 0], spent[node, 1] = bay_moves(
                first_copy, prices, position, bay, depth, live[parent[node]], row, work
            )
        start += ruled[row] + weight[node] * spent[node, 0]
        for one in range(size):
            for two in range(one):
                start += pair_weights[node, one, two] * far(row, one, two)
    excess = budget_excess(problem, spent, along) if budgeted else 0.0
    start, energy, least = start + penalty * excess, 0.0, 0.0

    for attempt in range(moves * len(temperatures)):
        sweep = attempt // moves
        # The run: mostly all the nodes that share a layout, else the later or the earlier ones, or any.
        top, style = (pick(nodes), pick(8)) if nodes > 1 else (0, 0)
        while style < 5 and top > 0 and priced[top] and spent[top, 1] == 0:
            top = parent[top]
        source, ends = parent[top] if priced[top] else -1, int(priced[top])
        for node in range(nodes):
            joins = node > top and inside[parent[node]] == 1
            if joins and not (
                (style == 7 or (priced[node] and spent[node, 1] == 0))
                and (style % 2 == 1 or style < 4 or pick(2) == 0)
            ):
                joins, ends = False, ends + 1
                source = node if pick(ends) == 0 else source
            inside[node] = node == top or joins
        adopts, row = source >= 0 and pick(16) == 0, live[top]

        # The move: `many` copies from slot `here` of bay `left`, for `more` from slot `there` of bay `right`.
        copy, other, manner = pick(size), pick(size), pick(16)
        left, here = bay[row, copy], slot[row, copy]
        right = left if problem.held or pick(3) == 0 else pick(bays) if manner < 4 else bay[row, other]
        count, total = cut[row, left + 1] - cut[row, left], cut[row, right + 1] - cut[row, right]
        many, more, turned = 1, int(manner >= 6), manner >= 12 and pick(2) == 0
        there = pick(total + 1 - more)
        if left == right and pick(2) == 0:
            there = max(0, min(total - more, here + pick(7) - 3))
        if manner >= 14 and left == right:  # turn a stretch round
            here, there = min(here, there), max(here, there) + 1
            many, more, turned = there - here, 0, True
        elif manner == 15:  # exchange the far ends of two bays, or all that they hold
            here, there = (0, 0) if pick(3) == 0 else (here, there)
            many, more = count - here, total - there
        elif manner >= 11:
            many, more = min(1 + pick(3), count - here), min(pick(4), total - there)
        if (right, there) < (left, here):
            left, here, many, right, there, more = right, there, more, left, here, many
        if not adopts and left == right and (here + many > there or (many == 0 and here == there)):
            continue

        delta, spine, fits = 0.0, 0.0, True
        for node in range(top, nodes):
            if not inside[node]:
                continue
            old, new = live[node], live[node] ^ 1
            if adopts:
                for at in range(size):
                    order[new, at] = order[live[source], at]
                for each in range(bays + 1):
                    cut[new, each] = cut[live[source], each]
            else:
                a, b = cut[old, left] + here, cut[old, right] + there
                fits = a + many <= cut[old, left + 1] and b + more <= cut[old, right + 1]
                if not fits:
                    break
                for at in range(size):
                    order[new, at] = order[old, at]
                for at in range(a + many, b):
                    order[new, at + more - many] = order[old, at]
                for at in range(more):
                    order[new, a + at] = order[old, b + at]
                for at in range(many):
                    order[new, b + more - many + at] = order[old, a + (many - 1 - at if turned else at)]
                for each in range(bays + 1):
                    cut[new, each] = cut[old, each] + (more - many if left < each <= right else 0)
            fits = settle(new)
            if adopts and problem.held:
                tally.fill(0)
                for one in range(size):
                    tally[kind[one], bay[new, one]] += 1
                for one in range(size):
                    tally[kind[one], bay[old, one]] -= 1
                    fits &= tally[kind[one], bay[old, one]] >= 0
            if not fits:
                break
            for one in range(size):  # a pair of which both have shifted is met twice
                shifted = (
                    bay[new, one] != bay[old, one]
                    or abs(depth[new, one] - depth[old, one]) > 1e-13 * depth[old, one]
                )
                share[one] = 0.5 if shifted else 1.0
            for one in range(size):
                if share[one] < 1:
                    for two in range(size):
                        delta += (
                            share[two]
                            * pair_weights[node, one, two]
                            * (far(new, one, two) - far(old, one, two))
                        )
                if problem.heat > 1 and bay[new, one] != bay[old, one]:
                    for two in range(size):
                        gain = abs(mouth[new, one] - mouth[new, two]) - abs(mouth[old, one] - mouth[old, two])
                        spine += (
                            (0.5 if bay[new, two] != bay[old, two] else 1.0)
                            * pair_weights[node, one, two]
                            * gain
                        )
            ruled[new] = rule_cost(new)
            delta += ruled[new] - ruled[old]
        if not fits:
            continue

        # A heavy spine would freeze the assignment long before the order, so its rises get their own heat.
        temperature = temperatures[sweep] * (problem.heat if spine > 0.5 * delta > 0 else 1.0)
        allowance, refund = -temperature * np.log(1 - np.random.random()), penalty * excess
        for node in range(nodes):
            refund += weight[node] * spent[node, 0] * (inside[node] | inside[parent[node]])
        if delta - refund >= allowance:
            continue
        for node in range(nodes):
            trial[node, 0], trial[node, 1], above = spent[node, 0], spent[node, 1], parent[node]
            if priced[node] and inside[node] | inside[above]:
                old, new = live[above] ^ inside[above], live[node] ^ inside[node]
                trial[node, 0], trial[node, 1] = bay_moves(
                    first_copy, prices, position, bay, depth, old, new, work
                )
                delta += weight[node] * (trial[node, 0] - spent[node, 0])
        overspent = budget_excess(problem, trial, along) if budgeted else 0.0
        delta += penalty * (overspent - excess)
        if not delta < allowance:
            continue

        excess, energy = overspent, energy + delta
        rises[sweep] += (delta > 0.25 * temperature) / moves
        for node in range(nodes):
            live[node] ^= inside[node]
            spent[node, 0], spent[node, 1] = trial[node, 0], trial[node, 1]
            for one in range(size):
                place[node, one] = bay[live[node], one] * size + slot[live[node], one]
                if energy < least:
                    best[node, one] = place[node, one]
        least = min(least, energy)
    return start, least, energy
