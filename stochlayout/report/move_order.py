"""The moves of a node in an order that can be done: each place is free when its machine arrives."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from stochlayout.model.plan import Move
from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Bools, Ints

SOLD, BOUGHT = "(sold)", "(bought)"  # in place of the target of a sale, and of the origin of a purchase
OFF_THE_FLOOR = "(set aside)"  # in place of a location, where none is free


class Lift(NamedTuple):
    """One lift of a machine. A move that is part of a cycle takes two: `park`, and later `fetch`."""

    machine: str
    origin: str
    target: str
    move: int  # its number among the node's moves, then its sales and then its purchases, from 0
    kind: Literal["move", "park", "fetch", "sell", "buy"]

    @property
    def remark(self) -> str:
        """What the reader must know besides the two places."""
        if self.kind == "park":
            return "park it outside the layout" if self.target == OFF_THE_FLOOR else "park it there"
        if self.kind in ("sell", "buy"):
            return ""
        if self.kind == "fetch":
            return "back from parking"
        return "shift it along the bay" if self.origin == self.target else ""


def move_order(
    data: ProblemData, before: Ints, after: Ints, moves: Sequence[Move], old: Ints, new: Ints
) -> list[Lift]:
    """Order the `moves`, each of which takes the copy `old` of `before` to the copy `new` of `after`."""
    # In `blocks`, a row is a machine that still stands where the machine of the column is to go.
    blocks = data.geometry.overlaps(before, after)[np.ix_(old, new)]
    np.fill_diagonal(blocks, False)
    pending, parked = np.ones(len(moves), bool), dict[int, str]()
    freed = np.zeros(len(moves), int)  # the step that last cleared each target, so that chains stay together
    steps: list[Lift] = []
    while pending.any():
        ready = np.flatnonzero(pending & ~blocks.any(axis=0))
        if len(ready):
            number = int(ready[freed[ready].argmax()])
            machine, origin, target = moves[number]
            kind: Literal["move", "fetch"] = "fetch" if number in parked else "move"
            steps.append(Lift(machine, parked.pop(number, origin), target, number, kind))
            pending[number] = False
        else:
            options, waiting = [], [(new[each], place) for each, place in parked.items()]
            for each in _cycle(blocks, int(pending.argmax())):
                place = data.geometry.parking(
                    data.allowed[new[each]], before, after, old[each], new[each], waiting
                )
                rank = place is None, data.move_cost[new[each]], -blocks[each].sum()
                options.append((rank, each, place or OFF_THE_FLOOR))
            _, number, place = min(options)
            parked[number] = place
            steps.append(Lift(*moves[number][:2], parked[number], number, "park"))
        freed[blocks[number]] = len(steps)
        blocks[number] = False
    return steps


def _cycle(blocks: Bools, move: int) -> list[int]:
    """Moves that wait for each other, found by following what a move waits for."""
    seen: dict[int, int] = {}
    while move not in seen:
        seen[move] = len(seen)
        move = int(blocks[:, move].argmax())
    return list(seen)[seen[move] :]
