"""Tables that release 1.0 wrote keep their meaning, however much they look like something else."""

from saved_tables import demands, read  # noqa: F401

WRITTEN = "setting,value,note\nformat,1,The version of these tables.\n"
HALF = "from \\ to,a,b,c\na,0,5,11\nb,0,0,7\nc,0,0,0\n"


def test_a_half_of_zeros_stays_as_it_was_written(read, caplog):
    assert [list(row) for row in read(plant=WRITTEN, distances=HALF).floor.distances][2] == [0, 0, 0]
    assert "set `zero distances` to no" in caplog.text
    for plant in (f"{WRITTEN}zero distances,no\n", "setting,value\nformat,1\n"):
        assert list(read(plant=plant, distances=HALF).floor.distances[2]) == [11, 7, 0]


def test_a_name_that_is_a_total_in_another_language_stays(read):
    plant = read(
        plant=WRITTEN,
        machines='machine\nRazem\n"""#1"""\n',
        products="product\n合计\n",
        routes='product,step,machine,time\n合计,1,"""#1""",2\n合计,2,"""#1""",3\n合计,3,Razem,5\n',
        demand="product,demand\n合计,4\n",
    )
    assert plant.to_dict()["products"] == [
        {"name": "合计", "route": [{"#1": 2}, {"#1": 3}, {"Razem": 5}], "demand": 4}
    ]


def test_a_demand_for_all_periods_is_no_total_of_the_rows_above(read):
    assert demands(read(demand="product,period,demand\naxle,1,1\naxle,2,2\npin,,3\n")) == [[1, 2], 3]


def test_a_value_that_is_the_sum_of_the_values_above_stays(read):
    rows = "".join(f'"""Sum""",{value}\n' for value in (0, 5, 0, 7, 12))
    plant = read(routes='product,route\n"""Sum""",saw > mill\n', demand=f"product,past\n{rows}")
    assert demands(plant) == [{"history": {"values": [0, 5, 0, 7, 12]}}]


def test_charts_of_machines_named_like_ratings_and_titles(read):
    chart = "from \\ to,U,period 1\nU,0,{}\nperiod 1,0,0\n"
    charts = f"period 1\n{chart.format(2)}\nperiod 2\n{chart.format(0)}\nperiod 3\n{chart.format(0)}"
    plant = read(machines="machine\nU\nperiod 1\n", from_to=charts, routes=None, demand=None)
    assert [each[0][1] for each in plant.charts] == [2, 0, 0]


def test_a_code_fence_and_a_row_of_dashes_are_skipped(read):
    assert demands(read(demand="```csv\nproduct,demand\n,-\naxle,3\npin,4\n```\n")) == [3, 4]
