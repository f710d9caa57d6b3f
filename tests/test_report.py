"""The figures of the report against sums worked out by hand, and the workbook, the plots and the command."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from openpyxl import load_workbook

import stochlayout as sl
from stochlayout.model.problem_data import ProblemData
from stochlayout.report import decision, plots, workbook
from stochlayout.report.figures import Survey
from stochlayout.report.loads import tightest
from stochlayout.report.page import write_report
from stochlayout.report.picture import Painter
from stochlayout.report.schematic import schematic
from stochlayout.report.workbook import write_plan_workbook

HOSTILE = ("<script>window.hit=1</script>", "=1+1", "$\\frac{$ \x1b[2J")


@cache
def line(door="door", lathe="lathe", mill="mill", product="shaft"):
    """Three cells 10 apart. Demand is 20 (chance 1/4) or 60, so 50 is expected; two machines should swap."""
    plant = sl.Plant.from_dict(
        {
            "name": door,
            "period_length": 400,
            "floor": {"grid": {"rows": 1, "columns": 3, "cell": [10, 10]}},
            "machines": [
                {"name": door, "fixed_at": ["A1"]},
                {"name": lathe, "move_cost": 5, "move_cost_per_distance": 2},
                {"name": mill, "move_cost": 7},
            ],
            "products": [{"name": product, "route": [door, {lathe: 6}, {mill: 2}], "demand": 50}],
            "current_layout": {"A1": door, "B1": mill, "C1": lathe},
            "transport": {"vehicles": 2, "speed": 5},
        }
    )
    scenarios = [{"probability": p, "demand": {product: units}} for p, units in ((0.25, 20), (0.75, 60))]
    node = {"name": "1", "parent": None, "period": 1, "probability": 1, "scenarios": scenarios}
    plan = sl.solve(plant, sl.Tree.from_dict({"nodes": [node]}), method="enumerate")
    return plant, replace(plan, details={"current_layout_cost": 1500.0})


@cache
def gearbox():
    plant = sl.read_plant("gearbox")
    return plant, sl.evaluate(plant, scenarios=3)


@cache
def bays(positions=(0, 10)):
    floor = [
        {"name": n, "width": w, "length": 9, "position": p}
        for n, w, p in zip("ab", (2, 4), positions, strict=True)
    ]
    plant = sl.Plant.from_dict(
        {
            "floor": {"bays": floor},
            "machines": [{"name": name, "area": area} for name, area in (("x", 4), ("y", 10), ("z", 12))],
            "from_to": [[0, 3, 0], [0, 0, 5], [0, 0, 0]],
            "current_layout": {"a/1": "x", "a/2": "y", "b/1": "z"},
        }
    )
    return plant, sl.evaluate(plant)


@cache
def lots():
    """Two setups of 100 cost more than one, and holding 10 units at 1 each."""
    product = {"name": "p", "route": ["x", "y"], "demand": [30, 10], "setup_cost": 100, "holding_cost": 1}
    plant = sl.Plant.from_dict(
        {
            "periods": 2,
            "floor": {"locations": ["here", "there"], "distances": [[0, 1], [1, 0]]},
            "machines": [{"name": "x"}, {"name": "y"}],
            "products": [product],
            "current_layout": {"here": "x", "there": "y"},
        }
    )
    return plant, sl.evaluate(plant)


def sheets(plant, plan, folder):
    write_plan_workbook(plant, plan, folder / "plan.xlsx")
    return {sheet.title: list(sheet.values)[1:] for sheet in load_workbook(folder / "plan.xlsx")}


def axes():
    figure = Figure()
    FigureCanvasAgg(figure)
    return figure.add_subplot()


def test_the_workbook_holds_the_figures_worked_out_by_hand(tmp_path):
    book = sheets(*line(), tmp_path)
    assert book["Layouts"] == [(1, "A1", "door", None), (1, "B1", "lathe", "C1"), (1, "C1", "mill", "B1")]
    assert book["Moves"] == [
        (1, "lathe", "C1", "(set aside)", None, None, 1, "park it outside the layout"),
        (1, "mill", "B1", "C1", 10, 7, 2, None),
        (1, "lathe", "(set aside)", "B1", 10, 25, 3, "back from parking"),
    ]
    assert book["Flows"][1:] == [
        (1, "shaft", 2, "A1", "door", "B1", "lathe", 50, 10),
        (1, "shaft", 3, "B1", "lathe", "C1", "mill", 50, 10),
    ]
    assert book["Loads"][1] == (1, "lathe", "B1", 300, 400, 0.75, 0.9)
    # Each of 100 trips is 10 long. From B1 or C1 back to A1 or B1 is 10, 0, 20 or 10: as far again.
    assert book["Loads"][3] == (1, "Vehicles", None, 400, 800, 0.5, 0.6)
    assert book["Costs"][0] == (1, 1000, 32, 1032, 432, 432, 1232, 1232, 1232)
    assert dict(book["Summary"])["Saving"] == 468


def test_branches_add_up_to_the_cost_of_the_plan(tmp_path):
    plant, plan = gearbox()
    book = sheets(plant, plan, tmp_path)
    weight = {product.name: product.handling_cost for product in plant.products}
    travel = sum(row[2] * weight[row[3]] * row[-2] * (row[-1] or 0) for row in book["Flows"])
    assert 0.1 * travel == pytest.approx(plan.cost.loaded)
    assert {row[1] for row in book["Flows"] if row[0] == 2} == {"won", "lost"}
    assert sum(row[-6] for row in book["Costs"][:-1]) == pytest.approx(plan.cost.total)
    for *_, demand, _before, made, bought, _after, _lots in book["Production"]:
        assert made + bought == pytest.approx(demand)


def test_the_workbook_shows_stock_and_sublots(tmp_path):
    book = sheets(*lots(), tmp_path)
    assert [row[2:] for row in book["Production"]] == [
        pytest.approx((30, 0, 40, 0, 10, 1)),
        pytest.approx((10, 10, 0, 0, 0, 0)),
    ]
    assert book["Sublots"] == [(1, 1, 1, "p", pytest.approx(40), "here > there", "x > y")]


def test_a_table_that_is_cut_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 3)
    book = sheets(*line(), tmp_path)
    assert len(book["Loads"]) == 3
    assert [value.split()[0] for item, value in book["Summary"] if item == "Cut short"] == ["Loads"]


def test_names_stay_text_in_the_workbook_the_plots_and_a_notebook(tmp_path):
    plant, plan = line(*HOSTILE, "#N/A")
    write_plan_workbook(plant, plan, tmp_path / "plan.xlsx")
    cells = [cell for sheet in load_workbook(tmp_path / "plan.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {"=1+1", "#N/A", HOSTILE[0], "$\\frac{$ \\x1b[2J"} <= {cell.value for cell in cells}
    for plot in (
        plots.plot_layout,
        plots.plot_utilization,
        plots.plot_from_to,
        plots.plot_distance_intensity,
    ):
        plot(plant, plan, ax=axes()).figure.canvas.draw()  # broken mathematics would raise here
    assert "<script>" not in plan._repr_html_()
    assert "=1+1 C1 → B1" in plan._repr_html_()


def test_the_plots_draw_the_same_figures():
    plant, plan = line()
    assert [bar.get_height() for bar in plots.plot_costs(plant, plan, ax=axes()).patches] == [1000, 32]
    bars = plots.plot_utilization(plant, plan, ax=axes()).patches
    assert [bar.get_width() for bar in bars] == pytest.approx([90, 30, 60, 75, 25, 50])
    table = plots.plot_from_to(plant, plan, ax=axes()).images[0].get_array()
    assert table.tolist() == [[0, 50, 0], [0, 0, 50], [0, 0, 0]]
    dots = plots.plot_distance_intensity(*bays(), ax=axes()).collections[0].get_offsets()
    assert dots.tolist() == [[4.5 + 10 + 1.5, 5], [3.5, 3]]
    across = {
        text.get_text(): text.get_position()[0] for text in plots.plot_layout(plant, plan, ax=axes()).texts
    }
    assert across["door"] < across["lathe"] < across["mill"]


def test_a_plot_takes_a_node_a_period_and_a_product():
    assert "won" in plots.plot_layout(*gearbox(), ax=axes(), node="2 won", product="gear").get_title()
    assert "lost" in plots.plot_from_to(*gearbox(), ax=axes(), node=3).get_title()
    for wrong, hint in (
        ({"product": "gaer"}, "'gear'"),
        ({"node": "2 wn"}, "'2 won'"),
        ({"node": 4}, "1 to 3"),
    ):
        with pytest.raises(sl.InputError, match=hint):
            plots.plot_layout(*gearbox(), ax=axes(), **wrong)


@pytest.mark.parametrize("positions", [(0, 10), (0, 1)])
def test_bays_are_to_scale_and_never_overlap(positions):
    survey = Survey(*bays(positions))
    places = Painter(survey.data).floor.places(survey.stages[0].where)
    areas = places[:, 2] * places[:, 3]
    assert areas / areas[0] == pytest.approx([1, 2.5, 3])
    for first, second in ((0, 1), (0, 2), (1, 2)):
        gap = np.abs(places[first, :2] - places[second, :2]) - (places[first, 2:] + places[second, 2:]) / 2
        assert gap.max() > -1e-9


def test_schematic_positions_keep_near_locations_near():
    points = np.random.default_rng(0).random((30, 2))
    true = np.linalg.norm(points[:, None] - points, axis=2)
    cells = schematic(true)
    assert len(np.unique(cells, axis=0)) == 30
    assert np.corrcoef(true.ravel(), np.linalg.norm(cells[:, None] - cells, axis=2).ravel())[0, 1] > 0.85
    assert len(np.unique(schematic(np.zeros((5, 5))), axis=0)) == 5


def test_locations_that_crowd_each_other_are_shifted_apart():
    keys = line()[0].to_dict() | {"transport": None}
    spots = {"A1": (0, 0), "B1": (0.01, 0), "C1": (50, 20), "D1": (50, 20)}
    keys["floor"] = {"locations": [{"name": name, "x": x, "y": y} for name, (x, y) in spots.items()]}
    floor_drawing = Painter(ProblemData(sl.Plant.from_dict(keys))).floor
    places = floor_drawing.places(np.arange(4))
    assert "roughly to scale" in floor_drawing.note
    assert places[:, 2].min() > 30
    assert ((np.abs(places[:, None, :2] - places[:, :2]) < places[:, 2:]).all(axis=2) == np.eye(4)).all()


def test_the_page_claims_no_more_than_the_plan_proves(tmp_path):
    plant, plan = line()

    def page(**changes):
        write_report(plant, replace(plan, **changes), tmp_path / "report.html")
        return (tmp_path / "report.html").read_text("utf-8")

    assert "Proven optimal" in page()
    for changes, words in (
        ({"status": "feasible", "lower_bound": 774.0}, "costs under 774.00, which is 25% below this plan"),
        ({"status": "feasible", "lower_bound": 1000.0}, "Within 3.2% of the best"),  # 3.1008%, rounded up
        ({"status": "feasible", "lower_bound": None}, "There is no bound"),
        ({"status": "exhaustive", "lower_bound": None}, "not a proof"),
    ):
        assert words in page(**changes)
        assert "Proven optimal" not in page(**changes)
    assert "Not known" in page(details={})
    assert "Extra cost" in page(details={"current_layout_cost": 900})
    assert decision.headline(Survey(*gearbox())) == "Today's layout, priced."


def test_the_report_command_rebuilds_what_solve_wrote(command, small_plant, tmp_path):
    assert command("solve", small_plant(), "--out", "first").status == 0
    done = command("report", small_plant(), "first/plan.json", "--out", "again")
    assert (done.status, done.err) == (0, "")
    assert sorted(path.name for path in (tmp_path / "again").iterdir()) == ["plan.xlsx", "report.html"]
    assert (tmp_path / "again/report.html").read_bytes() == (tmp_path / "first/report.html").read_bytes()

    changed = command("report", small_plant(("move_cost: 5", "move_cost: 6")), "first/plan.json")
    assert "relocation costs 12, and the plan says 10" in changed.err
    assert "relocation costs 12" in (tmp_path / "first/report.html").read_text("utf-8")
    other = command("report", small_plant(("mill", "drill")), "first/plan.json")
    assert other.status == 2
    assert "does not fit the plant" in other.err


def test_the_plan_is_safe_when_a_report_cannot_be_written(command, small_plant, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(workbook, "write_plan_workbook", full)
    done = command("solve", small_plant(), "--out", "result")
    assert done.status == 2
    assert "the plan is safe" in done.err
    assert json.loads((tmp_path / "result/plan.json").read_text("utf-8"))["status"] == "optimal"


def test_no_command_overwrites_what_it_reads(command, small_plant, tmp_path):
    for target in ("plan.xlsx", "tables"):
        command("convert", small_plant(), target)
    command("solve", small_plant(), "--out", "result")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    for words in (
        ("solve", "plan.xlsx", "--out", "."),
        ("compare", "plan.xlsx", "--out", "."),
        ("assess", "plan.xlsx", "result/plan.json", "--out", "."),
        ("report", "plan.xlsx", "result/plan.json", "--out", "."),
        ("evaluate", "shop.yaml", "result/plan.json", "--out", "result"),
        ("tree", "tables", "--out", "tables"),
        ("tree", "tables", "--out", "tables/machines.csv"),
    ):
        done = command(*words)
        assert (done.status, "would overwrite the input" in done.err) == (2, True)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before


def test_a_full_copy_is_no_bottleneck_while_its_twin_has_room(tmp_path):
    plant = sl.Plant.from_dict(
        {
            "floor": {"grid": {"rows": 1, "columns": 3}},
            "machines": [{"name": "lathe", "count": 2, "capacity": 10}, {"name": "mill", "capacity": 13}],
            "products": [{"name": "shaft", "route": [{"mill": 1}, {"lathe": 1}], "demand": 12}],
            "current_layout": {"A1": "mill", "B1": "lathe", "C1": "lathe"},
        }
    )
    plan = replace(sl.evaluate(plant), notes=("Warning: demand can exceed capacity.",))
    found = [(pinch.load.name, pinch.load.bottleneck) for pinch in tightest(Survey(plant, plan))]
    assert found == [("mill at A1", True), ("lathe at B1", False)]
    write_report(plant, plan, tmp_path / "report.html")
    top, rest = (tmp_path / "report.html").read_text("utf-8").split("</header>")
    assert "demand can exceed capacity" in top
    assert "lathe at B1</strong>: 100% busy" in rest.split('id="uneven"')[1]
