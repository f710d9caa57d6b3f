"""What an assessment proves, what it makes likely, and what to do next."""

from stochlayout.analysis.results import Figure
from stochlayout.analysis.standing import Standing, standing, sum_of
from stochlayout.analysis.values import Best
from stochlayout.model.plan import Plan
from stochlayout.model.plant.plant import Plant
from stochlayout.model.scenarios.sampling import DEFAULT_SCENARIOS

SMALL_GAP = 0.01  # of the cost: a gap that is no larger calls for no more scenarios
_LONGER = "To look harder for a cheaper plan, solve or assess again with a longer `--time-limit`."


def findings(
    plant: Plant, plan: Plan, gap: Figure, cost: float, best: Best | None, saved: float, levels: int
) -> Standing:
    """`best` is for the plan's own tree of so many `levels`, and `saved` is the better plan's saving."""
    if saved:
        less = sum_of(plant, saved)
        proven = f"This plan is not the best: another that was found costs {less} less."
        if plant.costs.waiting:
            proven = f"With waiting as simulated, another plan that was found costs {less} less."
    elif best and best.proven and not best.saved:
        proven = "No plan for the plan's own scenarios is cheaper by more than 0.01%."
    elif plan.method == "evaluate":
        proven = "Nothing. There is no bound on what another plan could save."
    else:
        proven = standing(plan, plant).proven.replace("these scenarios", "the plan's own scenarios")
    return Standing(proven, _likely(plant, gap, best), _advice(plant, gap, cost, saved, levels))


def held_out_findings(plant: Plant, found: Standing, gap: Figure, cost: float, saved: float) -> Standing:
    """The same, where the gap is what a plan that is made for a hold-out tree saves on that tree."""
    if gap.value is None:
        return Standing(found.proven, next_step=f"No plan was made for the hold-out tree. {gap.note}")
    source = "A short search on the hold-out tree" if gap.estimate else "The best plan for the hold-out tree"
    likely = f"{source} saves {sum_of(plant, gap.value) if gap.value else 'nothing'} there, with hindsight."
    if saved:
        advice = "Use the cheaper plan instead, and assess it in turn."
    elif gap.value <= SMALL_GAP * cost:
        advice = f"Nothing on the hold-out tree calls for another plan: the saving is under {SMALL_GAP:.0%}."
    else:
        advice = "Solve again with more scenarios, or with scenarios more like those of the hold-out tree."
    return Standing(found.proven, likely, advice)


def _likely(plant: Plant, gap: Figure, best: Best | None) -> str:
    if gap.value is None:
        if best is None or best.proven:
            return ""
        return "The time allowed only a short search, so a longer one may well save more."
    if not gap.estimate:
        if gap.high is None:
            return ""
        if not gap.high:
            return "On every fresh set of scenarios, solved exactly, no plan was cheaper than this one."
        most = sum_of(plant, gap.high)
        return f"With 95% confidence, the best plan for the true demand saves at most {most}."
    where = "On the true demand" if gap.high is None else "On fresh sets of scenarios"
    found = f"saved {sum_of(plant, gap.value)}{'' if gap.high is None else ' on average'}"
    return (
        f"{where}, short searches from this plan {found if gap.value else 'found nothing cheaper'}. That is "
        "no guarantee: they were not proven optimal, and a longer search may save more."
    )


def _advice(plant: Plant, gap: Figure, cost: float, saved: float, levels: int) -> str:
    small = SMALL_GAP * cost
    if saved and (gap.value is None or gap.high is None or gap.high <= small or saved > gap.value / 2):
        return "Use the cheaper plan instead, and assess it in turn."
    use = " Until then, use the cheaper plan." if saved else ""
    if gap.value is None:
        return "Assess again with a longer `--time-limit`, to learn whether more scenarios are needed."
    doubt = f" {_LONGER}" if gap.estimate else ""
    if plant.rules.max_regret is not None and (gap.value if gap.high is None else gap.high > small):
        return (
            "The gap includes what `max_regret` costs. To judge the scenarios, solve and assess without it."
        )
    if gap.high is None:
        return f"More scenarios would change nothing: no demand is left to sample.{doubt}"
    if gap.high <= small:
        if gap.estimate:
            return f"Nothing that was found calls for more scenarios.{doubt}"
        return f"No more scenarios are needed: the optimality gap is under {SMALL_GAP:.0%} of the cost."
    reach = f"The optimality gap may be {sum_of(plant, gap.high)}, which is over {SMALL_GAP:.0%} of the cost."
    if gap.value <= small:
        return f"{reach} The interval is too wide to tell: assess again with more replications.{use}"
    return f"{reach} More scenarios are needed: solve again with {max(DEFAULT_SCENARIOS, 4 * levels)}.{use}"
