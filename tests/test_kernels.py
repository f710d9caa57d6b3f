"""Kernels compute as plain Python does, so that a seed's plan does not depend on how they were compiled."""

import gc

import numba
import numpy as np
import pytest

import stochlayout as sl
from stochlayout.routing import batch as cases
from stochlayout.routing.traffic import DROPPED, PICKED, ROWS, empty_distance
from stochlayout.support import compiler
from stochlayout.support.arrays import inline_kernel, inplace_kernel, jitable, kernel


def test_a_kernel_neither_reorders_nor_fuses_its_arithmetic():
    random = np.random.default_rng(0)
    for _ in range(20):
        distance, traffic = random.random((48, 48)), random.random((ROWS, 48))
        value = trips = 0.0
        for onward, dropped in zip(distance, traffic[DROPPED], strict=True):
            value += dropped * np.cumsum(onward * traffic[PICKED])[-1]  # cumsum adds from left to right
            trips += dropped
        assert empty_distance(distance, traffic) == value / trips


def shuffle(cube, flags, small, strided, places):
    """Every kind of indexing that the compiler takes a short way with, and some that it must leave alone."""
    for turn in range(len(places)):
        at, narrow = places[turn], small[turn]
        cube[at, -1, narrow] = cube[-at, turn % 3, -2] * 0.1 + strided[at, narrow] ** 2
        cube[at][1][np.uint64(turn % 5)] -= narrow / 3
        flags[at] = cube[0, at % 3, at] > 0.5 or not flags[turn - 1]
        small[turn] = (narrow + flags[narrow] + 7 // (at + 5)) % 4
        strided[narrow, at] = at
        places[turn] = 10 * cube[at, 2, 0] - 7.5
    return cube[3, 2, 4], flags[-1]


@pytest.mark.parametrize("decorator", [kernel, inplace_kernel, inline_kernel])
@pytest.mark.parametrize("short_cuts", [True, False])
def test_compiled_indexing_and_arithmetic_are_those_of_python(decorator, short_cuts, monkeypatch, tmp_path):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    if not short_cuts:
        monkeypatch.setattr(compiler, "TESTED_NUMBA", set())

    def outcome(function):
        random = np.random.default_rng(1)
        cube, flags, small = random.random((4, 3, 5)), random.random(40) < 0.5, random.integers(4, size=40)
        arrays = cube, flags, small.astype(np.uint8), random.random((8, 4))[::2], random.integers(-3, 4, 40)
        return function(*arrays), [each.tolist() for each in arrays]

    assert outcome(decorator(shuffle)) == outcome(shuffle)
    assert gc.isenabled()


@jitable
def ones(size):
    return np.ones(size)


@kernel
def count(size):
    return ones(size).sum() + ones(2).sum()


def test_a_jitable_function_serves_python_and_kernels():
    assert ones(3).tolist() == [1, 1, 1]
    assert not ones.kernel.signatures
    assert count(3) == 5


def test_routing_is_compiled_for_one_set_of_types():
    plant = sl.read_plant("gearbox")
    tree = sl.sample_tree(plant, scenarios=2, seed=0)
    for method in ("enumerate", "search"):
        sl.solve(plant, tree, method=method, iterations=1, workers=1)
    assert len(cases._route_cases.signatures) == 1
