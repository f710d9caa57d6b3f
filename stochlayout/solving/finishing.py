"""What is done once to the plan that a user gets: level its loads, and warn of copies that stay too full."""

from dataclasses import replace

from stochlayout.costs.operation import Operation
from stochlayout.costs.price import price
from stochlayout.model.equipped import equipped
from stochlayout.model.flows import Routing
from stochlayout.model.instance import Instance
from stochlayout.model.plan import Plan
from stochlayout.model.plant import labels
from stochlayout.model.plant.plant import Plant
from stochlayout.model.problem_data import ProblemData
from stochlayout.routing.levelling import level
from stochlayout.routing.levelling_effort import can_level
from stochlayout.solving.crowding import Crowding, crowding
from stochlayout.solving.reuse import as_proposal
from stochlayout.support.arrays import Ints
from stochlayout.support.clock import now
from stochlayout.support.parallel import share, width
from stochlayout.support.run import Run
from stochlayout.support.wording import listed, money

_OWN_FLOWS = ("increasing-flow",)  # methods whose flows are their result, and are chosen for another aim
_NAMED = 6  # types of machine in one sentence
# Ties come from the layout. With more route steps, a node is left if its first few scenarios have none.
_MANY_STEPS, _PROBES = 200, 2
_LEAST_SECONDS = 1.0  # that levelling may take, even past the time limit
_SLACK = 1.25  # the factor on its time after which no further scenario is begun
_UNLEVELLED = (
    "The time ran out before the loads of {} scenarios were levelled. Their cost is right, but their busiest "
    "copies may be busier than they need be. A longer time limit levels them."
)


def finished(instance: Instance, plan: Plan, run: Run) -> Plan:
    """Level the loads of a plan. Where waiting has a price, that has spread them already.

    Args:
        instance: The plant on its tree.
        plan: The priced plan.
        run: The seed and the budget.

    Returns:
        The plan with the most even flows of the same cost, and with warnings of crowded copies.
    """
    data = instance.data
    if data.plant.costs.waiting or not data.routes.time.any():
        return plan
    if (proposal := as_proposal(instance, plan)) is None:
        return plan
    layouts, routings, stock = proposal.layouts, proposal.routings, proposal.stock
    assert routings is not None and stock is not None
    notes: tuple[str, ...] = ()
    if can_level(data) and plan.method not in _OWN_FLOWS:
        run.report("Levelling the loads")
        tasks = list(zip(instance.period.tolist(), layouts, routings, strict=True))
        whole = max(run.remaining() / 2, _LEAST_SECONDS)
        # In a large tree a node's share is less than one scenario takes, so the whole has an end too.
        shared = data, whole * min(1, width(run.workers) / len(tasks)), Run(deadline=now() + _SLACK * whole)
        found, changed, left = zip(*share(_level_node, shared, tasks, run.workers), strict=True)
        if any(changed):
            routings = list(found)
            even = price(instance, replace(proposal, routings=routings), plan.method, run)
            # The cost is the same but for rounding, and so the figure, the bound and the status stay.
            plan = replace(plan, nodes=even.nodes, details=plan.details | even.details)
        notes = (_UNLEVELLED.format(sum(left)),) if any(left) else ()
    crowded = crowding(instance, layouts, Operation(routings, stock), run)
    details = plan.details
    if crowded.caps:
        details = details | {"levelling": {"max_utilization": crowded.caps, "extra_cost": crowded.extra_cost}}
    return replace(plan, details=details, notes=(*plan.notes, *notes, *_warnings(crowded, plan, data.plant)))


def _level_node(
    shared: tuple[ProblemData, float, Run], task: tuple[int, Ints, list[Routing]]
) -> tuple[list[Routing], bool, int]:
    """The flows, whether any changed, and the number of scenarios for which so many seconds were too few."""
    (data, seconds, run), (period, where, routings), began = shared, task, now()
    data, distance = equipped(data, where), data.geometry.distances(where)
    found, changed, large = list(routings), False, len(data.step_capability) > _MANY_STEPS
    for number, routing in enumerate(routings):
        if large and number == _PROBES and not changed:
            break
        if now() - began > seconds or run.expired():
            return found, changed, len(routings) - number
        found[number] = level(data, period, distance, routing)
        changed |= found[number] is not routing
    return found, changed, 0


def _warnings(crowded: Crowding, plan: Plan, plant: Plant) -> list[str]:
    (peaks, caps, extra, measured), cost = crowded, plan.cost.total
    found, queues = [], "Queues grow long at such a load, and waiting has no price in this plant."
    paid = {machine.name for machine in plant.machines if machine.overtime_cost is not None}
    if caps:
        top = max(peaks[name] for name in caps)
        effect = "No flows were found that fit such a cap on these layouts."
        if extra is not None:
            part = f" ({100 * extra / cost:.2g}% of the cost)" if cost > 0 else ""
            amount = f"{extra:,.0f}" if extra >= 100 else money(extra)
            added = (
                f"{labels.money(plant, amount)}{part}" if extra > 1e-7 * abs(cost) else "nothing to the cost"
            )
            count = sum(len(node.scenarios) for node in plan.nodes)
            basis = f", judging by {measured} of the {count} scenarios" if measured < count else ""
            effect = f"On these layouts, that adds {added}{basis}."
        if paid & caps.keys():
            effect += " Work past the cap would count as overtime."
        found.append(
            f"Warning: the work is uneven on {_some(list(caps))}. One copy is up to {top:.0%} busy while "
            f"others have room. {queues} To level the load, set "
            f"`rules.max_utilization` to {_settings(caps)}. {effect} "
            "Or set `costs.waiting`, to weigh queues against travel."
        )
    if over := [name for name in peaks if name not in caps and name in paid and peaks[name] > 1 + 1e-6]:
        found.append(
            f"Warning: with overtime, {_some(over)} {'works' if len(over) == 1 else 'work'} up to "
            f"{peaks[over[0]]:.0%} of the regular time. {'' if caps else queues}".rstrip()
        )
    if short := [name for name in peaks if name not in caps and name not in over]:
        found.append(
            f"Warning: {_some(short)} {'is' if len(short) == 1 else 'are'} up to {peaks[short[0]]:.0%} busy, "
            f"and no other copy has room to help. {'' if caps or over else queues + ' '}Only more "
            "capacity or less work lowers that load."
        )
    return found


def _some(names: list[str]) -> str:
    shown = list(map(repr, names))
    if len(shown) > _NAMED:
        return listed([*shown[: _NAMED - 2], f"{len(shown) - _NAMED + 2} more types"])
    return listed(shown)


def _settings(caps: dict[str, float]) -> str:
    """The caps as words of a sentence."""
    values = set(caps.values())
    if len(values) == 1:
        return f"{min(values):g} for {'that machine' if len(caps) == 1 else 'each of them'}"
    if len(caps) > _NAMED:
        return f"between {min(values):g} and {max(values):g} (the report lists them by type)"
    return listed([f"{value:g} for {name!r}" for name, value in caps.items()])
