"""Make the pictures in docs/images: `python experiments/make_pictures.py`. It needs Chromium on PATH."""

import shutil
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
from playwright.sync_api import sync_playwright

import stochlayout as sl
from stochlayout.files.tables.template import TEMPLATE
from stochlayout.report import plots
from stochlayout.report.page import write_report

IMAGES = Path(__file__).parents[1] / "docs" / "images"
WIDTH = 1000
FIRST_FLOOR = "#floor .current .moved"


def page_part(plant: sl.Plant, plan: sl.Plan, name: str, last: str, first: str = "html") -> None:
    """The report from the top of the element `first` to the foot of the element `last`."""
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        write_report(plant, plan, path := Path(folder, "report.html"))
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": WIDTH, "height": 1400}, device_scale_factor=1.5)
        page.goto(path.as_uri())
        top, foot = page.locator(first).bounding_box(), page.locator(last).bounding_box()
        assert top is not None and foot is not None
        clip = {"x": 0, "y": top["y"], "width": WIDTH, "height": foot["y"] + foot["height"] + 6 - top["y"]}
        page.screenshot(path=IMAGES / name, clip=clip, full_page=True)


def tutorial() -> None:
    """The report for the workbook of docs/tutorial.md."""
    flange = {
        "name": "flange",
        "route": ["dock", {"do": "turning", "time": 5, "setup": 40}, {"mill": 3}, "dock"],
        "load": 10,
        "batch": 100,
        "demand": [0, {"pert": {"low": 200, "likely": 500, "high": 700}}],
    }
    plant = sl.Plant.from_dict(TEMPLATE | {"name": "Valve shop", "products": [*TEMPLATE["products"], flange]})
    plan = sl.solve(plant)
    page_part(plant, plan, "tutorial.png", FIRST_FLOOR)
    page_part(plant, plan, "tutorial-loads.png", "#loads", "#loads")


def charts(plant: sl.Plant, plan: sl.Plan) -> None:
    """The five plots on one figure."""
    rows = [["layout", "layout"], ["costs", "utilization"], ["from_to", "distance_intensity"]]
    figure, axes = plt.subplot_mosaic(rows, figsize=(11, 11), layout="constrained")
    for name, ax in axes.items():
        getattr(plots, f"plot_{name}")(plant, plan, ax=ax)
    figure.savefig(IMAGES / "plots.png", dpi=90)


def bays(plant: sl.Plant) -> None:
    """The first layout of a plant with bays."""
    figure, ax = plt.subplots(figsize=(10, 7), layout="constrained")
    plots.plot_layout(plant, sl.solve(plant, iterations=48), ax=ax)
    figure.savefig(IMAGES / "bays.png", dpi=100)


if __name__ == "__main__":
    gearbox = sl.read_plant("gearbox")
    best = sl.solve(gearbox)
    page_part(gearbox, best, "report.png", FIRST_FLOOR)
    charts(gearbox, best)
    bays(sl.read_plant("frame-shop"))
    tutorial()
