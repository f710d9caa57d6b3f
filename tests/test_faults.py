"""Input past a limit, files as people save them, and plans of another plant."""

import json
import re
from pathlib import Path

import pytest

import stochlayout as sl
from stochlayout.support import limits

FIXTURES = Path(__file__).parent / "format_1"
PLANT = {
    "floor": {"grid": {"rows": 50, "columns": 50}},
    "machines": [{"name": "saw"}],
    "products": [{"name": "plank", "route": ["saw"], "demand": 1}],
}


def products(count, **keys):
    return [{"name": f"p{number}", "route": ["saw"], "demand": 1} | keys for number in range(count)]


def bays(*lengths):
    return {
        "bays": [{"name": n, "width": 1, "length": each, "position": n} for n, each in enumerate(lengths)]
    }


def test_the_manual_states_every_limit():
    table = (FIXTURES.parents[1] / "docs/reference/commands.md").read_text("utf-8").partition("## Limits")[2]
    figures = re.findall(r"\| ([\d,e]+(?: MB)?) \|$", table, re.MULTILINE)
    stated = [float(figure.replace(",", "").replace(" MB", "e6")) for figure in figures]
    assert stated == [value for name, value in vars(limits).items() if name.isupper()]


PAST = {
    "LOCATIONS": lambda n: {"machines": [{"name": "saw", "count": n - 1}, {"name": "drill"}]},
    "BAY_SLOTS": lambda n: {
        "floor": bays(*[9] * -(-n // 1000)),
        "machines": [{"name": "saw", "count": 1000, "area": 1}],
    },
    "PERIODS": lambda n: {"periods": n},
    "PRODUCTS": lambda n: {"products": products(n)},
    "ROUTE_STEPS": lambda n: {"products": products(1, route=["saw"] * n)},
    "ROUTE_OPTIONS": lambda n: {
        "machines": [{"name": "saw", "count": 1000}],
        "products": products(-(-n // 1000**2), route=["saw"] * 1000),
    },
    "CORRELATED_PRODUCTS": lambda n: {
        "products": products(n),
        "correlations": [{"products": [f"p{number}" for number in range(n)], "value": 0.1}],
    },
    "SERVERS": lambda n: {"machines": [{"name": "saw", "servers": n}]},
    "PAST_DEMANDS": lambda n: {"products": products(1, demand={"history": {"values": [1] * n}})},
    "NAME_LENGTH": lambda n: {"products": products(1, name="x" * n)},
    "TITLE_LENGTH": lambda n: {"name": "x" * n},
}


@pytest.mark.parametrize("name", PAST)
def test_a_plant_may_reach_a_limit_but_not_pass_it(name):
    most = getattr(limits, name)
    sl.Plant.from_dict(PLANT | PAST[name](most))
    with pytest.raises(sl.InputError, match=f"limit.* {most}"):
        sl.Plant.from_dict(PLANT | PAST[name](most + 1))


@pytest.mark.parametrize("name", ["plant.yaml", "plant.json"])
def test_a_long_list_is_refused(tmp_path, monkeypatch, name):
    monkeypatch.setattr(limits, "LIST_ENTRIES", 50)
    (tmp_path / name).write_text(json.dumps(PLANT | {"products": products(50)}))
    sl.read_plant(tmp_path / name)
    (tmp_path / name).write_text(json.dumps(PLANT | {"products": products(51)}))
    with pytest.raises(sl.InputError, match="a list or a set of keys is past the limit"):
        sl.read_plant(tmp_path / name)


def test_scenarios_are_counted_before_they_are_built():
    with pytest.raises(sl.InputError, match=r"^nodes: 120000 scenarios are past the limit"):
        sl.Tree.from_dict({"nodes": [{"scenarios": [None] * 60_000}] * 2})


@pytest.mark.parametrize(
    ("keys", "first"),
    [
        ({"from_to": [["1,5"] * 2000] * 2000}, "from_to > entry 1 > entry 1: '1,5' is not a number"),
        ({"products": products(5000, route=[{"saw": "1,5"}] * 600)}, "'p0' > route > step 1 > saw: '1,5'"),
    ],
)
def test_millions_of_faults_are_not_all_collected(keys, first):
    with pytest.raises(sl.InputError, match=first) as caught:
        sl.Plant.from_dict(PLANT | {"costs": {"empty": 1}, "transport": {"speed": 1}} | keys)
    assert len(caught.value.problems) < 1000


def test_a_semiconductor_plant_is_within_the_limits(command):
    route = [{f"tool {step * 7 % 100}": 2} for step in range(600)]
    machines = [{"name": f"tool {number}", "count": 10} for number in range(100)]
    plant = PLANT | {"period_length": 480, "machines": machines, "products": products(3, route=route)}
    Path("fab.json").write_text(json.dumps(plant))
    assert command("convert", "fab.json", "tables").status == 0
    assert sl.read_plant("tables") == sl.read_plant("fab.json")
    assert "1,000 machines" in command("check", "tables").out


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "need an area of 12, and the bays have room for 10"),
        ({"floor": bays(3, 3, 3, 3)}, "no bay that it may stand in"),
        ({"floor": bays(7, 7)}, "no way to divide the machines among the bays"),
    ],
)
def test_check_says_when_machines_do_not_fit_the_bays(command, keys, words):
    plant = PLANT | {"floor": bays(5, 5), "machines": [{"name": "saw", "count": 3, "area": 4}]} | keys
    Path("bays.json").write_text(json.dumps(plant))
    done = command("check", "bays.json")
    assert (done.status, words in done.err) == (3, True)


def test_a_current_layout_that_does_not_fit_is_named_and_left(command):
    plant = PLANT | {"floor": bays(5, 5), "machines": [{"name": "saw", "count": 2, "area": 4}]}
    Path("bays.json").write_text(json.dumps(plant | {"current_layout": {"0/1": "saw", "0/2": "saw"}}))
    done = command("check", "bays.json")
    assert (done.status, "need a length of 8, of 5" in done.err) == (0, True)
    plan = sl.solve(sl.read_plant("bays.json"), iterations=1, workers=1)
    assert plan.nodes[0].layout == {"0/1": "saw", "1/1": "saw"}


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b"  - {name: mill", b"\t- {name: mill", ":8: .*not tabs"),
        (b"periods: 2", "periods:\xa02".encode(), "no-break spaces"),
        (b"name: Small", b"```yaml\nname: Small", ":1: .*Remove the lines"),
        (b"Small shop", "Fräse für\n# ".encode() + b"M\xfcller", ":2: .*another encoding"),
        (b"{name: mill", "{can: [fra\u0308sen], name: mill".encode(), r"stored as 'fr\\xe4sen'"),
    ],
)
def test_a_fault_that_cannot_be_seen_is_named(small_plant, old, new, words):
    path = small_plant(*[("mill: 2", "fräsen: 2")] * (b"can" in new))
    path.write_bytes(path.read_bytes().replace(old, new))
    with pytest.raises(sl.InputError, match=words):
        sl.read_plant(path)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("hobber", "shaper", "no machine 'hobber'"),
        ("periods: 3", "periods: 4", "it has 3 periods and the plant has 4"),
    ],
)
@pytest.mark.parametrize("use", [["evaluate"], ["simulate"], ["report", "--out", "."], ["solve", "--start"]])
def test_a_plan_of_another_plant_is_refused(command, use, old, new, words):
    Path("other.yaml").write_text((FIXTURES / "plant.yaml").read_text("utf-8").replace(old, new))
    done = command(use[0], "other.yaml", *use[1:], FIXTURES / "plan.json")
    assert (done.status, "does not fit" in done.err, words in done.err) == (2, True, True)


def test_an_empty_step_is_refused():
    with pytest.raises(sl.InputError, match="step 2: this step names 0 capabilities"):
        sl.Plant.from_dict(PLANT | {"products": products(1, route=["saw", {}])})


def test_a_flow_too_large_to_add_up_is_refused(tmp_path):
    plan = json.loads((FIXTURES / "plan.json").read_bytes())
    plan["nodes"][0]["scenarios"][0]["flows"][1]["units"] = 1e308
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    with pytest.raises(sl.InputError, match=r"flows > entry 2 > units: 1e\+308 is past the limit"):
        sl.read_plan(tmp_path / "plan.json")


def test_a_load_far_past_capacity_is_named(command, small_plant):
    done = command("solve", small_plant(("lathe: 4", "lathe: 1e15"), ("[50, 0]", "[5000, 0]")))
    assert (done.status, "'lathe' lacks 5e+18" in done.err) == (3, True)
