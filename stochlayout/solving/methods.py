"""The table of methods: what each is, where it lives, and which features of a plant it honours."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from stochlayout.model.instance import Proposal

# Each method claims its features by name. `model/features.py` says which of them an instance has.
_PLAIN = frozenset({"sites", "periods", "choice", "load", "scrap", "components", "overtime_cost"})
_PRODUCTION = frozenset({"stock", "sublots", "workload_balance", "splitting", "activation_cost"})
_EQUIPMENT = frozenset({"equipment", "upkeep_cost"})
_LAYOUT_RULES = frozenset(
    {"max_regret", "adjacency", "relocation_budget", "apart", "close", "frozen_periods", "capital_budget"}
)


class Method(NamedTuple):
    """A row of the table of methods.

    Attributes:
        target: A function of an instance, a run and keyword options that returns a proposal, or its name as
            `module:function`.
        honours: The features of a plant that it claims.
        summary: A few words for the list of methods.
        never_worse: Whether `solve` keeps the start, or today's layout, where that is cheaper.
        fewest_moves: Whether `solve` undoes any move that does not pay.
        in_a_hall: What it claims in a hall, if that is less than elsewhere.
    """

    target: str | Callable[..., "Proposal"]
    honours: frozenset[str]
    summary: str
    never_worse: bool = False
    fewest_moves: bool = False
    in_a_hall: frozenset[str] = frozenset()

    def load(self) -> Callable[..., "Proposal"]:
        """Import the function.

        Returns:
            The function that runs the method.
        """
        if callable(self.target):
            return self.target
        module, _, function = self.target.partition(":")
        return getattr(import_module(f"stochlayout.{module}"), function)


METHODS = {
    "search": Method(
        "search.method:search",
        _PLAIN | _EQUIPMENT | _PRODUCTION | _LAYOUT_RULES | {"bays", "hall"},
        "our own search, for plants of any size",
        never_worse=True,
        fewest_moves=True,
    ),
    "enumerate": Method(
        "enumeration.method:enumerate_layouts",
        _PLAIN | _EQUIPMENT,
        "list every layout, and take the shortest path",
        never_worse=True,
        fewest_moves=True,
    ),
    "milp": Method(
        "programs.milp:milp",
        _PLAIN | _EQUIPMENT | _PRODUCTION | _LAYOUT_RULES | {"bays"},
        "the stochastic program, solved whole",
        fewest_moves=True,
        in_a_hall=_PLAIN | {"hall", "upkeep_cost", "relocation_budget", "apart", "close", "frozen_periods"},
    ),
    "hedging": Method(
        "programs.hedging:hedging",
        _PLAIN | _EQUIPMENT,
        "the same program, by progressive hedging",
        fewest_moves=True,
    ),
    "increasing-flow": Method(
        "programs.increasing_flow:increasing_flow",
        _PLAIN - {"components", "overtime_cost"},
        "Zhao and Wallace: fewest links, then placement",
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
