"""The moves that lead to a node's layout."""

from typing import Any, NamedTuple

import pyomo.environ as pyo

from stochlayout.programs.adapter import Model
from stochlayout.programs.building import Terms, at_most, equate
from stochlayout.programs.layout import standing
from stochlayout.programs.structure import ModelStructure


class Moves(NamedTuple):
    """The price of the moves, and the fewest moves that could lead there if a rule counts them."""

    money: Terms
    number: Terms


def add_relocation(
    block: Model, before: Model | None, structure: ModelStructure, bought: dict[int, Any]
) -> Moves:
    """How the layout of `block` is reached from that of `before`, or from today's if that is None.

    Of the copies of a type that arrive somewhere, those that are `bought` do not move.
    """
    data, places, current = structure.data, structure.places, structure.instance.current
    moves = Moves([], [])
    if before is not None:
        stood: dict[tuple[int, int], Any] = dict(before.at.items())
    elif current is not None:
        stood = standing(structure, current)
    else:
        return moves
    block.move, block.moving = pyo.VarList(within=pyo.NonNegativeReals), pyo.ConstraintList()
    counted = data.plant.rules.relocation_budget or data.plant.rules.frozen_periods
    for kind, spots in enumerate(structure.spots):
        copy = structure.first[kind]
        price, rate = data.move_cost[copy], data.move_rate[copy]
        old = {spot: copies for (owner, spot), copies in stood.items() if owner == kind}
        if rate and kind in bought:
            move = _add_partial_matching(block, kind, old, spots, bought[kind])
        elif rate:
            # A transportation problem, whose optimum is the cheapest matching.
            move = {(origin, target): block.move.add() for origin in old for target in spots}
            for origin, copies in old.items():
                block.moving.add(sum(move[origin, target] for target in spots) == copies)
            for target in spots:
                equate(block.moving, (move[origin, target] for origin in old), [block.at[kind, target]])
        if rate:
            prices = data.move_price(places.moving + places.depth[kind, :, None] + places.depth[kind], copy)
            moves.money.extend((prices[a, b], each) for (a, b), each in move.items() if a != b)
        if counted or (price and not rate):
            for spot in spots:
                arrival = block.move.add()
                block.moving.add(arrival >= block.at[kind, spot] - old.get(spot, 0))
                moves.number.append((1, arrival))
                if price and not rate:
                    moves.money.append((price, arrival))
            if kind in bought:
                moves.number.append((-1, bought[kind]))
                moves.money.append((0 if rate else -price, bought[kind]))
    return moves


def _add_partial_matching(
    block: Model, kind: int, old: dict[int, Any], spots: list[int], bought: Any
) -> dict[tuple[int, int], Any]:
    """Every copy that is not bought comes from some old location."""
    move = {(origin, target): block.move.add() for origin in old for target in spots}
    for origin, copies in old.items() if spots else ():
        block.moving.add(sum(move[origin, target] for target in spots) <= copies)
    for target in spots:
        at_most(
            block.moving, [*((1, move[origin, target]) for origin in old), (-1, block.at[kind, target])], 0
        )
    equate(block.moving, [*move.values(), bought], (block.at[kind, target] for target in spots))
    return move
