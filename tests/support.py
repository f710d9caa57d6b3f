"""Small conveniences that several test files share."""

import json
import tempfile
from pathlib import Path

import stochlayout as sl
from oracle import check
from stochlayout.model.instance import Instance
from stochlayout.model.problem_data import ProblemData


def built(plant, tree):
    return sl.Plant.from_dict(plant), sl.Tree.from_dict(tree)


def instance_of(plant, tree):
    return Instance.build(ProblemData(sl.Plant.from_dict(plant)), sl.Tree.from_dict(tree))


def as_file(plan):
    """The plan as its file holds it."""
    with tempfile.TemporaryDirectory() as folder:
        sl.write_plan(plan, Path(folder, "plan.json"))
        return json.loads(Path(folder, "plan.json").read_text("utf-8"))


def solved(plant, tree, method, **arguments):
    """Solve plain dicts, and have the oracle check the plan."""
    plan = sl.solve(*built(plant, tree), method=method, **arguments)
    check(plant, as_file(plan))
    return plan
