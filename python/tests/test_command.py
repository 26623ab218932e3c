"""Progress, Ctrl-C, errors, and finding the command and the library."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import hedgerow
import pulp
import pytest
from conftest import ROOT

#: Market split: a solution is found at once, and its proof takes hours.
ENDLESS = """
import random, pulp, hedgerow
random.seed(1)
problem = pulp.LpProblem()
chosen = [problem.add_variable(f"x{j}", cat="Binary") for j in range(50)]
misses = [problem.add_variable(f"miss{k}", 0) for k in range(12)]
problem += pulp.lpSum(misses)
for i in range(6):
    weights = [random.randint(0, 99) for _ in chosen]
    problem += pulp.lpDot(weights, chosen) + misses[i] - misses[6 + i] == sum(weights) // 2
try:
    hedgerow.solve(problem)
except KeyboardInterrupt:
    print(pulp.LpStatus[problem.status], pulp.LpSolution[problem.sol_status], problem.valid(1e-6), sep=";")
"""


def tiny():
    problem = pulp.LpProblem()
    problem += problem.add_variable("x", 2)
    return problem


def test_progress_is_shown_unless_it_is_not_wanted(capsys):
    hedgerow.solve(tiny())
    assert "nothing to split" in capsys.readouterr().err
    hedgerow.solve(tiny(), quiet=True)
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("send", [os.kill, os.killpg])
def test_ctrl_c_leaves_the_best_solution_in_the_model(send):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", ENDLESS], start_new_session=True, **pipes) as child:
        try:
            next(line for line in child.stderr if line.rstrip().endswith("HiGHS"))
            send(child.pid, signal.SIGINT)
            assert child.communicate(timeout=60)[0] == "Not Solved;Solution Found;True\n"
        finally:
            child.kill()


def test_the_library_of_highspy_is_handed_over(tmp_path, monkeypatch):
    spy = tmp_path / "spy"
    spy.write_text(f'#!/bin/sh\necho "$HEDGEROW_HIGHS $*" >> "{tmp_path}/calls"\nexec hedgerow "$@"\n')
    spy.chmod(0o755)
    monkeypatch.setenv("HEDGEROW_COMMAND", str(spy))
    assert hedgerow.solve(tiny()).objective == 2
    [call] = (tmp_path / "calls").read_text().splitlines()
    assert call.endswith("--solver=native") and Path(call.split()[0]).is_relative_to(sys.prefix)


def test_a_library_that_does_not_load_is_done_without_unless_it_is_asked_for(monkeypatch):
    monkeypatch.setenv("HEDGEROW_HIGHS", __file__)
    assert hedgerow.solve(tiny()).objective == 2
    with pytest.raises(hedgerow.HedgerowError, match="test_command"):
        hedgerow.solve(tiny(), solver="native")


def test_errors_name_their_cause(monkeypatch):
    with pytest.raises(hedgerow.HedgerowError, match="time-limit"):
        hedgerow.solve(tiny(), time_limit="; echo soon")
    with pytest.raises(hedgerow.HedgerowError, match="unknown option '--time-limt"):
        hedgerow.solve(tiny(), time_limt=5)
    with pytest.raises(TypeError, match="not str; in Pyomo"):
        hedgerow.solve("model.lp")
    monkeypatch.setenv("HEDGEROW_COMMAND", "missing.js")
    with pytest.raises(hedgerow.HedgerowError, match="npm install -g"):
        hedgerow.solve(tiny())


def test_without_the_command_that_of_the_clone_is_used(tmp_path, monkeypatch):
    (tmp_path / "bin" / "hedgerow").unlink()
    monkeypatch.chdir(ROOT.parent)
    assert hedgerow.solve(tiny()).objective == 2
