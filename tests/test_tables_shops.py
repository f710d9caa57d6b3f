"""Routes, machines and floors as shops and their ERP systems keep them."""

import pytest

import stochlayout as sl
from saved_tables import read, workbook  # noqa: F401
from stochlayout.model.plan import Cost, Move, NodePlan, ScenarioPlan
from stochlayout.report.figures import Survey

AXLE = {"demand": "product,demand\naxle,30\n"}
ROUTE = [{"saw": 2}, {"mill": 4}, {"wash": 1}]


def route(plant):
    return plant.to_dict()["products"][0]["route"]


def rows(heading, form):
    steps = [(10, "Cut off", "saw", 2), (20, "Face", "mill", 4), (30, "Clean", "wash", 1)]
    return "\n".join([heading, *(form.format(*step) for step in steps)]) + "\n"


@pytest.mark.parametrize(
    "routes",
    [
        rows("Part,Operation,Machine,Time", "axle,{1},{2},{3}"),
        rows("Part,Operation,Op No,Machine,Time", "axle,{1},OP{0},{2},{3}"),
        rows("ID,Item,Item Name,Sequence ID (Operations),Operation (Operations),Workstation (Operations),"
             "Operation Time (Operations)", "B1,axle,Axle 8,{0},{1},{2},{3}"),
        rows("product_tmpl_id,operation_ids/name,operation_ids/workcenter_id,operation_ids/time_cycle_manual",
             "axle,{1},{2},{3}"),
        rows("item,operation,resource,duration_per", "axle,{1},{2},00:00:0{3}"),
        rows("MATNR,WERKS,VORNR,ARBPL,LTXA1,BMSCH,VGW02,VGE02", "axle,1000,00{0},{2},{1},100,{3}00,MIN"),
        rows("# product,machine,time", "axle,{2},{3}"),
    ],
)  # fmt: skip
def test_operation_names_and_the_headings_of_erp_systems(read, routes):
    assert route(read(**AXLE, routes=routes)) == ROUTE


@pytest.mark.parametrize("machines", [None, "machine\nsaw\nmill\nwash\n"])
@pytest.mark.parametrize("total", ["axle,,Summe,7", "axle,,Kaikki,7", ",,,7", "axle all,,,7", "axle,Σ,,7"])
def test_subtotals_of_routes(read, total, machines):
    routes = rows("product,step,machine,time", "axle,{0},{2},{3}") + total
    assert route(read(**AXLE, routes=routes, machines=machines)) == ROUTE


def test_a_last_step_that_may_be_a_total(read, caplog):
    routes = rows("product,machine,time", "axle,{2},{3}") + "axle,Kaikki,7\n"
    assert route(read(**AXLE, routes=routes)) == ROUTE
    assert len(route(read(**AXLE, routes="product,route,machine,time\naxle,,a,1\n,,b,2\n,,c,3"))) == 3
    assert "'c' is the sum of the other steps" in caplog.text
    assert route(read(routes=routes + "pin,saw,1\npin,wash,2\npin,Kaikki,3\n")) == ROUTE
    assert len(route(read(**AXLE, routes=routes, machines="machine\nsaw\nmill\nwash\nKaikki"))) == 4


@pytest.mark.parametrize(
    "routes",
    [
        "product,step,machine,time\naxle,10,saw,2\naxle,20,mill,4\naxle,20,hob,4\n",
        "product,operation,machine,time\naxle,Cut,saw,2\naxle,Face,mill,4\naxle,Face,hob,4\n",
        "product,machine,Alt machine,time\naxle,saw,,2\naxle,mill,hob,4\n",
        "product,machine,time\naxle,saw,2\naxle,mill / hob,4\n",
        "product,route\naxle,saw: 2 > mill or hob: 4\n",
    ],
)
def test_two_machines_for_one_step_are_alternatives(read, routes):
    plant = read(**AXLE, routes=routes, machines="machine\nsaw\nmill\nhob\n")
    assert route(plant) == [{"saw": 2}, {"hob or mill": {"mill": 4, "hob": 4}}]
    assert [machine.can for machine in plant.machines] == [(), ("hob or mill",), ("hob or mill",)]


def test_a_lettered_step_is_questioned(read):
    with pytest.raises(sl.InputError, match="'20a' may be an alternative"):
        read(**AXLE, routes="product,step,machine\naxle,10,saw\naxle,20a,mill\naxle,20b,hob\n")


def test_blanks_that_decide_the_answer_are_warned_of(read, caplog):
    read(**AXLE, routes="product,route\naxle,dock > saw: 2 > mill\n", floor="dock,saw,mill\n.,.,.")
    assert "every move is free" in caplog.text
    assert "'mill' has no time" in caplog.text
    assert "dock" not in caplog.text


def test_a_heading_with_a_hash(read, caplog):
    plant = read(machines="machine,# of machines,#move cost\nsaw,2,9\nmill,1,9\nwash,1,9\n")
    assert [(machine.count, machine.move_cost) for machine in plant.machines] == [(2, 0), (1, 0), (1, 0)]
    assert "'#move cost' is not read" in caplog.text


def test_own_sheets_and_columns_are_skipped_aloud(read, caplog):
    routes = rows("Part,Machine,Time,Scrap code,Pallet type,Planner", "axle,{2},{3},20,50,Ann")
    assert route(read(**AXLE, routes=routes, Assumptions="Shifts,2\n", Shifts="a,b")) == ROUTE
    for words in (
        "'Scrap code' is not read, and the results",
        "E1 'Pallet type'",
        "'Planner'",
        "Assumptions.csv",
    ):
        assert words in caplog.text
    assert "Shifts.csv: this sheet is not read, and the results take no account" in caplog.text


def test_any_heading_can_be_mapped_once(read):
    tables = {**AXLE, "routes": None, "Työt": rows("Osa,Kone,Aika", "axle,{2},{3}")}
    words = {"Työt": "routes", "Osa": "product", "Kone": "machine", "Aika": "time"}
    assert route(read(words, **tables)) == ROUTE
    with pytest.raises(sl.InputError, match="Did you mean 'machine'"):
        read(words | {"Kone": "machin"}, **tables)


def test_the_table_of_headings(tmp_path):
    tables = {
        "routes": rows("Osa,Kone,time", "axle,{2},{3}"),
        "headings": "heading,means\nOsa,product\nroutes!Kone,machine",
    }
    assert route(sl.read_plant(workbook(tmp_path / "p.xlsx", **AXLE, **tables))) == ROUTE


def test_units_are_converted_only_where_the_plant_states_its_own(read, caplog):
    tables = AXLE | {
        "routes": rows("product,machine,Time (min)", "axle,{2},{3}"),
        "machines": "machine,Capacity (h)\nsaw,2\nmill,3\nwash,90 min\n",
        "distances": "feet,p,q,r\np,,10,20\nq,,,10\n",
    }
    plant = read(**tables, plant="time unit,min\ndistance unit,m\nperiod length (h),8\nspeed (m/s),2")
    assert [machine.capacity for machine in plant.machines] == [120, 180, 90]
    assert (route(plant), plant.period_length, plant.transport.speed) == (ROUTE, 480, 120)
    assert plant.floor.distances[0] == (0, 3.048, 6.096)
    assert "units differ" not in caplog.text
    with pytest.raises(sl.InputError, match="units differ"):
        read(**tables, plant=None)
    tables["machines"] = tables["machines"].replace(" min", "")
    assert [machine.capacity for machine in read(**tables, plant=None).machines] == [2, 3, 90]
    assert "units differ" in caplog.text


def test_what_people_type_on_the_floor(read):
    machines = "machine,count,Fixed?\nsaw,2,No\nmill,1,Yes\nwash,1,\n"
    plant = read(
        plant=None, machines=machines, floor="Saw 1,Aisle,mill,Coffee\nsaw #2,Aisle,wash (W-9),Office"
    )
    assert plant.floor.grid.blocked == ("B1", "D1", "B2", "D2")
    assert [machine.fixed_at for machine in plant.machines] == [(), ("C1",), ()]
    assert plant.copy_names == {"A1": "Saw 1", "A2": "saw #2", "C2": "wash (W-9)"}
    assert read(plant=None, floor="Saw 1,mill\nSaw 2,wash").machines[0].count == 2


def test_a_merged_wall_blocks_every_cell(tmp_path):
    path = workbook(tmp_path / "p.xlsx", ["floor!A2:C2"], plant=None, floor="saw,mill,wash\n#\n.,.,.")
    assert sl.read_plant(path).floor.grid.blocked == ("A2", "B2", "C2")


def test_asset_numbers_name_the_copies_in_the_moves(read):
    machines = "Asset,Machine,Move cost,Fixed\nS-1,saw,1,yes\nS-2,saw,1,no\nM-1,mill,1\nW-1,wash,1\n"
    demand = "product,1,2\naxle,1,1\npin,1,1\n"
    plant = read(plant=None, machines=machines, demand=demand, floor="S-1,S-2,M-1,wash,.")
    assert (plant.machines[0].count, plant.machines[0].fixed_at) == (2, ("A1",))
    layouts = [{"E1": "saw", "C1": "mill", "D1": "wash"}, {"B1": "saw", "E1": "wash", "C1": "mill"}]
    moves = [[Move("saw", "B1", "E1")], [Move("saw", "E1", "B1"), Move("wash", "D1", "E1")]]
    certain = (ScenarioPlan(probability=1, demand={}),)
    nodes = [
        NodePlan(
            name=str(at + 1),
            parent="1" if at else None,
            period=at + 1,
            probability=1,
            layout={"A1": "saw"} | layouts[at],
            moves=tuple(moves[at]),
            scenarios=certain,
        )
        for at in range(2)
    ]
    plan = sl.Plan(
        method="evaluate", seed=0, status="feasible", lower_bound=None, cost=Cost(), nodes=tuple(nodes)
    )
    names = [[step.machine for step in stage.steps] for stage in Survey(plant, plan).stages]
    assert names == [["saw S-2"], ["saw S-2", "wash W-1"]]


def test_all_faults_come_in_one_pass_grouped_by_cause(read):
    routes = "product,machine,tmie\n" + "".join(f"p{n},sav,1\np{n},mill,x\n" for n in range(300))
    with pytest.raises(sl.InputError) as error:
        read(routes=routes, demand="Osa,Kpl\np1,3\n", machines="machine,count\nsaw,-1\nmill,-1\n")
    found = [str(problem).split("/")[-1] for problem in error.value.problems]
    causes = (
        "no row has the heading",
        "-1 is too small",
        "Did you mean 'time'",
        "'sav'",
        "'x' is not a number",
    )
    assert len(found) == len(causes)
    assert all(cause in line for cause, line in zip(causes, found, strict=True))
    assert "and 291 more" in found[3]


def test_check_shows_how_the_tables_were_read(command):
    routes = rows("Part,Operation,Work Center,Time (s),Planner", "axle,{1},{2},{3},Ann")
    demand = "item,Q4,Q1,Total\naxle,1,2,3\n"
    workbook("p.xlsx", plant="time unit,min", routes=routes, demand=demand, Rates="a,1")
    done = command("check", "p.xlsx", "--heading", "Planner=skip")
    assert done.status == 0
    for words in (
        "Operation = the name of the step, Work Center = machine",
        "time in s: converted to min",
        "skipped columns: E1 'Planner'",
        "2 periods: Q4, Q1",
        "Rates: skipped",
        "a grid of 2 by 2",
    ):
        assert words in done.out


def test_a_plant_with_named_copies_is_solved(read):
    plant = read(plant=None, floor="saw 1,wash,.,mill\nsaw 2,#,#,#")
    assert plant.copy_names
    assert sl.evaluate(plant, workers=1).cost.total > sl.solve(plant, workers=1).cost.total
