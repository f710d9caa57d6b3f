"""The public API as it was released. Add to this record, and change nothing in it."""

import ast
import dataclasses
import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest

import stochlayout as sl
from stochlayout.solving.methods import METHODS

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs/reference/api.md").read_text("utf-8")

_BUDGET = "seed=0, time_limit=None, iterations=None, workers=None"
FUNCTIONS = {
    "read_plant": "path",
    "read_tree": "path",
    "read_plan": "path",
    "write_plant": "plant, path",
    "write_tree": "tree, path",
    "write_plan": "plan, path",
    "sample_tree": "plant, *, scenarios=None, seed=0, sampling='stratified'",
    "solve": f"plant, tree=None, *, method='auto', scenarios=None, {_BUDGET}, start=None, progress=None, "
    "**options",
    "evaluate": "plant, plan=None, tree=None, *, scenarios=None, seed=0, workers=None, progress=None",
    "on_ranks": "main",
    "simulate": "plant, plan, *, replications=100, warm_up=True, seed=0, workers=None, progress=None",
    "assess": f"plant, plan, *, scenarios=1000, replications=10, {_BUDGET}, progress=None",
    "compare": f"plant, tree=None, *, scenarios=None, {_BUDGET}, progress=None",
    "bounds": f"plant, tree=None, *, scenarios=None, {_BUDGET}, progress=None",
    "write_report": "plant, plan, path, *, assessment=None, comparison=None",
    "write_plan_workbook": "plant, plan, path",
    "plot_layout": "plant, plan, *, ax=None, node=None, product=None",
    "plot_costs": "plant, plan, *, ax=None",
    "plot_utilization": "plant, plan, *, ax=None, node=None",
    "plot_from_to": "plant, plan, *, ax=None, node=None",
    "plot_distance_intensity": "plant, plan, *, ax=None, node=None",
    "run_study": "spec, out=None, *, size='quick', replications=None, retry_failed=False, workers=None, "
    "progress=None",
}
LATER_KEYWORDS = {"read_plant": ("encoding", "headings")}
LATER_KEYWORDS["run_study"] = ("encoding", "headings")
LATER_KEYWORDS["write_report"] = ("simulation", "case")
LATER_KEYWORDS["write_plan_workbook"] = ("assessment", "comparison", "simulation", "case")
LATER_KEYWORDS |= dict.fromkeys(("sample_tree", "solve", "evaluate", "compare", "bounds"), ("branching",))
_MEASURES = (
    "units wip flow_time waiting_per_unit loaded_utilization empty_utilization machine_utilization "
    "copy_utilization"
)
CLASSES = {
    "Plant": "name periods floor machines products from_dict to_dict replace",
    "Tree": "nodes from_dict to_dict",
    "Plan": "method seed status cost lower_bound gap nodes moves reach tree notes details",
    "Progress": "task done best",
    "Simulation": "periods replications warm_up seed to_dict",
    "Assessment": "cost worst_cost over_capacity value_of_stochastic_solution value_of_perfect_information "
    "proven likely demand better_plan better_saving "
    "optimality_gap planned_cost scenarios replications costs chances advice notes seed to_dict",
    "Comparison": "kinds best robustness_gap break_even_factor break_even_move_cost notes seed to_dict",
    "Bounds": "lb1 lb2 ub1 ub2 robustness_gap",
    "Study": "name factors measures runs summary resumed cpu_seconds files",
}
ERRORS = ("StochlayoutError", "InputError", "InfeasibleError")
# The parts of results, by their rows on the page. Only the attributes are public: a class may move.
PARTS = {
    "A node of a tree": ("model.scenarios.tree.Node", "name parent period probability scenarios"),
    "A scenario of a tree": ("model.scenarios.tree.Scenario", "probability demand"),
    "A cost": (
        "model.plan.Cost",
        "total terms loaded empty waiting relocation production subcontracting holding setup splitting "
        "activation adjacency",
    ),
    "A node of a plan": (
        "model.plan.NodePlan",
        "name parent period probability layout moves stock scenarios cost",
    ),
    "A move": ("model.plan.Move", "machine origin target"),
    "A purchase": ("model.trades.Purchase", "machine target"),
    "A sale": ("model.trades.Sale", "machine origin"),
    "A scenario of a plan": ("model.plan.ScenarioPlan", "probability demand subcontracted flows lots cost"),
    "A flow": ("model.plan.Flow", "product step origin target units"),
    "A lot": ("model.plan.Lot", "product units path"),
    "Measures": ("simulation.results.Measures", _MEASURES),
    "An estimate": ("simulation.results.Estimate", "mean half_width"),
    "A kind": ("analysis.results.Kind", "name label plan cost moves note"),
    "A figure": ("analysis.results.Figure", "value note low high estimate"),
    "A bound": ("analysis.robustness.Bound", "value proven"),
    "A problem": ("support.errors.Problem", "message where place"),
}
OPTIONS = {
    "search": "",
    "enumerate": "routing",
    "milp": "gap solver together",
    "hedging": "gap rho pieces solver",
    "increasing-flow": "solver",
    "salab": "initial look_ahead cooling moves_per_level",
    "dsalab": "look_ahead cooling moves_per_level restarts",
    "a1": "starts",
    "a2": "starts restarts",
    "branch-and-bound": "",
    "alternate": "starts",
}

# What has been added since. A signature may only gain optional keywords.
FUNCTIONS["assess"] = FUNCTIONS["assess"].replace("*, ", "*, tree=None, ")
FUNCTIONS["relayout_graph"] = "plant, plan, *, promising=0, layouts=(), time_limit=None, workers=None"
FUNCTIONS["drawing_layers"] = "path"
FUNCTIONS["read_drawing"] = (
    "path, plant=None, *, walls, obstacles=(), zones=(), aisles=(), one_way=(), machines=(), "
    "aisle_width=None, unit=None, drawing_unit=None, preview=None, encoding=None, headings=None"
)
FUNCTIONS["write_drawing"] = "plant, plan, path, *, node=None"
FUNCTIONS["read_layout"] = "path"
FUNCTIONS["build_model"] = "plant, tree, *, extend=None"
FUNCTIONS["register_method"] = "name, function"
CLASSES["Tree"] += " from_array"
CLASSES["Plan"] += " to_frame"
CLASSES["Progress"] += " plan stop"
CLASSES["Study"] += " to_frame"
PARTS["A node of the model"] = ("programs.extension.NodeModel", "name period at before block")
CLASSES["Plan"] += " triggers"
CLASSES["Simulation"] += " fresh_demand over_capacity"
for _title, _more in (("A node of a tree", ""), ("A node of a plan", " trigger")):
    PARTS[_title] = (PARTS[_title][0], f"{PARTS[_title][1]} after when outcomes{_more}")
PARTS["A condition"] = ("model.scenarios.conditions.Condition", "products family above up_to")
FUNCTIONS["business_case"] = (
    "plant, plan=None, *, proposals=None, tree=None, scenarios=None, branching=None, draws=1000, "
    f"brief=False, {_BUDGET}, progress=None"
)
_APPRAISAL = (
    "name outlay changes cost over_capacity net_present_value chance_of_loss payback discounted_payback "
    "periods savings chances extra_cost breaches"
)
CLASSES["BusinessCase"] = (
    "plan outlay net_present_value chance_of_loss payback discounted_payback periods savings chances groups "
    "proposals unchanged assessment comparison simulation draws demand notes seed to_dict"
)
PARTS["An appraisal"] = ("analysis.case.results.Appraisal", _APPRAISAL)
PARTS["A period of a case"] = (
    "analysis.case.results.CashFlow",
    "period outlay cost unchanged_cost saving present_value over_capacity unchanged_over_capacity",
)
PARTS["A group of changes"] = (
    "analysis.case.results.ChangeGroup",
    "period changes outlay saving machines note",
)
OPTIONS["milp"] += " extend"
OPTIONS["hedging"] += " extend"


def attributes(kind):
    fields = [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else ()
    return {*dir(kind), *fields, *getattr(kind, "model_fields", ())}


def documented(title):
    (row,) = (line for line in PAGE.splitlines() if line.startswith(f"| {title} |"))
    return set(re.findall(r"`(\w+)`", row))


def test_the_names_are_those_of_the_release():
    assert sl.__all__ == sorted([*FUNCTIONS, *CLASSES, *ERRORS])


def test_type_checkers_see_the_same_names():
    source = ast.parse(Path(sl.__file__).read_text("utf-8"))
    assert sorted(n.asname for n in ast.walk(source) if isinstance(n, ast.alias) and n.asname) == sl.__all__


@pytest.mark.parametrize(("name", "arguments"), FUNCTIONS.items())
def test_a_function_keeps_its_signature(name, arguments):
    parameters = inspect.signature(getattr(sl, name)).parameters.values()
    parameters = [each for each in parameters if each.name not in LATER_KEYWORDS.get(name, ())]
    bare = inspect.Signature([each.replace(annotation=each.empty) for each in parameters])
    assert str(bare) == f"({arguments})"
    assert f"::: stochlayout.{name}\n" in PAGE


@pytest.mark.parametrize(("name", "names"), CLASSES.items())
def test_a_class_keeps_its_attributes(name, names):
    assert set(names.split()) <= attributes(getattr(sl, name)) & documented(f"`{name}`")


@pytest.mark.parametrize("title", PARTS)
def test_a_part_of_a_result_keeps_its_attributes(title):
    home, names = PARTS[title]
    module, _, name = home.rpartition(".")
    kind = getattr(import_module(f"stochlayout.{module}"), name)
    assert set(names.split()) <= attributes(kind) & documented(title)


def test_a_simulation_has_the_measures_of_a_period():
    assert set(_MEASURES.split()) <= attributes(sl.Simulation)


def test_the_errors_have_one_base():
    for name in ERRORS:
        assert issubclass(getattr(sl, name), sl.StochlayoutError)
        assert name in documented(f"`{name}`")
    assert [problem.message for problem in sl.InputError("wrong").problems] == ["wrong"]


@pytest.mark.parametrize(("method", "options"), OPTIONS.items())
def test_a_method_keeps_its_options(method, options):
    assert set(options.split()) <= inspect.signature(METHODS[method].load()).parameters.keys()


def test_arguments_in_the_wrong_place_are_refused(small_plant):
    plant = sl.read_plant(small_plant())
    tree = sl.sample_tree(plant)
    for needed, call in (
        ("plant", lambda: sl.solve("gearbox")),
        ("tree", lambda: sl.compare(plant, plant)),
        ("plan", lambda: sl.evaluate(plant, tree)),
        ("plan", lambda: sl.solve(plant, start=tree)),
        ("plan", lambda: sl.simulate(plant, tree)),
        ("plan", lambda: sl.assess(plant, tree)),
        ("plant", lambda: sl.plot_costs(tree, plant)),
    ):
        with pytest.raises(sl.InputError, match=f"a {needed} is needed"):
            call()


def test_the_manual_uses_only_public_names():
    for page in (ROOT / "README.md", *ROOT.glob("docs/**/*.md")):
        # A diff shows a change to the package itself.
        text = re.sub(r"```diff\n.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)
        assert not re.findall(r"(?:from|import) stochlayout\.\w+", text), page.name
        assert set(re.findall(r"\bsl\.(\w+)", text)) <= {*sl.__all__, "__version__"}, page.name
