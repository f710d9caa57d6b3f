"""A hall beside the other features: mending today's layout, trading machines, and the analyses."""

import json

import pytest
import yaml
from test_hall import QUICK, RING, at, ring

import stochlayout as sl
from oracle import check
from stochlayout.costs.price import price
from stochlayout.files.given_layouts import given_layouts
from stochlayout.model.instance import Proposal
from stochlayout.report.figures import Survey
from stochlayout.search.needless_moves import without_needless_moves
from stochlayout.solving.entry import instance_of
from stochlayout.support.run import Run
from support import as_file

ON_THE_AISLE = ("current_layout", "L1", "y", 2.5)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"frozen_periods": [1]}, "`frozen_periods` lets nothing move at the start"),
        ({"relocation_budget": {"moves_total": 0}}, "`relocation_budget` lets nothing move at the start"),
        ({"relocation_budget": {"money_total": 29}}, "no plan that meets `relocation_budget` .* must mend"),
    ],
)
def test_a_rule_that_bars_mending_is_named_with_the_breach(rules, message):
    with pytest.raises(sl.InfeasibleError, match=f"{message}.*'L1' stands on the aisle"):
        sl.solve(sl.Plant.from_dict(ring(ON_THE_AISLE, ("rules", rules))), **QUICK)


def test_no_other_kind_of_layout_takes_over_the_breaches_of_today():
    broken = ring(ON_THE_AISLE, ("machines", 1, "move_cost", 1e5))
    plant = sl.Plant.from_dict(broken)
    today, *others = sl.compare(plant, iterations=1, workers=1).kinds
    assert "'L1' stands on the aisle" in today.note and today.cost.total < 1e5
    for kind in (kind for kind in others if kind.plan):
        check(broken, as_file(kind.plan))
    assessed = sl.assess(plant, today.plan, scenarios=2, replications=2, iterations=1, workers=1)
    assert assessed.cost.value == pytest.approx(today.cost.total) and assessed.better_plan is None


def test_the_copies_that_a_shortage_asks_for_have_room():
    short = ring(("machines", 1, "capacity", 3))
    with pytest.raises(sl.InfeasibleError, match=r"Add 2 copies\.") as caught:
        sl.solve(sl.Plant.from_dict(short))
    for line in (line for line in str(caught.value).splitlines() if "{machine: lathe" in line):
        short["current_layout"] |= yaml.safe_load(line)
    short["machines"][1]["count"] = 4
    check(short, as_file(sl.evaluate(sl.Plant.from_dict(short), workers=1)))


def test_a_trade_says_where_and_a_new_copy_gets_a_new_label():
    plant = sl.Plant.from_dict(ring(("machines", 1, "min_count", 1), ("machines", 1, "max_count", 4)))
    fewer = {label: each for label, each in RING["current_layout"].items() if label != "L2"}
    plan = sl.evaluate(plant, [fewer, fewer | {"new": at(12, 6, machine="lathe")}], workers=1)
    steps = [step[:3] for stage in Survey(plant, plan).stages for step in stage.steps]
    assert steps == [("lathe L2", "x 10, y 12, 4 × 2", "(sold)"), ("lathe 3", "(bought)", "x 12, y 6, 4 × 2")]
    assert list(plan.to_frame("purchases").iloc[0])[2:] == ["lathe", "lathe 3", 12, 6, 4, 2]


def test_the_relayout_graph_holds_layouts_that_can_be_priced():
    plant = sl.Plant.from_dict(RING)
    graph = sl.relayout_graph(plant, plan := sl.evaluate(plant, workers=1))
    assert sl.evaluate(plant, graph.nodes["1", 0]["layout"], workers=1).cost == plan.cost


@pytest.mark.parametrize(("shift", "bound", "moves"), [(0.01, 0, 0), (0.01, 1000, 2), (0.4, 0, 2)])
def test_a_row_does_not_creep_for_next_to_nothing(shift, bound, moves):
    """The two stand flush, so neither can go back alone. Together they save `shift` of 100 on each trip."""
    door, row = at(0, 0), {"saw": 100, "mill": 104}
    plant = sl.Plant(
        floor={"hall": {"width": 120, "depth": 2}},
        machines=[{"name": "door", "width": 4, "depth": 2, "fixed_at": [door]}]
        + [{"name": name, "width": 4, "depth": 2} for name in row],
        products=[{"name": "pin", "route": ["door", "saw", "mill"], "demand": 9.62}],
        current_layout={name: at(x, 0, machine=name) for name, x in (row | {"door": 0}).items()},
    )
    instance = instance_of(plant, None, None, 0)
    crept = {name: at(x - shift, 0, machine=name) for name, x in row.items()}
    layouts = given_layouts(instance, crept | {"door": at(0, 0, machine="door")})
    kept = without_needless_moves(instance, Proposal(layouts, lower_bound=bound), Run(workers=1))
    assert len(price(instance, kept, "test", Run(workers=1)).nodes[0].moves) == moves


def test_the_commands_take_a_hall_with_branches_queues_and_overtime(command, tmp_path):
    outcomes = [
        {"name": "won", "probability": 0.5, "scale": {"pin": 2}},
        {"name": "lost", "probability": 0.5},
    ]
    plant = ring(
        ON_THE_AISLE,
        ("machines", 1, RING["machines"][1] | {"capacity": 9, "overtime_cost": 1}),
        ("products", 0, RING["products"][0] | {"load": 2, "demand": {"uniform": {"low": 5, "high": 15}}}),
        ("events", [{"name": "tender", "period": 2, "outcomes": outcomes}]),
        ("persistence", 0.6),
        ("costs", {"empty": 0.5, "waiting": 0.1}),
        ("transport", {"speed": 50}),
    )
    (tmp_path / "ring.json").write_text(json.dumps(plant))
    budget = ("--scenarios", 2, "--branching", 2, "--iterations", 1, "--workers", 1)
    assert command("solve", "ring.json", *budget).status == 0
    plan = json.loads((saved := tmp_path / "out" / "ring" / "plan.json").read_text("utf-8"))
    check(plant, plan)
    assert len(plan["nodes"]) == 5 and plan["cost"]["overtime"] > 0
    assert command("simulate", "ring.json", saved, "--replications", 2, "--workers", 1).status == 0
