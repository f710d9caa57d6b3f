"""The tuning values of the programs, beyond the options that a user can give."""

from dataclasses import dataclass


@dataclass
class StartParameters:
    """The search whose plan a program starts from."""

    least_variables: int = 2_000  # a smaller program is solved before the search has loaded
    runs: int = 40  # of annealing
    share: float = 0.15  # of the time, at most


@dataclass
class RelaxedBoundParameters:
    """The linear relaxation, from which `auto` takes a bound."""

    # For each turn, how many scenarios a node's are merged into, and the most variables of its program.
    turns: tuple[tuple[int, int], ...] = ((1, 5_000), (4, 15_000), (8, 15_000))
    variables: int = 60_000  # at most, in the programs of all nodes
    slowing: float = 1  # a turn begins only with so many times the seconds of the last one
    share: float = 0.2  # of the time, at most
    least_seconds: float = 5  # of a time limit that leaves room for it
    margin: float = 1e-7  # the share that is taken off for the solver's tolerances


@dataclass
class HedgingParameters:
    """Users set none of these."""

    rounds: int = 30  # at most, without a time limit
    rounds_in_time: int = 1000  # and with one
    start_share: float = 0.1  # of the time, for improving the starting layouts
    solving_share: float = 0.95  # of the time; the rest is for pricing the last layouts
    round_share: float = 0.6  # of the time, at most, for solving each subproblem once
    least_seconds: float = 0.05  # for one solve; it doubles while solves learn nothing
    variables_per_second: int = (
        1_000  # of a time limit, for each three workers; like scenarios are merged to fit
    )
    scenarios_per_piece: int = 4  # unless the user gives the number of pieces
    most_pieces: int = 64  # likewise
    bound_every: int = 3  # rounds, where no spoke computes bounds

    # Making plans of the layouts that the subproblems propose.
    descent_share: float = 0.15  # of the time that is left, for improving the plans of a round
    descents: int = 12  # from the cheapest new plans of a round
    neighbours: int = 100  # of a layout, weighed at once
    routings: int = 500  # between two looks at the clock


@dataclass
class HallProgramParameters:
    """The program of a hall."""

    least_variables: int = 150  # a smaller program is solved before the search has loaded
    node_share: float = 0.4  # of the time, at most, for solving each node alone
    starting_share: float = 0.2  # of the time, at most, for taking up the start
    solving_share: float = 0.92  # of the rest; what is then left makes a plan of the last solution
    tangent_step: float = 0.08  # between the first tangents of an area, in the logarithm of its width
    line_tangents: int = 17  # of a straight line, at first
    rounds: int = 30  # of solving with closer tangents, at most
    coarse_error: float = 3e-6  # the share by which a solution may miss a curve without a further round
    tangent_gap: float = 4e-5  # that the tangents may add to the gap that was asked for
    fine_error: float = 2e-8  # the share by which a plan may miss a curve
    refinements: int = 40  # of the tangents, for one plan
    # The leeways and margins with which a plan is tried in turn. Today's layout may need its leeway to stay.
    leeways: tuple[tuple[float, float], ...] = ((0, 1e-7), (0, 0), (0.9, 0))


HALL_PROGRAM = HallProgramParameters()
RELAXED = RelaxedBoundParameters()
START = StartParameters()
HEDGING = HedgingParameters()
