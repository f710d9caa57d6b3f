"""Random changes of a slicing tree, which `slicing.py` explains."""

import numpy as np

from stochlayout.support.arrays import Floats, Ints, inline_kernel

LOW, HIGH, PARENT, AXIS = range(4)  # the columns of a tree
# Shares of the moves. The rest pass spare area from one leaf to another, in a hall that has some.
SWAPS, GRAFTS, TURNS, MIRRORS = 0.36, 0.32, 0.06, 0.08


@inline_kernel
def _any(count: int) -> int:
    return int(np.random.random() * count)


@inline_kernel
def _holds(tree: Ints, top: int, node: int) -> bool:
    while node >= 0 and node != top:
        node = tree[node, PARENT]
    return node == top


@inline_kernel
def _hang(tree: Ints, parent: int, side: int, node: int) -> None:
    tree[parent, side], tree[node, PARENT] = node, parent


@inline_kernel
def _side(tree: Ints, node: int) -> int:
    return int(tree[tree[node, PARENT], LOW] != node)


@inline_kernel
def _other(tree: Ints, sizes: Floats, rooms: Floats, node: int, alike: bool) -> int:
    """Of a few nodes, the one whose room is nearest to this one's, or most `alike` in size."""
    found, least, by_size = node, np.inf, alike and _any(2) == 0
    for _ in range(1 + _any(3 + len(tree) // 8)):
        each = _any(len(tree) - 1)
        way = abs(sizes[each] - sizes[node])
        if not by_size:
            way = 0.0
            for side in range(4):
                way += abs(rooms[each, side] - rooms[node, side])
        if way < least and each != node:
            found, least = each, way
    return found


@inline_kernel
def _reflect(tree: Ints, top: int, manner: int, queue: Ints) -> None:
    """Mirror all below a node along x (0) or y (1), or exchange x and y (2)."""
    queue[0], head, count = top, 0, 1
    while head < count:
        node, head = queue[head], head + 1
        if node >= len(tree) // 2:
            low, high = tree[node, LOW], tree[node, HIGH]
            queue[count], queue[count + 1], count = low, high, count + 2
            if manner == 2:
                tree[node, AXIS] = 1 - tree[node, AXIS]
            elif manner == tree[node, AXIS]:
                tree[node, LOW], tree[node, HIGH] = high, low


@inline_kernel
def _pass_spare(sizes: Floats, need: Floats, copies: int) -> bool:
    leaves = len(need)
    giver = _any(leaves)
    for _ in range(6):
        giver = giver if sizes[giver] > need[giver] else _any(leaves)
    taker = copies + _any(leaves - copies) if leaves > copies and _any(4) else _any(leaves)
    spare = sizes[giver] - need[giver]
    kept = spare * (1 - np.random.random() ** 3) if _any(4) else 0.0
    sizes[giver] = need[giver] + kept
    sizes[taker] += spare - kept
    return spare > 0


@inline_kernel
def change_tree(tree: Ints, sizes: Floats, rooms: Floats, need: Floats, copies: int, queue: Ints) -> bool:
    """Make one move, or say that none came of it. `rooms` and `sizes` are those before the move."""
    leaves, reordering = len(need), SWAPS + GRAFTS + TURNS + MIRRORS
    share = np.random.random() * (1.0 if leaves > copies else reordering)
    if share > reordering:
        return _pass_spare(sizes, need, copies)
    if share > SWAPS + GRAFTS:
        node = leaves + _any(leaves - 1)
        if share > SWAPS + GRAFTS + TURNS:
            _reflect(tree, node, _any(3), queue)
            return True
        manner = _any(3)
        if manner != 0:
            tree[node, AXIS] = 1 - tree[node, AXIS]
        if manner != 1:
            tree[node, LOW], tree[node, HIGH] = tree[node, HIGH], tree[node, LOW]
        return True
    one = _any(leaves if _any(2) else len(tree) - 1)
    two = _other(tree, sizes, rooms, one, share < SWAPS)
    parent, side = tree[one, PARENT], _side(tree, one)
    if _holds(tree, one, two) or two == parent or (share < SWAPS and _holds(tree, two, one)):
        return False
    if share < SWAPS:
        _hang(tree, tree[two, PARENT], _side(tree, two), one)
        _hang(tree, parent, side, two)
    else:  # the sibling takes the parent's place, and the parent then divides the other's room
        _hang(tree, tree[parent, PARENT], _side(tree, parent), tree[parent, 1 - side])
        _hang(tree, tree[two, PARENT], _side(tree, two), parent)
        side, tree[parent, AXIS] = _any(2), _any(2)
        _hang(tree, parent, side, one)
        _hang(tree, parent, 1 - side, two)
    if _any(2):
        _reflect(tree, one, _any(3), queue)
    return True
