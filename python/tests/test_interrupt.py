"""Ctrl-C, sent to Python alone as some notebooks do, and to its whole group as a terminal does."""

import os
import signal
import subprocess
import sys

import pytest

# A shell starts its background jobs deaf to Ctrl-C.
LISTEN = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"

SOLVE = """
import networkx as nx, spansweep
try:
    spansweep.solve(nx.circulant_graph(18, [1, 3]), time_limit=3600, verbose=True)
except spansweep.Interrupted as stop:
    print(stop.design.status, stop.design.cost > 0)
"""

RUN = """
import spansweep
networks = [{"generate": {"nodes": 18, "degree": 4}}]
sweep = {"networks": networks, "methods": "mjcp", "solver": {"time_limit": 3600}}
try:
    spansweep.run(sweep, "out", workers=1)
except KeyboardInterrupt as stop:
    print(str(stop).split(".")[0], spansweep.open("out").status()["running"])
"""


@pytest.mark.parametrize("send", [os.kill, os.killpg])
@pytest.mark.parametrize(
    ("script", "sign", "printed"),
    [
        (SOLVE, "bound", "feasible True\n"),
        (RUN, "0/3 cells done", "interrupted with 0 of 3 cells done False\n"),
    ],
    ids=["solve", "run"],
)
def test_ctrl_c_stops_the_solver(script, sign, printed, send):
    python = subprocess.Popen(
        [sys.executable, "-c", LISTEN + script],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    try:
        # The second sign of work comes after the first design has been passed on.
        for _ in range(2):
            assert any(sign in line for line in python.stderr)
        send(python.pid, signal.SIGINT)
        assert python.communicate(timeout=180)[0] == printed
    finally:
        if python.poll() is None:
            os.killpg(python.pid, signal.SIGKILL)
