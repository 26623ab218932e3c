"""Times native HiGHS, as SciPy 1.15 or later bundles it, on an MPS file.

usage: baseline.py FILE.mps SECONDS

Prints one JSON object. Reading the file is not timed. For an LP, the interior-point and simplex methods race on a
core each, and the first to finish counts. `seconds` is null if nothing finished within the limit.
"""
import json
import multiprocessing
import queue
import sys
import time

from scipy.optimize._highspy._core import _Highs


def race(highs, algorithm, results):
    highs.setOptionValue("solver", algorithm)
    started = time.monotonic()
    highs.run()
    if highs.modelStatusToString(highs.getModelStatus()) == "Optimal":
        seconds = time.monotonic() - started
        results.put({"seconds": seconds, "objective": highs.getInfo().objective_function_value, "algorithm": algorithm})


def main(path, limit):
    highs = _Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(path)
    if highs.getNumCol() == 0:
        sys.exit(f"HiGHS could not read {path}")
    integral = any(int(highs.getColIntegrality(j)[1]) for j in range(min(highs.getNumCol(), 10_000)))
    context = multiprocessing.get_context("fork")
    results = context.Queue()
    algorithms = ["choose"] if integral else ["ipm", "simplex"]
    racers = [context.Process(target=race, args=(highs, algorithm, results)) for algorithm in algorithms]
    for racer in racers:
        racer.start()
    try:
        result = results.get(timeout=limit)
    except queue.Empty:
        # A racer that crashed, say for lack of memory, has not shown that it needs this long.
        result = {"seconds": None, "gaveUp": sum(not racer.is_alive() for racer in racers)}
    for racer in racers:
        racer.kill()
    print(json.dumps({**result, "version": highs.version()}))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]))
