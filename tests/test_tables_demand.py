"""Demand and histories as people keep them."""

import pytest

import stochlayout as sl
from saved_tables import demands, read, workbook  # noqa: F401

AXLE, PIN = [20, 35, 15, 40], [7, 3, 9, 4]


def wide(labels, axle=AXLE, pin=PIN):
    return f"item,{labels}\naxle,{','.join(map(str, axle))}\npin,{','.join(map(str, pin))}\n"


def long(labels, heading="period"):
    rows = [
        f"{n},{at},{q}"
        for n, own in (("axle", AXLE), ("pin", PIN))
        for at, q in zip(labels, own, strict=True)
    ]
    return "\n".join([f"item,{heading},qty", *rows])


@pytest.mark.parametrize(
    "demand",
    [
        wide("Q1,Q2,Q3,Q4,GJ 2030", [*AXLE, 110], [*PIN, 23]),
        wide("2030,Q1,Q2,Q3,Q4", [110, *AXLE], [23, *PIN]),
        wide("Q1,Q2,H1,Q3,Q4,H2,12M", [20, 35, 55, 15, 40, 55, 110], [7, 3, 10, 9, 4, 13, 23]),
        wide("1,2,Puolet,3,4,Ø 2030", [20, 35, 55, 15, 40, 27.5], [7, 3, 10, 9, 4, 5.8]),
        wide("1,2,3,4") + "All parts,27,38,24,44\n",
        wide("1,2,3,4") + ",27,38,24,44\n",
        long("1234") + "\naxle,Vuosi,110\npin,Vuosi,23\n",
        long("1234") + "\naxle,Vuosi,110\n",
        long(["Spring", "Summer", "Autumn", "Winter"]) + "\naxle,Whole,110\npin,Whole,23\n",
        long("1234") + "\n,,133\n",
        long("1234") + "\nAlle,1,27\nAlle,2,38\nAlle,3,24\nAlle,4,44\n",
        "quarter,axle,pin,Both\n1,20,7,27\n2,35,3,38\n3,15,9,24\n4,40,4,44\nYear,110,23,133\n",
    ],
)
def test_totals_are_known_by_their_arithmetic(read, demand):
    assert demands(read(demand=demand)) == [AXLE, PIN]


def test_a_period_that_is_the_sum_of_others_by_chance_stays(read):
    assert demands(read(demand=wide("Q1,Q2,Q3", [1, 2, 3], [2, 2, 4]))) == [[1, 2, 3], [2, 2, 4]]


def test_a_stray_period_that_does_not_add_up_is_questioned(read):
    demand = wide("Q1,Q2,Q3,Q4,FY30", [*AXLE, 100], [*PIN, 23])
    with pytest.raises(sl.InputError, match="'FY30' is unlike the other periods"):
        read(demand=demand)
    assert demands(read({"FY30": "skip"}, demand=demand)) == [AXLE, PIN]


@pytest.mark.parametrize(
    "labels",
    [
        "203011,203012,203101,203102",
        "203051,203052,203101,203102",
        "3011,3012,3101,3102",
        "20303,20304,20311,20312",
        "Nov-30,Dec-30,Jan-31,Feb-31",
        "011.2030,012.2030,001.2031,002.2031",
        "2030-W52,2031-W01,2031-W02,2031-W03",
        "3Q30,4Q30,1Q31,2Q31",
        "30.11.2030,31.12.2030,31.01.2031,28.02.2031",
        "11/1/2030,12/1/2030,1/1/2031,2/1/2031",
        "Mär,Apr,Mai,Juni",
    ],
)
def test_periods_go_by_their_order_in_time(read, labels):
    assert demands(read(demand=wide(labels))) == [AXLE, PIN]
    header, *rows = long(labels.split(",")).splitlines()
    assert demands(read(demand="\n".join([header, *reversed(rows)]))) == [AXLE, PIN]


@pytest.mark.parametrize(
    "labels",
    [
        "Q3,Q4,Q1,Q2",
        "T4,T1,T2,T3",
        "P11,P12,P1,P2",
        "KW51,KW52,KW1,KW2",
        "FY30 Nov,FY30 Dec,FY30 Jan,FY30 Feb",
    ],
)
def test_a_fiscal_year_keeps_its_order(read, labels, caplog):
    assert demands(read(demand=wide(labels))) == demands(read(demand=long(labels.split(",")))) == [AXLE, PIN]
    assert "taken in this order" in caplog.text


def test_a_period_in_two_columns_or_two_rows(read):
    assert demands(read(demand=long(["2030,11", "2030,12", "2031,1", "2031,2"], "Year,Month"))) == [AXLE, PIN]
    assert demands(read(demand=",2030,,2031,\n" + wide("Q3,Q4,Q1,Q2"))) == [AXLE, PIN]


CASES = [[1, 2, 4, 3, 5, 9], [0, 1, 2, 2, 2, 2]]
ROWS = [
    (name, year, case, own[3 * (year - 2030) + at])
    for name, own in zip(("axle", "pin"), CASES, strict=True)
    for year in (2030, 2031)
    for at, case in enumerate(("Worst", "Base", "Best"))
]


@pytest.mark.parametrize(
    "demand",
    [
        wide("2030 Worst,2030 Base,2030 Best,2031 Worst,2031 Base,2031 Best", *CASES),
        wide("Best case 2030,Base case 2030,Worst case 2030,2031 (low),2031 (expected),2031-high", *CASES),
        wide("Min 2030,Plan 2030,Max 2030,Min 2031,Plan 2031,Max 2031", *CASES),
        wide("2030 heikko,2030 perus,2030 vahva,2031 heikko,2031 perus,2031 vahva", *CASES),
        "item,2030,,,2031,,\n"
        + wide("Pessimistisch,Realistisch,Optimistisch," * 2, *CASES).removeprefix("item"),
        "item,year,Outlook,qty\n" + "\n".join(",".join(map(str, row)) for row in ROWS),
        "item,period,qty\n" + "\n".join("{},{} {},{}".format(*row) for row in ROWS),
        "item,scenario,2030,2031\naxle,low,1,3\n,base,2,5\n,high,4,9\npin,low,0,2\n,base,1,2\n,high,2,2\n",
    ],
)
def test_cases_are_not_periods(read, demand):
    meant = [
        [{"pert": dict(zip(("low", "likely", "high"), own[at : at + 3], strict=True))} for at in (0, 3)]
        for own in CASES
    ]
    assert demands(read(demand=demand)) == meant


@pytest.mark.parametrize("labels", ["2030 Budget,2030 Actual", "Scenario 1,Scenario 2"])
def test_what_may_be_cases_is_questioned(read, labels):
    with pytest.raises(sl.InputError, match="one of several cases"):
        read(demand=wide(labels, [1, 2], [3, 4]))


PAST = [[5, 9, 6, 8, 7, 4], [3, 0, 2, 0, 0, 6]]
ORDERS = [("axle", 1, 2), ("pin", 1, 3), ("axle", 1, 3), ("axle", 2, 9), ("axle", 3, 6), ("pin", 3, 2)]
ORDERS += [("axle", 4, 8), ("axle", 5, 7), ("pin", 6, 1), ("axle", 6, 4), ("pin", 6, 5)]


def orders(heading, label):
    return "\n".join([f"item,{heading},qty", *(f"{n},{label.format(m, q + 10)},{q}" for n, m, q in ORDERS)])


@pytest.mark.parametrize(
    "tables",
    [
        {"history": orders("week", "{}")},
        {"history": orders("Order No,Month", "SO{1},2030-0{0}") + "\n,,,50"},
        {"history": orders("Posting Date", "2030-0{}-{}"), "plant": "period unit,month"},
        {
            "history": wide(
                "Jan,Feb,Mar,Q1,Apr,May,Jun,Q2,Jul", [5, 9, 6, 20, 8, 7, 4, 19], [3, "", 2, 5, "", "", 6, 6]
            )
        },
    ],
)
def test_orders_add_up_and_a_period_without_any_is_zero(read, tables, caplog):
    assert [each["history"]["values"] for each in demands(read(demand=None, **tables))] == PAST
    assert "3 of 6 periods" in caplog.text


def test_dated_orders_need_the_length_of_a_period(read):
    with pytest.raises(sl.InputError, match="Set `period unit`"):
        read(demand=None, history=orders("date", "2030-0{}-{}"))


def test_quarters_that_come_round_again_are_not_added_up(read):
    history = "quarter,axle,pin\n" + "".join(f"Q{at % 4 + 1},{at},1\n" for at in range(8))
    assert demands(read(demand=None, history=history))[0]["history"]["values"] == list(range(8))


def test_rows_of_demand_add_up_only_if_they_are_orders(read):
    rows = "axle,North,20\naxle,South,10\naxle,,30\npin,North,10\n"
    assert demands(read(demand=f"item,Customer,qty\n{rows}")) == [30, 10]
    with pytest.raises(sl.InputError, match="2 rows for one period"):
        read(demand=f"item,Version,qty\n{rows}")


def test_merged_cells(tmp_path, caplog):
    merges = ["demand!A1:E1", "demand!A2:A3", "demand!B2:C2", "demand!D2:E2", "demand!B4:C4"]
    demand = "Plan 2030\nitem,2030,,2031,\n,H1,H2,H1,H2\naxle,5,,6,7\npin,1,2,3,4\n"
    plant = sl.read_plant(workbook(tmp_path / "p.xlsx", merges, demand=demand))
    assert demands(plant) == [[5, 5, 6, 7], [1, 2, 3, 4]]
    assert "cell B4: '5' stands in merged cells" in caplog.text


@pytest.mark.parametrize("units", [",pcs / year", "-,Stück", "Unit,[pcs]"])
def test_a_row_of_units(read, units):
    assert demands(read(demand=f"item,demand\n{units}\naxle,30\npin,10\n")) == [30, 10]


def test_an_own_column_with_a_number_in_its_heading_is_no_period(read):
    assert demands(read(demand="item,demand,Price 2030\naxle,30,4\npin,10,5\n")) == [30, 10]
