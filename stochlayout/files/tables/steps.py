"""Routes with a row for each step: their order, their alternatives and their subtotals."""

import re
from collections import Counter
from typing import Any

from stochlayout.files.tables.cells import Cell, Given
from stochlayout.files.tables.figures import is_number, number_in, rough
from stochlayout.files.tables.machines import Machines
from stochlayout.files.tables.records import Block, Record
from stochlayout.files.tables.summaries import drop
from stochlayout.files.tables.units import measure_in, unit_in
from stochlayout.files.tables.words import DASHES, Known, folded, may_be_total, name_in

_NUMBERED = re.compile(r"(?:op|step|seq|ag)?[ .#-]*(\d{1,6})(?:\s+\D.*|\s*[-–:.)]\s*\D.*)?", re.IGNORECASE)
_LETTERED = re.compile(r"\d+ ?[A-Za-z]")


def step_of(machines: Machines, options: list[Cell], time: Cell | None) -> Given:
    """A step that one machine does, or any of several."""
    timed = None if time is None or time.text in DASHES else Given(measure_in(time, "time"), time)
    if len(options) > 1:
        return machines.choice([(cell, timed or 0) for cell in options])
    capability = machines.capability(options[0])
    if time is None:
        machines.untimed.append(capability)
    return Given({capability: timed}, options[0]) if timed else capability


def sort_columns(block: Block, machines: Machines) -> None:
    """Of two columns such as `Seq` and `Operation`, the one that numbers the steps becomes `step`."""
    cells = {f: [r[f] for r in block.records if f in r] for f in ("step", "operation") if f in block.headings}
    counting = [
        f
        for f, own in cells.items()
        if 2 * sum(_number(c) is not None or bool(_LETTERED.fullmatch(c.text)) for c in own) > len(own)
    ]
    counting.sort(key=lambda field: -len({cell.text for cell in cells[field]}))
    worded = [field for field in cells if field not in counting]
    roles = dict.fromkeys(counting[:1], "step") | dict.fromkeys(worded[:1], "operation")
    if "machine" not in block.headings:
        field = (worded or counting)[0]
        if not worded and block.unread and not all(cell.text in machines.able for cell in cells[field]):
            raise block.unread[0].refusal(
                "no column names the machine of each step. Head it `machine`, or say which it is, as in "
                f"--heading {f'{block.unread[0].text[:60]}=machine'!r}."
            )
        roles[field] = "machine"
    for record in (*block.records, block.headings):
        own = {field: record.pop(field) for field in cells if field in record}
        record |= {roles[field]: cell for field, cell in own.items() if field in roles}
    for field, role in roles.items():
        heading = block.headings[role]
        heading.sheet.columns[heading.text] = {"operation": "the name of the step"}.get(role, role)
        del cells[field]
    for unused in filter(None, cells.values()):
        unused[0].skip("columns")
    _setup_units(block)
    for record in block.records:
        _scale_time(record)
    if (batch := block.headings.get("batch")) and batch.text == "batch_size" and "time" in block.headings:
        batch.warn(
            "each time is taken for one unit. If it is for a whole batch, as in ERPNext, say so with "
            "--heading 'batch_size=base quantity'."
        )


def _setup_units(block: Block) -> None:
    """A setup whose heading names no unit has that of its row."""
    if heading := block.headings.get("setup"):
        named = unit_in(heading.sheet.units[heading.column].text, "setup").time
        for record in block.records:
            unit = record.get("setup_unit") or (None if named else record.get("time_unit"))
            if unit and "setup" in record:
                heading.sheet.units[record["setup"][1:3]] = unit


def _scale_time(record: Record) -> None:
    time, base = record.get("time"), record.get("base_quantity")
    if time and (unit := record.get("time_unit")):
        time.sheet.units[time.row, time.column] = unit
    if time and base and is_number(time):
        if (units := number_in(base)) == 0 or rough(base) < 0:
            base.fault(f"{base.shown} is too small. Give the number of units that the time is for.", "base")
        elif not isinstance(units, str) and not isinstance(whole := number_in(time), str):
            record["time"] = time._replace(value=whole / units)


def _number(cell: Cell) -> float | None:
    if is_number(cell):
        return rough(cell)
    found = _NUMBERED.fullmatch(cell.text[:200])
    return int(found[1]) if found else None


def without_totals(routes: dict[str, list[Record]], machines: Machines) -> dict[str, list[Record]]:
    """The rows but those that sum up the times of others, whatever they are called."""
    uses = Counter(folded(r["machine"].text) for rows in routes.values() for r in rows if "machine" in r)
    sums: dict[str, list[tuple[Record, int]]] = {}  # the rows that add up, with their number of terms
    gone, whole = set(), sum(rough(r.get("time")) for rows in routes.values() for r in rows)
    for rows in routes.values():
        times = [rough(record.get("time")) for record in rows]
        counted = sum("step" in record for record in rows) >= max(len(rows) - 1, 1)
        for at, record in enumerate(rows):
            machine = record.get("machine")
            if machine and machines.is_known(machine.text):
                continue
            labels = [record[field] for field in ("machine", "step", "operation") if field in record]
            named = bool(labels) and may_be_total(labels[0])
            terms = [time for time in times[:at] or times[1:] if time]
            adds = bool(times[at]) and abs(sum(terms) - times[at]) <= 2e-3 * times[at]
            adds |= (
                not machine
                and bool(times[at])
                and any(abs(whole - n * times[at]) < 1e-6 * whole for n in (2, 3))
            )
            marked = not machine or (counted and ("step" not in record or _number(record["step"]) is None))
            if named or (adds and (marked or (machines.listed and len(terms) > 1))):
                drop(labels[0] if labels else record["time"], named or not machine)
                gone.add(id(record))
                times[at] = 0
            elif adds and machine and at in (0, len(rows) - 1):
                sums.setdefault(folded(machine.text), []).append((record, len(terms)))
    for name, found in sums.items():
        cell, most = found[0][0]["machine"], max(count for _, count in found)
        if len(found) < uses[name] or most < 2 or machines.listed:
            continue
        closing = most > 2 and len(found) == len(routes) and "step" not in found[0][0]
        if closing or len({rough(record["time"]) for record, _ in found}) > 1:
            for record, _ in found:
                drop(record["machine"])
                gone.add(id(record))
        else:
            cell.warn(
                f"the time of {cell.shown} is the sum of the other steps, so it may be a total and no "
                "machine. If it is a total, call it Total. If not, list the machines in the table `machines`."
            )
    return {name: [record for record in rows if id(record) not in gone] for name, rows in routes.items()}


def rows_of_steps(records: list[Record], block: Block) -> list[list[Record]]:
    """The rows of each step of one product. Rows of one number, or of one operation, are alternatives."""
    steps: dict[float, list[Record]] = {}
    counted, above = any("step" in record for record in records), 0
    told = len(records) == 2 or len(set(map(_operation, records))) > 1  # one name for all tells nothing
    for position, record in enumerate(records):
        first = list(record.values())[-1]
        if missing := [each for each in ("machine", "step")[: 1 + counted] if each not in record]:
            first.beside(block.headings[missing[0]].column).fault(f"this row has no {missing[0]}. Add it.")
        elif not counted:
            above = above if told and _is_alternative(record, steps.get(above, [])) else position
            steps.setdefault(above, []).append(record)
        elif _LETTERED.fullmatch(record["step"].text) and _number(record["step"]) is None:
            record["step"].fault(
                f"{record['step'].shown} may be an alternative or a step of its own. Give alternatives the "
                "same number, and other steps their own.",
                "lettered",
            )
        elif not isinstance(number := _number(record["step"]) or number_in(record["step"]), str):
            steps.setdefault(number, []).append(record)
    return [steps[number] for number in sorted(steps)]


def step_in(rows: list[Record], machines: Machines) -> Given:
    """The step of one row, or of several alternatives."""
    return (_on if any("on" in row for row in rows) else _step)(rows, machines)


def _is_alternative(record: Record, rows: list[Record]) -> bool:
    same = bool(rows) and _operation(record) == _operation(rows[0]) != ""
    return same and all(folded(row["machine"].text) != folded(record["machine"].text) for row in rows)


def _operation(record: Record) -> str:
    return folded(record["operation"].text) if "operation" in record else ""


def _step(rows: list[Record], machines: Machines) -> Given:
    options = [
        [
            each
            for f in ("machine", "alternative")
            if f in row and row[f].text not in DASHES
            for each in machines.options(row[f])
        ]
        or [row["machine"]]
        for row in rows
    ]
    if len(rows) == 1:
        return step_of(machines, options[0], rows[0].get("time"))
    names = [folded(cell.text) for own in options for cell in own]
    if len(set(names)) < len(names) or len(set(map(_operation, rows)) - {""}) > 1:
        rows[-1]["machine"].fault(
            "two rows have this step's number, and the same machine or different operations. Renumber them "
            "if they follow each other, or remove one.",
            "step twice",
        )
    timed = []
    for row, own in zip(rows, options, strict=True):
        time = row.get("time") or rows[0].get("time")
        timed += [(cell, _time(time)) for cell in own]
    return machines.choice(timed)


def _time(cell: Cell | None) -> Any:
    return 0 if cell is None or cell.text in DASHES else Given(measure_in(cell, "time"), cell)


def _on(rows: list[Record], machines: Machines) -> Given:
    machine = rows[0]["machine"]
    own = Known([name_in(machine)])
    if any("on" not in row or name_in(row["machine"]) not in own for row in rows):
        rows[-1]["machine"].fault(
            "two rows have this step's number. Renumber them; or give both one capability, and each its "
            "machine in the column `on`."
        )
    times = {Given(name_in(r["on"]), r["on"], "machine"): _time(r.get("time")) for r in rows if "on" in r}
    return Given({machines.capability(machine): times}, machine)
