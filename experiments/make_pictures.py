"""Make the pictures in docs/images: `python experiments/make_pictures.py`. It needs Chromium on PATH."""

import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib.pyplot as plt
from playwright.sync_api import FloatRect, Page, sync_playwright

import stochlayout as sl
from stochlayout.files.plants import write_template
from stochlayout.report import plots
from stochlayout.report.page import write_report

IMAGES = Path(__file__).parents[1] / "docs" / "images"
WIDTH = 1000
FIRST_FLOOR = "#floor .current .moved"
SIDE_BY_SIDE = """
main { display: grid; grid-template-columns: 1fr 1fr; max-width: none; padding: 16px; }
#decision { grid-column: span 2; }
#decision > :not(.plant, h1, .tiles),
main > :not(#decision, #before, :has(#floor)), nav, #floor h3 { display: none; }
h2 { margin: 0 0 0 14px; padding: 0; border: 0; }
.floor svg { min-width: 0 !important; }
"""


@contextmanager
def opened(
    plant: sl.Plant, plan: sl.Plan, width: int = WIDTH, case: sl.BusinessCase | None = None
) -> Iterator[Page]:
    """The report in a browser."""
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        write_report(plant, plan, path := Path(folder, "report.html"), case=case)
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": width, "height": 1400}, device_scale_factor=1.5)
        page.goto(path.as_uri())
        yield page


def photograph(page: Page, name: str, last: str, first: str = "html") -> None:
    """The page from the top of the element `first` to the foot of the element `last`."""
    top, foot = page.locator(first).bounding_box(), page.locator(last).bounding_box()
    assert top is not None and foot is not None and page.viewport_size is not None
    y, height = top["y"] + page.evaluate("scrollY"), foot["y"] + foot["height"] + 6 - top["y"]
    clip: FloatRect = {"x": 0, "y": y, "width": page.viewport_size["width"], "height": height}
    page.screenshot(path=IMAGES / name, clip=clip, full_page=True)


def page_part(plant: sl.Plant, plan: sl.Plan, name: str, last: str, first: str = "html") -> None:
    """A `photograph` of the report as it opens."""
    with opened(plant, plan) as page:
        photograph(page, name, last, first)


def hall() -> None:
    """The editor in the middle of a drag, and the example's two pictures side by side for the README."""
    plant = sl.read_plant("valve-hall")
    with opened(plant, sl.solve(plant, iterations=40), 1200) as page:
        page.select_option("#edit-machine", label="saw")
        page.click("#edit-pin")
        page.locator("#edit-hall .machine", has_text="grinder").hover()
        page.mouse.down()
        page.locator("#edit-hall .machine", has_text="mill 2").hover(position={"x": 80, "y": 40}, force=True)
        photograph(page, "hall-editor.png", "#edit-faults", "#edit .tiles")
        page.add_style_tag(content=SIDE_BY_SIDE)
        photograph(page, "hall.png", "#before .floor")


def tutorial() -> None:
    """The report for the workbook of docs/tutorial.md."""
    sys.path.append(str(IMAGES.parents[1] / "tests"))
    from tutorial_edits import EDITS, type_in

    with tempfile.TemporaryDirectory() as folder:
        write_template(path := Path(folder, "plant.xlsx"))
        for table in re.finditer(EDITS, (IMAGES.parent / "tutorial.md").read_text("utf-8"), re.MULTILINE):
            type_in(table["edits"], path)
        plant = sl.read_plant(path)
    case = sl.business_case(plant, brief=True)
    with opened(plant, case.plan, case=case) as page:
        photograph(page, "tutorial.png", "#worth table")
        photograph(page, "tutorial-floor.png", FIRST_FLOOR, "#floor .current")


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
    hall()
