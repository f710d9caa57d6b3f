"""The tuning values of `milp` and `hedging`, beyond the options that a user can give."""

from dataclasses import dataclass


@dataclass
class StartParameters:
    """The search whose plan a program starts from."""

    least_variables: int = 2_000  # a smaller program is solved before the search has loaded
    runs: int = 40  # of annealing
    share: float = 0.15  # of the time, at most


@dataclass
class HedgingParameters:
    """Users set none of these."""

    rounds: int = 30  # at most, without a time limit
    rounds_in_time: int = 1000  # and with one
    start_share: float = 0.1  # of the time, for improving the starting layouts
    solving_share: float = 0.95  # of the time; the rest is for pricing the last layouts
    round_share: float = 0.3  # of the time, at most, for solving each subproblem once
    least_seconds: float = 0.05  # for one solve; it doubles while solves learn nothing
    bound_every: int = 3  # rounds, where no spoke computes bounds

    # Making plans of the layouts that the subproblems propose.
    descent_share: float = 0.15  # of the time that is left, for improving the plans of a round
    descents: int = 12  # from the cheapest new plans of a round
    neighbours: int = 100  # of a layout, weighed at once
    routings: int = 500  # between two looks at the clock


START = StartParameters()
HEDGING = HedgingParameters()
