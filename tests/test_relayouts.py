"""The relayout graph is a networkx shortest path with every cost, and the report's trades add up."""

import networkx as nx
import pytest

import stochlayout as sl
from oracle import brute_force, random_plant
from oracle.brute import every_layout, running_cost
from oracle.factory import Factory
from stochlayout.analysis.relayouts import trades
from stochlayout.files.plan_arrays import layouts_of
from stochlayout.model.problem_data import ProblemData
from support import built

FORCED = {"copies": False, "capabilities": False, "subcontracting": False, "empty": True, "spare": False}


@pytest.mark.parametrize("seed", range(4))
def test_the_shortest_path_over_all_layouts_is_the_optimum_on_any_tree(seed):
    plant, tree = random_plant(seed, periods=3, branching=seed % 2 == 1, **FORCED)
    model, scenarios = built(plant, tree)
    given = sl.evaluate(model, every_layout(Factory(plant))[0], scenarios)
    graph = sl.relayout_graph(model, given, promising=24)
    assert nx.shortest_path_length(graph, "start", "end", "weight") == pytest.approx(brute_force(plant, tree))
    chosen = {vertex[0]: own["layout"] for vertex, own in graph.nodes.items() if own.get("chosen")}
    assert sl.evaluate(model, chosen, scenarios).cost.total == pytest.approx(brute_force(plant, tree))


def shifting(**keys):
    """The product that is made changes in period 2, and today's layout suits neither."""
    return sl.Plant(
        periods=3,
        period_length=600,
        floor={"grid": {"rows": 1, "columns": 4}},
        machines=[{"name": name, "move_cost": 5} for name in "abcd"],
        products=[
            {"name": "p", "route": [{"a": 1}, {"d": 1}], "demand": [50, 0, 0]},
            {"name": "q", "route": [{"b": 1}, {"a": 1}, {"c": 1}], "demand": [0, 50, 50]},
        ],
        current_layout=dict(zip(("A1", "B1", "C1", "D1"), "abcd", strict=True)),
        **keys,
    )


def test_the_graph_holds_all_three_costs_and_agrees_with_enumerate(tmp_path):
    plant = shifting(costs={"empty": 1, "waiting": 0.1}, transport={"speed": 2})
    plan = sl.solve(plant, method="enumerate")
    graph = sl.relayout_graph(plant, plan)
    path = [graph.nodes[vertex] for vertex in nx.shortest_path(graph, "start", "end", "weight")[1:-1]]
    assert [each["layout"] for each in path] == [node.layout for node in plan.nodes]
    assert sum(each["cost"].waiting for each in path) == pytest.approx(plan.cost.waiting, rel=0.15)
    assert sum(each["cost"].empty for each in path) == pytest.approx(plan.cost.empty)
    sl.write_report(plant, plan, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert all(f"Saved in {term}" in page for term in ("loaded travel", "empty travel", "waiting"))


def test_a_trade_is_against_the_layout_before_it_for_as_long_as_it_stands():
    plant = shifting(costs={"empty": 1}, discount_rate=0.25)
    layouts = [dict(zip(("A1", "B1", "C1", "D1"), row, strict=True)) for row in ("adcb", "bacd", "bacd")]
    plan, data = sl.evaluate(plant, layouts), ProblemData(plant)
    first, second = trades(data, plan, layouts_of(data, plan)).rows
    assert (first.last_period, first.cost, first.savings.loaded, first.savings.empty) == (1, 10, 100, 100)
    factory, node = Factory(plant.to_dict()), plan.tree.to_dict()["nodes"][1]
    saved = running_cost(factory, layouts[0], node) - running_cost(factory, layouts[1], node)
    assert (second.last_period, second.cost, second.savings.total) == (3, 15, pytest.approx(1.8 * saved))


def test_a_budget_for_moves_is_refused_by_name():
    plant = shifting(rules={"relocation_budget": {"moves_total": 2}})
    with pytest.raises(sl.InputError, match="relocation_budget"):
        sl.relayout_graph(plant, sl.evaluate(plant))
