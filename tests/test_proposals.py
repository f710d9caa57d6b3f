"""The user's own proposals, in every form of the plant."""

import openpyxl
import pytest

import stochlayout as sl
from stochlayout.files.plants import write_template

SWAPPED = {"A1": "dock", "B1": "lathe", "C1": "mill", "D1": "drill", "A2": "saw", "C2": "lathe"}


@pytest.fixture
def drawn(tmp_path):
    """Read the template with a copy of its floor, on which some cells are changed."""

    def read(title, **cells):
        write_template(path := tmp_path / "plant.xlsx")
        book = openpyxl.load_workbook(path)
        sheet = book.copy_worksheet(book["floor"])
        sheet.title = title
        for cell, value in cells.items():
            sheet[cell] = value
        book.save(path)
        return sl.read_plant(path)

    return read


@pytest.mark.parametrize(
    ("title", "name"),
    [("proposal saw first", "saw first"), ("Proposal B", "Proposal B"), ("floor (2)", "floor (2)")],
)
def test_a_copy_of_the_floor_is_a_proposal(drawn, title, name):
    plant = drawn(title, E2="Drill", B3="saw")
    assert plant.proposals == {name: SWAPPED}
    assert plant.current_layout["D1"] == "saw"


def test_a_fault_in_a_drawn_proposal_names_its_cell(drawn):
    with pytest.raises(sl.InputError, match=r"'proposal mine', cell E2.*'sav'.*Did you mean 'saw'"):
        drawn("proposal mine", E2="sav")
    with pytest.raises(sl.InputError, match=r"'proposal mine'.*'saw' is placed 0 times"):
        drawn("proposal mine", E2=".")


@pytest.mark.parametrize("form", ["again.xlsx", "tables", "again.yaml"])
@pytest.mark.parametrize("name", ["saw first", "=a/b: a name that no sheet could have"])
def test_proposals_come_back_the_same(drawn, tmp_path, form, name):
    plant = drawn("proposal 1")
    plant = plant.replace(proposals=plant.proposals | {name: SWAPPED})
    for _ in range(2):
        sl.write_plant(plant, tmp_path / form)
    assert sl.read_plant(tmp_path / form) == plant
