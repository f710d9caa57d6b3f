"""Charts in the shapes that people draw them."""

import pytest

import stochlayout as sl
from saved_tables import CHART_ONLY, read, trips, workbook  # noqa: F401

TRIPS = {("saw", "mill"): 8, ("saw", "wash"): 5, ("mill", "wash"): 6, ("wash", "saw"): 1}
PLAIN = ",saw,mill,wash\nsaw,,8,5\nmill,,,6\nwash,1,,\n"
MACHINES = "machine\nsaw\nmill\nwash\n"


@pytest.mark.parametrize("machines", [None, MACHINES])
@pytest.mark.parametrize(
    "chart",
    [
        ",saw,mill,wash,Abgang\nsaw,,8,5,13\nmill,,,6,6\nwash,1,,,1\nZugang,1,8,11,20\n",
        ",saw,mill,wash,Kaikki\nsaw,,8,5,13\nmill,,,6,6\nwash,1,,,1\nKaikki,1,8,11,\n",
        ",All,saw,mill,wash\nAll,20,1,8,11\nsaw,13,,8,5\nmill,6,,,6\nwash,1,1,,\n",
        ",saw,mill,wash,Sent\nsaw,,8,5,13\nmill,,,6,6\nwash,1,,,1\n",
        ",saw,mill,wash\nsaw,,8,5\nmill,,,6\nCell 1,,8,11\nwash,1,,\nReceived,1,8,11\n",
        ",saw,mill,wash,Raus,Rein\nsaw,,8,5,13,1\nmill,,,6,6,8\nwash,1,,,1,11\n",
        "from,to,Kuormat\nsaw,mill,8\nsaw,wash,5\nmill,wash,6\nwash,saw,1\nKaikki,Kaikki,20\n",
        ",saw,mill,wash,Out,Share\nsaw,,8,5,13,65%\nmill,,,6,6,30%\nwash,1,,,1,5%\n",
        ",saw,mill,wash,\nsaw,,8,5,13\nmill,,,6,6\nwash,1,,,1\n,1,8,11,20\n",
        "from,to,trips\nsaw,mill,8\nsaw,wash,5\nsaw,Kaikki,13\nmill,wash,6\nmill,Kaikki,6\nwash,saw,1\nwash,Kaikki,1",
        "from,to,trips\nsaw,mill,8\nsaw,wash,5\nmill,wash,6\nwash,saw,1\nAll,,20\n",
    ],
)
def test_margins_are_known_by_their_arithmetic(read, chart, machines):
    if machines and "saw,Kaikki" in chart:
        chart = chart.replace("Kaikki", "Subtotal")
    assert trips(read(**CHART_ONLY, from_to=chart, machines=machines)) == TRIPS


def test_a_machine_whose_trips_add_up_by_chance_stays(read):
    found = trips(read(**CHART_ONLY, from_to=",a,b,c,d\na,,2,3,5\nb,1,,1,2\nc,,,,\nd,4,,,\n"))
    assert (found["a", "d"], found["d", "a"]) == (5, 4)


@pytest.mark.parametrize(
    "chart",
    [
        "Dept,1,2,3\n1. saw,,8,5\n2. mill,,,6\n3. wash,1,,\n",
        ",C,A,B\nA - saw,5,,8\nB - mill,6,,\nC - wash,,1,\n",
        ",saw (10),mill (20),wash (30)\n10,,8,5\n20,,,6\n30,1,,\n",
        "No,Name,1,2,3\n1,saw,,8,5\n2,mill,,,6\n3,wash,1,,\n",
        ",1,2,3\nsaw,,8,5\nmill,,,6\nwash,1,,\n",
        ",SW,ML,WS\nsaw,,8,5\nmill,,,6\nwash,1,,\n",
        "saw,mill,wash\n0,8,5\n0,0,6\n1,0,0\n",
        "saw,0,8,5\nmill,0,0,6\nwash,1,0,0\n",
        ",,To,,\n,,saw,mill,wash\nFrom,saw,,8,5\n,mill,,,6\n,wash,1,,\n",
        "Von,Nach,Fahrten\nsaw,mill,8\nsaw,wash,5\nmill,wash,6\nwash,saw,1\n",
        "Skąd,Dokąd,Kursy\nsaw,mill,8\nsaw,wash,5\nmill,wash,6\nwash,saw,1\n",
        "saw,mill,8\nsaw,wash,5\nmill,wash,6\nwash,saw,1\n",
    ],
)
def test_codes_single_edges_and_lists(read, chart):
    assert trips(read(**CHART_ONLY, from_to=chart)) == TRIPS


@pytest.mark.parametrize(
    "chart", ["0,8,5\n0,0,6\n1,0,0\n", ",8,5\n,,6\n1,,\n", "-,8,5,13\n0,-,6,6\n1,0,-,1\n1,8,11,20\n"]
)
def test_a_chart_with_no_names(read, chart, caplog):
    assert trips(read(**CHART_ONLY, from_to=chart, machines=MACHINES)) == TRIPS
    assert "no names" in caplog.text
    assert read(**CHART_ONLY, from_to=chart).from_to == ((0, 8, 5), (0, 0, 6), (1, 0, 0))
    with pytest.raises(sl.InputError, match="no names"):
        read(from_to=chart)  # routes name the machines, but in no order


def test_numbers_may_be_names(read):
    found = trips(read(**CHART_ONLY, from_to=",10,20,30\n10,,8,5\n20,,,6\n30,1,,\n"))
    assert found == {("10", "20"): 8, ("10", "30"): 5, ("20", "30"): 6, ("30", "10"): 1}


def test_edges_that_cannot_be_matched_are_questioned(read):
    with pytest.raises(sl.InputError, match="'K7' is on the top edge only"):
        read(**CHART_ONLY, from_to=PLAIN.replace(",saw,mill,wash", ",K7,P2,Z9"))


@pytest.mark.parametrize(
    "distances",
    [
        ",q,r\np,4,9\nq,,6\n",
        ",p,q\nq,4,\nr,9,6\n",
        ",p,q,r\np,0,0,0\nq,4,0,0\nr,9,6,0\n",
        "p\n4,q\n9,6,r\n",
        "from,to,metres\np,q,4\nr,p,9\nq,r,6\n",
        "0,4,9\n4,0,6\n9,6,0\n",
        "4,9\n,6\n",
        "4\n9,6\n",
    ],
)
def test_triangles_and_lists_of_distances(read, distances):
    floor = read(plant=None, distances=distances).floor
    order = sorted(range(3), key=floor.locations.__getitem__)
    assert [[floor.distances[a][b] for b in order] for a in order] == [[0, 4, 9], [4, 0, 6], [9, 6, 0]]


def test_a_plant_with_a_half_of_zeros_survives_conversion(read, tmp_path):
    floor = {"locations": ["p", "q", "r"], "distances": [[0, 4, 9], [0, 0, 6], [0, 0, 0]]}
    plant = read().replace(floor=floor)
    sl.write_plant(plant, tmp_path)
    assert sl.read_plant(tmp_path) == plant


def test_a_chart_alone_is_a_plant(tmp_path, caplog):
    (tmp_path / "mine.csv").write_text(PLAIN)
    plant = sl.read_plant(tmp_path / "mine.csv")
    assert (trips(plant), plant.floor.grid.rows, plant.floor.grid.columns) == (TRIPS, 2, 2)
    assert "a grid of 2 by 2" in caplog.text


def test_merged_labels_around_a_chart(tmp_path):
    chart = ",,To,,\n,,saw,mill,wash\nFrom,saw,,8,5\n,mill,,,6\n,wash,1,,\n"
    path = workbook(tmp_path / "p.xlsx", ["from_to!C1:E1", "from_to!A3:A5"], **CHART_ONLY, from_to=chart)
    assert trips(sl.read_plant(path)) == TRIPS


@pytest.mark.parametrize(
    "ratings",
    [
        ",saw,mill,wash\nsaw,,A,X\nmill,a,,O/2\nwash,X,O,\n",
        "from,to,rating\nsaw,mill,A\nmill,wash,O\nsaw,wash,X\n",
    ],
)
def test_closeness_ratings(read, ratings):
    plant = read(**CHART_ONLY, plant="rows,1\ncolumns,3\nweight A,50\n", REL=ratings)
    assert trips(plant) == {("saw", "mill"): 50, ("mill", "wash"): 1}
    assert plant.to_dict()["rules"] == {"apart": [{"machines": ["saw", "wash"], "distance": 2}]}
    with pytest.raises(sl.InputError, match="also rated A"):
        read(**CHART_ONLY, closeness=",saw,mill\nsaw,,A\nmill,E,\n")
