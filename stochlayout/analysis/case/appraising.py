"""The plan, today's layout and the proposals on the same fresh paths of demand."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from stochlayout.analysis.case.parameters import PARAMETERS
from stochlayout.analysis.case.results import Appraisal, CashFlow
from stochlayout.analysis.fresh import PathCosts, costs_on_same_demand
from stochlayout.analysis.futures import World
from stochlayout.analysis.intervals import mean_of, share_of
from stochlayout.analysis.policy import PlanPolicy
from stochlayout.analysis.results import Figure
from stochlayout.analysis.trials import own_instance
from stochlayout.costs.equipment import owning_costs
from stochlayout.costs.layout_rules import breaches
from stochlayout.costs.operation import operate
from stochlayout.costs.relocation import relocate
from stochlayout.files.given_layouts import Layouts, given_layouts
from stochlayout.model.instance import Instance
from stochlayout.model.plan import Plan
from stochlayout.model.plant.labels import period_name
from stochlayout.support.arrays import Bools, Floats, Ints
from stochlayout.support.errors import InfeasibleError, InputError
from stochlayout.support.run import Run

PLAN, UNCHANGED = "This plan", "Change nothing"
NO_LAYOUT = "There is no layout today, so there is no saving to state. Give one as `current_layout`."
_NO_SAVING = (
    "So there is no saving to state. To get one, give the products a `subcontract_cost`, as the price of "
    "demand that is not met."
)


class Appraised(NamedTuple):
    """`draws` is the number of paths, which are every outcome if `exact`."""

    plan: Appraisal
    unchanged: Appraisal | None
    proposals: tuple[Appraisal, ...]
    draws: int
    exact: bool


def policy_of(own: Instance, name: str, given: Layouts, world: World | None = None) -> PlanPolicy:
    """A proposal as a policy. `own` is the plant on the tree of the plan that it is set against."""
    try:
        if not isinstance(given, Plan):
            return _with_layouts(own, given_layouts(own, given))
        policy = PlanPolicy.of(own_instance(own.data.plant, given), given)
        if world and not policy.has_triggers:
            policy.nodes_like(world.source)
        return policy
    except InputError as error:
        problems = (replace(p, message=f"the proposal {name!r}: {p.message}") for p in error.problems)
        raise InputError(problems) from None


def _with_layouts(own: Instance, layouts: Ints) -> PlanPolicy:
    return PlanPolicy(own, layouts, np.zeros((len(own), len(own.data.product_names))))


def _variants(plan: PlanPolicy, policy: PlanPolicy, run: Run) -> list[PlanPolicy]:
    """Layouts on the plan's tree follow its triggers. They are tried with its stock and with their own."""
    if policy.instance is not plan.instance:
        return [policy]
    found, moved = [replace(plan, layouts=policy.layouts)], not np.array_equal(policy.layouts, plan.layouts)
    if moved and len(plan.instance) > 1 and plan.instance.data.stocks:
        try:
            found.append(replace(found[0], stock=operate(plan.instance, policy.layouts, run).stock))
        except InfeasibleError:
            found.append(replace(found[0], stock=policy.stock))
    return found


def outlays(instance: Instance, layouts: Ints) -> tuple[Floats, int]:
    """What each node pays for moves and purchases, less sales; and how many machines the root changes."""
    data, counts = instance.data, instance.data.counts(layouts)
    moves = [relocate(data, instance.before(layouts, node), where) for node, where in enumerate(layouts)]
    paid = owning_costs(instance, counts)[0] + [each.price.sum() for each in moves]
    return paid, int(moves[0].moved.sum() + np.abs(counts[0] - data.equipment.owned).sum())


def appraise(world: World, proposals: Mapping[str, PlanPolicy], count: int, run: Run) -> Appraised:
    """Price them all on `count` paths, or on as many as the time allows."""
    own = world.policy.instance
    rivals = list(proposals.items())
    if (today := own.unchanged()) is not None:
        rivals.append((UNCHANGED, _with_layouts(own, today)))
    tried = [(PLAN, world.policy)]
    for name, policy in rivals:
        tried += [(name, each) for each in _variants(world.policy, policy, run.portion(0.2 / len(rivals)))]
    paths = costs_on_same_demand(world, [each for _, each in tried], count, run)
    # Each rival keeps its best variant, so that a hurried plan of its stock feigns no saving.
    present = paths.present
    rank = list(zip(np.isnan(present) @ paths.chances, np.nan_to_num(present) @ paths.chances, strict=True))
    best = [min(each, key=rank.__getitem__) for _, each in groupby(range(len(tried)), lambda n: tried[n][0])]
    named, paths = [tried[n] for n in best], paths._replace(costs=paths.costs[best], nodes=paths.nodes[best])
    sides = SamePaths(own, paths, None if today is None else len(named) - 1)
    plan, *rest = (sides.appraisal(number, *pair) for number, pair in enumerate(named))
    unchanged = None if today is None else rest.pop()
    return Appraised(plan, unchanged, tuple(rest), len(paths.chances), paths.exact)


def payback(outlay: Floats, saving: Floats) -> float | None:
    """The periods until the balance stays at 0 or more. An outlay is paid at once, and a saving evenly."""
    ends, rounding = np.cumsum(saving - outlay), PARAMETERS.rounding * np.abs([outlay, saving]).sum()
    if ends[-1] < -rounding:
        return None
    starts = ends - saving
    for period in np.flatnonzero(starts < -rounding)[-1:].tolist():
        if ends[period] >= -rounding:
            return period + min(1.0, float(-starts[period] / saving[period]))
    short = np.flatnonzero(ends < -rounding)  # then a sale at the start of the next period covers it
    return float(short[-1] + 1) if len(short) else 0.0


class SamePaths:
    """The costs of several policies. The plan is the first, and `today` is the number of today's layout."""

    def __init__(self, own: Instance, paths: PathCosts, today: int | None) -> None:
        self.plant, self.paths, self.today = own.data.plant, paths, today
        self.present = paths.present
        self.fits: Bools = np.isfinite(self.present)
        self.over: Floats = np.einsum("p,spt->st", paths.chances, np.isnan(paths.costs))

    def appraisal(self, side: int, name: str, policy: PlanPolicy) -> Appraisal:
        """The figures of one policy."""
        paths, (paid, changes) = self.paths, outlays(policy.instance, policy.layouts)
        refusal = NO_LAYOUT if self.today is None else self._unlike(side, self.today)
        kept = self.fits[side] if refusal else self.fits[side] & self.fits[self.today]
        chances, spent = self._given(kept), paid[paths.nodes[side]]
        flows = {"outlay": paths.chances @ spent}
        if kept.any():
            flows = {"outlay": chances @ spent[kept], "cost": chances @ (paths.costs[side] - spent)[kept]}
        value = loss = Figure(None, note=refusal)
        savings, paybacks = np.zeros(0), list[float | None]((None, None))
        if self.today is not None and not refusal:
            savings = self._difference(self.today, side, kept)
            value, loss = self._mean(savings, kept), self._share(savings < 0, kept)
            flows["unchanged_cost"] = chances @ paths.costs[self.today][kept]
            flows["saving"] = flows["unchanged_cost"] - flows["cost"]
            flows["saving"] *= np.abs(flows["saving"]) > PARAMETERS.rounding * np.abs(flows["cost"])
            flows["present_value"] = (flows["saving"] - flows["outlay"]) * paths.discount
            paybacks = [payback(flows["outlay"] * by, flows["saving"] * by) for by in (1, paths.discount)]
        flows["over_capacity"] = self.over[side]
        if self.today is not None:
            flows["unchanged_over_capacity"] = self.over[self.today]
        both, unlike = self.fits[side] & self.fits[0], self._unlike(side, 0)
        found = dict(reversed(list(breaches(policy.instance, policy.layouts))))  # the first of each rule
        return Appraisal(
            name=name,
            outlay=float(paid[0]),
            changes=changes,
            cost=self._mean(self.present[side, self.fits[side]], self.fits[side]),
            over_capacity=self._share(~self.fits[side], np.ones(len(kept), bool)),
            net_present_value=value,
            chance_of_loss=loss,
            payback=paybacks[0],
            discounted_payback=paybacks[1],
            periods=tuple(
                CashFlow(period=t + 1, **{k: float(v[t]) + 0.0 for k, v in flows.items()})
                for t in range(self.plant.periods)
            ),
            savings=tuple(savings.tolist()),
            chances=() if refusal else tuple(chances.tolist()),
            extra_cost=Figure(None, note=unlike)
            if unlike
            else self._mean(self._difference(side, 0, both), both),
            breaches=tuple(
                f"`{key}`: {how.removeprefix(f'in node {policy.instance.names[0]!r}, ')}"
                for key, how in found.items()
            ),
        )

    def _unlike(self, side: int, other: int) -> str:
        """Why the costs of two policies cannot be set against each other; empty if they can."""
        chances, fits = self.paths.chances, self.fits
        lone = [float(chances @ (fits[one] & ~fits[two])) for one, two in ((other, side), (side, other))]
        if sum(lone) <= PARAMETERS.most_unmet and (fits[side] & fits[other]).any():
            return ""
        short = side if lone[0] > lone[1] else other
        if not fits[side].any():
            short = side
        who = "Changing nothing" if short == self.today else PLAN if short == 0 else "The proposal"
        share = float(chances @ ~fits[short])
        chance = f", with a chance of {100 * share:.3g}%" * bool(fits[short].any())
        first = period_name(self.plant, int((self.over[short] > 0).argmax()) + 1)
        return f"{who} cannot meet demand{chance}. It first falls short in {first}. {_NO_SAVING}"

    def _difference(self, side: int, other: int, kept: Bools) -> Floats:
        one, two = self.present[side, kept], self.present[other, kept]
        return np.where(np.abs(one - two) > PARAMETERS.rounding * np.abs(one), one - two, 0.0)

    def _given(self, kept: Bools) -> Floats:
        return self.paths.chances[kept] / (self.paths.chances[kept].sum() or 1.0)

    def _mean(self, values: Floats, kept: Bools) -> Figure:
        if not kept.any():
            return Figure(None, note="No path of demand fits the capacity.")
        mean = Figure(float(self._given(kept) @ values)) if self.paths.exact else mean_of(values)
        return replace(mean, estimate=bool(self.plant.costs.waiting and mean.value))

    def _share(self, hits: Bools, kept: Bools) -> Figure:
        if self.paths.exact:
            return Figure(float(self._given(kept) @ hits))
        return share_of(int(hits.sum()), len(hits))
