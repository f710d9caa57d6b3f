"""The servers, vehicles and travel times of a plant, and one replication on them."""

from typing import NamedTuple

import numpy as np

from stochlayout.model.problem_data import ProblemData
from stochlayout.simulation.engine import BUSY, UNIT, run_events
from stochlayout.simulation.unit_routes import UnitRoutes
from stochlayout.support import limits
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.errors import InputError, Problem


class QueueingSystem(NamedTuple):
    """What stays the same from one replication to the next."""

    first_server: Ints  # of each copy, then the first vehicle, then one past the last
    travel: Floats  # for each layout, the time from copy to copy
    length: float
    exponential: bool

    @classmethod
    def build(cls, data: ProblemData, distances: Floats) -> "QueueingSystem":
        """`distances` holds a matrix, from copy to copy, for each layout."""
        plant, transport = data.plant, data.plant.transport
        if plant.period_length is None:
            message = "a simulation needs the working time in a period. Add `period_length` to the plant."
            raise InputError([Problem(message, ("period_length",))])
        first_server = np.cumsum([0, *data.servers.tolist(), transport.vehicles if transport else 0])
        travel = np.ascontiguousarray(distances / (transport.speed if transport else np.inf), float)
        return cls(first_server, travel, float(plant.period_length), plant.processing == "exponential")

    def replicate(self, network: UnitRoutes, layouts: Ints, seed: np.uint64) -> Floats:
        """The tally of one run from an empty plant, with the number of a layout for each period."""
        room = 4096 + 2 * len(network.entry)
        while True:
            room = min(room, limits.SIMULATED_UNITS)
            tally = np.zeros((len(layouts), BUSY + len(self.first_server) - 2))
            fixed = self.first_server, self.travel, layouts, self.length, self.exponential
            if run_events(network, *fixed, seed, np.empty(room, UNIT), tally):
                return tally
            if room == limits.SIMULATED_UNITS:
                raise InputError(
                    f"over {limits.SIMULATED_UNITS} units are in the plant at once, which is too many "
                    "to simulate. Add machines or vehicles, or count demand in batches."
                )
            room *= 16


def require_short(steps: float, replications: int) -> None:
    """Refuse replications, of so many expected steps each, that would hardly end."""
    if steps * replications > limits.SIMULATED_STEPS:
        raise InputError(
            f"simulating {steps:.3g} route steps {replications} times is past the limit of "
            f"{limits.SIMULATED_STEPS:.0e} steps. Use fewer replications, or count demand in batches."
        )
