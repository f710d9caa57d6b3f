"""The account of a reading: the plant's data, all its faults, and how each sheet was understood."""

import logging
import re
from collections.abc import Mapping
from pathlib import Path

from stochlayout.files.documents import Document, Understood
from stochlayout.files.tables.cells import Sheet
from stochlayout.files.tables.findings import Grouped, some
from stochlayout.files.tables.mapping import share_conventions
from stochlayout.files.tables.places import settled
from stochlayout.files.tables.reading import Reader
from stochlayout.support.errors import Problem

_log = logging.getLogger(__name__)
# What is said of one value alone, and so holds though another table could not be read.
_OF_A_VALUE = re.compile(r"too small|past the limit|not a (whole |finite )?number|is above|must lie between")


def read_tables(
    sheets: list[Sheet], path: Path, headings: Mapping[str, str], drawn: bool = False
) -> Document:
    """The plant that the sheets hold, with the faults that were found in their cells.

    Where the floor is `drawn` elsewhere, the data is as `hall.read_for_drawing` leaves it.
    """
    whole = Sheet("", str(path), conventions=share_conventions(sheets, headings))
    whole.conventions.drawn = drawn
    reader = Reader(sheets, whole)
    reader.read()
    document = settled(reader.data, reader.known, path)
    for theirs in whole.conventions.headings.keys() - whole.conventions.mapped:
        whole.warn(f"no heading or sheet is called {theirs!r}, so its mapping is not used.")
    every = [*sheets, whole]
    for sheet in every:
        for warning in sheet.warnings.problems():
            _log.warning("%s", warning)
    faults = [*(fault for sheet in every for fault in sheet.faults.problems()), *reader.refusals]
    faulty = {where for sheet in every for where in sheet.faults.places()}

    def all_faults(problems: tuple[Problem, ...]) -> list[Problem]:
        further = [p for p in problems if p.where not in faulty]
        if reader.refusals:  # a missing table sets off faults in all the others
            further = [p for p in further if ", cell " in p.where and _OF_A_VALUE.search(p.message)]
        order = {sheet.where: position for position, sheet in enumerate(every)}
        found = dict.fromkeys([*faults, *_grouped(further)])
        return sorted(found, key=lambda p: order.get(p.where.rpartition(", cell ")[0] or p.where, len(order)))

    understood = tuple(_understood(sheet) for sheet in every if sheet.title or sheet.notes)
    return document._replace(understood=understood, complete=all_faults)


def _grouped(problems: list[Problem]) -> list[Problem]:
    """One problem for those that say the same of the same key, but for their names and figures."""
    findings = Grouped()
    for problem in problems:
        sheet, _, cell = problem.where.rpartition(", cell ")
        sentence = problem.message.partition(": ")[2] or problem.message
        name = re.search("'[^']*'", problem.message)
        if "there is no" in sentence:
            findings.add(problem, f"{sheet} {sentence}", cell)
        else:
            keys = [part for part in problem.place[:3:2] if isinstance(part, str)]
            cause = f"{sheet} {keys} " + re.sub(r"'[^']*'|-?\d[\d.e+]*", "", sentence)
            placed = problem.place == ("current_layout",) or " is placed " in sentence
            label = [cell] * (bool(sheet) and not placed) + ([name[0]] if name else [])
            findings.add(problem, cause, " ".join(label) or sentence, problem.message)
    return findings.problems()


def _understood(sheet: Sheet) -> Understood:
    lines = []
    if sheet.columns:
        meanings = [
            text if text.casefold() == ours else f"{text} = {ours}" for text, ours in sheet.columns.items()
        ]
        lines.append(f"columns: {some(meanings, 30)}")
    lines += [f"{subject}: {note}" if note else subject for subject, note in sheet.notes.items()]
    lines += [
        f"skipped {what}: {some(list(cells), 30 if what == 'columns' else 6)}"
        for what, cells in sheet.skipped.items()
    ]
    return Understood(sheet.title, sheet.role or ("skipped" if sheet.title else ""), tuple(lines))
