"""In linopy's LP files a column is x and its label, and a row is c and its label."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import cast

import linopy
import numpy as np
import xarray as xr

from ._command import Answer, HedgerowError, listed, run

#: linopy's status and termination condition. It shows a solution only under the status "ok".
SOLVED = {"optimal": "optimal", "converged": "suboptimal", "limit": "terminated_by_limit", "interrupted": "suboptimal"}
UNSOLVED = {
    "infeasible": ("warning", "infeasible"),
    "unbounded": ("warning", "unbounded"),
    "interrupted": ("aborted", "user_interrupt"),
}


def solve_model(model: linopy.Model, options: Mapping[str, object]) -> Answer:
    model.reset_solution()
    model.constraints.sanitize_zeros()
    model.constraints.sanitize_infinities()
    answer = run(
        lambda file: model.to_file(file, io_api="lp", progress=False),
        {**options, "first_stage": _columns_of(model, options.get("first_stage"))},
        has_integers=len(model.integers) + len(model.binaries) > 0,
    )
    result = replace(answer.result, message=_with_names(model, answer.result.message))
    if not answer.values or result.objective is None:
        model.status, model.termination_condition = UNSOLVED.get(result.status, ("warning", "terminated_by_limit"))
        return replace(answer, result=result)
    model.status, model.termination_condition = "ok", SOLVED[result.status]
    model.objective.set_value(result.objective)
    values, prices = _by_label(answer.values), _by_label(answer.shadow_prices)
    for name in model.variables:
        model.variables[name].solution = _shaped(values, model.variables[name].labels)
    for name in model.constraints if answer.shadow_prices else ():
        model.constraints[name].dual = _shaped(prices, model.constraints[name].labels)
    return replace(answer, result=result)


def _columns_of(model: linopy.Model, names: object) -> list[str]:
    """The user names whole variables."""
    columns = []
    for name in map(str, listed(names)):
        if name not in model.variables:
            raise HedgerowError(f"first_stage names {name!r}, and the variables are {', '.join(model.variables)}")
        columns += [f"x{label}" for label in model.variables[name].labels.values.flat if label >= 0]
    return columns


def _by_label(named: Mapping[str, float]) -> np.ndarray:
    """It ends in NaN, which stands for a label that is masked or not in the file."""
    labels = np.array([int(name[1:]) for name in named], dtype=int)
    values = np.full(labels.max(initial=-1) + 2, np.nan)
    values[labels] = list(named.values())
    return values


def _shaped(values: np.ndarray, labels: xr.DataArray) -> xr.DataArray:
    return xr.DataArray(values[np.minimum(labels.values, len(values) - 1)], labels.coords, dims=labels.dims)


def _with_names(model: linopy.Model, message: str) -> str:
    def named(match: re.Match[str]) -> str:
        owners = model.constraints if match[1] == "c" else model.variables
        name, place = cast("tuple[str, dict[str, object]]", owners.get_label_position(int(match[2])))
        return f"'{name}[{', '.join(map(str, place.values()))}]'" if place else f"'{name}'"

    return re.sub(r"'([cx])(\d+)'", named, message)
