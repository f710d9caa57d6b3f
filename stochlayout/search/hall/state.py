"""What the annealing in a hall works on.

Nodes in a row that have one layout are merged into a *group*. A move is tried in place, and logged so that it
can be taken back.
"""

from typing import NamedTuple

import numpy as np

from stochlayout.model.floors.hall_aisles import Segments
from stochlayout.model.floors.hall_data import HallData
from stochlayout.model.floors.hall_kernels import JOIN
from stochlayout.search.hall.parameters import MOST_JOINS, MOST_PUSHES
from stochlayout.support.arrays import Bools, Floats, Ints

APART, CLOSE, NEXT_TO, WITHIN = range(4)  # the kinds of rule on two copies
NOWHERE = -1e12  # every side of the box of an absent copy
LOGGED, QUEUED, REPRICED = range(3)  # the entries of `HallState.used`


class HallProblem(NamedTuple):
    """What stays the same throughout a search."""

    data: HallData
    segments: Segments
    blocks: Floats  # the obstacles, and then the strips of the aisles
    kind: Ints
    first_copy: Ints
    prices: Floats  # of each copy (column): for a move, and for each unit of its distance
    rules: Floats  # a row for each: two types, its kind, its distance and its benefit
    grain: float  # of which a random length is a multiple


class Groups(NamedTuple):
    """The groups of nodes, parents first. The parent of the first is one past the last: today's layout."""

    parent: Ints
    weight: Floats  # on the moves into each
    lasting: Floats  # the weights of all its nodes
    priced: Bools  # whether the moves into it matter
    budgets: Floats  # as in `budget_table`; no rows if there are none
    money_scale: float
    tied: bool  # every move holds in all groups in which its copies have the same boxes
    flow: Floats  # its flow matrix, weighted
    first_partner: Ints  # by group and copy: where its `partners` start, and then where they end
    partners: Ints  # the copies with which it has a flow or a rule
    pinned: Bools  # by group and copy: it holds a `fixed_at`, or is absent


class HallState(NamedTuple):
    """The layouts, what they cost part by part, and the move that is being tried."""

    box: Floats  # by group and copy
    joins: Floats
    join_count: Ints
    pair_cost: Floats  # by group and two copies
    moving: Floats  # by group and type: the price of the moves into it, and their number
    spent: Floats  # the same for all types
    along: Floats  # room for `budget_excess`

    window: Bools  # the groups that the move may change
    chosen: Ints  # the one or two copies that it starts with
    target: Floats  # their boxes, and then that of a copy which is pushed
    touched: Ints  # for each copy, the number of the last move that did
    axis: Ints  # along which a copy yields; -1 for either
    heading: Ints  # -1 or 1 if it was pushed that way along `axis`
    rigid: Bools  # it yields no more

    used: Ints  # the lengths of `log`, `queue` and `repriced`
    entry: Ints  # by group and copy: its row of `log` and 1; or 0
    log: Ints  # the group, the copy and its old number of joins
    old_box: Floats
    old_joins: Floats
    new_cost: Floats  # with each of its partners
    queue: Ints  # the groups and copies whose neighbours may have to yield
    repriced: Floats  # a group, a type and its old entries of `moving`


def new_state(box: Floats, types: int) -> HallState:
    """Room for annealing these boxes, whose last row is today's layout."""
    groups, size = len(box) - 1, box.shape[1]
    rows = groups * (MOST_PUSHES + 2)
    return HallState(
        box=box,
        joins=np.zeros((groups, size, MOST_JOINS, JOIN)),
        join_count=np.zeros((groups, size), np.int64),
        pair_cost=np.zeros((groups, size, size)),
        moving=np.zeros((groups, types, 2)),
        spent=np.zeros((groups, 2)),
        along=np.zeros((groups + 1, 2)),
        window=np.ones(groups, bool),
        chosen=np.zeros(2, np.int64),
        target=np.zeros((3, 4)),
        touched=np.full(size, -1),
        axis=np.zeros(size, np.int64),
        heading=np.zeros(size, np.int64),
        rigid=np.zeros(size, bool),
        used=np.zeros(3, np.int64),
        entry=np.zeros((groups, size), np.int64),
        log=np.empty((rows, 3), np.int64),
        old_box=np.empty((rows, 4)),
        old_joins=np.empty((rows, MOST_JOINS, JOIN)),
        new_cost=np.empty((rows, size)),
        queue=np.empty((rows, 2), np.int64),
        repriced=np.empty((3 * rows, 4)),
    )
