import subprocess
import sys

# A stand-in for a run: it starts a watcher of the process numbered {pid}, and keeps its input open.
RUN = """
import os, subprocess, sys
watch = f"from ferrylab.flows.watcher import _await_end; print(_await_end({pid}, 0.05))"
subprocess.Popen([sys.executable, "-c", watch], stdin=subprocess.PIPE).wait()
"""


def run_with_a_watcher_of(pid):
    return subprocess.run([sys.executable, "-c", RUN.format(pid=pid)], capture_output=True, text=True)


def test_a_run_that_will_not_stop_is_killed():
    done = run_with_a_watcher_of("{os.getpid()}")
    assert (done.returncode, done.stderr) == (-9, "")
    assert "would not stop" in done.stdout


def test_neither_a_new_parent_nor_the_new_owner_of_the_number_is_killed():
    with subprocess.Popen(
        [sys.executable, "-c", "import sys; sys.stdin.read()"], stdin=subprocess.PIPE
    ) as other:
        done = run_with_a_watcher_of(other.pid)
    assert (done.returncode, other.returncode) == (0, 0)
    assert "killed before it could finish" in done.stdout
