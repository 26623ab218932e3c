"""PuLP's own writers round numbers and limit names, so the file is written here, with numbers for names."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

import pulp

from ._command import Answer, HedgerowError, listed, run

COMPARISONS = {pulp.LpConstraintLE: "<=", pulp.LpConstraintEQ: "=", pulp.LpConstraintGE: ">="}
STATUSES = {"optimal": pulp.LpStatusOptimal, "infeasible": pulp.LpStatusInfeasible, "unbounded": pulp.LpStatusUnbounded}


def solve_problem(problem: pulp.LpProblem, options: Mapping[str, object]) -> Answer:
    if problem.sos1 or problem.sos2:
        raise HedgerowError("special ordered sets are not supported")
    columns = problem.variables()
    # Before PuLP 3.3 this is a dictionary.
    rows = list(problem.constraints() if callable(problem.constraints) else problem.constraints.values())

    def write(file: Path) -> None:
        with file.open("w", encoding="ascii") as out:
            out.writelines(f"{line}\n" for line in _lines(problem, columns, rows))

    first_stage = _matching(columns, options.get("first_stage"))
    answer = run(write, {**options, "first_stage": first_stage}, has_integers=bool(problem.isMIP()))
    for j, column in enumerate(columns):
        column.varValue, column.dj = answer.values.get(f"x{j}"), answer.reduced_costs.get(f"x{j}")
    for i, row in enumerate(rows):
        excess = row.value()
        row.pi, row.slack = answer.shadow_prices.get(f"c{i}"), None if excess is None else -excess
    status = STATUSES.get(answer.result.status, pulp.LpStatusNotSolved)
    is_unproven = status == pulp.LpStatusNotSolved and answer.values
    problem.assignStatus(status, pulp.LpSolutionIntegerFeasible if is_unproven else None)

    def named(match: re.Match[str]) -> str:
        number = int(match[2])
        return f"'{(rows[number] if match[1] == 'c' else columns[number]).name or f'constraint {number + 1}'}'"

    return replace(
        answer, result=replace(answer.result, message=re.sub(r"'([cx])(\d+)'", named, answer.result.message))
    )


def _matching(columns: list[pulp.LpVariable], given: object) -> list[str]:
    names = []
    for pattern in listed(given):
        found = [f"x{j}" for j, column in enumerate(columns) if fnmatchcase(column.name, str(pattern))]
        if not found:
            raise HedgerowError(f"first_stage {pattern!r} matches no variable")
        names += found
    return names


def _lines(problem: pulp.LpProblem, columns: list[pulp.LpVariable], rows: list[pulp.LpConstraint]) -> Iterator[str]:
    names = {id(column): f"x{j}" for j, column in enumerate(columns)}

    def terms(expression: pulp.LpAffineExpression | pulp.LpConstraint) -> str:
        return " ".join(f"{float(value):+} {names[id(column)]}" for column, value in expression.items()) or "0 x0"

    objective = pulp.LpAffineExpression(problem.objective)
    yield "maximize" if problem.sense == pulp.LpMaximize else "minimize"
    yield f" objective: {terms(objective)} {float(objective.constant):+}"
    yield "subject to"
    for i, row in enumerate(rows):
        yield f" c{i}: {terms(row)} {COMPARISONS[row.sense]} {-float(row.constant)}"
    yield "bounds"
    for j, column in enumerate(columns):
        lower = -math.inf if column.lowBound is None else float(column.lowBound)
        upper = math.inf if column.upBound is None else float(column.upBound)
        yield f" {lower} <= x{j} <= {upper}"
    yield "general"
    yield from (f" x{j}" for j, column in enumerate(columns) if column.cat == pulp.LpInteger)
    yield "end"
