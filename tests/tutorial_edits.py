"""Do in a workbook what a table of the tutorial tells its reader to do."""

import csv
import re
from pathlib import Path

import openpyxl
import yaml

DOCS = Path(__file__).parents[1] / "docs"
EDITS = r"^\| Sheet \| From cell \| Type \|\n[-|]+\n(?P<edits>(?:\|[^\n]*\n)+)"


def type_in(rows, path):
    """Values go rightwards from their cell. One with commas in it has a pair of backticks to itself."""
    book = openpyxl.load_workbook(path)
    for row in rows.splitlines():
        name, cell, values = (each.strip() for each in row.split("|")[1:4])
        name = name.strip("`")
        if pasted := re.search(r"\]\((\S+\.csv)\)", values):
            sheet = book.create_sheet(name)
            for line in csv.reader((DOCS / pasted[1]).read_text("utf-8").splitlines()):
                sheet.append(list(map(yaml.safe_load, line)))
        elif copied := re.search(r"copy of the sheet `(.+)`", values):
            book.copy_worksheet(book[copied[1]]).title = name
        elif deleted := re.search(r"delete the rows (\d+) to (\d+)", values):
            book[name].delete_rows(int(deleted[1]), int(deleted[2]) - int(deleted[1]) + 1)
        else:
            for step, value in enumerate(re.findall(r"`([^`]*)`|\(empty\)", values)):
                book[name][cell].offset(column=step).value = yaml.safe_load(value)
    book.save(path)
