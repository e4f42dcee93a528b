"""Ctrl-C, threads, forks, and the end of the interpreter."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import pytest
import slotmesh

LONG = "networkx.path_graph(6), full=True, cycles=5_000_000"


def descendants(pid):
    try:
        tasks = Path(f"/proc/{pid}/task").iterdir()
        children = [int(it) for task in tasks for it in (task / "children").read_text().split()]
    except OSError:
        return []
    return children + [it for child in children for it in descendants(child)]


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture(autouse=True)
def with_ctrl_c():
    """A shell's background job ignores it, and so would the interpreters that it starts."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def python():
    started = []

    def start(script):
        script = f"import networkx, slotmesh, sys, threading\n{script}"
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen([sys.executable, "-uc", script], **pipes))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.mark.parametrize(("name", "processes"), [("sim", 1), ("sweep", 1), ("run", 7)])
def test_ctrl_c_ends_the_call_and_not_the_interpreter(python, name, processes):
    interpreter = python(f"""
try:
    slotmesh.{name}({LONG})
except KeyboardInterrupt:
    print("then", slotmesh.sim().colliding)
input()""")
    until(lambda: len(descendants(interpreter.pid)) == processes)
    started = descendants(interpreter.pid)
    interpreter.send_signal(signal.SIGINT)
    assert interpreter.stdout.readline() == "then 0\n"
    until(lambda: not any(map(is_alive, started)))


@pytest.mark.parametrize("killed", [True, False])
def test_no_station_outlives_the_interpreter(python, killed):
    interpreter = python(f"""
threading.Thread(target=lambda: slotmesh.run({LONG}), daemon=True).start()
sys.stdin.read()""")
    until(lambda: len(descendants(interpreter.pid)) == 7)
    started = descendants(interpreter.pid)
    if killed:
        interpreter.kill()
    interpreter.communicate()
    until(lambda: not any(map(is_alive, started)))


def test_runs_in_two_threads_go_on_side_by_side(command):
    """Each is paused until this thread, which would be locked out, resumes it."""
    graph = nx.path_graph(4)
    with ThreadPoolExecutor() as pool:
        runs = [pool.submit(slotmesh.run, graph, paused=True) for _ in range(2)]
        until(lambda: len(descendants(os.getpid())) == 10)
        for pid in [it for it in descendants(os.getpid()) if descendants(it)]:
            assert command("ctl", "--pid", pid, "resume").returncode == 0
    assert {run.result().fingerprint for run in runs} == {slotmesh.sim(graph).fingerprint}


def test_the_native_module_waits_without_the_lock_and_until_ctrl_c():
    """The engine waits for a file that never comes, and another thread sends the signal."""
    os.mkfifo("never.edges")
    ends = []

    def interrupt():
        ends.append(os.open("never.edges", os.O_WRONLY))
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        slotmesh.parallel_env("never.edges")
    os.close(ends[0])


def first_rewards(env):
    env.reset()
    return sum(env.step(dict.fromkeys(env.agents[::3], 1))[1].values())


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_large_environment_works_after_a_fork():
    env = slotmesh.parallel_env(nx.cycle_graph(3_000), one_slot=True)
    expected = first_rewards(env)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(first_rewards, [env]).get(60) == expected == 2_000 / 4
