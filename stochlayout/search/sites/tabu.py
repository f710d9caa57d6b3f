"""Iterated tabu search over the swaps of one layout. Where flows have no pattern, it beats annealing."""

import numpy as np

from stochlayout.search.sites.swaps import SwapProblem
from stochlayout.support.arrays import Floats, Ints, kernel

# In steps, as multiples of the number of locations. A kernel cannot read `parameters.py` once compiled.
_TENURE_DIVISOR = 3  # a swap is barred for up to this part of it
_PATIENCE = 40  # without a new best, after which random swaps follow
_KICK_DIVISOR = 8  # those are this part of it


@kernel
def tabu_swaps(
    problem: SwapProblem, pair_weights: Floats, deltas: Floats, place: Ints, steps: int, seed: int
) -> Ints:
    """The best places met in so many steps, each of which makes the best swap that is not barred.

    A swap is barred while both units would go back to where they lately stood, unless it beats the best.
    """
    spans, size, copies, width = problem.spans, len(problem.moving), len(place) - 1, deltas.shape[1]
    unit, best_place = np.full(size, copies, np.uint32), place.copy()
    for copy in range(copies):
        unit[place[copy]] = copy
    # By location: `shift[a, b]` is the change if the unit on `a` went to `b`, with half the pair's cost.
    shift, near, change = np.zeros((size, width)), np.zeros((size, width)), np.zeros(width)
    barred_until = np.zeros((copies + 1, size), np.int64)
    energy, least, bits, last_best, kicks = 0.0, 0.0, np.uint64(seed) | np.uint64(1), 0, 0

    def draw(bits: np.uint64, count: int) -> np.int64:
        return np.int64(bits >> np.uint64(33)) % count

    def weigh_pairs(a: int) -> None:
        for b in range(size):
            weight = np.inf if unit[a] == unit[b] else 0.0
            for layer in range(problem.even):
                weight += pair_weights[layer, unit[a], unit[b]] * spans[layer, a, b]
            near[a, b] = near[b, a] = weight

    for a in range(size):
        weigh_pairs(a)
    for step in range(1, steps + 1):
        for a in range(size):
            one = unit[a]
            held = deltas[one, a]
            for b in range(width):
                shift[a, b] = deltas[one, b] - held + near[a, b]
        bits = bits * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        delta, first, second = np.inf, 0, 0
        if kicks:
            kicks, first, second = kicks - 1, draw(bits, size), draw(bits << np.uint64(16), size)  # type: ignore[assignment]
            delta = shift[first, second] + shift[second, first]
        else:
            for a in range(size):
                for b in range(a):
                    value = shift[a, b] + shift[b, a]
                    if value < delta:
                        free = min(barred_until[unit[a], b], barred_until[unit[b], a]) < step
                        if free or energy + value < least - 1e-12 * abs(least):
                            delta, first, second = value, a, b
        if delta == np.inf:
            continue
        one, two = unit[first], unit[second]
        for layer in range(len(spans)):
            for location in range(width):
                change[location] = spans[layer, second, location] - spans[layer, first, location]
            sign = 1.0 if layer < problem.even else -1.0
            for copy in range(copies):
                weight = sign * (pair_weights[layer, one, copy] - pair_weights[layer, two, copy])
                for location in range(width):
                    deltas[copy, location] += weight * change[location]
        unit[first], unit[second], place[one], place[two] = two, one, second, first
        weigh_pairs(first)
        weigh_pairs(second)
        barred_until[one, first] = step + 2 + draw(bits, 2 + size // _TENURE_DIVISOR)
        barred_until[two, second] = step + 2 + draw(bits << np.uint64(16), 2 + size // _TENURE_DIVISOR)
        energy += delta
        if energy < least - 1e-12 * abs(least):
            least, last_best = energy, step
            for copy in range(copies):
                best_place[copy] = place[copy]
        elif step - last_best > _PATIENCE * size:
            last_best, kicks = step, 2 + size // _KICK_DIVISOR
    return best_place
