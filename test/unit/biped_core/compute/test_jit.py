"""Compiled code computes what Python does, and gets only the records that it was made for."""

import copy
import math
import re
import sys
from pathlib import Path
from typing import Annotated

import numba
import numpy as np
import pytest
from numba.core.errors import NumbaError

from biped_core.compute.jit import compiled, kernel
from biped_core.compute.record import Matrix, Record, as_words
from biped_core.geometry.pose import Pose
from biped_core.geometry.spatial import Vec, about, norm, put, vec

GAIN = 2.0


class Twin(Record):
    xy: complex
    z: float
    yaw: float


class Path3(Record):
    start: Pose
    poses: Annotated[list[Pose], 3]
    numbers: Annotated[list[float], 3]
    frames: Annotated[list[Matrix], 2]


@kernel
def amplified(x, offset=0.0):
    if x > 1e6:
        raise ValueError("too large")
    return GAIN * x + offset


@compiled
def rise(pose: Pose, times: int, height: float = 1.0) -> float:
    pose.z += times * amplified(offset=0.0, x=height)
    return pose.z


def shuffle(path: Path3, start: int, stop: int) -> complex:
    total = 0j
    for index in range(start, stop):
        total = total * path.poses[index].xy - path.start.xy + path.numbers[index]
        path.numbers[index] = index
    for index in range(stop - 1, start, -2):
        path.poses[index] = path.start
    turned = about(Vec(0.0, 0.6, 0.8), path.start.yaw) @ vec(path.numbers)
    put(path.frames[1][2], (turned - vec(path.frames[0][1])) * 0.3 + Vec(1, 0, 2.0) + turned)
    return total


@pytest.mark.parametrize("span", [(0, 3), (-3, 2), (1, 1), (2, -1)])
def test_loops_indices_and_operators_give_the_same_as_in_python(span):
    path = Path3.zeros()
    as_words(path)[:] = np.random.default_rng(0).normal(size=len(as_words(path)))
    twin = copy.copy(path)
    assert compiled(shuffle)(path, *span) == pytest.approx(shuffle(twin, *span), rel=1e-14)
    assert as_words(path) == pytest.approx(as_words(twin), rel=1e-14)


def extrema(a: float, b: float, count: int):
    return min(a, b), max(a, b), max(b, count, a), min(count, -1), max((a, b))


@pytest.mark.parametrize("pair", [(1.0, 5.0), (math.nan, 1.0), (1.0, math.nan), (0.0, -0.0)])
def test_min_and_max_treat_nan_and_zeros_as_python_does(pair):
    found, expected = compiled(extrema)(*pair, 3), extrema(*pair, 3)
    assert np.array(found).tobytes() == np.array(expected).tobytes()


def test_a_call_takes_keywords_defaults_and_any_kind_of_number():
    pose = Pose.zeros()
    assert (rise(pose, 1), rise(pose, height=np.float32(0.5), times=np.int8(2))) == (2.0, 4.0)
    assert rise(pose, True, 1) == pose.z == 6.0
    for bad in ((1.5, 1.0), (1, None)):
        with pytest.raises(TypeError):
            rise(pose, *bad)
    with pytest.raises(ValueError, match="too large"):
        rise(pose, 1, 1e7)
    assert pose.z == 6.0


@pytest.mark.parametrize(
    ("given", "told"),
    [
        (Twin.zeros(), "Twin"),
        (Path3.zeros(), "Path3"),
        (Path3.zeros().start, "a part"),
        (Path3.zeros().poses[1], "a part"),
        (np.zeros(4), "ndarray"),
        (None, "NoneType"),
        (Pose, "type"),
    ],
    ids=range(7),
)
def test_only_a_whole_record_of_the_right_class_reaches_machine_code(given, told):
    rise(Pose.zeros(), 1)
    with pytest.raises(TypeError, match=rf"`pose` of rise .* Pose.zeros\(\), not .*{told}"):
        rise(given, 1)


def test_a_copy_of_a_part_is_whole():
    path = Path3.zeros()
    path.poses[1].z = 1.0
    assert (rise(copy.copy(path.poses[1]), 1), path.poses[1].z) == (3.0, 1.0)


def test_a_parameter_that_is_no_number_and_no_record_is_refused():
    def total(values: np.ndarray): ...

    with pytest.raises(TypeError, match=r"cannot take `values: numpy.ndarray`"):
        compiled(total)


def test_a_constant_that_changes_in_one_process_reaches_the_next_compile(monkeypatch):
    def entry(x: float) -> float:
        return amplified(x)

    assert compiled(entry)(1.0) == 2.0
    monkeypatch.setattr(sys.modules[__name__], "GAIN", 3.0)
    assert compiled(entry)(1.0) == 3.0


def test_a_kernel_divides_by_zero_and_prints_also_from_the_cache(capsys):
    @kernel
    def inverse(x):
        print("x is", x)
        return 1.0 / x

    def entry(x: float) -> float:
        return inverse(x)

    assert compiled(entry)(0.0) == compiled(entry)(0.0) == math.inf
    assert capsys.readouterr().out == "x is 0.0\n" * 2


def test_numba_s_own_functions_can_call_kernels():
    assert numba.njit(lambda array: norm(vec(array) * 2.0))(np.array([0.0, 3.0, 4.0])) == 10.0


def plain(pose: Pose): ...


def calls_plain(pose: Pose):
    plain(pose)


def misspells(pose: Pose):
    return pose.yawn


def compares_points(pose: Pose):
    return pose.xy < 1.0


def returns_either(pose: Pose):
    return pose.z if pose.z else pose


def allocates(pose: Pose):
    return np.zeros(3)[0]


@kernel
def recurs(pose: Pose):
    return recurs(pose)


@pytest.mark.parametrize(
    ("function", "told"),
    [
        (calls_plain, "Untyped global name"),
        (misspells, "Pose has no field 'yawn'; did you mean yaw"),
        (compares_points, "No implementation of function"),
        (returns_either, "unify"),
        (allocates, "Only accept returning of array"),
        (recurs, "calls itself"),
    ],
)
def test_what_does_not_compile_is_told_with_its_place(function, told):
    with pytest.raises(NumbaError, match=f"(?s){told}.*{Path(__file__).name}"):
        compiled(function)(Pose.zeros())


def test_the_manual_s_example_prints_what_the_manual_says(capsys):
    page = (Path(__file__).parents[4] / "docs/kernels.md").read_text(encoding="utf-8")
    example, printed = re.findall(r"```(?:python|text)\n(.*?)```", page, re.DOTALL)
    exec(example, {"__name__": "example"})
    assert capsys.readouterr().out == printed
