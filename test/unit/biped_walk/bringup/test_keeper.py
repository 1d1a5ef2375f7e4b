import fcntl
import os
import signal
import subprocess
import sys

import pytest

from biped_walk.bringup import keeper

# Says when it is ready and when SIGINT has come, and then ends at a line of input.
CHILD = """
import os, signal
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
print(os.getpid(), flush=True)
signal.sigwait([signal.SIGINT])
print("interrupted", flush=True)
input()
"""


@pytest.fixture
def keep(tmp_path):
    started = []

    def start(role, code, group=0):
        words = [role, tmp_path / "lock", sys.executable, "-c", code]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        command = [sys.executable, "-I", keeper.__file__, *words]
        started.append(subprocess.Popen(command, process_group=group, **pipes))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_to_the_group_reaches_the_others_once_the_first_has_ended(keep, number):
    first = keep("first", CHILD)
    first_pid = int(first.stdout.readline())
    says_if_alone = CHILD.replace('"interrupted"', f"os.path.exists('/proc/{first_pid}')")
    after = keep("after", says_if_alone, group=first.pid)
    assert os.getsid(int(after.stdout.readline())) != os.getsid(after.pid)
    os.killpg(first.pid, number)
    assert first.stdout.readline() == "interrupted\n"
    assert keep("after", "").wait() == 0  # time in which a keeper that did not wait would act
    first.communicate("\n")
    assert after.communicate("\n")[0] == "False\n"
    assert (first.returncode, after.returncode) == (0, 0)


def test_the_first_holds_the_lock_while_its_process_runs(keep, tmp_path):
    keep("first", CHILD).stdout.readline()
    with open(tmp_path / "lock") as lock, pytest.raises(BlockingIOError):
        fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)


@pytest.mark.parametrize(
    ("code", "status"), [("exit(3)", 3), ("import os; os.kill(os.getpid(), 9)", 137)]
)
def test_a_process_that_ends_by_itself_gives_its_status(keep, code, status):
    assert keep("after", code).wait() == status


def test_a_killed_keeper_takes_its_process_along(keep):
    process = keep("after", CHILD)
    process.stdout.readline()
    process.kill()
    assert process.stdout.read() == ""  # which returns once the process has ended too
