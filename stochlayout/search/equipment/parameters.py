"""The tuning values for buying and selling machines. Work is counted as in `search/parameters.py`."""

from dataclasses import dataclass


@dataclass
class EquippingParameters:
    """Users set none of these."""

    trip: float = 2.0  # the usual length of a trip, in distances between neighbouring locations
    buying_work: float = 2.5  # the factor on the work of routing, where parts can be bought in

    # The first counts.
    start_share: float = 0.05  # of the time, for the program
    descent_share: float = 0.1  # of the rest, for improving its counts on all scenarios
    start_columns: int = 4000  # scenarios are left out until the program has about so many
    columns_per_second: int = 2500  # of that share, where that gives fewer
    start_gap: float = 2e-3
    poor_gap: float = 0.03  # if its time ends with a wider one, the rounded relaxation is preferred
    branchings: int = 50  # at most, in that program
    whole_counts: int = 1000  # of nodes times types that are traded, past which fractions are rounded up

    # The changes of a plan.
    first_share: float = 0.25  # of the time, for those of the best plan before any is annealed on the tree
    first_work: float = 2e9
    later_share: float = 0.3  # of a generation's work or time, for those of a new best plan
    ways: int = 2  # the copies that are tried for a sale; a purchase tries one location more
    hope: float = 0.6  # the share of a copy's travel that a further copy is thought able to save
    mutation: float = 0.5  # the share of the runs that start with a random change
    mutating_size: int = 6  # in a population of at least so many plans
    node_work: float = 5e4  # of offering a change to a node


EQUIPPING = EquippingParameters()
