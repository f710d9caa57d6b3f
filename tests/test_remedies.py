"""What is printed for a plant that lacks capacity makes it fit, when it is typed in as it stands."""

import re

import numpy as np
import pytest
import yaml

import stochlayout as sl


def tight(seed):
    """Two lathes and a centre that share turning, a mill, and an assembly; short in some scenarios."""
    draw = np.random.default_rng(seed)
    overtime = {"overtime_cost": 2, "max_overtime": 0.05} if seed % 2 else {}
    turning = {"do": "turn", "time": {"lathe": 2, "centre": 3}, "setup": 5, "scrap": 0.1}
    return {
        "periods": 2,
        "period_length": 100,
        "floor": {"grid": {"rows": 4, "columns": 5}},
        "machines": [
            {"name": "lathe", "count": 2, "can": ["turn"], "availability": 0.9} | overtime,
            {"name": "centre", "can": ["turn"]},
            {"name": "mill"},
        ],
        "products": [
            {
                "name": "gear",
                "batch": 10,
                "route": [turning, {"mill": 0.8}],
                "demand": int(draw.integers(60)),
            },
            {"name": "box", "components": {"gear": 2}, "route": [{"mill": 1}]}
            | {"demand": [10, {"uniform": {"low": 40, "high": int(draw.integers(60, 90))}}]},
        ],
        "current_layout": {"A1": "lathe", "B1": "lathe", "C1": "centre", "D1": "mill"},
    }


def typed_in(data, remedy):
    for noun, names, lines in re.findall(
        r"Under (?:the (\w+?)s? ('.*')|`current_layout`):\n((?: {7}.*\n)+)", remedy
    ):
        named = [each for each in data.get(f"{noun}s", ()) if repr(each["name"]) in names]
        for entry in named or [data["current_layout"]]:
            entry |= yaml.safe_load(lines)
    return sl.Plant.from_dict(data)


@pytest.mark.parametrize("seed", range(4))
def test_each_remedy_is_enough_alone(seed):
    with pytest.raises(sl.InfeasibleError, match=r"'\w+' lacks") as caught:
        sl.solve(sl.Plant.from_dict(tight(seed)), scenarios=3, workers=1)
    remedies = re.split(
        r"\n  \d\. ", f"{caught.value}\n".replace("\n  2.", "\n\n  2.").replace("\n  3.", "\n\n  3.")
    )[1:]
    assert [each.split()[0] for each in remedies] == ["Work", "Add", "Buy"]
    for remedy in remedies:
        assert sl.evaluate(typed_in(tight(seed), remedy), scenarios=3, workers=1).cost.total > 0


SHORT = {
    "period_length": 100,
    "period_names": ["2027"],
    "floor": {"grid": {"rows": 1, "columns": 1}},
    "machines": [{"name": "saw"}],
    "products": [{"name": "pin", "route": [{"saw": 1}], "demand": 130}],
}


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("shop.yaml", "\n       max_overtime: 0.3\n"),
        ("shop.json", '"overtime_cost": 1, "max_overtime": 0.3,'),
        ("shop.xlsx", "Sheet `machines`, row 'saw': put 1 in the column `overtime cost` and 0.3 in"),
    ],
)
@pytest.mark.parametrize("verb", ["check", "solve"])
def test_the_line_is_told_in_the_terms_of_the_file(command, verb, name, line):
    sl.write_plant(sl.Plant.from_dict(SHORT), name)
    done = command(verb, name)
    assert done.status == 3
    assert line in done.err
    assert "the demand of 2027" in done.err
    assert "Add a copy, if the floor gets 1 more location." in done.err
    assert verb == "solve" or "demand passes the capacity of 'saw' (100% of the time in 2027)" in done.err


def test_a_machine_that_is_shut_gets_no_overtime():
    plant = sl.Plant.from_dict(SHORT | {"machines": [{"name": "saw", "capacity": 0}]})
    with pytest.raises(sl.InfeasibleError, match=r"1\. Buy in"):
        sl.solve(plant)
