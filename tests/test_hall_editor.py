"""The editor of a hall in headless Chromium, against `evaluate` and the oracle."""

import json
import random
from itertools import combinations

import numpy as np
import pytest
from browser import shown
from test_hall import at, ring
from test_report import HOSTILE

import stochlayout as sl
from oracle import in_a_hall, random_plant
from oracle.hall import Hall, apart
from stochlayout.model.problem_data import ProblemData
from support import built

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


@pytest.mark.parametrize("seed", range(4))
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
