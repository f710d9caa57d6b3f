"""The tuning values of slicing, and of the linear program that polishes a hall."""

from dataclasses import dataclass


@dataclass
class SlicingParameters:
    """Annealing slicing trees."""

    least_areas: float = 0.5  # the share of the footprints' area that must have free sides
    full: float = 0.85  # the share of the floor past which pushing is of no use, unless moves have a price
    moves: int = 40  # in a sweep, for each leaf
    move_work: float = 7  # of one move, for each leaf
    levels: int = 60  # of temperature in a run, at least
    call_work: float = 1e7  # between two looks at the clock
    throughout: float = 0.4  # the share of the runs that give one layout to all nodes
    rerouting: float = 0.15  # the share of a run between two

    penalty: float = 4  # for a fault of size 1, over the hot temperature
    penalty_spread: float = 2  # each run takes it up to so many times greater or smaller
    firming_from: float = 0.4  # the share of a run after which the penalty rises while there are faults
    firming: float = 1e3  # by this factor in the length of a run

    # The fit: one quick cooling.
    fitting_levels: int = 60
    fitting_step: float = 0.8
    fitting_sweeps: int = 8  # on each level
    fitting_moves: int = 8000  # but no more than so many moves
    hot_rises: float = 0.07  # the share of moves that rise at the temperature where order sets in
    cold_rises: float = 0.002  # and where it is complete
    least_span: float = 8  # the hot temperature over the cold one


SLICING = SlicingParameters()
