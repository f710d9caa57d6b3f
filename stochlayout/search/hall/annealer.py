"""One run of the search in a hall."""

from dataclasses import dataclass

from stochlayout.search.annealing import Annealer
from stochlayout.search.hall.neighbourhood import HallNeighbourhood
from stochlayout.search.hall.parameters import HALL
from stochlayout.search.neighbourhood import Swept
from stochlayout.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class HallAnnealer(Annealer):
    """If it is `tied`, a copy that stays from one node to the next keeps doing so until the run is cool.

    Places are continuous, so layouts that drift apart in the heat seldom come to agree again.
    """

    neighbourhood: HallNeighbourhood
    tied: bool = False

    @classmethod
    def like(cls, annealer: Annealer) -> "tuple[HallAnnealer, ...]":
        """Those with the same parts, if the floor is a hall: a tied one first, if there are nodes to tie."""
        neighbourhood = annealer.neighbourhood
        if not isinstance(neighbourhood, HallNeighbourhood):
            return ()
        ties = (True, False) if neighbourhood.priced[1:].any() else (False,)
        return tuple(cls(neighbourhood, annealer.router, annealer.schedule, tied) for tied in ties)

    def sweep(
        self, layouts: Ints, flow_matrix: Floats, temperatures: Floats, penalty: float, seed: int
    ) -> Swept:
        hot, cold, _ = self.schedule
        tied = self.tied and temperatures[-1] > cold * (hot / cold) ** HALL.untying_heat
        return self.neighbourhood.sweep(layouts, flow_matrix, temperatures, penalty, seed, tied)
