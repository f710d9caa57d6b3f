"""A user's program for release 1.0.0. It uses every name of that release's API page, and must never change.

That release ran it to write the other files in this folder.
"""

import sys
from pathlib import Path

import stochlayout as sl

PERT = {"pert": {"low": 30, "likely": 50, "high": 60}}
KEYS = {
    "name": "Small shop",
    "periods": 2,
    "period_length": 480,
    "floor": {"grid": {"rows": 1, "columns": 3}},
    "machines": [
        {"name": "lathe", "move_cost": 5},
        {"name": "mill", "move_cost": 5},
        {"name": "door", "fixed_at": ["A1"]},
    ],
    "products": [
        {"name": "shaft", "route": ["door", {"lathe": 4}, {"mill": 2}], "demand": [PERT, 0]},
        {"name": "gear", "route": ["door", {"mill": 3}, {"lathe": 1}], "demand": [0, 40]},
    ],
    "current_layout": {"A1": "door", "B1": "lathe", "C1": "mill"},
}
TERMS = (
    "loaded empty waiting relocation production subcontracting holding setup splitting activation adjacency"
)
MEASURES = "units wip flow_time waiting_per_unit loaded_utilization empty_utilization"
FIGURES = (
    "cost worst_cost over_capacity value_of_stochastic_solution value_of_perfect_information optimality_gap"
)
SMALL = {"seed": 1, "time_limit": None, "iterations": 1, "workers": 1, "progress": None}


def read(thing, names):
    return [getattr(thing, name) for name in names.split()]


def spec(folder):
    return {
        "plant": str(folder / "plant.yaml"),
        "replications": 2,
        "settings": {"scenarios": 2},
        "factors": {"machines.lathe.move_cost": [5, 500]},
        "measures": ["cost", "moves"],
    }


def files(folder):
    plant = sl.Plant(**KEYS)
    assert sl.Plant.from_dict(plant.to_dict()) == plant != plant.replace(name="Another")
    assert read(plant, "name periods") == ["Small shop", 2]
    assert (plant.floor.grid.columns, plant.machines[0].move_cost, plant.products[1].name) == (3, 5, "gear")
    sl.write_plant(plant, folder / "plant.yaml")
    tree = sl.sample_tree(plant, scenarios=2, seed=1, sampling="monte-carlo")
    assert sl.Tree(**tree.to_dict()) == sl.Tree.from_dict(tree.to_dict()) == tree
    assert read(tree.nodes[1], "name parent period probability") == ["2", "1", 2, 1]
    assert read(tree.nodes[1].scenarios[0], "probability demand") == [1, {"shaft": 0, "gear": 40}]
    sl.write_tree(tree, folder / "tree.json")
    return sl.read_plant(folder / "plant.yaml"), sl.read_tree(folder / "tree.json")


def solving(plant, tree, folder):
    today, steps = sl.evaluate(plant, None, tree, scenarios=None, seed=1, workers=1, progress=None), []

    def watch(step):
        steps.append(isinstance(step, sl.Progress) and read(step, "task done best"))
        return True  # as the `update` of a progress bar may

    plan = sl.solve(plant, tree, method="enumerate", start=today, routing="lp", **SMALL | {"progress": watch})
    assert steps and all(steps) and isinstance(plan, sl.Plan)
    assert read(plan, "method seed status") == ["enumerate", 1, "optimal"]
    assert plan.lower_bound <= plan.cost.total < today.cost.total and plan.gap < 1e-4
    assert plan.details["current_layout_cost"] == today.cost.total
    assert (plan.reach, plan.tree, list(plan.notes)) == ({"1": 1, "2": 1}, tree, [])
    assert read(plan.cost, TERMS) == [plan.cost.terms[term] for term in TERMS.split()]
    assert ["lathe", "B1", "C1"] in [read(move, "machine origin target") for move in plan.moves["2"]]
    node = plan.nodes[1]
    assert read(node, "name parent period probability stock") == ["2", "1", 2, 1, {}]
    assert (node.layout["B1"], len(node.moves), node.cost.total) == ("mill", 2, 90)
    (scenario,) = node.scenarios
    assert read(scenario, "probability subcontracted lots") == [1, {}, ()]
    assert (scenario.demand["gear"], scenario.cost.total) == (40, 80)
    assert read(scenario.flows[0], "product step origin target units") == ["gear", 1, None, "A1", 40]
    in_lots = plant.replace(products=[each | {"setup_cost": 1} for each in KEYS["products"]])
    (lot,) = sl.evaluate(in_lots, plan, tree, workers=1).nodes[1].scenarios[0].lots
    assert read(lot, "product units path") == ["gear", 40, ("A1", "B1", "C1")]
    sl.write_plan(plan, folder / "plan.json")
    return sl.read_plan(folder / "plan.json")


def judging(plant, tree, plan):
    simulation = sl.simulate(plant, plan, replications=2, warm_up=False, seed=1, workers=1, progress=None)
    assert isinstance(simulation, sl.Simulation) and simulation.to_dict()
    assert read(simulation, "replications warm_up seed") == [2, False, 1]
    for measures in (simulation, *simulation.periods):
        busy = [measures.machine_utilization["lathe"], measures.copy_utilization["B1"]]
        assert all(
            min(read(each, "mean half_width")) >= 0 for each in [*read(measures, MEASURES), *busy] if each
        )

    assessment = sl.assess(plant, plan, scenarios=20, replications=2, **SMALL)
    assert isinstance(assessment, sl.Assessment) and assessment.to_dict()
    assert read(assessment, "planned_cost scenarios replications seed") == [plan.cost.total, 20, 2, 1]
    costs, chances, advice, _ = read(assessment, "costs chances advice notes")
    assert len(costs) == len(chances) == 20 and advice

    comparison = sl.compare(plant, tree, scenarios=None, **SMALL)
    assert isinstance(comparison, sl.Comparison) and comparison.to_dict() and comparison.seed == 1
    assert comparison.best.cost.total <= comparison["robust"].cost.total and not isinstance(
        comparison.notes, str
    )
    assert all(read(kind, "name label plan cost moves note")[0] for kind in comparison.kinds)
    relayout = read(comparison, "robustness_gap break_even_factor break_even_move_cost")
    assert all(
        read(each, "value note low high estimate")[0] >= 0 for each in read(assessment, FIGURES) + relayout
    )

    bounds = sl.bounds(plant, tree, scenarios=None, **SMALL)
    assert isinstance(bounds, sl.Bounds) and bounds.lb1.value <= plan.cost.total + 1e-6
    assert all(read(each, "value proven")[1] for each in read(bounds, "lb1 lb2 ub1 ub2 robustness_gap"))
    return assessment, comparison


def reporting(plant, plan, assessment, comparison, folder):
    from matplotlib.figure import Figure

    sl.write_report(plant, plan, folder / "report.html", assessment=assessment, comparison=comparison)
    sl.write_plan_workbook(plant, plan, folder / "plan.xlsx")
    for plot, keys in (
        (sl.plot_layout, {"node": 2, "product": "gear"}),
        (sl.plot_costs, {}),
        (sl.plot_utilization, {"node": "1"}),
        (sl.plot_from_to, {"node": None}),
        (sl.plot_distance_intensity, {"node": 1}),
    ):
        ax = Figure().subplots()
        assert plot(plant, plan, ax=ax, **keys) is ax


def studying(folder):
    keys = {"size": "quick", "replications": None, "retry_failed": False, "workers": 1, "progress": None}
    study = sl.run_study(spec(folder), folder / "study", **keys)
    assert isinstance(study, sl.Study) and study.cpu_seconds >= 0 and all(map(Path.exists, study.files))
    assert read(study, "name factors measures") == ["study", ("machines.lathe.move_cost",), ("cost", "moves")]
    assert [run["moves"] for run in study.runs] == [2, 2, 0, 0]
    assert (study.summary[0]["measure"], study.resumed) == ("cost", 0)


def failing(plant):
    errors = []
    for call in (lambda: plant.replace(periods=0), lambda: sl.solve(plant.replace(period_length=1))):
        try:
            call()
        except sl.StochlayoutError as error:
            errors.append(error)
    assert isinstance(errors[0], sl.InputError) and isinstance(errors[1], sl.InfeasibleError)
    assert read(errors[0].problems[0], "message where place")[2] == ("periods",)


def main(folder):
    import stochlayout.programs.cylinders as cylinders

    assert sl.__version__ and cylinders.inparser_adder
    plant, tree = files(folder)
    plan = sl.on_ranks(lambda: solving(plant, tree, folder))
    reporting(plant, plan, *judging(plant, tree, plan), folder)
    studying(folder)
    failing(plant)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
