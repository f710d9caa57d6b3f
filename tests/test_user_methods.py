"""Methods from outside the package, in `solve`, in the command, in studies, in processes and on ranks."""

import os
import threading

import pytest
from scipy import stats
from test_mpi import launch

import stochlayout as sl
from stochlayout.solving import user_methods

LATHE_FIRST = {"A1": "door", "B1": "lathe", "C1": "mill"}
MILL_FIRST = {"A1": "door", "B1": "mill", "C1": "lathe"}
PACKAGE = f"""
def swap(plant, tree, *, when: int = 3):
    return [{LATHE_FIRST} if period < when else {MILL_FIRST} for period in (1, 2)]
"""
SCRIPT = f"""
import stochlayout as sl

def main():
    sl.register_method("mine", lambda plant, tree: {MILL_FIRST})
    spec = {{"plant": sl.read_plant("shop.yaml"), "replications": 3}}
    spec["factors"] = {{"method": ["mine", "swap"]}}
    print([run["error"] or run["cost"] for run in sl.run_study(spec, "out").runs])

sl.on_ranks(main)
"""


@pytest.fixture(autouse=True)
def forgotten():
    yield
    user_methods._installed.cache_clear()


@pytest.fixture
def plant(small_plant):
    return sl.read_plant(small_plant())


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """A package with entry points, as pip leaves it. Returns the search path for other processes."""
    site = tmp_path / "site"
    (info := site / "swapping-1.0.dist-info").mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: swapping\nVersion: 1.0\n")
    points = "swap = swapping:swap\nbroken = swapping:absent\nmilp = swapping:swap\n"
    (info / "entry_points.txt").write_text(f"[stochlayout.methods]\n{points}")
    (site / "swapping.py").write_text(PACKAGE)
    monkeypatch.syspath_prepend(site)
    user_methods._installed.cache_clear()
    return os.pathsep.join(filter(None, [str(site), os.environ.get("PYTHONPATH")]))


def test_a_registered_method_is_called_and_priced(plant):
    calls, tree = [], sl.sample_tree(plant)

    def mine(plant, tree, seed, start, **options):
        calls.append((plant, tree, seed, start, options))
        return MILL_FIRST

    sl.register_method("mine", mine)
    plan = sl.solve(plant, tree, method="mine", seed=4, start=LATHE_FIRST, time_limit=60, run=3, depth="2")
    assert calls == [(plant, tree, 4, {"1": LATHE_FIRST, "2": LATHE_FIRST}, {"run": 3, "depth": "2"})]
    assert (plan.method, plan.status, plan.lower_bound, plan.cost.total) == ("mine", "feasible", None, 230)


def test_a_method_is_given_the_branches_of_the_tree(plant):
    outcomes = [{"name": "up", "probability": 0.25}, {"name": "down", "probability": 0.75}]
    products = [each | {"demand": 5} for each in plant.to_dict()["products"]]
    plant = plant.replace(
        periods=3, products=products, events=[{"name": "news", "period": 2, "outcomes": outcomes}]
    )
    trees = []
    sl.register_method("mine", lambda plant, tree: trees.append(tree) or MILL_FIRST)
    sl.solve(plant, method="mine")
    assert trees == [sl.sample_tree(plant)]


@pytest.mark.parametrize(
    ("result", "error", "message"),
    [
        (None, sl.InputError, "not None"),
        (42, sl.InputError, "not 42"),
        ([], sl.InputError, "length 0"),
        (LATHE_FIRST | {"C1": "drill"}, sl.InputError, "no machine 'drill'"),
        ({"A1": "lathe", "B1": "door", "C1": "mill"}, sl.InfeasibleError, "`fixed_at`"),
    ],
)
def test_nonsense_names_the_method(plant, result, error, message):
    sl.register_method("mine", lambda plant, tree: result)
    with pytest.raises(error, match=f"the method 'mine' returned no usable layouts.*{message}"):
        sl.solve(plant, method="mine")


def test_wrong_registrations_and_options(plant):
    for name, function, message in (
        ("search", print, "built-in"),
        ("", print, "Give some text"),
        ("mine", "text", "cannot be called"),
        ("mine", lambda plant: None, "cannot be called"),
    ):
        with pytest.raises(sl.InputError, match=message):
            sl.register_method(name, function)
    sl.register_method("mine", lambda plant, tree, depth: LATHE_FIRST)
    for keys, message in (
        ({}, "needs the option 'depth'"),
        ({"dept": 1}, "Did you mean 'depth'"),
        ({"method": "mina"}, "Did you mean 'mine'"),
    ):
        with pytest.raises(sl.InputError, match=message):
            sl.solve(plant, **{"method": "mine"} | keys)


def test_an_entry_point_serves_the_command(plant, installed, command):
    assert "swapping:swap" in command("methods").out
    assert (
        command(
            "solve", "shop.yaml", "--method", "swap", "--option", "when=2", "--out", "o", "--workers", 1
        ).status
        == 0
    )
    assert sl.read_plan("o/plan.json").cost.total == 190
    done = command("solve", "shop.yaml", "--method", "broken", "--workers", 1)
    assert done.status == 2 and "'broken' cannot be loaded" in done.err
    assert sl.solve(plant, method="milp").status == "optimal"


def test_a_study_in_processes_takes_own_methods_plant_tree_and_time_limit(plant, installed, tmp_path):
    parent = os.getpid()

    def mine(plant, tree, time_limit):
        assert os.getpid() != parent and 20 < time_limit <= 30
        return MILL_FIRST

    sl.register_method("mine", mine)
    spec = {
        "plant": plant,
        "tree": sl.Tree.from_array([[[10, 0]], [[0, 1]]], ["shaft", "gear"]),
        "replications": 2,
        "settings": {"time_limit": 30},
        "factors": {"method": ["mine", "swap"]},
        "measures": ["cost", "lower_bound"],
    }
    study = sl.run_study(spec, tmp_path / "out", workers=2)
    runs = study.to_frame("runs")
    assert list(runs.error) == [""] * 4 and runs.lower_bound.dtype == float
    assert runs.groupby("method").cost.mean().to_dict() == {"mine": 32, "swap": 23}
    assert list(study.to_frame("summary").query("measure == 'cost'")["mean"]) == [32, 23]
    for changes, message in (
        ({"tree": sl.sample_tree(plant)}, "differs from this one in `tree`"),
        ({"tree": sl.Tree.from_array([[[1]]], ["gear"])}, "the tree has 1 periods"),
        ({"settings": {"scenarios": 3}}, "has its own scenarios"),
    ):
        with pytest.raises(sl.InputError, match=message):
            sl.run_study(spec | changes, tmp_path / "out", workers=1)
    lock = threading.Lock()
    sl.register_method("mine", lambda plant, tree: lock)
    with pytest.raises(sl.InputError, match="'mine' cannot be sent to other processes"):
        sl.run_study(spec, tmp_path / "other", workers=2)


def test_a_stopped_study_of_scipy_demand_goes_on(plant, tmp_path):
    def spec(shape):
        product = {"name": "shaft", "route": ["door", "lathe"], "demand": stats.gamma(shape)}
        return {
            "plant": plant.replace(products=[product]),
            "replications": 3,
            "factors": {"costs.loaded": [2]},
        }

    study = sl.run_study(
        spec(5), tmp_path / "out", workers=1, progress=lambda step: step.done and step.stop()
    )
    assert [run["cost"] for run in study.runs] == [pytest.approx(20), None, None]
    assert "stopped" in study.runs[2]["error"]
    study = sl.run_study(spec(5), tmp_path / "out", workers=1)
    assert study.resumed == 1 and not any(run["error"] for run in study.runs)
    with pytest.raises(sl.InputError, match="differs from this one in `plant`"):
        sl.run_study(spec(6), tmp_path / "out", workers=1)


def test_ranks_know_a_method_that_only_rank_0_registered(plant, installed, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    status, out, err = launch(2, "script.py", folder=tmp_path, PYTHONPATH=installed)
    assert (status, out.strip()) == (0, str([230.0] * 3 + [220.0] * 3)), err
