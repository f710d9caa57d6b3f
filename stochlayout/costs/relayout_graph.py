"""Choose one of some candidate layouts for each node, so that running and relocation cost least together."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from stochlayout.costs.equipment import owned_before
from stochlayout.costs.relocation import relocation_costs
from stochlayout.model.instance import Instance
from stochlayout.support.arrays import Floats, Ints

if TYPE_CHECKING:
    import networkx as nx

_TIE = 1e-12  # the share by which moves count for more, so that a tie goes to the cheaper move


class Relayouts:
    """The graph of the moves between the candidates of each node and those of its parent."""

    def __init__(self, instance: Instance, candidates: Sequence[Ints]) -> None:
        self.instance, self.candidates = instance, candidates
        self.moves = [self._moves(node) for node in range(len(instance))]
        self.counts = [instance.data.counts(rows) for rows in candidates]

    def changes(self, node: int) -> tuple[Ints, Ints]:
        """The counts of each candidate of a node's parent (row), and of each of its own (column)."""
        parent = self.instance.parent[node]
        before = self.counts[parent] if parent >= 0 else owned_before(self.instance)[None]
        return before[:, None], self.counts[node]

    def _entering(self) -> list[Floats]:
        """`moves`, with the cost of buying, selling and keeping the copies."""
        equipment = self.instance.data.equipment
        if not (equipment.traded or equipment.upkeep_cost.any()):
            return self.moves
        return [
            moves + equipment.price(*self.changes(node)) + equipment.upkeep(self.counts[node])
            for node, moves in enumerate(self.moves)
        ]

    def _moves(self, node: int) -> Floats:
        instance, parent, after = self.instance, self.instance.parent[node], self.candidates[node]
        if parent >= 0:
            return instance.data.geometry.relocation_table(instance.data, self.candidates[parent], after)
        return relocation_costs(instance.data, instance.current, after)[None]

    def layouts(self, choice: Sequence[int]) -> Ints:
        """The chosen candidate of each node."""
        return np.array([rows[row] for rows, row in zip(self.candidates, choice, strict=True)], np.int64)

    def shortest_path(self, costs: Sequence[Floats]) -> tuple[float, list[int]]:
        """The least expected cost, and its choice, given the running cost of each candidate."""
        return self.solved(costs)[1:]

    def solved(self, costs: Sequence[Floats]) -> tuple["nx.DiGraph", float, list[int]]:
        """The graph of the candidates whose cost is finite, and the length and choice of its shortest path.

        Where the tree branches, each branch is a shortest path of its own, to the vertex `(name, "end")` of
        its last node. The edge from a candidate before the branching to its own end then stands for them all.
        """
        import networkx as nx

        instance, names, weight = self.instance, self.instance.names, self.instance.weight.clip(1e-150)
        rows = [np.flatnonzero(np.isfinite(each)).tolist() for each in costs]
        branches, entering = np.bincount(instance.parent[1:], minlength=len(instance)), self._entering()
        graph, onward, paths = nx.DiGraph(), [np.zeros(len(each)) for each in costs], {}
        for last in np.flatnonzero(branches != 1)[::-1].tolist():
            stretch = [last]
            while stretch[0] > 0 and branches[instance.parent[stretch[0]]] == 1:
                stretch.insert(0, int(instance.parent[stretch[0]]))
            end, parent = (names[last], "end") if stretch[0] else "end", int(instance.parent[stretch[0]])
            part = nx.DiGraph()
            for row in rows[last]:
                part.add_edge((names[last], row), end, relocation=0.0, weight=float(onward[last][row]))
            for before, node in pairwise([parent, *stretch]):
                lengths = (weight[node] * (entering[node] + costs[node])).tolist()
                part.add_edges_from(
                    (
                        (names[before], old) if node else "start",
                        (names[node], new),
                        {"relocation": float(self.moves[node][old, new]), "weight": lengths[old][new]},
                    )
                    for old in (rows[before] if node else [0])
                    for new in rows[node]
                )
            signed = nx.is_negatively_weighted(part)
            search = nx.single_source_bellman_ford if signed else nx.single_source_dijkstra
            tie = _TIE * weight[last]
            length, back = search(
                part.reverse(copy=False),
                end,
                weight=lambda _, __, edge, tie=tie: edge["weight"] + tie * edge["relocation"],
            )
            for row in rows[parent] if parent >= 0 else ():
                onward[parent][row] += length[names[parent], row]
            paths[stretch[0]] = stretch, back
            graph.update(part)
        choice = [0] * len(instance)
        for first, (stretch, back) in sorted(paths.items()):
            origin = (names[instance.parent[first]], choice[instance.parent[first]]) if first else "start"
            for node, (_, row) in zip(stretch, back[origin][-2:0:-1], strict=True):
                choice[node] = row
        return graph, float(nx.path_weight(graph, paths[0][1]["start"][::-1], "weight")), choice

    def recursion(self, costs: Sequence[Floats]) -> tuple[float, list[int]]:
        """The same as `shortest_path` by arrays, for many candidates or many calls."""
        instance, weight = self.instance, self.instance.branch_weight
        onward, entering = [np.array(cost, float) for cost in costs], self._entering()
        for node in range(len(instance) - 1, 0, -1):
            best = (entering[node] + onward[node]).min(axis=1)
            onward[instance.parent[node]] += max(weight[node], 1e-300) * best
        choice: list[int] = []
        for node, parent in enumerate(instance.parent):
            row = choice[parent] if parent >= 0 else 0
            choice.append(int((entering[node][row] + _TIE * self.moves[node][row] + onward[node]).argmin()))
        return float(entering[0][0, choice[0]] + onward[0][choice[0]]), choice
