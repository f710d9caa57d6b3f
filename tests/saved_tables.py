"""Plants written as the tables that people save, for the tests of their reading."""

import csv
import io

import openpyxl
import pytest

import stochlayout as sl

SHOP = {
    "plant": "rows,2\ncolumns,3\n",
    "routes": "product,route\naxle,saw > mill > wash\npin,saw > wash\n",
    "demand": "product,demand\naxle,30\npin,10\n",
}
CHART_ONLY = {"routes": None, "demand": None}


@pytest.fixture
def read(tmp_path_factory):
    """Read `SHOP` as CSV files, with other tables in place of its own."""

    def run(headings=None, **tables):
        folder = tmp_path_factory.mktemp("tables")
        for name, text in (SHOP | tables).items():
            if text is not None:
                (folder / f"{name}.csv").write_text(text, "utf-8")
        return sl.read_plant(folder, headings=headings)

    return run


def workbook(path, merges=(), **tables):
    """Save `SHOP` as a workbook, with other tables in place of its own and ranges such as `demand!B2:C2`."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in (SHOP | tables).items():
        sheet = book.create_sheet(name) if text is not None else None
        for row in csv.reader(io.StringIO(text or "")):
            sheet.append([int(each) if each.isdecimal() else each or None for each in row])
    for name, cells in (each.split("!") for each in merges):
        book[name].merge_cells(cells)
    book.save(path)
    return path


def demands(plant):
    return [product["demand"] for product in plant.to_dict()["products"]]


def trips(plant):
    """The trips of a chart by the names of their ends."""
    names = [machine.name for machine in plant.machines]
    rows = zip(names, plant.from_to, strict=True)
    return {(a, b): each for a, row in rows for b, each in zip(names, row, strict=True) if each}
