"""What a plan's figures rest on, and what is proven about them, in the words that every output uses."""

import math
from contextlib import suppress
from typing import NamedTuple, get_args

from stochlayout.model.plan import Plan
from stochlayout.model.plant import labels
from stochlayout.model.plant.plant import Plant
from stochlayout.model.scenarios.sampling import Sampling, resample_tree, sample_tree
from stochlayout.model.scenarios.tree import Tree, same_demand
from stochlayout.model.triggers import reacts
from stochlayout.support.errors import InputError
from stochlayout.support.wording import counted, listed, money

GIVEN_TREE = "of a given tree"
NEAR = 0.1  # a bound that is further from the cost says little about the plan
_TERMS = {"loaded": "loaded travel", "empty": "empty travel"}


class Standing(NamedTuple):
    """Whole sentences; `likely` and `next_step` are empty where there is nothing to say."""

    proven: str
    likely: str = ""
    next_step: str = ""

    def labelled(self) -> list[tuple[str, str]]:
        """The sentences that there are, each with its heading."""
        return [pair for pair in zip(("Proven", "Likely", "Next"), self, strict=True) if pair[1]]


def gap_text(gap: float) -> str:
    """A proven gap in per cent, rounded up as it is a guarantee."""
    digits = 0 if gap >= 0.1 else 1 if gap >= 0.01 else 2
    return f"{math.ceil(gap * 10 ** (digits + 2) - 1e-9) / 10**digits:.{digits}f}%"


def sum_of(plant: Plant | None, value: float) -> str:
    """Money in a sentence, with the plant's currency."""
    return labels.money(plant, money(value)) if plant else money(value)


def standing(plan: Plan, plant: Plant | None = None) -> Standing:
    """How good a plan is on its own scenarios."""
    if plan.status == "optimal":
        return Standing("No plan for these scenarios is cheaper by more than 0.01%.")
    if plan.method == "evaluate":
        given = "Nothing. The layouts were given, and were routed and priced, not improved."
        return Standing(given, next_step="`stochlayout solve` looks for cheaper ones.")
    proven = "Nothing. There is no bound on what another plan could save."
    likely = "This is the cheapest plan that was found, but there may be a cheaper one."
    if plan.lower_bound is not None and plan.gap is not None:
        least = sum_of(plant, plan.lower_bound)
        if plan.gap <= NEAR:
            proven = (
                f"No plan for these scenarios costs under {least}, so none saves over {gap_text(plan.gap)}."
            )
        else:
            far = f"{gap_text(plan.gap)} below this plan" if plan.gap < 0.9 else "far below this plan"
            proven = f"Only that no plan for these scenarios costs under {least}, which is {far}."
            likely += " A bound this far off is usually weak: it does not mean that so much can be saved."
        if plan.cost.waiting > 0:
            proven += _without_waiting(plan, plan.lower_bound, plant)
    if plan.status == "exhaustive":
        return Standing(
            proven,
            "No other layouts are cheaper. Every sequence of them was priced or ruled out, but the flows or "
            "the waiting come from a rule or a simulation, so that is not a proof.",
        )
    return Standing(
        proven,
        likely,
        "Before you move machines, solve again with a `--time-limit` several times as long. If that saves "
        "little, there is probably little left to gain. `stochlayout assess` tests the plan on other demand.",
    )


def _without_waiting(plan: Plan, bound: float, plant: Plant | None) -> str:
    """The gap on the terms that need no simulation, in sentences that follow others."""
    least = plan.details.get("bound_without_waiting", bound)
    counts = "leaves it out" if least == bound else "counts only a part of it"
    terms = [_TERMS.get(term, term) for term, value in plan.cost.terms.items() if value and term != "waiting"]
    said, rest = f" Waiting is simulated, and that bound {counts}.", plan.cost.total - plan.cost.waiting
    if rest <= 0 or not isinstance(least, int | float):
        return said
    gap = max(0.0, 1 - least / rest)
    result = f"the gap is {gap_text(gap)}" if gap > 1e-4 else "no plan is cheaper"
    return (
        f"{said} On the terms that can be proven ({listed(terms)}), {result}: they cost "
        f"{sum_of(plant, rest)} here, and at least {sum_of(plant, least)} in any plan."
    )


def levels(plant: Plant, tree: Tree) -> int:
    """The `scenarios` with which this tree would be sampled."""
    if plant.mix == "together":
        return max(len(node.scenarios) for node in tree.nodes)
    return max(
        (
            sum(each.demand.get(product.name, 0) > 0 for each in node.scenarios)
            for node in tree.nodes
            for product in plant.products
        ),
        default=0,
    )


def demand_basis(plant: Plant, plan: Plan) -> str:
    """The demand on which a plan was priced, as the end of a sentence."""
    tree, counts = plan.tree, [len(node.scenarios) for node in plan.nodes]
    scenarios = counted(sum(counts), "scenario")
    if len(counts) > 1:
        each = f"{min(counts)}" if min(counts) == max(counts) else f"{min(counts)} to {max(counts)}"
        scenarios += f" ({each} in each period{' and branch' if len(counts) > plant.periods else ''})"
    count = max(levels(plant, tree), 1)
    for sampling in get_args(Sampling):
        with suppress(InputError):
            if plant.mix == "together" and reacts(plan.nodes):
                sample = resample_tree(plant, tree, count, plan.seed, sampling)
            else:
                sample = sample_tree(plant, scenarios=count, seed=plan.seed, sampling=sampling, branching=())
            if same_demand(tree, sample):
                if count > 1 or sampling != "stratified":
                    return f"{scenarios}, sampled from the plant's demand with seed {plan.seed}"
                if same_demand(tree, sample_tree(plant, scenarios=2, branching=())):
                    return "the plant's demand exactly as it is stated, with nothing sampled"
                return "the plant's mean demand alone, without its spread"
    return f"the {scenarios} {GIVEN_TREE}"
