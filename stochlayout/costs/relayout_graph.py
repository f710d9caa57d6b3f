"""Choose one of some candidate layouts for each node, so that running and relocation cost least together."""

from collections.abc import Sequence

import numpy as np

from stochlayout.costs.relocation import relocation_costs
from stochlayout.model.instance import Instance
from stochlayout.support.arrays import Floats, Ints


class Relayouts:
    """The graph of the moves between the candidates of each node and those of its parent."""

    def __init__(self, instance: Instance, candidates: Sequence[Ints]) -> None:
        self.instance, self.candidates = instance, candidates
        self.moves = [self._moves(node) for node in range(len(instance))]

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
        if len(self.instance) == 1 or len(self.instance) > self.instance.period.max() + 1:
            return self.recursion(costs)
        import networkx as nx

        graph, last, weight = nx.DiGraph(), len(costs) - 1, self.instance.weight
        for node, (moves, cost) in enumerate(zip(self.moves, costs, strict=True)):
            graph.add_weighted_edges_from(
                ((node - 1, old), (node, new), length)
                for old, row in enumerate((weight[node] * (moves + cost - cost.min())).tolist())
                for new, length in enumerate(row)
            )
        graph.add_weighted_edges_from(((last, row), "end", 0.0) for row in range(len(costs[last])))
        length, path = nx.single_source_dijkstra(graph, (-1, 0), "end")
        return length + weight @ [cost.min() for cost in costs], [row for _, row in path[1:-1]]

    def recursion(self, costs: Sequence[Floats]) -> tuple[float, list[int]]:
        """The same as `shortest_path`, from the leaves of any tree. A tie goes to the cheaper move."""
        instance, weight = self.instance, self.instance.branch_weight
        onward = [np.array(cost, float) for cost in costs]
        for node in range(len(instance) - 1, 0, -1):
            best = (self.moves[node] + onward[node]).min(axis=1)
            onward[instance.parent[node]] += max(weight[node], 1e-300) * best
        choice: list[int] = []
        for node, parent in enumerate(instance.parent):
            moves = self.moves[node][choice[parent] if parent >= 0 else 0]
            choice.append(int((moves * (1 + 1e-12) + onward[node]).argmin()))
        return float(self.moves[0][0, choice[0]] + onward[0][choice[0]]), choice
