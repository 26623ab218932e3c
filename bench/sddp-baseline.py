"""Textbook SDDP on native HiGHS, as SciPy 1.15 or later bundles it.

usage: sddp-baseline.py STAGES.json SECONDS

The stages are those of hydro-model.js. Each has one model, which stays warm and gets one cut a pass, on one core. No
cost is negative, so zero bounds the future. Prints one JSON object, with `passes`, `bound` and `microsecondsPerLp`.
"""
import json
import random
import sys
import time

import numpy as np
from scipy.optimize._highspy._core import _Highs


class Stage:
    solves = 0

    def __init__(self, data):
        self.outcomes = np.array(data["outcomes"], float)
        self.states = self.outcomes.shape[1]
        self.sides = np.array(data["sides"][: self.states], float)
        self.theta = len(data["columns"])
        self.highs = _Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("threads", 1)
        for side in data["sides"]:
            self.highs.addRow(side, side, 0, np.empty(0, np.int32), np.empty(0))
        for column in [*data["columns"], {"cost": 1, "lower": 0, "upper": None, "entries": []}]:
            rows = np.array([row for row, _ in column["entries"]], np.int32)
            values = np.array([value for _, value in column["entries"]], float)
            upper = np.inf if column["upper"] is None else column["upper"]
            self.highs.addCol(column["cost"], column["lower"], upper, len(rows), rows, values)

    def solve(self, state, outcome):
        Stage.solves += 1
        for row, side in enumerate(self.sides + state + outcome):
            self.highs.changeRowBounds(row, side, side)
        for _ in range(2):
            self.highs.run()
            if self.highs.modelStatusToString(self.highs.getModelStatus()) == "Optimal":
                return self.highs.getObjectiveValue(), self.highs.getSolution()
            self.highs.clearSolver()
        raise RuntimeError("HiGHS finds no optimum of a stage")

    def cut_at(self, state):
        """The expected cost at a state, and its slopes."""
        value, slopes = 0, np.zeros(self.states)
        for outcome in self.outcomes:
            cost, solution = self.solve(state, outcome)
            value += cost
            slopes += solution.row_dual[: self.states]
        return value / len(self.outcomes), slopes / len(self.outcomes)

    def add_cut(self, state, value, slopes):
        columns = np.array([*range(self.states), self.theta], np.int32)
        self.highs.addRow(value - slopes @ state, np.inf, len(columns), columns, np.append(-slopes, 1))


def main(path, seconds):
    with open(path, encoding="utf-8") as file:
        stages = [Stage(data) for data in json.load(file)]
    dice, empty = random.Random(1), np.zeros(stages[0].states)
    passes, started = 0, time.monotonic()
    while time.monotonic() - started < seconds:
        states = [empty]
        for stage in stages[:-1]:
            _, solution = stage.solve(states[-1], dice.choice(stage.outcomes))
            states.append(np.array(solution.col_value[: stage.states]))
        for t in reversed(range(1, len(stages))):
            stages[t - 1].add_cut(states[t], *stages[t].cut_at(states[t]))
        passes += 1
    each = 1e6 * (time.monotonic() - started) / Stage.solves
    print(json.dumps({"passes": passes, "bound": stages[0].cut_at(empty)[0], "microsecondsPerLp": each}))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]))
