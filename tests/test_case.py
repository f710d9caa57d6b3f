"""The business case, against sums worked out by hand, closed forms and the oracle."""

import json
import random
import re
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest
from scipy import stats

import stochlayout as sl
from oracle import check, in_a_hall, random_plant, with_equipment
from oracle.brute import every_layout, running_cost
from oracle.equipment import upkeep
from oracle.factory import Factory
from oracle.hall import Hall, placed
from oracle.hall import _any_layout as any_layout
from stochlayout.analysis.case import appraising
from stochlayout.analysis.case.appraising import payback
from support import as_file, built

TODAY = {"A1": "dock", "B1": "mill", "C1": "lathe"}
SWAPPED = {"A1": "dock", "B1": "lathe", "C1": "mill"}
QUICK = {"brief": True, "iterations": 1, "workers": 1}


def row(shafts, frames=40, lathe=None, **keys):
    """Three cells 1 apart. Swapping costs 100, and saves 1 for each shaft and costs 1 for each frame."""
    return sl.Plant.from_dict(
        {
            "periods": 3,
            "period_names": ["2027", "2028", "2029"],
            "currency": "€",
            "floor": {"grid": {"rows": 1, "columns": 3}},
            "machines": [
                {"name": "dock", "fixed_at": ["A1"]},
                {"name": "lathe", "move_cost": 70} | (lathe or {}),
                {"name": "mill", "move_cost": 30},
            ],
            "products": [
                {"name": "shaft", "route": ["dock", {"lathe": 1}], "demand": shafts},
                {"name": "frame", "route": ["dock", "mill"], "demand": frames},
            ],
            "current_layout": TODAY,
        }
        | keys
    )


@cache
def certain():
    plant = row([100, 120, 140], discount_rate=0.25, proposals={"as it is": TODAY})
    return plant, sl.business_case(plant, proposals={"a year later": [TODAY, SWAPPED, SWAPPED]}, **QUICK)


@cache
def crowded():
    """A hundred machines with long names, large sums, and a plan that turns a row of ten round."""
    names = [f"Vertical machining centre, north wing, inventory_number_2027_{n:05}" for n in range(100)]
    cells = [f"{column}{row}" for row in range(1, 11) for column in "ABCDEFGHIJ"]
    today = dict(zip(cells, names, strict=True))
    demand = {"normal": {"mean": 2e6, "sd": 4e5}}
    plant = sl.Plant(
        name="The machining works " * 8,
        periods=2,
        period_names=["The first half of the financial year 2027", "The_second_half_of_the_financial_year"],
        currency="CHF",
        discount_rate=0.05,
        floor={"grid": {"rows": 10, "columns": 10}},
        machines=[{"name": name, "move_cost": 1e6} for name in names],
        products=[
            {"name": f"part {n}", "route": [names[n], names[19 - n]], "demand": demand} for n in range(10)
        ],
        current_layout=today,
        proposals={"what the foreman suggested at the meeting " * 3: today},
    )
    turned = today | dict(zip(cells[:10], names[9::-1], strict=True))
    return plant, sl.business_case(plant, sl.evaluate(plant, turned, scenarios=2), draws=20, **QUICK)


def text_of(plant, case, folder):
    sl.write_report(plant, case.plan, folder / "page.html", case=case)
    return " ".join(re.sub("<[^>]*>", " ", (folder / "page.html").read_text("utf-8")).split())


def test_the_figures_are_those_worked_out_by_hand():
    _, case = certain()
    assert (case.outlay, case.changes) == (100, 2)
    assert [flow.unchanged_cost for flow in case.periods] == pytest.approx([240, 280, 320])
    assert [flow.saving for flow in case.periods] == pytest.approx([60, 80, 100])
    assert case.net_present_value.value == pytest.approx(-100 + 60 + 64 + 64)
    assert case.payback == pytest.approx(1 + 40 / 80)
    assert case.discounted_payback == pytest.approx(1 + 40 / 64)
    assert case.chance_of_loss.value == 0
    (swap,) = case.groups
    assert swap.changes == ("move lathe from C1 to B1", "move mill from B1 to C1")
    assert (swap.outlay, swap.saving, swap.machines) == pytest.approx((100, 188, 2))
    same, later = case.proposals
    assert (same.net_present_value.value, same.extra_cost.value) == pytest.approx((0, 88))
    assert (later.outlay, later.net_present_value.value) == pytest.approx((0, -80 + 64 + 64))
    assert later.payback == pytest.approx(2 + 20 / 100)


@pytest.mark.parametrize(
    ("outlay", "saving", "time"),
    [
        ([0, 0], [0, 0], 0),
        ([10, 0], [4, 4], None),
        ([10, 0], [5, 5], 2),
        ([10, 30, 0], [20, 10, 20], 2.5),  # it is covered after half a period, but not for good
        ([10, -10], [2, 0], 1),  # by a sale
        ([-5, 0], [-1, -1], 0),
    ],
)
def test_payback_is_when_the_balance_stays_covered(outlay, saving, time):
    assert payback(np.array(outlay, float), np.array(saving, float)) == pytest.approx(time)


def test_the_saving_has_the_distribution_of_the_closed_form():
    """It is three periods' shafts less 120 frames and the outlay. Unpaired draws would spread far wider."""
    plant = row({"normal": {"mean": 80, "sd": 10}})
    case = sl.business_case(plant, sl.evaluate(plant, SWAPPED, scenarios=2), draws=1000, **QUICK)
    true = stats.norm(20, 10 * np.sqrt(3))
    assert stats.kstest(case.savings, true.cdf).pvalue > 0.01
    assert case.net_present_value.low < true.mean() < case.net_present_value.high
    assert case.chance_of_loss.low < true.cdf(0) < case.chance_of_loss.high


def test_a_plan_follows_its_triggers_and_pays_only_where_it_acts():
    plant = row({"normal": {"mean": 1000, "sd": 200}}, 1020, persistence=0.9, periods=2, period_names=[])
    case = sl.business_case(plant, scenarios=20, branching=[2], draws=1000, **QUICK)
    (acting,) = (node for node in case.plan.nodes if node.moves)
    edge = (acting.when[0].above - 1000) / 200
    chance, mean = stats.norm.sf(edge), 1000 + 0.9 * 200 * stats.norm.pdf(edge) / stats.norm.sf(edge)
    assert (case.outlay, case.periods[0].saving) == (0, 0)
    assert case.periods[1].outlay == pytest.approx(100 * chance, abs=5)
    assert case.periods[1].saving == pytest.approx(chance * (mean - 1020), abs=12)  # 3 standard errors
    assert [(group.period, group.outlay) for group in case.groups] == [
        (2, pytest.approx(100 * acting.probability))
    ]


def test_the_moves_that_pay_best_come_first_and_each_is_worth_what_it_adds():
    machines = [
        {"name": "dock", "fixed_at": ["C1"]},
        *({"name": n, "move_cost": 10} for n in ("saw", "mill")),
    ]
    plant = sl.Plant(
        floor={"grid": {"rows": 1, "columns": 5}},
        machines=machines,
        from_to=[[0, 15, 50], [0, 0, 0], [0, 0, 0]],
        current_layout={"A1": "saw", "C1": "dock", "E1": "mill"},
    )
    plan = sl.evaluate(plant, {"B1": "saw", "C1": "dock", "D1": "mill"})
    assert [
        (each.changes, each.outlay, each.saving) for each in sl.business_case(plant, plan, **QUICK).groups
    ] == [
        (("move mill from E1 to D1",), 10, 50),
        (("move saw from A1 to B1",), 10, 15),
    ]


@pytest.mark.parametrize("kind", ["sites", "bays", "equipment", "hall"])
@pytest.mark.parametrize("seed", range(3))
def test_the_saving_and_its_parts_are_the_oracles(kind, seed):
    plant, tree = random_plant(
        seed, current_layout=True, spare=True, scenarios=2, periods=2, bays=kind == "bays"
    )
    plant["discount_rate"] = 0.1
    if kind == "equipment":
        plant = with_equipment(seed, plant)
        plan = sl.solve(*built(plant, tree), method="enumerate", workers=1)
    else:  # any layouts will do, and bad ones are the harder test
        if kind == "hall":
            plant = in_a_hall(plant, seed)
            for machine in plant["machines"]:
                machine.pop("fixed_at", None)
        draw, own = random.Random(seed), built(plant, tree)
        layouts = [
            any_layout(Hall(plant), draw) if kind == "hall" else draw.choice(every_layout(Factory(plant)))
            for _ in range(2)
        ]
        plan = sl.evaluate(own[0], layouts, own[1])
    case, factory = sl.business_case(sl.Plant.from_dict(plant), plan, **QUICK), Factory(plant)
    today = placed(plant)
    kept = sum(
        plan.reach[node["name"]]
        / 1.1 ** (node["period"] - 1)
        * (running_cost(factory, today, node) + upkeep(factory, today))
        for node in tree["nodes"]
    )
    saved = kept - sum(check(plant, as_file(plan)).values())
    assert case.demand == "every outcome of the plan's own tree"
    if np.isfinite(saved):
        assert case.net_present_value.value == pytest.approx(saved, abs=1e-4 * kept)
        assert sum(flow.present_value for flow in case.periods) == pytest.approx(saved, abs=1e-4 * kept)
        assert sum(each.saving - each.outlay for each in case.groups) == pytest.approx(saved, abs=1e-4 * kept)
    else:
        assert case.net_present_value.value is None
        assert None in [each.saving for each in case.groups]


def test_a_poor_plan_of_stock_for_todays_layout_feigns_no_saving(monkeypatch):
    """One setup and holding 10 units is best in either layout. Swapping saves 1 for each of 20 shafts."""
    shaft = {"name": "shaft", "route": ["dock", "lathe"], "demand": 10, "setup_cost": 500, "holding_cost": 1}
    plant = row(0, products=[shaft], periods=2, period_names=[])
    plan = sl.evaluate(plant, SWAPPED, workers=1)
    monkeypatch.setattr(appraising, "operate", lambda *_: SimpleNamespace(stock=np.zeros((2, 1))))
    assert sl.business_case(plant, plan, **QUICK).net_present_value.value == pytest.approx(20 - 100)


def test_no_saving_is_stated_where_changing_nothing_cannot_meet_demand(tmp_path):
    lathe = {"capacity": 110, "max_count": 2, "purchase_cost": 500}
    plant = row([100, 120, 140], lathe=lathe, floor={"grid": {"rows": 1, "columns": 4}}, discount_rate=0.25)
    case = sl.business_case(plant, **QUICK)
    assert (case.net_present_value.value, case.chance_of_loss.value, case.payback) == (None, None, None)
    assert [(flow.saving, flow.unchanged_over_capacity) for flow in case.periods] == [
        (None, 0),
        (None, 1),
        (None, 1),
    ]
    bought = case.groups[-1]
    assert (bought.period, bought.saving, bought.changes[0][:13]) == (2, None, "buy one lathe")
    text = text_of(plant, case, tmp_path)
    assert "Changing nothing cannot meet demand. It first falls short in 2028." in text
    assert "Net present value" not in text and "Payback" not in text


def test_a_rare_shortfall_is_left_out_and_named(tmp_path):
    shafts = {"discrete": {"values": [100, 200], "probabilities": [0.997, 0.003]}}
    plant = row(shafts, lathe={"capacity": 150})
    plan = sl.evaluate(row(100, lathe={"capacity": 150}), SWAPPED)
    case = sl.business_case(plant, plan, **QUICK)
    assert case.over_capacity.low < 1 - 0.997**3 < case.over_capacity.high
    assert case.net_present_value.value == pytest.approx(3 * 60 - 100)
    assert "The figures of money leave those cases out." in text_of(plant, case, tmp_path)


def test_without_a_layout_today_proposals_are_still_compared(tmp_path):
    rules = {"close": [{"machines": ["dock", "lathe"], "distance": 1}]}
    plant = row(100, current_layout=None, proposals={"mine": TODAY}, rules=rules)
    case = sl.business_case(plant, **QUICK)
    assert (case.net_present_value.value, case.unchanged, case.groups) == (None, None, ())
    assert case.proposals[0].extra_cost.value == pytest.approx(180)
    text = text_of(plant, case, tmp_path)
    assert "There is no layout today" in text and "mine Breaks “close”" in text


def test_a_plan_that_loses_says_so(tmp_path):
    plant = row(50, proposals={"stay": TODAY})
    case = sl.business_case(plant, sl.evaluate(plant, SWAPPED), **QUICK)
    assert (case.net_present_value.value, case.chance_of_loss.value, case.payback) == (-70, 1, None)
    text = text_of(plant, case, tmp_path)
    for words in (
        "expected to lose €70",
        "Not by the end",
        "“stay” costs €70 less",
        "Does not pay by itself",
    ):
        assert words in text
    assert "No change was found that pays" in text_of(plant, sl.business_case(plant, **QUICK), tmp_path)


def test_the_workbook_has_room_for_100_machines_and_long_names(tmp_path):
    plant, case = crowded()
    sl.write_plan_workbook(plant, case.plan, tmp_path / "plan.xlsx", case=case)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    key = dict(list(book["Key"].values)[1:])
    drawn = [
        text.split("\n")
        for cells in book["Before and after"].values
        for text in cells
        if "\n" in (text or "")
    ]
    layouts = [{place.split()[0]: key[mark] for place, mark in part} for part in (drawn[:100], drawn[100:])]
    assert layouts == [plant.current_layout, case.plan.nodes[0].layout]
    for sheet in (each for each in book if each.title != "Before and after"):
        for cell in (cell for cells in sheet for cell in cells if cell.value is not None):
            text = f"{cell.value:,.2f}" if isinstance(cell.value, float) else str(cell.value)
            lines = (sheet.row_dimensions[cell.row].height or 15) // 15 if cell.alignment.wrap_text else 1
            assert len(text) <= lines * sheet.column_dimensions[cell.column_letter].width, (sheet, cell)


def test_bad_arguments_are_refused_by_name(tmp_path):
    plant, case = certain()
    for words, keys in (
        ("the proposal 'x'.*'lath'", {"proposals": {"x": TODAY | {"C1": "lath"}}}),
        ("give each proposal a name", {"proposals": TODAY}),
        ("already has a proposal 'as it is'", {"proposals": {"as it is": TODAY}}),
        ("`scenarios` has no use", {"plan": case.plan, "scenarios": 3}),
        ("called 'This plan'", {"proposals": {"This plan": TODAY}}),
        ("`draws` is 1", {"draws": 1}),
    ):
        with pytest.raises(sl.InputError, match=words):
            sl.business_case(plant, **keys)
    with pytest.raises(sl.InputError, match="made for another plan"):
        sl.write_report(plant, sl.evaluate(plant), tmp_path / "page.html", case=case)


def test_one_command_gives_one_report_and_one_workbook(command):
    plant = row([100, 120, 140], discount_rate=0.25, period_length=400, proposals={"=mine": TODAY})
    sl.write_plant(plant, "shop.yaml")
    done = command("case", "shop.yaml", "--iterations", 1, "--workers", 1)
    assert "expected to save €88 from 2027 to 2029, in present value" in " ".join(done.out.split())
    page = Path("out/shop-case/report.html").read_text("utf-8")
    places = [
        page.index(f'id="{part}"')
        for part in ("case", "worth", "floor", "assessment", "comparison", "simulation")
    ]
    assert places == sorted(places)
    figures = json.loads(Path("out/shop-case/case.json").read_text("utf-8"))
    assert figures["net_present_value"]["value"] == pytest.approx(88)
    assert figures["comparison"]["kinds"][0]["cost"]["total"] == pytest.approx(240 + 224 + 204.8)

    book = openpyxl.load_workbook("out/shop-case/plan.xlsx")
    assert {"Changes", "Assessment", "Comparison", "Simulation"} < set(book.sheetnames)
    assert dict(book["Summary"].values)["Net present value (€)"] == pytest.approx(88)
    assert list(book["Cash flow"].values)[2][:7] == pytest.approx(("2028", 280, 200, 80, 0, 40, 64))
    assert (book["Proposals"]["A3"].value, book["Proposals"]["A3"].data_type) == ("=mine", "s")
    floor = book["Before and after"]
    assert [cells for each in floor.values if len(cells := list(filter(None, each))) == 3] == [
        ["A1\ndock", "B1 [1]\nmill", "C1 [2]\nlathe"],
        ["A1\ndock", "B1 [2]\nlathe", "C1 [3]\nmill"],
    ]
    assert all(sheet.sheet_properties.pageSetUpPr.fitToPage for sheet in book)
    assert (floor.page_setup.fitToWidth, floor.page_setup.fitToHeight) == (1, 1)

    command("evaluate", "shop.yaml", "--out", "kept")
    again = command(
        "case", "shop.yaml", "out/shop-case/plan.json", "--brief", "--json", "--proposal", "kept/plan.json"
    )
    assert [each["extra_cost"]["value"] for each in json.loads(again.out)["proposals"]] == pytest.approx(
        [88, 88]
    )
    assert "--draws" in command("case", "shop.yaml", "kept/plan.json", "--scenarios", 3).err
