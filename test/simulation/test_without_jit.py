"""With NUMBA_DISABLE_JIT=1, as in a debugger, the walker does what the compiled one does."""

import copy
import os
import pickle
import subprocess
import sys

import numpy as np
import pytest

from biped_core.profile.registry import METHODS

REPLAY = """
import pickle, sys
from biped_walk import Walker

method, samples = pickle.load(sys.stdin.buffer)
walker = Walker.load("jvrc1", method)
walker.set_velocity(0.2, 0.0, 0.0)
targets = [walker.tick(sensors) for sensors in samples]
pickle.dump((targets, walker.state.name, "numba.np.linalg" in sys.modules), sys.stdout.buffer)
"""


@pytest.mark.parametrize(
    "method", [METHODS[0], *(pytest.param(name, marks=pytest.mark.slow) for name in METHODS[1:])]
)
def test_it_balances_and_lifts_a_foot_with_the_same_targets(new_walk, method, tmp_path):
    walk, samples = new_walk(method=method), []
    walk.walker.set_velocity(0.2, 0.0, 0.0)
    lift = 0.0
    while lift < 0.005:
        trace = walk.run(0.01, lambda sensors: samples.append(copy.deepcopy(sensors)) or sensors)
        lift = abs(trace.soles[0].z[-1] - trace.soles[1].z[-1])
        assert not trace.fell
        assert walk.simulator.time < 3.0

    environment = {**os.environ, "NUMBA_DISABLE_JIT": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", REPLAY]
    answer = subprocess.check_output(
        command, input=pickle.dumps((method, samples)), env=environment
    )
    targets, state, loaded_the_compiler = pickle.loads(answer)
    assert (state, loaded_the_compiler) == ("walking", False)
    assert np.array(targets) == pytest.approx(np.array(walk.targets), abs=1e-8)
