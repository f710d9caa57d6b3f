"""Find the rules that conflict, by dropping them in turn."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

from stochlayout.costs.layout_rules import breaches_text, todays_breaches
from stochlayout.model.instance import Instance
from stochlayout.model.plant.fields import changed
from stochlayout.model.problem_data import ProblemData
from stochlayout.search.parameters import TIME
from stochlayout.support.clock import now
from stochlayout.support.errors import InfeasibleError
from stochlayout.support.run import Run
from stochlayout.support.wording import listed

Limit = tuple[str, str | int | None]  # a key of the plant or its rules, and which part of it

_BUDGETS = ("relocation_budget", "capital_budget")
_PLACING = ("max_regret", *_BUDGETS, "frozen_periods", "apart", "close")


class UnmetError(InfeasibleError):
    """Each plan that a search found breaks a rule."""


def conflicting(
    instance: Instance, infeasible: Callable[[Instance], bool], keys: Collection[str] | None = None
) -> list[str]:
    """The names of limits, under these `keys` or any, of which `infeasible` cannot spare one."""
    limits = [limit for limit in _limits(instance) if keys is None or limit[0] in keys]
    dropped: set[Limit] = set()
    for limit in limits:
        if infeasible(_without(instance, dropped | {limit})):
            dropped.add(limit)
    return [_name(instance, limit) for limit in limits if limit not in dropped]


def unmet(instance: Instance, run: Run, attempt: Callable[[Instance, Run], object]) -> InfeasibleError:
    """Name the rules that a search could not meet. `attempt` looks for any plan, or raises `UnmetError`."""
    run = replace(
        run,
        iterations=TIME.conflict_runs,
        deadline=max(run.deadline, now() + TIME.conflict_seconds),
        progress=None,
    )

    def infeasible(relaxed: Instance) -> bool:
        try:
            if not run.expired():
                attempt(relaxed, run)
        except UnmetError:
            return not run.expired()
        return False

    names = conflicting(instance, infeasible, _PLACING) or conflicting(instance, lambda _: False, _PLACING)
    what = (
        f"{listed(names)} together. Loosen or remove one of them" if names[1:] else f"{names[0]}. Loosen it"
    )
    proof = ", and the method 'milp' can prove a conflict" if instance.data.geometry.fixed_distances else ""
    message = f"the search found no plan that meets {what}. A longer search might still find one{proof}."
    if faults := todays_breaches(instance):
        message += f" Every plan must mend today's layout at the start: {breaches_text(faults)}."
    return InfeasibleError(message)


def _limits(instance: Instance) -> Iterator[Limit]:
    plant, rules = instance.data.plant, instance.data.plant.rules
    if instance.caps is not None:
        yield "max_regret", None
    if plant.workload_balance:
        yield "workload_balance", None
    if any(product.max_sublots for product in plant.products):
        yield "max_sublots", None
    if rules.splitting and rules.splitting.ban:
        yield "splitting", None
    yield from (("max_utilization", name) for name in rules.max_utilization)
    for budget in _BUDGETS:
        yield from ((budget, key) for key, value in getattr(rules, budget) or () if value is not None)
    for key in ("frozen_periods", "apart", "close"):
        yield from ((key, number) for number in range(len(getattr(rules, key))))


def _name(instance: Instance, limit: Limit) -> str:
    key, part = limit
    if isinstance(part, int):
        rule = getattr(instance.data.plant.rules, key)[part]
        if key == "frozen_periods":
            return f"`{key}` (period {rule})"
        return f"`{key}` ({rule.machines[0]!r} and {rule.machines[1]!r}, {rule.distance:g})"
    return f"`{key}`" if part is None else f"`{key}` ({part!r})"


def _without(instance: Instance, dropped: set[Limit]) -> Instance:
    plant, rules, keys = instance.data.plant, instance.data.plant.rules, {key for key, _ in dropped}
    changes: dict[str, object] = {
        key: tuple(rule for number, rule in enumerate(getattr(rules, key)) if (key, number) not in dropped)
        for key in ("frozen_periods", "apart", "close")
    }
    changes["max_utilization"] = {
        name: share
        for name, share in rules.max_utilization.items()
        if ("max_utilization", name) not in dropped
    }
    for name in _BUDGETS:
        if budget := getattr(rules, name):
            changes[name] = changed(budget, **{str(part): None for key, part in dropped if key == name})
    if "splitting" in keys:
        changes["splitting"] = None
    update: dict[str, object] = {"rules": changed(rules, **changes)}
    if "workload_balance" in keys:
        update["workload_balance"] = 0
    if "max_sublots" in keys:
        update["products"] = tuple(changed(each, max_sublots=None) for each in plant.products)
    caps = None if "max_regret" in keys else instance.caps
    return replace(instance, data=ProblemData(changed(plant, **update)), caps=caps)
