"""The tuning values of the search. The unit of *work* is the time of weighing one swap in one node."""

from dataclasses import dataclass, field

from stochlayout.search.sites.parcels import ParcelParameters


@dataclass
class SearchParameters:
    """Users set none of these. The benchmarks change them, to see what each is worth."""

    # The budget.
    work_rate: float = 2.5e8  # a second, on one core; it only sets the size of a population
    default_work: float = 4e9  # of a search that is given no budget, unless its fewest runs take more
    default_runs: tuple[int, int] = (32, 600)  # the fewest and the most of such a search
    fewest_runs: int = 10  # among which a stage's time is shared, though they would like to be longer
    short_run: float = 0.3  # the share of its sweeps below which there are fewer runs instead
    sweeps: int = 10  # in a run of the first population, for each copy
    run_work: float = 4e8  # to which a run is cut if there is no time limit
    fewest_sweeps: int = 100  # below which it is not cut

    # The stages.
    static_share: float = 0.5  # of the budget, for one layout throughout, where flows are a choice
    side_share: float = 0.1  # the same where they are not, or where that stage models the plant poorly
    static_scenarios: int = 1  # into which that stage merges all of the tree's
    ranking_work: float = 2e7  # scenarios are merged until ranking a plan takes no more
    modelled_steps: int = 400  # and for annealing, until their routes have no more steps than this
    finalists: int = 4  # that are priced on all scenarios, or twice as many where ranking was a guess

    # The population.
    size: int = 16
    batch: int = 8  # runs in a generation
    elite: int = 4  # a newcomer among so many of the best plans keeps a population going
    likeness: float = 0.85  # the greatest share of places that two of its plans have in common
    patience: int = 8  # generations without a newcomer, after which it has converged
    confirmations: int = 5  # populations that must end on the best plan before a stage ends early
    seed_heat: tuple[float, float] = (0.2, 0.8)  # from which a given plan is annealed: 1 is hot, 0 cold
    child_heat: tuple[float, float] = (0.3, 0.8)
    routed_heat: float = 0.2  # is added to those, as flows that follow a layout hold it in place

    # Annealing with parcels.
    parcels: ParcelParameters = field(default_factory=ParcelParameters)
    small_plant: int = 2500  # route steps times copies, up to which annealing with the LP competes
    parcel_heat: float = 0.7  # its hottest temperature, over that for fixed flows
    parcel_cold: float = 0.06  # its coldest, over the same
    stiffening: float = 5.0  # the factor by which the price of overload rises while it cools
    finishing_share: float = 0.15  # of a run, in which the exact LP takes over
    finishing_heat: float = 0.2


PARAMETERS = SearchParameters()
