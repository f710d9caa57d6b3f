"""The tuning values of the search in a hall."""

from dataclasses import dataclass

# Shares of the moves. They are compiled into the kernel. The rest send a copy to another node's place.
SLIDES, JUMPS, SWAPS, RESHAPES = 0.34, 0.24, 0.24, 0.08
MOST_PUSHES = 20  # copies that one move may displace, counting each time that one is pushed
MOST_NUDGES = 4  # off walls, obstacles and aisles, before a place is given up
MOST_JOINS = 6  # segments of aisle at which the annealing lets one copy be served


@dataclass
class HallParameters:
    """The neighbourhood in a hall."""

    moves: int = 10  # in a sweep, for each copy
    extra_moves: int = 150  # in a sweep, so that rerouting does not take all the time of a small plant
    descent: int = 3  # the factor on those in a descent
    move_work: float = 500  # of one move in one group of nodes, beside that for each copy and each block
    least_call_work: float = 1e6  # between two reroutings, so that most of the time is free of the GIL
    grouped_work: float = 2e6  # after which the nodes are grouped afresh
    cuts: float = 0.7  # the mean number of nodes that are then parted from a parent with the same layout
    untying_heat: float = 0.15  # below which a tied run lets them part: 1 is hot, and 0 cold
    grains: int = 50  # a random length is a multiple of the power of ten that cuts a short side so finely
    crossed_share: tuple[float, float] = (0.3, 0.7)  # of the copies, that a child has from its first parent
    alike: float = 0.5  # two places are alike if their centres are within this share of the copy's size


HALL = HallParameters()
