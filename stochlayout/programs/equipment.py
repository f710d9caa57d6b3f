"""The copies that a node buys, sells and keeps."""

from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from stochlayout.costs.equipment import owned_before
from stochlayout.programs.adapter import Model
from stochlayout.programs.building import Terms, at_most, equate
from stochlayout.programs.structure import ModelStructure


class Owning(NamedTuple):
    """What a node pays for its copies, the part of that for purchases, and the copies bought of each type."""

    cost: Terms
    outlay: Terms
    bought: dict[int, Any]


def add_equipment(block: Model, before: Model | None, structure: ModelStructure) -> Owning:
    """How the counts of `block` are reached from those of `before`, or from today's if that is None."""
    equipment, owned, trades = structure.data.equipment, owned_before(structure.instance), Owning([], [], {})
    trades.cost.extend((equipment.upkeep_cost[kind], copies) for (kind, _), copies in block.at.items())
    if not equipment.traded:
        return trades
    block.trade, block.buying = pyo.VarList(within=pyo.NonNegativeReals), pyo.VarList(within=pyo.Binary)
    block.trading = pyo.ConstraintList()
    for kind in np.flatnonzero(structure.traded).tolist():
        least, most, spots = equipment.fewest[kind], equipment.most[kind], structure.spots[kind]
        low, high = (owned[kind],) * 2 if before is None else (least, most)
        bought, sold = block.trade.add(), block.trade.add()
        more, fewer = bought.ub, sold.ub = int(max(most - low, 0)), int(max(high - least, 0))
        earlier = [] if before is None else [before.at[kind, spot] for spot in spots]
        now = [block.at[kind, spot] for spot in spots]
        equate(block.trading, [*now, sold], [*earlier, bought], float(owned[kind] * (before is None)))
        if more and fewer:  # or else selling here and buying there could take the place of a move
            buying = block.buying.add()
            at_most(block.trading, [(1, bought), (-more, buying)], 0)
            at_most(block.trading, [(1, sold), (fewer, buying)], fewer)
        trades.bought[kind] = bought
        trades.outlay.append((equipment.purchase_cost[kind], bought))
        trades.cost.extend([trades.outlay[-1], (-equipment.resale_value[kind], sold)])
    return trades
