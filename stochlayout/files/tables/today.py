"""Today's layout: what stands where, what each copy is called, and which must stay."""

import re
from collections import Counter

from stochlayout.files.tables.cells import Cell, Given
from stochlayout.files.tables.figures import flag_in, truth_of
from stochlayout.files.tables.machines import Machines
from stochlayout.files.tables.places import bare
from stochlayout.files.tables.vocabulary import NO_MACHINE
from stochlayout.files.tables.words import COMMAS, Known, folded, name_in, nearly, pieces, unquoted, words_of


def is_no_machine(cell: Cell) -> bool:
    """Whether a cell of a drawing reads like `Office` or `Main aisle`."""
    return any(re.fullmatch(NO_MACHINE, word) for word in words_of(cell.text))


class Today:
    """`layout` and `names` are the keys `current_layout` and `copy_names`."""

    def __init__(self, machines: Machines) -> None:
        self.machines = machines
        self.layout: dict[Given, Given] = {}
        self.names: dict[Given, Given] = {}

    def place(self, location: Given, cell: Cell, copy: Given | None = None) -> None:
        """Put the machine that a cell names on a location."""
        machine, name = self.machines.copy_in(cell) or (name_in(cell), "")
        self.layout[location] = Given(machine, cell, "machine")
        if copy or name:
            self.names[location] = copy or Given(name, cell)

    def draw(self, spots: dict[str, Cell]) -> list[str]:
        """Place the machines of a drawing, and return the locations that something else takes up."""
        machines, blocked = self.machines, []
        found = {at: machines.copy_in(cell) for at, cell in spots.items()}
        placed = Counter(each[0] for at, each in found.items() if each and not spots[at].is_copy)
        lacking = [name for name in machines.known.names if placed[name] != machines.count(name)]
        complete = bool(placed) and not (
            lacking if machines.listed else set(machines.known.names) - set(placed)
        )
        for at, cell in spots.items():
            slip = not found[at] and any(nearly(folded(cell.text), folded(name)) for name in lacking[:200])
            if not found[at] and not slip and (is_no_machine(cell) or complete):
                blocked.append(at)
                if is_no_machine(cell):
                    cell.skip("no machines, so blocked")
                else:
                    cell.warn(
                        f"{cell.shown} is no machine of this plant, so its cell is blocked.", "no machine"
                    )
            elif cell.is_copy:
                blocked.append(at)
                cell.warn(
                    f"{cell.shown} stands in merged cells. A machine takes one location, so it has the "
                    "first, and the others are blocked.",
                    "merged",
                )
            else:
                self.place(Given(at, cell), cell)
        return blocked

    def take_columns(self, locations: Known) -> None:
        """Read the columns `location`, `fixed` and `movable` of the table of machines."""
        rows = self.machines.placing
        stands = [(name, row, pieces(row["location"], COMMAS)) for name, row in rows if "location" in row]
        if stands and (
            self.layout or not any(unquoted(at) in locations for _, _, own in stands for at in own)
        ):
            why = "today's layout is given elsewhere" if self.layout else "it names no location of the floor"
            stands[0][1]["location"].sheet.warn(f"the column `location` is not read, since {why}.")
            stands = []
        for name, row, own in stands:
            assets = pieces(row["asset"], COMMAS) if "asset" in row else []
            for position, at in enumerate(own):
                location = Given(unquoted(at), row["location"], "location")
                self.layout[location] = Given(name, row["location"], "machine")
                if len(assets) == len(own):
                    self.names[location] = Given(unquoted(assets[position]), row["asset"])
        self._name_lone_copies()
        for name, _ in rows:  # yes or no under `fixed at` means what it does under `fixed`
            given = self.machines.keys(name).get("fixed_at")
            if given and truth_of(given.cell) is not None and given.cell.text not in locations:
                cell = self.machines.keys(name).pop("fixed_at").cell
                for machine, each in rows:
                    each |= {"fixed": cell} if machine == name else {}
        for name, row in rows:
            self._fix(name, row, locations)

    def _name_lone_copies(self) -> None:
        lone = {
            name: asset for name, asset in self.machines.assets.values() if self.machines.count(name) == 1
        }
        for location, machine in self.layout.items():
            if lone.get(machine.value, machine.value) != machine.value:
                self.names.setdefault(location, Given(lone[machine.value], machine.cell))

    def _fix(self, name: str, row: dict[str, Cell], locations: Known) -> None:
        keys, cell = self.machines.keys(name), row.get("fixed")
        if cell and truth_of(cell) is None and all(unquoted(at) in locations for at in pieces(cell, COMMAS)):
            places = [unquoted(at) for at in pieces(cell, COMMAS)]
        elif (cell and flag_in(cell)) or ((cell := row.get("movable")) and not flag_in(cell)):
            places = self._places(name, row, cell)
        else:
            return
        fixed = keys.setdefault("fixed_at", Given([], cell)).value
        taken = {locations.find(bare(each)) for each in fixed}
        fixed += [Given(at, cell, "location") for at in places if locations.find(at) not in taken]

    def _places(self, name: str, row: dict[str, Cell], cell: Cell) -> list[str]:
        """Where the copies of one row stand."""
        places = [at for at, machine in self.layout.items() if machine.value == name]
        rows = [each for machine, each in self.machines.placing if machine == name]
        answers = {
            tuple(key in each and truth_of(each[key]) for key in ("fixed", "movable")) for each in rows
        }
        if len(answers) > 1 and "asset" in row:
            own = folded(name_in(row["asset"]))
            places = [at for at in places if at in self.names and folded(self.names[at].value) == own]
        if not places and (not self.layout or len(rows) > 1):
            cell.fault(
                f"{name!r} must stay, but where it stands is not known. Show it on the floor, by its asset "
                "number if other copies may move; or write its location under `fixed at`.",
                "fixed nowhere",
            )
        return [at.value for at in places]
