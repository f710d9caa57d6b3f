"""Run one method on an instance, and price what it proposes."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from stochlayout.model.instance import Instance, Proposal
from stochlayout.model.placement import first_layout, starting_layouts
from stochlayout.model.plan import Plan
from stochlayout.routing.capacity import require_capacity
from stochlayout.solving.choosing import checked_options, choose
from stochlayout.solving.methods import METHODS
from stochlayout.solving.regret import capped
from stochlayout.solving.user_methods import method_named
from stochlayout.support.errors import BreachError, InfeasibleError
from stochlayout.support.run import Run


def solve_instance(
    instance: Instance, run: Run, /, method: str = "auto", start: Proposal | None = None, **options: Any
) -> Plan:
    """Do what `solve` does, for an instance that is already built.

    Args:
        instance: The plant on its tree.
        run: The seed, the budget and the layouts to start from.
        method: The name of a method, or `auto`.
        start: The flows that go with `run.start`, if they are known.
        **options: The options of the method.

    Returns:
        The priced plan, whose loads are not yet levelled.

    Raises:
        InputError: The method cannot take the plant or the options, or returns no usable layouts.
        InfeasibleError: No plan fits, or the method found none.
    """
    first_layout(instance.data)
    require_capacity(instance)
    chosen, notes = choose(instance, method)
    row = method_named(chosen)
    function = row.load()
    options = checked_options(chosen, function, options)
    from stochlayout.costs.layout_rules import breaches, kept_as_it_is, require_mendable
    from stochlayout.costs.price import price, pricing_seconds  # only now, so that refusals are quick
    from stochlayout.search.needless_moves import without_needless_moves

    require_mendable(instance)
    reserve = pricing_seconds(instance) * (
        1 + (instance.current is not None) + (run.start is not None) + bool(start)
    )
    working = replace(run, deadline=run.deadline - min(reserve, run.remaining() / 2))
    instance, doubts = with_caps(instance, replace(working, keeper=None), chosen)
    if instance.data.equipment.traded:
        from stochlayout.search.equipment.start import with_equipped_start

        instance, working = with_equipped_start(instance, working)
    if run.keeper:
        run.keeper.begin(instance, chosen, extended := options.get("extend") is not None)
        if not extended:
            run.offer(starting_layouts(instance, working))
    proposal = function(instance, working, **options)
    if row.fewest_moves and proposal.lower_bound is not None:
        proposal = without_needless_moves(instance, proposal, working)
    run.offer(proposal.layouts)
    try:
        if kept_as_it_is(instance, proposal.layouts):
            raise BreachError(*next(breaches(instance, proposal.layouts)))
        plan = price(instance, replace(proposal, notes=(*notes, *doubts, *proposal.notes)), chosen, run)
    except BreachError as error:
        if chosen in METHODS:
            raise
        raise InfeasibleError(f"the method {chosen!r} returned no usable layouts: {error}") from error

    today = instance.unchanged()
    guarded, details = row.never_worse and proposal.lower_bound is not None, dict(plan.details)
    rivals = [] if today is None else [Proposal(today)]
    if guarded and run.start is not None:
        rivals += [Proposal(run.start), *([start] if start else [])]
    for each in rivals:
        with suppress(InfeasibleError):
            kept = replace(
                proposal, layouts=each.layouts, routings=each.routings, stock=each.stock, notes=plan.notes
            )
            competes = guarded and not kept_as_it_is(instance, each.layouts)
            rival = price(instance, kept if competes else each, chosen, run, flows=False)
            if each.layouts is today:
                details["current_layout_cost"] = rival.cost.total
            if competes and _preferred(rival, plan):
                plan = price(instance, kept, chosen, run)
                details |= plan.details
    return replace(plan, details=details)


def _preferred(rival: Plan, plan: Plan) -> bool:
    """Whether the rival is cheaper, or as cheap with fewer moves."""
    saving = plan.cost.total - rival.cost.total
    return saving > 0 or (
        saving >= -1e-12 * abs(plan.cost.total) and rival.expected_moves < plan.expected_moves
    )


def with_caps(instance: Instance, run: Run, method: str = "auto") -> tuple[Instance, tuple[str, ...]]:
    """Give an instance the caps of `max_regret`, if it has that rule and lacks them.

    Args:
        instance: The plant on its tree.
        run: The budget, of which the caps take a share.
        method: The method that will keep the caps.

    Returns:
        The instance, and a note if the caps are only estimated.

    Raises:
        InfeasibleError: The first period has no feasible layout.
    """
    if instance.data.plant.rules.max_regret is None or instance.caps is not None:
        return instance, ()
    return capped(instance, run, method, solve_instance)
