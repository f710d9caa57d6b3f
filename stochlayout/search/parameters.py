"""The tuning values of the search. The unit of *work* is the time of weighing one swap in one node."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class ParcelParameters:
    """How finely the flows are modelled."""

    size: float = 0.3  # the most work that a parcel brings to a copy, as a share of its capacity
    stiffness: float = 4.0  # an overload of 100% prices work like twice so many steps between locations
    step: float = 0.04  # the share of its overload by which a copy's threshold sinks at each rerouting
    most: int = 40  # parcels for one product in one scenario
    typical_trip: float = 2.0  # in steps between locations: for deciding which assemblies are bought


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


@dataclass
class CoolingParameters:
    """How the temperatures are fitted to a plant, and how one run cools."""

    # The fit: one quick cooling.
    fitting_share: float = 0.2  # of a stage's time
    levels: int = 50  # of temperature, among which that time is shared; the fit stops at twice as many
    level_work: float = 2e4  # that a level is given for each node
    most_repeats: int = 200  # sweeps on one level
    step: float = 0.8  # the factor from one level to the next
    hurried_step: float = 0.4  # the same in a large plant, while nearly every move is taken
    few_repeats: int = 8  # a plant is large if a level has fewer sweeps
    still_rising: float = 1.2  # it also hurries while each level has this many times the rises of the last
    hot_rises: float = 0.06  # the share of moves that rise at the temperature where order sets in
    cold_rises: float = 0.002  # and where it is complete
    frozen_rises: float = 0.0005  # the fit ends once `frozen_levels` in a row have fewer
    frozen_levels: int = 6
    fewest_levels: int = 8  # but not before it has passed so many
    hot_share: float = 0.6  # of the most rises met, in place of `hot_rises` where that is less
    least_span: float = 3  # the hot temperature over the cold one
    guessed_span: float = 20  # the same, where the time ran out before the cold one was found
    penalty: float = 4  # for a breach of a rule, over the hot temperature

    # A run.
    call_work: float = 3e6  # between two looks at the clock
    call_work_per_second: float = 5e5  # of the run's time, where flows are fixed and that gives less
    least_call_work: float = 2e5
    call_overhead: float = 1e4  # the work of a rerouting, beyond the routing itself
    fewest_reroutings: int = 8
    firmness: float = 4  # the factor on the penalty where flows are fixed or are parcels
    firming: float = 30  # with other flows, the factor by which the penalty rises during the run
    descents: int = 12  # at the end, each after a rerouting
    hardness: float = 1e3  # the factor on the penalty in a descent
    first_passes: int = 20  # of routing parcels, which settle the thresholds before the first sweep
    fewest_finishing: int = 8  # sweeps with the exact LP, after those with parcels


COOLING = CoolingParameters()


@dataclass
class BreedingParameters:
    """How a population spends its runs, and adapts to what they find."""

    runs_per_plan: float = 3  # the population is small enough for each of its plans to get so many
    warmth_exponent: float = 0.3  # the heat of a short run falls with this power of its length
    lengthening: float = 1.5  # the factor on the sweeps of each new population
    shares: tuple[float, float] = (0.1, 0.9)  # the least and most of the runs that either annealer gets
    memory: float = 0.98  # the share of an annealer's record that outlasts each run
    credit: float = 0.02  # that a run earns even if its plan is not kept

    # The weight of a node adapts, so that about `regret_share` of the new plans pass its cap.
    regret_share: float = 0.3
    regret_step: float = 4  # the factor on it, raised to the excess over that share
    most_emphasis: float = 1e4
    # The penalty adapts in the same way to the plans that break another rule.
    breach_share: float = 0.25
    breach_step: float = 8
    most_penalty: float = 1e6  # over the fitted one

    spliced_plans: int = 8  # the best so many are spliced
    splices: int = 10  # at most, after one generation
    splice_share: float = 0.25  # of a generation's work, for pricing the neighbours of the best plan
    least_splice_work: float = 2e7


BREEDING = BreedingParameters()


@dataclass
class TimeParameters:
    """Shares of the time that is left when each stage begins."""

    static: float = 0.85  # of which `static_share` or `side_share` goes to one layout throughout
    searching: float = 0.97  # where ranking a plan gives its true cost
    searching_by_guess: float = 0.7  # where production is planned, or waiting is simulated
    pricing_again: float = 3.0  # times the finalists' pricing, which is kept back if the search then goes on
    resuming: float = 0.85  # of the rest, for that further search
    searching_merged: tuple[float, float] = (0.3, 0.94)  # with merged scenarios: the least, and the most
    finalists: float = 0.15  # that is taken from that most for more finalists than one
    pricing: float = 0.6  # for pricing the finalists
    placing_runs: int = 200  # in place of time, for the flows that another method has chosen
    descending: float = 0.6  # for the last stage on fixed locations
    ordering: float = 0.7  # for the last stage in bays
    conflict_runs: int = 24  # of each search for a plan without some of the rules
    conflict_seconds: float = 2.0  # that those searches get together, even past the time limit


TIME = TimeParameters()


@dataclass
class RouterParameters:
    """How roughly the flows that guide the annealing are found."""

    guiding_work: float = 2e5  # as many scenarios guide it as keep a rerouting within this work
    waiting_rounds: int = 3  # of repricing, where waiting has a price
    cold_rounds: int = 2  # the same for empty travel alone, where there is no warm start

    # Where production is planned.
    planned_rounds: int = 3  # of repricing
    shakes: tuple[float, float] = (0.3, 4.0)  # the least and most spread of a shaken price's logarithm
    shake_mean: float = 0.7  # of that logarithm, in spreads
    policy_life: int = 8  # reroutings, before the ways of choosing stock are compared again
    tiny_paths: int = 80  # with `tiny_copies`: up to so many, every candidate is planned in full
    tiny_copies: int = 6


ROUTERS = RouterParameters()


@dataclass
class SwapParameters:
    """The neighbourhood on fixed locations, and its last stage."""

    tabu_steps: int = 32  # for each sweep that annealing would make
    crossed_share: tuple[float, float] = (0.3, 0.6)  # of the floor, that a child takes from its first parent
    trials: int = 100  # of swaps that are priced by planning afresh, for each iteration of the search
    trial_work: float = 2e9  # that they may take together under a budget of iterations
    relief: float = 0.3  # the share of a plan's cost above its bound that one swap is thought able to save
    most_moves: int = 100_000  # that are tried on one plan


SWAPS = SwapParameters()


@dataclass
class ShiftParameters:
    """The neighbourhood in bays."""

    moves: int = 4  # in a sweep, for each copy
    small_moves: int = 16  # the same in a small plant, until that adds `extra_moves` in all
    extra_moves: int = 350
    descent_work: float = 3e7  # a descent cannot look at the clock, so past this work it samples the moves
    refinements: int = 6  # descents that are each followed by exact ordering
    quick_row: int = 13  # machines whose exact order takes less time than a run of annealing
    crossed_share: tuple[float, float] = (0.3, 0.7)  # of a row, at which a child changes parents
    whole_bays: float = 0.7  # the chance that it takes whole bays from each instead
    window: int = 10  # machines that are ordered at a time in a row that is too long to order whole

    # Annealing while each bay keeps its machines.
    held_share: float = 0.6  # of the time
    held_sweeps: int = 20  # in a run, for each copy
    held_runs: int = 40  # at most
    held_work: float = 1e9  # that they may take together
    held_heat: tuple[float, float] = (0.4, 1)


SHIFTS = ShiftParameters()


@dataclass
class UndoingParameters:
    """The check that each move of a plan pays."""

    doubt: float = 0.1  # of what an undoing saves in moves: so far may its price on merged scenarios be off
    grace: float = 0.5  # seconds that pricing with fixed flows may take past the time limit
    work: float = 3e9  # after which the rest is left, as a plan may have thousands of moves
    listing_share: float = 0.2  # of the time, for ranking the undoings before any is rerouted
    slight_share: float = 0.25  # of a copy's shorter side: a move is slight if no edge goes further
    slight_loss: float = 5e-4  # of the cost of travel and moves, that undoing all of those may lose
    near_proof: float = 0.01  # but they may lose nothing if the bound is within this share


UNDOING = UndoingParameters()
