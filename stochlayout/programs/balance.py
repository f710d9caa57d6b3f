"""`workload_balance`: each copy that has a capability does at least a share of the mean work on it."""

from collections import defaultdict

import numpy as np

from stochlayout.programs.adapter import Model
from stochlayout.programs.building import Terms, at_most, scaled
from stochlayout.programs.structure import ModelStructure


class Workload:
    """The work of one scenario on one capability."""

    def __init__(self) -> None:
        self.work: dict[tuple[int, int], Terms] = defaultdict(list)  # by type and place
        self.most = 0.0  # that all copies together can be given

    def balance(self, block: Model, layout: Model, structure: ModelStructure, capability: str) -> None:
        """Add the rows, with work as a share of the most."""
        data = structure.data
        able = data.able[capability]
        if len(able) == 1 or not self.most:
            return
        share, least = data.plant.workload_balance / len(able), block.share.add()
        total, kinds = (
            [term for terms in self.work.values() for term in terms],
            np.unique(data.kind[able]).tolist(),
        )
        if structure.traded[kinds].any():
            # `due` is `least` on each copy that stands, so that the dues add up to their number times it.
            dues: Terms = []
            for key in ((kind, spot) for kind in kinds for spot in structure.spots[kind]):
                dues.append((-1, due := block.share.add()))
                at_most(block.rows, [(1, due), (-1, least)], 0)
                at_most(block.rows, [(1, due), (-1, layout.at[key])], 0)
                at_most(
                    block.rows, [(1, least), *scaled(self.work[key], -1 / self.most), (1, layout.at[key])], 1
                )
            at_most(block.rows, [*scaled(total, data.plant.workload_balance / self.most), *dues], 0)
            return
        at_most(block.rows, [*scaled(total, share / self.most), (-1, least)], 0)
        for kind in kinds:
            done = {spot: scaled(self.work[kind, spot], -1 / self.most) for spot in structure.spots[kind]}
            at_most(
                block.rows, [(structure.counts[kind], least), *(t for each in done.values() for t in each)], 0
            )
            if structure.counts[kind] > 1 and not structure.places.shared:
                for spot, terms in done.items():
                    at_most(block.rows, [(1, least), *terms, (share, layout.at[kind, spot])], share)
