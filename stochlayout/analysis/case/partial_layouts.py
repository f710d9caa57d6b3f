"""The layouts on the way from today's to the plan's first: some of the changes made, and the others not."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from stochlayout.analysis.case.parameters import PARAMETERS
from stochlayout.analysis.futures import chain
from stochlayout.costs.layout_rules import layout_breaches
from stochlayout.costs.operation import route_node
from stochlayout.costs.relocation import relocate
from stochlayout.costs.running import flow_matrix_of
from stochlayout.model.equipped import equipped_instance
from stochlayout.model.instance import Instance
from stochlayout.routing.network import network_of
from stochlayout.support.arrays import Bools, Floats, Ints
from stochlayout.support.errors import InfeasibleError
from stochlayout.support.wording import called


class PartialLayouts:
    """In all of them a copy has the number that it has in the `goal`. `start` is today's layout."""

    def __init__(self, instance: Instance, goal: Ints) -> None:
        data, today = instance.data, instance.current
        assert today is not None
        source, self.data, self.floor = relocate(data, today, goal).source, data, data.geometry
        self.start, self.goal = today[source], goal
        self.traded: Bools = self.floor.present(self.start) != self.floor.present(goal)
        self._means = chain(instance, instance.mean_demand)
        self._broken_today = set(layout_breaches(data, today))
        own = [
            at if self.floor.labelled else data.plant.copy_names.get(at, "")
            for at in self.floor.locations(today)
        ]
        self._names = [called(data.machine_of(copy), own[old]) for copy, old in enumerate(source.tolist())]

    def differing(self, one: Ints, other: Ints) -> Bools:
        """The copies that have another place."""
        if self.floor.labelled:
            return self.floor.shifts(one, other)[0].diagonal()
        return np.not_equal(*(np.array(self.floor.locations(each)) for each in (one, other)))

    def next_to(self, layout: Ints) -> Iterator[Ints]:
        """For each change that is left, the layout with it and with the changes that it must wait for.

        Where those are many, the machine that is in the way may instead take the place that falls free.
        """
        pending, present, seen = self.differing(layout, self.goal), self.floor.present(layout), set()
        if self.floor.labelled:
            blocks = self.floor.overlaps(layout, self.goal)
        else:
            now, then = (np.array(self.floor.locations(each)) for each in (layout, self.goal))
            blocks = now[:, None] == then
        blocks = blocks & (pending & present)[:, None] & self.floor.present(self.goal)
        waits_for = [np.flatnonzero(column).tolist() for column in blocks.T]
        for first in np.flatnonzero(pending).tolist():
            group = [first]
            for copy in group:  # which grows on the way
                group += [each for each in waits_for[copy] if each not in group]
            found = [self.with_changes(layout, group)]
            if len(group) > PARAMETERS.whole_group and present[first] and not self.floor.labelled:
                for count in (1, 2):
                    found.append(self.with_changes(layout, group[:count]))
                    found[-1][group[count]] = layout[first]
            for each in found:
                if each.tobytes() not in seen:
                    seen.add(each.tobytes())
                    yield each

    def with_changes(self, layout: Ints, copies: list[int] | Bools) -> Ints:
        """The layout with these copies where the plan has them."""
        changed = layout.copy()
        changed[copies] = self.goal[copies]
        return changed

    def allowed(self, layout: Ints) -> bool:
        """Whether it breaks nothing that today's layout keeps."""
        return all(each in self._broken_today for each in layout_breaches(self.data, layout))

    def flow_matrix(self, layout: Ints) -> Floats:
        """The present cost of each unit of distance from copy to copy, with the flows for mean demand."""
        means, total = equipped_instance(self._means, layout), np.zeros((len(layout), len(layout)))
        for node, weight in enumerate(means.weight):
            with suppress(InfeasibleError):
                routings = route_node(means, node, layout, 0)
                total += weight * flow_matrix_of(means, node, layout, routings, network_of(means.data))
        return total

    def rough_costs(self, layout: Ints, flow_matrix: Floats) -> Floats:
        """The price of its moves from today's layout, and that of its travel if the flows stay."""
        moved, distance = self.floor.shifts(self.start, layout)
        moves = (moved.diagonal() & ~self.traded) @ self.data.move_price(distance.diagonal())
        return np.array([moves, (flow_matrix * self.floor.distances(layout)).sum()])

    def in_words(self, before: Ints, after: Ints) -> tuple[str, ...]:
        """The changes from one of these layouts to a later one."""
        floor, found = self.floor, []
        origins, targets = floor.positions(before), floor.positions(after)
        had, has, astray = floor.present(before), floor.present(after), self.differing(after, self.goal)
        shifted = floor.shifts(before, after)[0].diagonal() & had & has
        for copy in np.flatnonzero(shifted | (had != has)).tolist():
            name, origin, target = self._names[copy], origins[copy], targets[copy]
            if origin == target:
                found.append(f"{'turn or reshape' if floor.labelled else 'shift'} {name} at {origin}")
            elif had[copy] and has[copy]:
                start = f" from {origin}" * (not floor.labelled)  # a label says which copy it is
                found.append(f"move {name}{start} to {target}" + " for now" * bool(astray[copy]))
            else:
                found.append(f"buy one {name} for {target}" if has[copy] else f"sell {name} at {origin}")
        return tuple(found)
