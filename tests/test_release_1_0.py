"""The program of release 1.0.0 runs, and the files that it wrote under that release still mean the same."""

import shutil
from pathlib import Path

import pytest
from release_1_0 import program

import stochlayout as sl

KEPT = Path(__file__).with_name("release_1_0")


def test_the_program_runs(tmp_path):
    program.main(tmp_path)


def test_its_plan_costs_what_it_did():
    plant, tree = sl.read_plant(KEPT / "plant.yaml"), sl.read_tree(KEPT / "tree.json")
    plan = sl.read_plan(KEPT / "plan.json")
    assert plant == sl.Plant(**program.KEYS)
    assert sl.sample_tree(plant, scenarios=2, seed=1, sampling="monte-carlo") == tree
    assert sl.evaluate(plant, plan, tree, workers=1).cost.terms == pytest.approx(plan.cost.terms)


def test_its_study_of_a_plant_file_resumes(tmp_path):
    shutil.copy(KEPT / "journal.jsonl", tmp_path)
    assert sl.run_study(program.spec(KEPT), tmp_path, workers=1).resumed == 4
