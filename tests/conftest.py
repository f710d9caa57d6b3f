"""Fixtures that several test files use."""

from typing import NamedTuple

import pytest
from browser import opened, tab  # noqa: F401 (fixtures)

from stochlayout.cli import main
from stochlayout.solving import user_methods

SMALL_PLANT = """\
name: Small shop
periods: 2
period_length: 480
floor:
  grid: {rows: 1, columns: 3}
machines:
  - {name: lathe, move_cost: 5}
  - {name: mill, move_cost: 5}
  - {name: door, fixed_at: [A1]}
products:
  - name: shaft
    route: [door, lathe: 4, mill: 2]
    demand: [50, 0]
  - name: gear
    route: [door, mill: 3, lathe: 1]
    demand: [0, 40]
"""


# So that two workers seldom compile the same kernel, one takes the files that reach nearly all of them, while
# the others begin with files that need few.
COMPILING = ("test_assess", "test_bays", "test_compare", "test_enumerate")
FEW_KERNELS = (
    *("test_adapter", "test_api", "test_files_", "test_links", "test_mpi.", "test_plant_", "test_published"),
    *("test_sampling", "test_simulation", "test_tables"),
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.name.startswith(COMPILING):
            item.add_marker(pytest.mark.xdist_group("compiling"))
        elif "tab" in item.fixturenames:  # one worker starts the browser
            item.add_marker(pytest.mark.xdist_group("browser"))
    items.sort(key=lambda item: (not item.path.name.startswith(FEW_KERNELS), "published" in item.path.name))


@pytest.fixture(autouse=True)
def no_methods_left_registered():
    yield
    user_methods.REGISTERED.clear()


class Done(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Run the `stochlayout` command in this process, in the test's own folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.delenv("FORCE_COLOR", raising=False)

    def run(*words):
        with pytest.raises(SystemExit) as stop:
            main([str(word) for word in words])
        return Done(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def small_plant(tmp_path):
    """Write a plant whose best plan swaps two machines, with each `old` text replaced by its `new` one."""

    def write(*changes, name="shop.yaml"):
        text = SMALL_PLANT
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return write
