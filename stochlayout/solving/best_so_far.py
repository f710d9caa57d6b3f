"""The best plan so far, for a progress callback. It is priced only if the callback asks for it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from stochlayout.model.instance import Instance, Proposal
from stochlayout.model.plan import Plan
from stochlayout.solving.notebook_plant import with_plant
from stochlayout.support.arrays import Ints
from stochlayout.support.errors import InfeasibleError
from stochlayout.support.run import Run


class BestSoFar:
    """The layouts that a method last offered, and the cheapest plan that has been priced from them.

    Args:
        run: The run whose seed and workers price the plans.
    """

    def __init__(self, run: Run) -> None:
        self._run = replace(run, progress=None, keeper=None)
        self._instance: Instance | None = None
        self._method, self._extended, self._tried = "", False, set[bytes]()
        self._layouts: Ints | None = None
        self._plan: Plan | None = None

    def begin(self, instance: Instance, method: str, extended: bool) -> None:
        """Start to take offers.

        Args:
            instance: What the plans are priced on, with the caps of `max_regret` if it has that rule.
            method: The name that the plans carry.
            extended: Whether the method also weighs a user's own cost, so that its latest offer is its best.
        """
        self._instance, self._method, self._extended = instance, method, extended

    def offer(self, layouts: Ints) -> None:
        """Note a method's best layouts. Those of a subproblem with other nodes are passed over.

        Args:
            layouts: The location of each copy (column) in each node (row).
        """
        if self._instance is not None and layouts.shape[:2] == (
            len(self._instance),
            self._instance.data.size,
        ):
            self._layouts = layouts.copy()

    def pending(self) -> Callable[[], Plan | None]:
        """Keep the present offer for later.

        Returns:
            A function that prices it, and returns the cheapest plan so far that keeps the plant's rules.
        """
        return partial(self._best, self._layouts)

    def _best(self, layouts: Ints | None) -> Plan | None:
        from stochlayout.costs.layout_rules import kept_as_it_is
        from stochlayout.costs.price import price

        if self._instance is None or layouts is None:
            return None
        if layouts.tobytes() not in self._tried and not kept_as_it_is(self._instance, layouts):
            self._tried.add(layouts.tobytes())
            with suppress(InfeasibleError):
                plan = price(self._instance, Proposal(layouts), self._method, self._run)
                if self._plan is None or self._extended or plan.cost.total < self._plan.cost.total:
                    self._plan = with_plant(plan, self._instance.data.plant)
        return self._plan
