"""Times native HiGHS, through highspy, on an MPS file.

usage: baseline.py FILE.mps SECONDS

Prints one JSON object, with `status`, `seconds`, `objective` and `bound`, each null if unknown. Reading the file is
not timed. For an LP, the interior-point and simplex methods race on a core each, and the first to finish counts. A MIP
is solved to a relative gap of 1e-4, and at the time limit gives its incumbent and bound.

The status is `optimal`, `limit`, `killed` if HiGHS had to be stopped from outside, or HiGHS's own word for any other
end. `gaveUp` counts the racers that ended early without an optimum.
"""
import json
import math
import multiprocessing
import queue
import sys
import time

from highspy import Highs

MIP_GAP = 1e-4
# HiGHS looks at the clock only now and then, and a MIP that is killed takes its incumbent and bound with it.
MIP_GRACE_SECONDS = 60
STATUSES = {"Optimal": "optimal", "Time limit reached": "limit"}


def finite(value):
    return value if math.isfinite(value) else None


def run(highs):
    started = time.monotonic()
    highs.run()
    seconds = time.monotonic() - started
    status = highs.modelStatusToString(highs.getModelStatus())
    return {"status": STATUSES.get(status, status.lower()), "seconds": seconds}


def solve_lp(highs, algorithm, results):
    highs.setOptionValue("solver", algorithm)
    result = run(highs)
    if result["status"] == "optimal":
        objective = highs.getInfo().objective_function_value
        results.put({**result, "objective": objective, "bound": objective, "algorithm": algorithm})


def solve_mip(highs, limit, results):
    highs.setOptionValue("mip_rel_gap", MIP_GAP)
    highs.setOptionValue("time_limit", limit)
    result = run(highs)
    if result["status"] not in STATUSES.values():
        results.put({**result, "gaveUp": 1})
        return
    info = highs.getInfo()
    objective = finite(info.objective_function_value) if highs.getSolution().value_valid else None
    results.put({**result, "objective": objective, "bound": finite(info.mip_dual_bound)})


def main(path, limit):
    highs = Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(path)
    if highs.getNumCol() == 0:
        sys.exit(f"HiGHS could not read {path}")
    integral = any(int(kind) for kind in highs.getLp().integrality_)
    context = multiprocessing.get_context("fork")
    results = context.Queue()
    jobs = [(solve_mip, limit)] if integral else [(solve_lp, "ipm"), (solve_lp, "simplex")]
    racers = [context.Process(target=solve, args=(highs, setting, results)) for solve, setting in jobs]
    for racer in racers:
        racer.start()
    try:
        result = results.get(timeout=limit + (MIP_GRACE_SECONDS if integral else 0))
    except queue.Empty:
        # A racer that crashed, say for lack of memory, has not shown that it needs this long.
        result = {"status": "killed", "gaveUp": sum(not racer.is_alive() for racer in racers)}
    for racer in racers:
        racer.kill()
    print(json.dumps({"seconds": None, "objective": None, "bound": None, **result, "version": highs.version()}))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]))
