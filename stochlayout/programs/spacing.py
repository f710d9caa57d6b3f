"""The rules on how near to each other machines stand, on a floor of fixed locations."""

from itertools import combinations

import pyomo.environ as pyo

from stochlayout.costs.adjacency import adjacent
from stochlayout.costs.layout_rules import spacing_excess, spacings
from stochlayout.programs.adapter import Model
from stochlayout.programs.building import Terms, at_most
from stochlayout.programs.structure import ModelStructure


def add_spacing(block: Model, structure: ModelStructure) -> None:
    """`apart` and `close`: where a copy stands, its partners all stand at locations that suit it."""
    block.spaced = pyo.ConstraintList()
    for key, rule in spacings(structure.data):
        suits = spacing_excess(key, rule, structure.places.travel) == 0
        first, second = map(structure.data.machine_names.index, rule.machines)
        for kind, other in dict.fromkeys([(first, second), (second, first)]):
            partners = structure.counts[other] - (kind == other)
            if structure.traded[other]:  # however many there are, none stands where it does not suit
                for a in structure.spots[kind] if partners else ():
                    unfit = [
                        (1.0, block.at[other, b])
                        for b in structure.spots[other]
                        if b != a and not suits[a, b]
                    ]
                    most = min(len(unfit), structure.counts[other])
                    at_most(block.spaced, [(most, block.at[kind, a]), *unfit] * bool(most), most)
                continue
            for a in structure.spots[kind] if partners else ():
                fit = [(-1.0, block.at[other, b]) for b in structure.spots[other] if b != a and suits[a, b]]
                at_most(block.spaced, [(partners, block.at[kind, a]), *fit], 0)


def add_adjacency(block: Model, structure: ModelStructure) -> Terms:
    """Minus the benefit of like copies that stand next to each other."""
    data = structure.data
    block.beside, block.adjoining = pyo.VarList(bounds=(0, 1)), pyo.ConstraintList()
    cost: Terms = []
    for rule in data.plant.rules.adjacency:
        kind, near = data.machine_names.index(rule.machine), adjacent(rule, data.geometry)
        pairs: dict[int, Terms] = {spot: [] for spot in structure.spots[kind]}
        for ends in combinations(pairs, 2):
            if near[ends]:
                cost.append((-rule.benefit, both := block.beside.add()))
                for spot in ends:
                    at_most(block.adjoining, [(1, both), (-1, block.at[kind, spot])], 0)
                    pairs[spot].append((1, both))
        # Without these rows, fractions of copies spread over the floor would earn for every pair.
        for spot, terms in pairs.items():
            if len(terms) >= structure.counts[kind]:
                at_most(block.adjoining, [*terms, (1 - structure.counts[kind], block.at[kind, spot])], 0)
    return cost
