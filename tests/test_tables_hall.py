"""A hall in a workbook or a folder of CSV files."""

import pytest

import stochlayout as sl
from oracle import in_a_hall, random_plant
from stochlayout.files.plants import write_template

TYPED = {
    "plant": "hall width,20 m\nhall depth,12 m\ndistance unit,m\n",
    "machines": "machine,count,width (mm),length (mm),clearance,allowed at,fixed,move cost\n"
    "Dock,1,2000,4000,,,yes,0\nLathe,2,3000,1500,0.5,FLUE,,10\n",
    "zones": "zone,x,y,width,depth\nflue,0,0,20,6\n",
    "pillars": "x,y,width,depth\n10,8,0.5,0.5\n",
    "layout": "machine,x,y,turned\ndock,0,4,\nlathe,5,1,\nlathe,12,1,yes\n",
    "products": "product,route,demand\nshaft,Dock > Lathe > Dock,5\n",
}


def typed(folder, **changes):
    for title, text in (TYPED | changes).items():
        if text:
            (folder / f"{title}.csv").write_text(text)
    return sl.read_plant(folder)


@pytest.mark.parametrize("seed", range(4))
def test_a_hall_survives_the_tables(seed, tmp_path, caplog):
    data = in_a_hall(random_plant(seed)[0], seed, aisles=seed > 1)
    data["floor"]["hall"]["drawing"] = {"x": 1e6, "y": -20.5, "turn": 30, "scale": 1000, "unit": "mm"}
    plant, path = sl.Plant.from_dict(data), tmp_path / ("plant.xlsx" if seed % 2 else "tables")
    sl.write_plant(plant, path)
    assert sl.read_plant(path) == plant
    assert not caplog.records


def test_the_hall_template_is_the_same_in_every_form(tmp_path, caplog):
    for name in ("hall.xlsx", "hall", "hall.yaml"):
        write_template(tmp_path / name, hall=True)
    first, *others = map(sl.read_plant, tmp_path.iterdir())
    assert first.floor.kind == "hall"
    assert others == [first, first]
    assert not caplog.records


def test_a_hall_is_typed_by_hand(tmp_path):
    data = typed(tmp_path).to_dict()
    assert data["current_layout"] == {
        "Dock": {"machine": "Dock", "x": 0, "y": 4, "width": 2, "depth": 4},
        "Lathe 1": {"machine": "Lathe", "x": 5, "y": 1, "width": 3, "depth": 1.5},
        "Lathe 2": {"machine": "Lathe", "x": 12, "y": 1, "width": 1.5, "depth": 3},
    }
    assert data["machines"][0]["fixed_at"] == [{"x": 0, "y": 4, "width": 2, "depth": 4}]
    assert data["machines"][1]["allowed_at"] == ["flue"]
    assert data["floor"]["hall"]["obstacles"] == [{"x": 10, "y": 8, "width": 0.5, "depth": 0.5}]


def test_each_copy_may_have_its_own_row_and_place(tmp_path):
    rows = "Dock,D,2,4,0,4,no\nLathe,L-1,3,2,5,1,yes\nLathe,L-2,3,2,12,1,no\n"
    plant = typed(tmp_path, machines=f"machine,asset,width,depth,x,y,fixed\n{rows}", layout="")
    assert list(plant.current_layout) == ["D", "L-1", "L-2"]
    assert [spot.x for spot in plant.machines[1].fixed_at] == [5]


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"pillars": "x,y,width,depth\n10,8,-1,0.5\n"}, r"pillars.csv, cell C2"),
        ({"zones": "zone,x,y,width,depth\nvent,0,0,20,6\n"}, r"machines.csv, cell F3.*no zone 'FLUE'"),
        ({"layout": "machine,x,y\ndock,0,4\nlathe,5,far\nlathe,9,1\n"}, r"layout.csv, cell C3.*not a number"),
        ({"layout": "machine,x,y\ndock,0,4\nlathe,5,1\nlahte,9,1\n"}, r"layout.csv, cell A4.*'Lathe'"),
        ({"layout": ""}, r"machines.csv, cell G2.*must stay"),
        ({"plant": "hall width,20\n"}, r"plant.csv.*depth"),
        ({"floor": "Dock,Lathe\nLathe,.\n"}, r"floor.csv.*a hall has no table `floor`"),
    ],
)
def test_faults_are_named_by_cell(changes, said, tmp_path):
    with pytest.raises(sl.InputError, match=said):
        typed(tmp_path, **changes)


def test_footprints_are_not_read_on_a_grid(tmp_path, caplog):
    plant = typed(tmp_path, plant="", layout="", machines="machine,width\nDock,wide\nLathe,3\n")
    assert plant.floor.kind == "grid"
    assert "only a hall has it" in caplog.text
    assert "not read: 'width'" in caplog.text
