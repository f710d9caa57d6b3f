"""The page in headless Chromium."""

import json
import random
import re
import shutil
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from test_case import certain, crowded
from test_hall import at, ring
from test_report import HOSTILE, bays, gearbox, line, lots

import stochlayout as sl
from oracle import in_a_hall, random_plant
from oracle.hall import Hall, apart
from stochlayout.analysis.results import Assessment, Comparison, Figure, Kind
from stochlayout.model.problem_data import ProblemData
from stochlayout.report import node_views as frames
from stochlayout.report.page import write_report
from support import built

playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="there is no Chromium on PATH")


@pytest.fixture(scope="module")
def tab():
    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=CHROMIUM).new_page(offline=True, has_touch=True)
        page.on("dialog", lambda dialog: dialog.accept())  # which asks before unsaved changes are lost
        yield page


@pytest.fixture
def opened(tab, tmp_path):
    """Open a report with no network. Any error, and any request but for the file, fails the test."""
    faults, path = [], tmp_path / "report.html"
    listeners = {
        "pageerror": lambda error: faults.append(error),
        "console": lambda message: message.type == "error" and faults.append(message.text),
        "request": lambda request: request.url == path.as_uri() or faults.append(request.url),
    }

    def open_report(plant, plan, **sections):
        write_report(plant, plan, path, **sections)
        tab.emulate_media(media="screen")
        tab.goto(path.as_uri())
        return tab

    for event, listener in listeners.items():
        tab.on(event, listener)
    yield open_report
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert not faults


def shown(page, selector):
    return [" ".join(text.split()) for text in page.locator(f"{selector} >> visible=true").all_inner_texts()]


def arrows(page):
    return page.locator("#floor .current .arrows title").all_text_contents()


def test_the_page_opens_with_the_decision(opened):
    page = opened(*line())
    assert shown(page, "h1") == ["Move 2 machines now."]
    assert shown(page, ".tiles strong") == ["1,032", "32", "468", "Proven optimal"]
    assert shown(page, "#moves tbody tr")[1] == "2 mill B1 C1 10 7"
    assert shown(page, "#bottlenecks li") == ["lathe at B1: 75% busy on average and up to 90%."]
    assert "lathe at B1, moved from C1" in page.locator("#floor .current title").all_text_contents()


def test_the_reader_steps_through_periods_and_picks_a_product(opened):
    page = opened(*gearbox())
    assert page.is_disabled("#previous")
    everything = arrows(page)
    page.select_option("#product", label="housing")
    assert 0 < len(arrows(page)) < len(everything)
    assert not any("hobber" in tip or "lathe" in tip for tip in arrows(page))
    page.click("#next")
    assert shown(page, "#floor h3") == ["Period 2, tender won (40% chance): no moves"]
    assert shown(page, "#loads h3") == ["Period 2, tender won (40% chance)"]
    assert shown(page, ".flow-note")[0].startswith("Only housing.")
    page.select_option("#product", label="nothing")
    assert arrows(page) == []
    page.select_option("#product", index=0)
    page.click("#previous")
    assert arrows(page) == everything


def test_names_stay_text(opened):
    page = opened(*line(*HOSTILE, "</option><img src=x onerror=window.hit=1>"))
    page.select_option("#product", index=2)
    assert page.evaluate("window.hit") is None
    assert page.locator("script").count() == 2
    assert page.locator("img").count() == 0
    assert f"{HOSTILE[0]} at A1 → =1+1 at B1: 50" in arrows(page)
    assert page.title().startswith(HOSTILE[0])


def test_print_shows_each_new_layout_and_no_controls(opened, small_plant):
    plant = sl.read_plant(small_plant())
    plan = sl.solve(plant, method="enumerate")
    page = opened(plant, plan)
    assert len(shown(page, "#floor h3")) == 1
    page.emulate_media(media="print")
    assert shown(page, "#floor h3") == ["Period 1", "Period 2: 2 moves"]
    assert not page.is_visible("#controls")


def test_a_floor_of_200_locations_is_readable_and_says_what_is_left_out(opened, monkeypatch):
    monkeypatch.setattr(frames, "MOST_FRAMES", 2)
    names = [f"a machine with a long name {kind}" if kind % 2 else f"saw {kind}" for kind in range(200)]
    names[3] = "inspection"
    grid = {"rows": 10, "columns": 20}
    cells = [f"{column}{row}" for row in range(1, 11) for column in "ABCDEFGHIJKLMNOPQRST"]
    plant = sl.Plant.from_dict(
        {
            "periods": 3,
            "floor": {"grid": grid},
            "machines": [{"name": name} for name in names],
            "products": [{"name": "part", "route": names[::2], "demand": 5}],
            "current_layout": dict(zip(cells, names, strict=True)),
        }
    )
    page = opened(plant, sl.evaluate(plant))
    boxes = page.eval_on_selector_all(
        "#floor .current text.b", "all => all.map(each => each.getBoundingClientRect().toJSON())"
    )
    assert len(boxes) >= 200
    assert min(box["height"] for box in boxes) >= 9
    assert max(box["width"] for box in boxes) <= 47  # a cell
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    text = " ".join(page.inner_text("main").split())
    assert re.search(r"insp\w*\.", page.text_content("#floor .current svg"))
    for words in ("#2 a machine with a long", "largest 60 of 99 flows", "2 are drawn", "20 busiest of 200"):
        assert words in text


def test_bays_aisles_and_production_have_their_parts(opened):
    assert "Bays and machines are drawn to scale" in opened(*bays()).inner_text("#floor")
    page = opened(*lots())
    assert "schematic" in page.inner_text("#floor")
    assert shown(page, ".supplies tbody tr") == ["p 30 0 40 0 10 1"]
    assert shown(page, ".sublots tbody tr") == ["p 40 x here → y there"]
    keys = line()[0].to_dict()
    keys["floor"]["aisles"] = [{"path": ["A1", "C1"]}, {"path": ["A1", "B1"], "one_way": True}]
    keys["rules"] = {"activation_cost": {"lathe": 9}}
    plant = sl.Plant.from_dict(keys)
    page = opened(plant, sl.evaluate(plant))
    assert page.locator("#floor .current .aisles path").count() == 2
    assert shown(page, "#cost-table tr") == [
        "Period Loaded travel Copies in use Total",
        "Whole plan 1,500 9 1,509",
    ]


def test_assess_and_compare_have_their_sections(opened):
    plant, plan = line()
    assessment = Assessment(
        seed=0,
        planned_cost=1032,
        scenarios=3,
        cost=Figure(1100, 1050, 1150),
        worst_cost=Figure(1300),
        over_capacity=Figure(0.25),
        value_of_stochastic_solution=Figure(None, note="<b>It does not fit.</b>"),
        value_of_perfect_information=Figure(12, estimate=True),
        optimality_gap=Figure(3, high=8),
        replications=5,
        advice="Use more scenarios.",
        costs=(900, 1100, 1300),
        chances=(0.25, 0.5, 0.25),
    )
    kinds = (
        Kind("current", "Today", replace(plan, cost=plan.cost * 1.5)),
        Kind("dynamic", "Dynamic", plan),
        Kind("functional", "Functional", None, "It breaks a rule."),
    )
    figures = {
        "robustness_gap": Figure(0.04),
        "break_even_factor": Figure(2),
        "break_even_move_cost": Figure(None),
    }
    page = opened(plant, plan, assessment=assessment, comparison=Comparison(seed=0, kinds=kinds, **figures))
    text = shown(page, "#assessment")[0]
    for words in ("1,100 1,050 to 1,150", "25%", "12*", "at most 8", "<b>It does not fit.</b>"):
        assert words in text
    assert "1,100 to 1,125: 50%" in page.locator("#assessment svg title").all_text_contents()
    assert shown(page, ".kinds tbody tr") == [
        "Today 1,548 50% 48 2",
        "Dynamic Moves whenever that pays over all periods. 1,032 0% 32 2",
        "Functional It breaks a rule.",
    ]


SPILLING = """() => [...document.querySelectorAll("table, p, ul, dl, dd, svg, svg text")].filter((each) => {
  const box = each.getBoundingClientRect(), frame = each.ownerSVGElement?.getBoundingClientRect();
  if (frame) return box.width && (box.left < frame.left - 1 || box.right > frame.right + 1);
  return box.right > innerWidth + 1 || (each.tagName === "DD" && each.scrollWidth > each.clientWidth + 1);
}).map((each) => each.textContent.slice(0, 60))"""


def test_a_business_case_opens_with_the_decision_on_one_printed_page(opened):
    plant, case = certain()
    page = opened(plant, case.plan, case=case)
    assert shown(page, "#decision .tiles strong") == ["€100", "€80", "€88", "1.5 periods", "0%"]
    assert shown(page, "#cash tbody tr")[1:] == [
        "2028 280 200 80 0 40 64",
        "2029 320 220 100 0 140 64",
        "All 840 600 240 100 140 88",
    ]
    assert shown(page, "#proposals tbody tr")[2] == "a year later 0 0 621 40 48 2.2 periods 0%"
    assert "1: 188 for 100" in page.locator("#saving-curve title").all_text_contents()


def test_nothing_spills_with_100_machines_and_long_names(opened, request):
    plant, case = crowded()
    page = opened(plant, case.plan, case=case)
    size = page.viewport_size
    request.addfinalizer(lambda: page.set_viewport_size(size))
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.set_viewport_size({"width": 688, "height": 1016})  # A4, within the margins
    page.emulate_media(media="print")
    assert page.evaluate(SPILLING) == []
    assert page.locator("#saving-spread svg, #saving-curve svg").count() == 2
    assert (
        page.evaluate("document.getElementById('saving-curve').getBoundingClientRect().bottom + scrollY")
        < 1016
    )


# The editor of a hall.

TYPE_IN = """(layout) => {
  const part = (name) => document.getElementById(`edit-${name}`);
  const enter = (name, value) => Object.assign(part(name), value).dispatchEvent(new Event("change"));
  JSON.parse(document.getElementById("hall-data").textContent).copies.forEach(({ label, flexible }, copy) => {
    const { x, y, width } = layout[label];
    enter("machine", { selectedIndex: copy + 1 });
    if (flexible) enter("width", { value: width });
    else if (Math.abs(part("width").value - width) > 1e-5) part("turn").click();
    enter("x", { value: x });
    enter("y", { value: y });
  });
}"""


def priced_ring(*changes):
    plant = sl.Plant.from_dict(ring(*changes))
    return plant, sl.evaluate(plant, workers=1)


def estimate(page):
    return float(page.get_attribute("#edit-total", "data-value"))


def chosen(page):
    return [float(page.input_value(f"#edit-{name}")) for name in ("x", "y", "width", "depth")]


def faults(page):
    return page.locator("#edit-faults li").all_text_contents()


def spots(page, *points):
    """Where some points of the ring's hall are on the screen."""
    page.locator("#edit-hall").scroll_into_view_if_needed()
    box = page.locator("#edit-hall .ground").bounding_box()
    return [(box["x"] + box["width"] * x / 30, box["y"] + box["height"] * (1 - y / 20)) for x, y in points]


def drag(page, start, end, drop=True):
    start, end = spots(page, start, end)
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=2)
    if drop:
        page.mouse.up()


def saved(page, folder):
    with page.expect_download() as download:
        page.click("#edit-save")
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def test_a_dragged_layout_is_saved_priced_and_improved_around_its_pin(opened, command, tmp_path):
    plant, today = priced_ring()
    page = opened(plant, today)
    assert shown(page, "#edit .tiles dt")[0] == "Estimate of the cost"
    assert page.inner_text("#edit-total") == "≈ 760"
    drag(page, (20, 3), (20.05, 7.1))  # across the aisle, whose edge it snaps to
    assert chosen(page) == [18, 6, 4, 2]
    page.click("#edit-turn")
    page.click("#edit-pin")
    drag(page, (20, 8), (12, 8))
    assert chosen(page) == [19, 6, 2, 4]
    assert (page.inner_text("#edit-moves"), faults(page)) == ("1 move, 1 pin", [])

    sl.write_plant(plant, "ring.yaml")
    path = saved(page, tmp_path)
    assert command("evaluate", "ring.yaml", path, "--workers", 1, "--out", "priced").status == 0
    # Each of two periods has 10 trips in and 10 out of the lathe, which is now 1 further from the aisle.
    assert sl.read_plan("priced/plan.json").cost.total == pytest.approx(760 + 40 + 30) == estimate(page)
    command("solve", "ring.yaml", "--start", path, "--iterations", 3, "--workers", 1, "--out", "better")
    better = sl.read_plan("better/plan.json")
    assert better.cost.total < estimate(page)
    assert all((19, 6, 2, 4) in node.placements.values() for node in better.nodes)
    page = opened(plant, better)
    assert page.locator("#edit-hall .pinned").count() == 1
    assert shown(page, "h2")[:2] == ["The hall today", "The hall in the plan"]
    assert "Trips: 10 up" in page.locator("#before title").all_text_contents()
    page.select_option("#edit-start", label="Today's layout")
    assert page.inner_text("#edit-moves") == "0 moves, 0 pins"


def test_keys_and_fingers_move_machines_and_every_change_can_be_undone(opened):
    page = opened(*priced_ring())
    page.focus("#edit-hall")
    for key in ("n", "ArrowRight"):  # the dock, which is fixed
        page.keyboard.press(key)
    assert (chosen(page), page.inner_text("#edit-pin")) == ([6, 2, 4, 2], "Fixed")
    for key in ("n", "Shift+ArrowLeft", "ArrowUp", "r", "p", "ArrowUp"):
        page.keyboard.press(key)
    assert chosen(page) == [16.5, 0.25, 2, 4]
    assert faults(page) == [
        "lathe L1 stands 0.25 from a wall, within the clearance of 0.5.",
        "lathe L1 stands on an aisle.",
    ]
    for key in ["Control+z"] * 4 + ["Control+y"]:
        page.keyboard.press(key)
    assert chosen(page) == [15.5, 2, 4, 2]
    assert faults(page) == ["lathe L1 stands 0 from the obstacle pillar, within the clearance of 0.5."]
    page.click("#edit-reset")
    drag(page, (20, 3), (13, 13), drop=False)
    assert faults(page) == ["lathe L1 overlaps lathe L2."]
    assert page.locator("#edit-hall .faulty").count() == 2
    page.keyboard.press("Escape")
    page.mouse.up()
    assert (chosen(page), faults(page)) == ([18, 2, 4, 2], [])

    screen, points = page.context.new_cdp_session(page), spots(page, (22, 17), (18, 17), (12, 17))
    for kind, (x, y) in zip(("touchStart", "touchMove", "touchMove"), points, strict=True):
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    assert (chosen(page), page.inner_text("#edit-moving")) == ([10, 16, 4, 2], "20")
    page.click("#edit-undo")
    assert chosen(page) == [20, 16, 4, 2]
    page.fill("#edit-x", "14")
    drag(page, (20, 3), (20, 3))  # a click on another machine keeps what was typed
    assert (chosen(page), page.inner_text("#edit-moving")) == ([18, 2, 4, 2], "12")


@pytest.mark.parametrize("seed", range(6))
def test_the_estimate_is_exact_where_flows_are_forced_and_otherwise_not_too_low(opened, seed):
    forced = (
        {"copies": False, "capabilities": False, "subcontracting": False} if seed < 4 else {"copies": True}
    )
    keys, tree = random_plant(seed, empty=seed < 3, **forced)
    plant, tree = built(in_a_hall(keys | {"discount_rate": 0.1}, seed, aisles=seed != 2), tree)
    page, data = opened(plant, today := sl.evaluate(plant, None, tree, workers=1)), ProblemData(plant)
    assert estimate(page) == pytest.approx(today.cost.total)
    where = data.geometry.random_layout(data, np.random.default_rng(seed))
    layout = {
        label: {"machine": data.machine_of(copy), **data.geometry.rectangles(where)[copy]._asdict()}
        for label, copy in data.geometry.index.items()
    }
    page.evaluate(TYPE_IN, layout)
    true = sl.evaluate(plant, layout, tree, workers=1).cost
    assert faults(page) == []
    assert true.total != pytest.approx(today.cost.total)
    assert estimate(page) == pytest.approx(true.total) if seed < 4 else estimate(page) >= true.total - 1e-6
    assert float(page.inner_text("#edit-moving")) == pytest.approx(true.relocation, abs=0.5)

    hall, draw = Hall(plant.to_dict()), random.Random(seed)
    for label in draw.sample(sorted(layout), 3):  # and the same copies are at fault as for the oracle
        own = layout[label]
        if not hall.machines[own["machine"]].get("fixed_at"):
            own["x"] = draw.uniform(0, hall.spec["width"] - own["width"])
        page.evaluate(TYPE_IN, layout)
        wrong = {label for label, each in layout.items() if not hall.may_stand(each["machine"], each)}
        for (one, a), (two, b) in combinations(layout.items(), 2):
            wrong |= set() if apart(a, b, hall.clearance(a["machine"], b["machine"])) else {one, two}
        names = page.locator("#edit-hall .faulty > title").all_text_contents()
        assert {name.split()[-1] for name in names} == wrong


def test_the_editor_flags_the_rules(opened):
    rules = {
        "apart": [{"machines": ["dock", "oven"], "distance": 20}],
        "relocation_budget": {"moves_total": 0},
    }
    page = opened(*priced_ring(("rules", rules)))
    assert faults(page) == []
    drag(page, (22, 17), (8, 17))
    assert faults(page) == ["The rules allow at most 0 moves at the start."]
    drag(page, (8, 17), (7, 17))
    assert faults(page)[0] == "dock D is 19 from oven O, and the rule asks for at least 20."


def test_names_in_a_hall_stay_text(opened, tmp_path):
    names = {
        "lathe": HOSTILE[0],
        "pillar": "<img src=x>",
        "flue": "<!--<script>",
        "L1": '"</svg>\\ \u2028&amp;',
    }
    text = json.dumps(ring(("currency", "<b>"), ("current_layout", "O", at(13, 1, machine="oven"))))
    for old, new in names.items():
        text = text.replace(f'"{old}"', json.dumps(new))
    plant = sl.Plant.from_dict(json.loads(text))
    page = opened(plant, today := sl.evaluate(plant, workers=1))
    assert page.evaluate("window.hit") is None
    assert page.locator("img, #edit b").count() == 0
    assert f"{HOSTILE[0]} L2" in page.locator("#edit-machine option").all_text_contents()
    assert faults(page)[:2] == [
        "oven O overlaps the obstacle <img src=x>.",
        "oven O lies outside its zones: <!--<script>.",
    ]
    assert estimate(page) == pytest.approx(today.cost.total)  # although the oven borders no aisle
    assert (
        json.loads(saved(page, tmp_path).read_text("utf-8"))["layout"] == json.loads(text)["current_layout"]
    )
