"""A plan and its simpler rivals, priced on the same fresh paths of demand."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from stochlayout.analysis.fresh import costs_on_same_demand
from stochlayout.analysis.futures import World, chain
from stochlayout.analysis.policy import PlanPolicy
from stochlayout.analysis.results import Figure
from stochlayout.costs.layout_rules import breaches
from stochlayout.files.plan_arrays import layouts_of
from stochlayout.model.instance import Instance
from stochlayout.model.plan import Plan
from stochlayout.support.arrays import Ints
from stochlayout.support.errors import InfeasibleError, InputError
from stochlayout.support.run import Run


def by_period(instance: Instance, root: int = 0) -> Instance:
    """Merge the nodes of each period, so that a plan cannot tell the branches apart.

    Args:
        instance: The plant on its tree.
        root: The node that has been reached. Only it and those that follow it count.

    Returns:
        A chain from that node's period on, with every scenario of those nodes.
    """
    level, reached, chances, demand = [root], {root: 1.0}, [], []
    while level:
        chances.append(np.concatenate([reached[node] * instance.chances[node] for node in level]))
        demand.append(np.vstack([instance.demand[node] for node in level]))
        level = [child for node in level for child in instance.children(node)]
        reached |= {n: reached[instance.parent[n]] * instance.branch_probability[n] for n in level}
    line = chain(instance, np.zeros((len(demand), 0)))
    period = line.period + instance.period[root]
    return replace(line, period=period, chances=tuple(chances), demand=tuple(demand), greatest=None)


def _for_means(line: Instance) -> Instance:
    means = tuple(chances[None] @ table for chances, table in zip(line.chances, line.demand, strict=True))
    return replace(line, chances=tuple(np.ones((len(line), 1))), demand=means)


class FreshTrial:
    """Judges ways of planning on demand that none of them has seen.

    Args:
        instance: The plant on the tree from which all of them plan.
        plan: The plan for that tree, which follows its triggers.
        solve: The function that makes the rivals' plans.
        paths: How many paths of demand to draw.
        run: Its seed decides the paths.

    Raises:
        InputError: The plant does not describe the demand of the tree.
    """

    def __init__(
        self, instance: Instance, plan: Plan, solve: Callable[[Instance], Plan], paths: int, run: Run
    ) -> None:
        self.instance, self.plan, self._solve, self._paths = instance, plan, solve, paths
        self._world, self._run = World.build(instance, plan), replace(run, deadline=np.inf)
        self._costs: dict[bytes, float] = {}
        if not self._world.from_plant:
            raise InputError("The plant does not describe the tree's demand, so no more can be drawn.")

    def planned(self) -> Figure:
        """Price the plan itself.

        Returns:
            Its mean cost on the fresh paths.
        """
        return self._priced(self._world.policy, [self.plan])

    def fixed(self) -> Figure:
        """Price the plan that knows all scenarios, but settles every period's layout today.

        Returns:
            Its mean cost on the fresh paths.
        """
        if len(self.instance) == self.instance.data.plant.periods and self.plan.status == "optimal":
            return self.planned()
        line = by_period(self.instance)
        plan = self._solve(line)
        return self._priced(PlanPolicy.of(line, plan), [plan])

    def mean(self) -> Figure:
        """Price the plan for each period's mean demand.

        Returns:
            Its mean cost on the fresh paths.
        """
        return self._priced(PlanPolicy.of(by_period(self.instance), self._mean_plan), [self._mean_plan])

    def replanned(self) -> Figure:
        """Price planning for mean demand, done again on the new means wherever the tree branches.

        Returns:
            Its mean cost on the fresh paths.

        Raises:
            InputError: The plant keeps stock.
            InfeasibleError: The plans together break a rule.
        """
        if self.instance.data.stocks:
            raise InputError("A plant with a `holding_cost` cannot be planned again halfway.")
        instance, plans = self.instance, [self._mean_plan]
        ahead = {0: self._layouts(self._mean_plan)}  # for each node, the layouts from its period on
        layouts = instance.throughout(ahead[0][0])
        for node, parent in enumerate(instance.parent[1:].tolist(), 1):
            ahead[node] = ahead[parent][1:]
            if len(instance.children(parent)) > 1 and instance.probability[node]:
                line = replace(_for_means(by_period(instance, node)), current=layouts[parent])
                plans.append(self._solve(line))
                ahead[node] = self._layouts(plans[-1])
            layouts[node] = ahead[node][0]
        for key, how in breaches(instance, layouts):  # a new plan does not know what has been spent
            raise InfeasibleError(f"Planning again breaks `{key}`: {how}.")
        return self._priced(replace(self._world.policy, layouts=layouts), plans)

    @cached_property
    def _mean_plan(self) -> Plan:
        return self._solve(_for_means(by_period(self.instance)))

    def _layouts(self, plan: Plan) -> Ints:
        return layouts_of(self.instance.data, plan)

    def _priced(self, policy: PlanPolicy, plans: list[Plan]) -> Figure:
        """Leaving out the paths that do not fit would reward a plan for having too few machines."""
        nodes = policy.nodes_like(self.instance)
        if (key := policy.layouts[nodes].tobytes() + policy.stock[nodes].tobytes()) not in self._costs:
            found = costs_on_same_demand(self._world, [policy], self._paths, self._run)
            if over := found.chances @ np.isnan(found.present[0]):
                raise InfeasibleError(
                    f"{over:.1%} of the fresh paths exceed capacity. A `subcontract_cost` prices them."
                )
            self._costs[key] = float(found.chances @ found.present[0])
        return Figure(self._costs[key], estimate=any(plan.status != "optimal" for plan in plans))
