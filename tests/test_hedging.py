"""The method `hedging` and the model for mpi-sppy's driver, against brute force."""

import json
import logging
import re
import subprocess
import sys
from pathlib import Path

import pytest
from test_mpi import launch
from test_mpi_commands import write_problem

from oracle import brute_force, random_plant
from stochlayout.programs import hedging_rounds
from stochlayout.programs.adapter import SolverResult
from stochlayout.programs.decomposition import cut, node_chances, node_names
from stochlayout.programs.hedging import hedging
from stochlayout.programs.hedging_plans import Incumbent
from stochlayout.programs.structure import ModelStructure
from stochlayout.support import parallel
from stochlayout.support.errors import InputError
from stochlayout.support.run import Run
from support import instance_of, solved


def rivals(*periods, chance=0.6):
    """Either of two machines wants the place by the door, as demand falls. A period lists its branches."""
    plant = {
        "format": 1,
        "periods": 1 + len(periods),
        "floor": {"grid": {"rows": 1, "columns": 3}},
        "machines": [
            {"name": "door", "fixed_at": ["A1"]},
            *({"name": name, "capacity": 10, "move_cost": 20} for name in ("lathe", "mill")),
        ],
        "products": [
            {"name": name, "route": ["door", {name: 1}], "demand": 1, "subcontract_cost": 5}
            for name in ("lathe", "mill")
        ],
    }
    scenarios = [
        {"probability": chance, "demand": {"lathe": 12, "mill": 1}},
        {"probability": 1 - chance, "demand": {"lathe": 1, "mill": 11}},
    ]
    nodes = last = [{"name": "1", "parent": None, "period": 1, "probability": 1, "scenarios": scenarios}]
    for period, branches in enumerate(periods, 2):
        last = [
            {"name": f"{node['name']}.{k}", "parent": node["name"], "period": period, "probability": p}
            | {"scenarios": scenarios}
            for place, node in enumerate(last)
            for k, p in enumerate(branches if place == 0 else [1])
        ]
        nodes = nodes + last
    return plant, {"format": 1, "nodes": nodes}


UNEVEN = rivals([0.3, 0.7], [0.5, 0.5])


def assert_bracketed(problem, plan):
    best = brute_force(*problem)
    assert plan.lower_bound <= best * (1 + 1e-7) and plan.cost.total == pytest.approx(best)


@pytest.mark.parametrize("seed", [1, 4, 5, 6, 10, 12, 17, 23])
def test_the_plan_and_the_bound_hold_the_optimum_between_them(seed):
    problem = random_plant(seed)
    assert_bracketed(problem, solved(*problem, "hedging"))


@pytest.mark.parametrize("problem", [rivals(), UNEVEN, rivals([1 - 1e-9, 1e-9])])
def test_rounds_raise_the_bound_and_bring_the_subproblems_to_agree(problem, monkeypatch):
    monkeypatch.setattr(Incumbent, "descend", lambda self, plan, run: plan)  # hedging must find it alone
    plan = solved(*problem, "hedging", gap=0)
    assert_bracketed(problem, plan)
    assert plan.details["rounds"] and (plan.details["agreed"] or plan.status == "optimal")
    assert plan.lower_bound > solved(*problem, "hedging", gap=1).lower_bound


def test_the_first_bound_is_that_of_perfect_information():
    # Knowing the demand, the busy machine stands by the door: 10 + 2 * 1, and 5 for each unit bought in.
    plan = solved(*rivals(), "hedging", gap=1)
    assert plan.lower_bound == pytest.approx(0.6 * (12 + 2 * 5) + 0.4 * (12 + 5))


def test_one_subproblem_proves_the_optimum():
    plan = solved(*rivals(), "hedging", pieces=1)
    assert (plan.status, plan.details["pieces"]) == ("optimal", 1)


@pytest.mark.parametrize("most", [None, 1, 6])
def test_subproblems_fit_their_nodes(most):
    pieces = cut(ModelStructure(instance_of(*UNEVEN)), standalone=True, most=most)
    assert len(pieces) == (3 if most == 1 else 6) and sum(p.probability for p in pieces) == pytest.approx(1)
    assert node_chances(pieces) == pytest.approx(
        {"ROOT": 1, "ROOT_0": 0.3, "ROOT_1": 0.7, "ROOT_0_0": 0.5, "ROOT_0_1": 0.5, "ROOT_1_0": 1}
    )
    assert sum(name.count("_") == 3 for name in node_names(pieces)) == len(pieces)


def test_no_time_gives_a_plan_without_a_bound():
    plan = solved(*UNEVEN, "hedging", time_limit=0)
    assert plan.lower_bound is None and "before it had a bound" in plan.notes[0]


def test_subproblems_that_there_was_no_time_to_build_claim_nothing(monkeypatch):
    monkeypatch.setattr(hedging_rounds, "BUILDING_SHARE", 0)
    plan = solved(*UNEVEN, "hedging", time_limit=600)
    assert plan.lower_bound is None and not plan.details["agreed"]


def test_subproblems_that_only_kept_their_start_have_not_agreed(monkeypatch):
    monkeypatch.setattr(hedging_rounds.adapter, "minimise", lambda *_, **__: SolverResult())
    plan = solved(*UNEVEN, "hedging", iterations=2)
    assert plan.lower_bound is None and not plan.details["agreed"]


def test_ctrl_c_keeps_the_plan_and_the_bound_so_far():
    run = Run(progress=lambda step: run.stop.fill("round 1" in step.task))
    proposal = hedging(instance_of(*UNEVEN), run, gap=0, rho=1e-4)
    assert proposal.details["rounds"] <= 2 and 0 < proposal.lower_bound < brute_force(*UNEVEN)


def test_nothing_is_printed_written_or_left_in_the_log(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(logging.getLogger(), "handlers", [])
    solved(*UNEVEN, "hedging")
    assert capfd.readouterr() == ("", "") and not list(tmp_path.iterdir())
    assert not logging.getLogger().handlers


@pytest.mark.parametrize("option", [{"rho": 0}, {"rho": float("nan")}, {"gap": 2}, {"pieces": 0}])
def test_bad_options_are_refused(option):
    with pytest.raises(InputError, match=next(iter(option))):
        solved(*rivals(), "hedging", **option)


def under_a_budget():
    plan = solved(*UNEVEN, "hedging", iterations=4, rho=0.01)
    return [node.layout for node in plan.nodes], round(plan.lower_bound, 6), plan.details["rounds"]


def on_ranks():
    assert_bracketed(UNEVEN, plan := solved(*UNEVEN, "hedging"))
    print(json.dumps([plan.details["spokes"], under_a_budget()]))


def test_spokes_on_ranks_and_none_under_a_budget(tmp_path):
    status, out, err = launch(3, __file__, folder=tmp_path)
    assert (status, err) == (0, "") and not list(tmp_path.iterdir())
    assert json.loads(out) == [["lagrangian", "incumbent"], list(under_a_budget())]


DRIVER = ["-m", "mpisppy.generic_cylinders", "--module-name", "stochlayout.programs.cylinders"]
DRIVER += ["--plant", "plant.json", "--tree", "tree.json"]


def test_the_driver_solves_the_extensive_form(tmp_path):
    write_problem(tmp_path, *UNEVEN)
    words = [sys.executable, *DRIVER, "--EF", "--EF-solver-name", "highs"]
    out = subprocess.check_output(words, cwd=tmp_path, text=True)
    assert float(re.search(r"EF objective: (\S+)", out)[1]) == pytest.approx(brute_force(*UNEVEN))


def test_the_driver_runs_its_own_spokes(tmp_path):
    write_problem(tmp_path, *UNEVEN)
    page = (Path(__file__).parents[1] / "docs/how-to/studies.md").read_text("utf-8")
    words = re.search(r"--solver-name.*?(?=```)", page, re.DOTALL)[0].replace("\\", "").split()
    status, out, err = launch(3, *DRIVER, *words, folder=tmp_path)
    assert status == 0, err
    bound, incumbent = map(float, re.findall(r"(\S+) +(\S+) +\S+%", out)[-1])
    assert 0 < bound - 1e-3 <= brute_force(*UNEVEN) <= incumbent + 1e-3


if __name__ == "__main__":
    parallel.on_ranks(on_ranks)
