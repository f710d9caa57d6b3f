"""The tuning values of slicing, and of the linear program that polishes a hall."""

from dataclasses import dataclass


@dataclass
class SlicingParameters:
    """Annealing slicing trees."""

    least_areas: float = 0.5  # the share of the footprints' area that must have free sides
    moves: int = 40  # in a sweep, for each leaf
    move_work: float = 7  # of one move, for each leaf
    levels: int = 60  # of temperature in a run, at least
    call_work: float = 1e7  # between two looks at the clock
    throughout: float = 0.4  # the share of the runs that give one layout to all nodes
    rerouting: float = 0.15  # the share of a run between two

    penalty: float = 1  # for a fault of size 1, over the cost for each copy of a random layout
    penalty_spread: float = 2  # each run takes it up to so many times greater or smaller
    firming_from: float = 0.1  # the share of a run after which the penalty rises while there are faults
    firming: float = 1e3  # by this factor in the length of a run

    # The fit: one quick cooling.
    fitting_levels: int = 60
    fitting_step: float = 0.8
    fitting_sweeps: int = 8  # on each level
    fitting_moves: int = 8000  # but no more than so many moves
    hot_rises: float = 0.05  # the share of moves that rise at the temperature where order sets in
    cold_rises: float = 0.006  # and where it is complete
    least_span: float = 5  # the hot temperature over the cold one


SLICING = SlicingParameters()


@dataclass
class PolishingParameters:
    """The linear program for a fixed order."""

    share: float = 0.12  # of the search's time, that is kept for it
    last_shares: tuple[float, float] = (0.4, 0.85)  # of what is then left, where flows are a choice and fixed
    most_places: int = 2000  # past which a plan is left as it is
    passes: int = 8  # over one plan, each after a rerouting
    worth_a_pass: float = 1e-5  # the share of the cost that the last one must have saved
    timed_trials: int = 3000  # changes of order in a pass, under a time limit
    trials: int = 150  # and without one
    runs_per_plan: int = 50  # without one, a further plan is polished for each so many iterations

    first_tangents: int = 5  # of an area, and of a straight line
    rounds: int = 40  # of adding rows, before a solve is given up
    area_error: float = 2e-8  # the share by which an area may fall short
    length_error: float = 1e-5  # and by which the program may underrate a straight line
    overlap: float = 1e-8  # that two boxes may have
    least_gain: float = 1e-6  # the share of the cost that a change of order must save


POLISHING = PolishingParameters()
