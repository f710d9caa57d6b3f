"""Travel between single machines, which no routing can change: a quadratic assignment, made linear."""

from collections import defaultdict

import numpy as np
import pyomo.environ as pyo

from stochlayout.programs.adapter import Model
from stochlayout.programs.building import Terms, equate, keep_time, linear
from stochlayout.programs.structure import ModelStructure
from stochlayout.support.arrays import Floats
from stochlayout.support.run import Run


def add_chart(block: Model, structure: ModelStructure, chart: Floats, run: Run) -> Terms:
    """The cost of the chart, by Adams and Johnson's variables for two machines at two locations."""
    travel, spots = structure.places.travel, structure.spots
    shared = structure.places.shared  # where two machines can share a place
    block.pair, block.paired = pyo.VarList(within=pyo.NonNegativeReals), pyo.ConstraintList()
    cost: Terms = [
        (chart[kind, kind] * travel[spot, spot], block.at[kind, spot])
        for kind in np.flatnonzero(chart.diagonal()).tolist()
        for spot in spots[kind]
    ]
    partners = defaultdict(list)
    for one, other in np.argwhere(np.triu(chart + chart.T, 1)).tolist():
        keep_time(run)
        pair = {(a, b): block.pair.add() for a in spots[one] for b in spots[other] if a != b or shared}
        for a in spots[one]:
            equate(block.paired, (pair[a, b] for b in spots[other] if (a, b) in pair), [block.at[one, a]])
        for b in spots[other]:
            equate(block.paired, (pair[a, b] for a in spots[one] if (a, b) in pair), [block.at[other, b]])
        for (a, b), both in pair.items():
            cost.append((chart[one, other] * travel[a, b] + chart[other, one] * travel[b, a], both))
            partners[one, a, b].append((1, both))
            partners[other, b, a].append((1, both))
    # Without these rows, the relaxation puts all partners of a machine on its one nearest location.
    for (kind, spot, _), terms in partners.items():
        if len(terms) > 1 and not shared:
            block.paired.add((None, linear([*terms, (-1, block.at[kind, spot])]), 0))
    return cost
