"""The table of methods: what each is, where it lives, and which features of a plant it honours."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from stochlayout.model.instance import Instance, Proposal

# A feature that a method may lack, as a message names it.
FEATURES = {
    "sites": "a floor without bays",
    "bays": "`bays`",
    "periods": "several periods",
    "choice": "a choice of flows (several copies for a step, or subcontracting)",
    "stock": "`holding_cost`",
    "sublots": "`setup_cost` or `max_sublots`",
    "balance": "`workload_balance`",
} | {
    rule: f"the rule `{rule}`"
    for rule in (
        *("max_regret", "splitting", "adjacency", "activation_cost"),
        *("relocation_budget", "apart", "close", "frozen_periods"),
    )
}
_ALL = frozenset(FEATURES)
_PLAIN = frozenset({"sites", "periods", "choice"})


class Method(NamedTuple):
    """`target` names a function of an instance, a run and keyword options that returns a proposal."""

    target: str
    honours: frozenset[str]
    summary: str
    never_worse: bool = False  # than its start, or than keeping today's layout; `solve` sees to that
    fewest_moves: bool = False  # `solve` undoes any move that does not pay

    def load(self) -> Callable[..., "Proposal"]:
        """Import the function."""
        module, _, function = self.target.partition(":")
        return getattr(import_module(f"stochlayout.{module}"), function)


METHODS = {
    "search": Method(
        "search.method:search",
        _ALL,
        "our own search, for plants of any size",
        never_worse=True,
        fewest_moves=True,
    ),
    "enumerate": Method(
        "enumeration.method:enumerate_layouts",
        _PLAIN,
        "list every layout, and take the shortest path",
        never_worse=True,
        fewest_moves=True,
    ),
    "milp": Method("programs.milp:milp", _ALL, "the stochastic program, solved whole", fewest_moves=True),
    "hedging": Method(
        "programs.hedging:hedging", _PLAIN, "the same program, by progressive hedging", fewest_moves=True
    ),
    "increasing-flow": Method(
        "programs.increasing_flow:increasing_flow", _PLAIN, "Zhao and Wallace: fewest links, then placement"
    ),
    "salab": Method("baselines.salab:salab", _PLAIN - {"choice"}, "Özen's annealing, for given flows"),
    "dsalab": Method("baselines.salab:dsalab", _PLAIN, "Özen's annealing, with rerouting"),
    "a1": Method("baselines.exchange:a1", _PLAIN, "Lahmar and Benjaafar: route and exchange in turn"),
    "a2": Method("baselines.exchange:a2", _PLAIN, "Lahmar and Benjaafar: reroute at each exchange"),
    "branch-and-bound": Method(
        "baselines.branch_and_bound:branch_and_bound", _PLAIN - {"periods"}, "the optimum of one period"
    ),
    "alternate": Method(
        "baselines.alternate:alternate",
        _PLAIN - {"sites"} | {"bays"},
        "Castillo and Peters: assign to bays and route in turn",
    ),
}


def features_of(instance: "Instance") -> set[str]:
    """The features that a method must honour to take this instance."""
    data, plant = instance.data, instance.data.plant
    present = {
        "sites": not plant.floor.bays,
        "bays": plant.floor.bays,
        "periods": len(instance) > 1,
        "choice": not data.forced,
        "stock": len(instance) > 1 and data.stocks,
        "sublots": data.in_lots.any(),
        "balance": plant.workload_balance,
    }
    # `max_utilization` only scales capacity, which every method honours.
    return {name for name, has in present.items() if has} | set(plant.rules.given) - {"max_utilization"}
