"""A kernel is loaded from the cache only if it is what its sources would compile to now."""

import importlib
import os
import subprocess
import sys

import numba
import pytest

CALLER = """
from kernel_callee import Pair, scaled
from stochlayout.support.arrays import kernel

@kernel
def outer(pair):
    return scaled(pair.first) + 1
"""
CALLEE = """
from kernel_constants import FACTORS, Pair
from stochlayout.support.arrays import inplace_kernel

@inplace_kernel
def scaled(value):
    return value * FACTORS[1]
"""
CONSTANTS = """
from collections import namedtuple
import numpy as np

FACTORS = np.array([0, 10])
Pair = namedtuple("Pair", "first second")
"""
SOURCES = {"kernel_caller": CALLER, "kernel_callee": CALLEE, "kernel_constants": CONSTANTS}
PROGRAM = "from kernel_caller import *; print(outer(Pair(first=2, second=3)), len(outer.stats.cache_hits))"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name, text in SOURCES.items():
        (tmp_path / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    return tmp_path


def run(name="outer", first=2):
    """Import the kernels afresh. Returns their result, and whether they were loaded."""
    try:
        module = importlib.import_module("kernel_caller")
        outer = getattr(module, name)
        return outer(module.Pair(first=first, second=3)), bool(outer.stats.cache_hits)
    finally:
        for each in SOURCES:
            sys.modules.pop(each, None)


def run_apart(folder, program=PROGRAM):
    """The same in a process of its own."""
    done = subprocess.run([sys.executable, "-Bc", program], cwd=folder, capture_output=True, text=True)
    assert not done.stderr
    return tuple(map(int, done.stdout.split()))


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


def kept(folder):
    return sorted([*folder.rglob("kernel_caller*.nb[ic]"), *folder.rglob("users*")])


@pytest.mark.parametrize(
    ("module", "old", "new", "result"),
    [("kernel_callee", "value *", "value +", 13), ("kernel_constants", "10", "20", 41)],
)
def test_a_change_in_another_file_reaches_the_caller(folder, module, old, new, result):
    assert [run(), run()] == [(21, False), (21, True)]
    files = kept(folder)
    edit(folder / f"{module}.py", old, new)
    assert [run(), run()] == [(result, False), (result, True)]
    assert kept(folder) == files


def test_fields_that_change_places_are_noticed(folder):
    edit(folder / "kernel_constants.py", "first second", "second first")
    assert run_apart(folder) == (21, False)
    edit(folder / "kernel_constants.py", "second first", "first second")
    assert [run_apart(folder), run_apart(folder)] == [(21, False), (21, True)]


def flipped(data):
    middle = len(data) // 3
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


@pytest.mark.parametrize("suffix", [".nbi", ".nbc"])
@pytest.mark.parametrize("damage", [lambda _: b"", lambda data: data[:-9], lambda data: data[::-1], flipped])
def test_a_damaged_file_is_replaced(folder, suffix, damage):
    run()
    [path] = folder.rglob(f"kernel_caller*{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert [run(), run()] == [(21, False), (21, True)]


def test_data_under_the_name_of_another_signature_is_refused(folder):
    """That happens when two processes add to an index at once."""
    run(), run(first=0.5)
    whole, real = sorted(folder.rglob("kernel_caller*.nbc"))
    whole.write_bytes(real.read_bytes())
    assert run() == (21, False)


def test_old_files_do_not_pile_up(folder):
    run()
    others = folder / "__pycache__" / "users_module.outer-5.py311.nbi"
    for path in (others, others.with_name("kernel_caller.renamed-5.py311.nbi")):
        path.touch()
    edit(folder / "kernel_caller.py", "@kernel\ndef outer", "\n\n@kernel\ndef renamed")
    assert run("renamed") == (21, False)
    assert len(kept(folder)) == 3
    assert others.exists()


def test_without_a_folder_every_run_compiles_and_no_setting_changes(folder, monkeypatch):
    (folder / "__pycache__").touch()  # a file in the way stops even the superuser
    for name in ("XDG_CACHE_HOME", "HOME"):
        monkeypatch.setenv(name, str(folder / "__pycache__"))
    assert [run(), run()] == [(21, False), (21, False)]
    assert "NUMBA_CACHE_DIR" not in os.environ
    assert not numba.config.CACHE_DIR


def test_a_folder_is_never_tried_with_tempfile(folder, monkeypatch):
    """On Windows it would retry almost for ever where it may not write."""
    monkeypatch.setattr("tempfile.TemporaryFile", lambda **_: pytest.fail("tempfile was used"))
    assert [run(), run()] == [(21, False), (21, True)]


def test_a_cache_that_cannot_be_renewed_does_not_stop_the_run(folder):
    run()
    for path in kept(folder):
        path.unlink()
        path.mkdir()
    assert run() == (21, False)


def test_a_kernel_is_loaded_for_python_after_it_was_loaded_within_a_caller(folder):
    edit(folder / "kernel_callee.py", "inplace_kernel", "kernel")
    edit(folder / "kernel_callee.py", "value * FACTORS[1]", "value * FACTORS")
    edit(folder / "kernel_caller.py", "(pair.first)", "(pair.first)[1]")
    program = PROGRAM + "; print(scaled(2)[1])"
    assert [run_apart(folder, program), run_apart(folder, program)] == [(21, False, 20), (21, True, 20)]
