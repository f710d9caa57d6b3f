"""Loads, setups, scrap, components, overtime and labels, as shops and their ERP systems keep them."""
# ruff: noqa: E501

import openpyxl
import pytest

import stochlayout as sl
from saved_tables import read, workbook  # noqa: F401

PIN = {"demand": "product,demand\npin,10\n"}
GEARS = {"routes": "product,route\nbox,bench > dock\ngear,saw > bench\npin,saw > bench\n"}
GEARS["demand"] = "product,demand\nbox,5\n"


def pin(plant):
    return plant.to_dict()["products"][0]


@pytest.mark.parametrize(
    "routes",
    [
        "part,machine,time,setup,scrap,batch,Pallet qty\npin,saw,2,30,0.04,100,20\npin,mill,3,,,,",
        "part,machine,Run (min),Setup (h),Scrap %,Lot size,Pcs/pallet\npin,saw,2,0.5,4,100,20\npin,mill,3,-,0,100,20",
        "part,machine,time,Changeover,Yield,Batch size,Unit load\npin,saw,2,1800 s,96%,100,20\npin,mill,3,0,100%,,20",
        "MATNR,ARBPL,VGW02,VGE02,VGW01,VGE01,AUFAK,LOSGR,Palettenmenge\npin,saw,2,MIN,0.5,H,4,100,20\npin,mill,3,MIN,,,,,",
        "part,Step 1,Step 2,Time 1,Time 2,Setup 1,Scrap 1,load,batch\npin,saw,mill,2,3,30,4%,20,100",
    ],
)  # fmt: skip
def test_the_usual_headings_of_a_step(read, routes):
    found = read(**PIN, plant="time unit,min\n", routes=routes).products[0]
    assert (found.load, found.batch) == (20, 100)
    assert found.long_steps == (("saw", 2, 30, 0.04, None), ("mill", 3, 0, 0, None))


def test_a_load_under_our_own_heading_is_that_of_its_step(read):
    found = read(**PIN, routes="product,machine,load\npin,saw,80\npin,mill,\n").products[0]
    assert (found.load, [step.load for step in found.long_steps]) == (1, [80, None])


def test_pallets_and_lots_may_stand_beside_demand(read):
    plant = read(demand="Part,Pallet quantity,Lot size,2027,2028\naxle,8,40,1,2\npin,,,3,4\n")
    assert [(each.load, each.batch) for each in plant.products] == [(8, 40), (1, None)]


def test_a_batch_number_and_a_load_in_hours_are_not_read(read, caplog):
    plant = read(**PIN, routes="product,machine,Batch,Load (h)\npin,saw,B-17,3\npin,mill,B-17,4\n")
    assert pin(plant) == {"name": "pin", "route": ["saw", "mill"], "demand": 10}
    assert "'Batch' holds no figures" in caplog.text and "'Load (h)' holds no units" in caplog.text


def test_each_unit_keeps_its_time_where_batches_or_setups_differ(read):
    routes = "product,step,machine,time,setup,batch\npin,1,saw,1,20,10\npin,2,a,2,30,5\npin,2,b,2,50,5\n"
    found = read(**PIN, routes=routes).products[0]
    saw, choice = found.long_steps
    assert saw.time + saw.setup / found.batch == 1 + 20 / 10
    assert {at: time + choice.setup / found.batch for at, time in choice.time.items()} == {"a": 8, "b": 12}


@pytest.mark.parametrize(
    "machines",
    ["availability,overtime cost,max overtime\nsaw,0.9,0.5,0.2", "OEE %,Overtime rate per hour,Max overtime (%)\nsaw,90,30,20",
     "Uptime,OT cost (EUR/h),Overtime limit\nsaw,90,30,20%"],
)  # fmt: skip
def test_availability_and_overtime(read, machines):
    plant = read(plant="time unit,min\n", machines=f"machine,{machines}\nmill\nwash\n")
    saw = plant.machines[0]
    assert (saw.availability, saw.overtime_cost, saw.max_overtime) == (0.9, 0.5, 0.2)


def test_a_cell_shown_in_per_cent_is_not_divided_again(tmp_path):
    path = workbook(tmp_path / "a.xlsx", **PIN, routes="product,machine,Scrap %\npin,saw,1\npin,mill,2\n")
    book = openpyxl.load_workbook(path)
    book["routes"]["C2"], book["routes"]["C2"].number_format = 0.005, "0.0%"
    book.save(path)
    assert [step.scrap for step in sl.read_plant(path).products[0].long_steps] == [0.005, 0.02]


@pytest.mark.parametrize(
    "bill",
    [
        "parent,component,quantity\nbox,gear,2\ngear,pin,3\nbox,screw M4,8\n",
        "Parent item,Item,Qty per\nbox,gear,1\n,gear,1\ngear,pin,3\n",
        "MATNR,BMENG,IDNRK,MENGE\nbox,100,gear,200\ngear,1,pin,3\n",
        "product_tmpl_id,product_qty,bom_line_ids/product_id,bom_line_ids/product_qty\nbox,2,gear,4\ngear,1,pin,3\n",
        "item,quantity,item_code,qty\nbox,10,gear,20\ngear,1,pin,3\n",
        "Level,Part,Qty\n0,box,1\n1,gear,1\n2,pin,3\n1,gear,1\n2,pin,3\n",
    ],
)  # fmt: skip
def test_a_bill_of_materials(read, bill):
    assert [each.components for each in read(**GEARS, BOM=bill).products] == [{"gear": 2}, {"pin": 3}, {}]


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"products": "product,load\naxle,0\npin,2\n"}, "products.csv, cell B2"),
        ({"products": "product,batch\naxle,5\npin,-2\n"}, "products.csv, cell B3"),
        (PIN | {"routes": "product,machine,scrap\npin,saw,\npin,mill,100%\n"}, "cell C3: .*leaves nothing"),
        (PIN | {"routes": "product,machine,scrap\npin,saw,4\n"}, "cell C2: .*Write 4%"),
        (PIN | {"routes": "product,machine,Scrap %\npin,saw,0.5\n"}, "cell C2: .*0.5% or 50%"),
        (PIN | {"routes": "product,machine,yield\npin,saw,0\n"}, "cell C2: a yield of '0'"),
        (PIN | {"routes": "product,machine,setup\npin,saw,-1\n"}, "cell C2: .*setup"),
        (PIN | {"routes": "product,machine,load\npin,saw,0\npin,mill,\n"}, "cell C2: .*load"),
        ({"machines": "machine,availability\nsaw,1.5\nmill\nwash\n"}, "machines.csv, cell B2"),
        ({"machines": "machine,max overtime\nsaw,0.1\nmill\nwash\n"}, "cell B2: .*needs a price"),
        ({"plant": "discount rate,8\n"}, "plant.csv, cell B1: .*0.08"),
        (GEARS | {"BOM": "parent,component,qty\nbox,gear,2\ngear,pin,1\npin,gear,1\n"}, r"BOM.csv, cell C\d: .*cycle"),
        (GEARS | {"BOM": "parent,component,qty\nbox,gear,0\ngear,pin,1\n"}, "BOM.csv, cell C2"),
        (GEARS | {"BOM": "parent,component,qty\nbox,gaer,2\ngear,pin,1\n"}, "cell B2: .*Did you mean 'gear'"),
    ],
)  # fmt: skip
def test_a_bad_value_is_named_with_its_cell(read, tables, said):
    with pytest.raises(sl.InputError, match=said):
        read(**tables)


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        ("2028,2027", ("2027", "2028")),
        ("Q4,Q1", ("Q4", "Q1")),
        ("2027-01-01,2027-02-01", ("2027-01", "2027-02")),
        ("Period 1,Period 2", ()),
        ("2,3", ("Period 2", "Period 3")),
    ],
)
def test_headings_name_the_periods(read, labels, names):
    assert read(demand=f"product,{labels}\naxle,1,2\npin,3,5\n").period_names == names


def test_the_settings_of_money_and_time(read):
    settings = 'currency,€\nDiscount rate (%),8\nperiod names,"now, later"\n'
    plant = read(plant=settings, demand="product,2027,2028\naxle,1,2\npin,3,5\n")
    assert (plant.currency, plant.discount_rate, plant.period_names) == ("€", 0.08, ("now", "later"))
