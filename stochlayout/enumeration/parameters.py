"""The tuning values of `enumerate`."""

from dataclasses import dataclass


@dataclass
class EnumerationParameters:
    """Users set none of these."""

    # Pruning, in rounds.
    chunk: int = 8192  # layouts that one task screens
    task_routings: int = 4096  # that one task makes
    shortlist: int = 12  # layouts of each node that a round prices in full
    window: int = 6  # and those of the most promising plan in so many nodes before and after it
    first_batch: int = 512  # layouts of each node whose bound the first round tightens
    batch_growth: int = 3
    first_pairs: float = 2e5  # of layouts, whose relocation the first round prices; each round doubles them
    most_pairs: float = 2e7  # while some layout can still be tightened
    last_pairs: float = 1e9  # once none can
    last_round_pairs: float = 1e6  # once the time for pruning is up

    # Under empty travel, where the flows are a choice.
    corner_slices: int = 24  # groups of like scenarios, each with its own bound on empty travel
    exact_weight: int = 8  # the routings that one exact routing counts for in a task
    dear_shares: tuple[float, float] = (0.05, 0.004)  # of a batch, the most that rise to the last two tiers
    proof_effort: float = 3e6  # routings after which pruning ends, if there is no time limit
    gap_effort: float = 1e5  # the same where waiting has a price, so that there can be no proof
    exact_finalists: int = 4  # of a node; if there are no more, they are compared on exact flows

    # Where the bounds cannot close, because of empty travel or waiting.
    pruning_share: float = 0.55  # of the time
    open_batch: float = 0.06  # under a time limit, the share of the layouts in a batch
    reach: float = 0.4  # under waiting, the share of the gap that a round sets out to close
    travel_share: float = 0.3  # of that, for the bound without waiting, where one with it follows
    pairs: float = 5e6  # of layouts, whose relocation is priced in each step
    rough_routings: int = 150_000  # on mean demand
    rough_share: float = 0.4  # of the time that is left, for those
    close_routings: int = 15_000  # on all scenarios
    finalists: tuple[int, int] = (8, 1000)  # the fewest and the most layouts of a node that get those
    graph_width: int = 24  # the cheapest finalists of a node that stay in the graph of the final choice
    hurried_finalists: int = 4  # if fewer than `hurry_seconds` are left
    hurry_seconds: float = 2
    optimism: float = 0.9  # an estimate of waiting is taken at this share, so that close rivals get simulated

    # With the increasing-flow rule.
    linking_share: float = 0.5  # of the time, for choosing the flows
    most_labellings: int = 5040  # ways to deal the flows of like copies to their locations
    most_labelled: float = 2e9  # those, times the layouts and the nodes


PARAMETERS = EnumerationParameters()
