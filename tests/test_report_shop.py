"""The outputs name the plant's currency and periods, and show its trips, overtime, scrap and components."""

from pathlib import Path

import openpyxl
import pytest

import stochlayout as sl
from stochlayout.report.plots import plot_costs

# A year makes 9 boxes of 18 good gears, for which 20 are started: 20 + 2 setups of 5, or 5 of overtime.
# That costs 10, and the 18 gears go in 3 trips of 1 each. The second year counts for 13 / 1.3.
SHOP = {
    "periods": 2,
    "period_names": ["FY27", "=FY28 <b>"],
    "currency": "$",
    "period_length": 25,
    "discount_rate": 0.3,
    "floor": {"grid": {"rows": 1, "columns": 2}},
    "machines": [{"name": "lathe", "capacity": 25, "overtime_cost": 2}, {"name": "bench"}],
    "products": [
        {"name": "gear", "load": 6, "batch": 10}
        | {"route": [{"do": "lathe", "time": 1, "setup": 5, "scrap": 0.1}, "bench"]},
        {"name": "box", "components": {"gear": 2}, "route": ["bench"], "demand": 9},
    ],
    "current_layout": {"A1": "lathe", "B1": "bench"},
}


def test_the_terminal_the_page_and_the_workbook(command):
    sl.write_plant(sl.Plant.from_dict(SHOP), "shop.yaml")
    said = " ".join(command("evaluate", "shop.yaml", "--workers", 1, "--out", "out").out.split())
    for words in (
        "FY27 to =FY28 <b>: no moves",
        "Expected cost ($, present value)",
        "total 23.00",
        "10 on lathe",
    ):
        assert words in said
    page = Path("out/report.html").read_text("utf-8")
    for words in (
        "<strong>$23</strong>",
        "=FY28 &lt;b&gt;",
        "Whole plan, present value",
        "It works 5 of overtime",
    ):
        assert words in page
    assert "FY28 <b>" not in page
    book = openpyxl.load_workbook("out/plan.xlsx")

    def column(sheet, heading):
        header, *rows = book[sheet].values
        return [row[header.index(heading)] for row in rows]

    assert column("Costs", "Total ($)") == pytest.approx([13, 13, 23])
    assert column("Costs", "Present value") == pytest.approx([13, 10, 23])
    assert (book["Costs"]["A3"].value, book["Costs"]["A3"].data_type) == ("=FY28 <b>", "s")
    assert column("Loads", "Overtime")[:2] == pytest.approx([5, 0])
    assert (column("Flows", "Units")[:2], column("Flows", "Trips")[1]) == (
        pytest.approx([20, 18]),
        pytest.approx(3),
    )
    gears = [column("Production", each)[0] for each in ("Demand", "Used in assemblies", "Made", "Scrapped")]
    assert gears == pytest.approx([0, 18, 18, 2])
    assert (
        "FY27" in command("simulate", "shop.yaml", "out/plan.json", "--replications", 2, "--workers", 1).out
    )


def test_the_plot_of_costs():
    plant = sl.Plant.from_dict(SHOP)
    ax = plot_costs(plant, sl.evaluate(plant, workers=1))
    assert [each.get_text() for each in ax.get_xticklabels()] == SHOP["period_names"]
    assert (ax.get_ylabel(), ax.get_title()) == ("Expected cost ($)", "Cost by period, before discounting")
