"""The tuning values of lot sizing. A *cell* is one scenario of one node."""

from dataclasses import dataclass


@dataclass
class LotSizingParameters:
    """Users set none of these."""

    # How hard to try.
    whole_tree: int = 5_000  # cells times products, up to which a tree is planned at once by choice
    hindered_tree: int = 1_000  # the same with overtime or coupled components, which leave no short cut
    work: int = 4_000  # cells times products times tries
    fewest_products: int = 10  # that a cell counts as, in that work
    most_tries: int = 30  # at improving on a dive
    exact_cells: int = 200  # the most that get a MILP each
    exact_paths: int = 4_000  # in all of those together
    listed_paths: int = 400  # in one program that is solved exactly
    pool: int = 150  # up to so many paths that the dives met, a MILP picks among them
    pool_cells: int = 20  # if there are no more cells than this

    # The programs.
    nodes: int = 500  # of branch and bound, for the cheapest plan
    exact_share: float = 0.5  # of the time, for the MILP over all paths
    pool_share: float = 0.25  # and for that over the pool
    cause_nodes: int = 50  # to see whether one limit alone is why nothing fits
    rescues: int = 8  # tries at mending a dive that left demand unmet
    fitting_nodes: int = 3_000  # for any plan that fits
    pricings: int = 60  # the most rounds of new paths in one solve
    levels: int = 24  # on a tree that branches, supply can be topped up from so many levels of each node

    # Diving.
    freed: int = 6  # products that one try plans afresh
    freed_share: float = 0.25  # or this share of them, if that is more
    size_noise: tuple[float, float] = (0.4, 1.5)  # the factor on the lot over which a try spreads a setup
    fixing_share: float = 0.6  # products with this share of the largest surplus are fixed together


PARAMETERS = LotSizingParameters()
