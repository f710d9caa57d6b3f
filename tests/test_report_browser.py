"""The page in headless Chromium."""

import re
from dataclasses import replace

from browser import shown
from test_case import certain, crowded
from test_report import HOSTILE, bays, gearbox, line, lots

import stochlayout as sl
from stochlayout.analysis.results import Assessment, Comparison, Figure, Kind
from stochlayout.report import node_views as frames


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
