"""Tables as people save them give the plant that was meant, or a message that names the cell."""

import openpyxl
import pytest

import stochlayout as sl

CLEAN = {
    "floor": "row,A,B,C\n1,saw,.,Fräse\n2,#,007,.\n",
    "machines": "machine,move cost\nsaw,1200\n007,2.5\nFräse,\n",
    "routes": "product,step,machine,time\nNO,1,saw,1.5\nNO,2,007,\nNO,3,Fräse,4\nrail,1,saw,2\n",
    "demand": "product,period,demand\nNO,1,1200\nNO,2,30.5\nrail,1,0\nrail,2,7\n",
    "from_to": ",saw,007,Fräse\nsaw,0,1,2\n007,3,0,0\nFräse,0,0,0\n",
}
MEANT = sl.Plant(
    periods=2,
    floor={"grid": {"rows": 2, "columns": 3, "blocked": ["A2"]}},
    machines=[{"name": "saw", "move_cost": 1200}, {"name": "007", "move_cost": 2.5}, {"name": "Fräse"}],
    products=[
        {"name": "NO", "route": [{"saw": 1.5}, "007", {"Fräse": 4}], "demand": [1200, 30.5]},
        {"name": "rail", "route": [{"saw": 2}], "demand": [0, 7]},
    ],
    from_to=[[0, 1, 2], [3, 0, 0], [0, 0, 0]],
    current_layout={"A1": "saw", "C1": "Fräse", "B2": "007"},
)


@pytest.fixture
def read(tmp_path):
    def run(encoding="utf-8", **changes):
        for name, text in (CLEAN | changes).items():
            if text is not None:
                (tmp_path / f"{name}.csv").write_bytes(text.encode(encoding))
        return sl.read_plant(tmp_path)

    return run


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_encodings(read, encoding):
    assert read(encoding) == MEANT


@pytest.mark.parametrize(
    "changes",
    [
        {"routes": "Part,Route\nNO,SAW: 1.5 > 007 -> fräse (4)\nrail,saw:2\n"},
        {"routes": "Part,Step 1,Time 1,Step 2,Step 3,Time 3\nNO,saw,1.5,007,Fräse,4\nrail,saw,2\n"},
        {
            "routes": None,
            "Parts list": "Part,Step 1,Step 2,Step 3\nNO,saw,007,Fräse\nrail,saw\n,,,\nPart,Weight\nNO,3",
            "Minutes": "Part,Step 1,Step 2,Step 3\nrail,2,,\nNO,1.5,,4\n",
        },
        {"routes": "Part,Op,Work Center,Time (min)\nNO,30,Fräse,4\n,10,saw,1.5\n,20,007,-\nrail,10,saw,2"},
        {"demand": "product,Period 2,Period 1,Total\nno,30.5,1200,1230.5\nRAIL,7,-,7\nTotal,37.5,1200,\n"},
        {"demand": "Forecast,,\n\nYear,NO,rail\n2027,1200,0\n2028,30.5,7\n"},
        {"demand": "product,Jan,Feb\nNO,1200,30.5\nrail,0,7\n\nSource: the sales office\n"},
        {"demand": "product;period;demand\r\nNO;1;1.200\r\nNO;2;30,5\r\nrail;1;0\r\nrail;2;7\r\n"},
        {"demand": "sep=;\nproduct;1;2\nNO;1 200;30,5\nrail;0;7\n"},
        {"demand": 'product,1,2\nNO,"1,200",30.5\nrail,0,7\n'},
        {"machines": 'Ours\n\n, MACHINE ,,Move_Cost,Notes\n,saw ,,$1200,old\n\n,="007",,2.5\n,Fräse'},
        {"machines": "machine\tmove cost\nsaw\t1.200,00\n007\t2,5\nFräse\n"},
        {"from_to": "Trips a week\nFrom/To,Fräse,saw,007,Total\n007,,3,-,3\nSaw,2,x,1,3\nTotal,2,3,1,6\n"},
        {"from_to": "from,to,trips\nsaw,007,1\nsaw,Fräse,2\n007,saw,3\n"},
        {"floor": "saw,,Fräse\nX,007,.\n"},
        {"floor": "Hall 2\n\n,,a,b,c\n,1,Saw,,Fräse\n,2,blocked,007,free\n"},
        {"demand": "product,1,2\n,(units),(units)\nNO,1200,３０．５\nrail,0,7\n"},
        {"_old demand": "anything", "events": ""},
    ],
)
def test_other_forms_give_the_same_plant(read, changes):
    assert read(**changes).model_copy(update={"period_names": ()}) == MEANT


def test_the_filled_columns_tell_the_distribution(read):
    wide = "product,low 1,likely 1,high 1,2 low,2 high\nNO,1,2,4,5,6\n"
    plant = read(demand=wide, history="month,rail\nJan,4\nFeb,6\nMar,5\nApr,9\nMay,5\n").to_dict()
    assert [product["demand"] for product in plant["products"]] == [
        [{"pert": {"low": 1, "likely": 2, "high": 4}}, {"uniform": {"low": 5, "high": 6}}],
        {"history": {"values": [4, 6, 5, 9, 5]}},
    ]
    stacked = "Mean\nYear,NO,rail\n1,10,20\n\nStandard deviation\nYear,rail,NO\n1,2,1\n"
    plant = read(demand=stacked, history="").to_dict()
    assert plant["products"][1]["demand"] == [{"normal": {"mean": 20, "sd": 2}}]


def test_machines_and_locations_can_come_from_the_charts(read):
    nothing = dict.fromkeys(("floor", "machines", "routes", "demand"))
    plant = read(**nothing, distances=",p,q,r\np,,4,5\nq,,,6\nr\n")
    assert [machine.name for machine in plant.machines] == ["saw", "007", "Fräse"]
    assert plant.floor.distances == ((0, 4, 5), (4, 0, 6), (5, 6, 0))


def test_an_ambiguous_figure_is_refused_until_the_mark_is_set(read):
    machines = "machine;move cost\nsaw;1.200\n007;\nFräse;\n"
    with pytest.raises(sl.InputError, match=r"cell B2: '1\.200' may be 1\.2 or 1200"):
        read(machines=machines)
    assert read(machines=machines, plant="decimal mark,comma\n").machines[0].move_cost == 1200


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"routes": CLEAN["routes"].replace("1,saw,2", "1,sav,2")}, r"routes.csv, cell C5: .*'sav'.*'saw'"),
        ({"routes": CLEAN["routes"].replace("NO,2,007", "NO,1,saw")}, "cell C3: two rows"),
        ({"machines": CLEAN["machines"].replace("cost", "cots")}, "cell B1: .*Did you mean 'move cost'"),
        ({"machines": CLEAN["machines"].replace("1200", "1,200")}, "cell C2: '200' stands under no heading"),
        ({"machines": CLEAN["machines"].replace("1200", "-5")}, "cell B2: .*-5 is too small"),
        ({"machines": 'machine\nsaw\n"007\nFräse\n'}, "machines.csv:3: a quote"),
        ({"demand": "product,1,2\nNO,1,\nrail,1,1\n"}, "cell C2: this demand is empty"),
        ({"demand": "product,low,likely,high\nNO,5,9,7\nrail,1,1,1\n"}, "cell B2: .*likely 9"),
        ({"demand": "product,demand\nNO,1\nrale,1\n"}, "cell A3: .*Did you mean 'rail'"),
        ({"from_to": ",saw,saw\nsaw,1,2\n"}, "cell C1: 'saw' is on this edge twice"),
        ({"floor": CLEAN["floor"].replace("saw", "was")}, "floor.csv, cell B2: .*'was'"),
        ({"floor": CLEAN["floor"].replace("1,saw", ",saw")}, "edges are incomplete"),
        ({"demand": CLEAN["demand"].replace("NO,1", "NO,")}, "cell C2: .*with and without a period"),
        ({"machnes": "a,b\n"}, "Did you mean 'machines'"),
        ({"plant": "vehicles,2\n"}, "plant.csv: transport > speed"),
    ],
)
def test_faults_name_their_cell(read, changes, message):
    with pytest.raises(sl.InputError, match=message):
        read(**changes)


def test_faults_of_all_kinds_come_together(read):
    machines = "machine,move cost,count\nsaw,cheap\n007,-1\nFräse\n"
    with pytest.raises(sl.InputError) as error:
        read(machines=machines, routes=CLEAN["routes"].replace("Fräse", "Fräs"))
    cells = [problem.where.split("/")[-1] for problem in error.value.problems]
    assert cells == ["machines.csv, cell B2", "machines.csv, cell B3", "routes.csv, cell C4"]


def test_workbook_cells(tmp_path):
    path = tmp_path / "plant.xlsx"
    sl.write_plant(MEANT, path)
    book = openpyxl.load_workbook(path)
    book["machines"]["A3"], book["machines"]["A3"].number_format = 7, "000"
    book.save(path)
    assert sl.read_plant(path) == MEANT
    book["machines"]["B2"], book["machines"]["B3"] = "=600*2", "#DIV/0!"
    book.save(path)
    with pytest.raises(sl.InputError, match=r"sheet 'machines', cell B2: this formula.*\n.*B3: .*#DIV/0!"):
        sl.read_plant(path)


def test_a_name_in_the_first_row_of_the_settings_is_no_row_of_units(read):
    assert read(plant="setting,value\nname,Drive works\nperiod length,3600\n").name == "Drive works"
