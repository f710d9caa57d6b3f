"""What keeps a product from spreading freely: sublots with one path each, and the rule on splitting."""

from itertools import pairwise
from typing import Any

import numpy as np

from stochlayout.programs.adapter import Model
from stochlayout.programs.building import Terms, at_most, equate, scaled
from stochlayout.programs.streams import Stream, add_choice
from stochlayout.programs.structure import ModelStructure
from stochlayout.support.arrays import Bools

Limits = list[dict[int, float]]  # for each step, the largest share that one copy of each type can do


def count_streams(structure: ModelStructure, product: int, tight: Bools) -> int:
    """How many sublots an optimum needs at most, given the types whose capacity can bind.

    Among the paths that a plan uses, a basic solution costs no more and has one path for the quantity and one
    for each further row that binds. Those are the rows of capacity and balance on copies that have a rival.
    """
    data = structure.data
    if structure.sublots[product] == 1 or data.plant.workload_balance:
        return int(structure.sublots[product])
    rivals = {kind for step in structure.choices(product) for kind in structure.steps[product][step]}
    return int(
        min(structure.sublots[product], 1 + sum(structure.counts[kind] for kind in rivals if tight[kind]))
    )


def add_sublots(
    block: Model, structure: ModelStructure, product: int, streams: list[Stream], limits: Limits
) -> list[Any]:
    """Give each stream one path, and a binary that is 1 if it runs. Larger sublots come first."""
    setups = []
    largest = min(max(step.values()) for step in limits)
    for rank, stream in enumerate(streams, 1):
        setups.append(runs := block.switch.add())
        at_most(block.rows, [*stream.size(), (-min(largest, 1 / rank), runs)], 0)
        for step in structure.choices(product):
            chosen = add_choice(block, [stream], step, {k: min(v, 1 / rank) for k, v in limits[step].items()})
            equate(block.rows, (used for _, used in chosen), [runs])
    for (larger, first), (smaller, second) in pairwise(zip(streams, setups, strict=True)):
        at_most(block.rows, [*smaller.size(), *scaled(larger.size(), -1)], 0)
        at_most(block.rows, [(1, second), (-1, first)], 0)
    return setups


def add_splitting(
    block: Model, structure: ModelStructure, product: int, streams: list[Stream], limits: Limits
) -> Terms:
    """The penalty for the copies beyond the first at each step, or their ban."""
    price, cost = structure.data.split_cost[product], []
    for step in structure.choices(product):
        # Several copies can share a bay, and the program does not tell them apart.
        most = dict.fromkeys(limits[step], 1.0) if structure.places.shared else limits[step]
        chosen = add_choice(block, streams, step, most)
        if np.isfinite(price):
            cost.append((price, extra := block.amount.add()))
            chosen.append((-1, extra))
        at_most(block.rows, chosen, 1)
    return cost
