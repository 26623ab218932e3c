"""Solves a PyPSA network, a linopy model or a PuLP problem with Hedgerow, and fills in its solution and prices."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, cast

from ._command import HedgerowError, Result

if TYPE_CHECKING:
    import linopy
    import pulp
    import pypsa

__all__ = ["HedgerowError", "Result", "solve"]


def solve(model: pypsa.Network | linopy.Model | pulp.LpProblem, **options: object) -> Result:
    """Solves the model in place, as its own tool would.

    The options are those of `hedgerow solve`, such as `time_limit=60`, `gap=1e-6` or `quiet=True`. A network also takes
    those of `network.optimize`. After Ctrl-C the best solution so far is filled in, and KeyboardInterrupt is raised.
    """
    if _is(model, "pypsa", "Network"):
        from ._pypsa import solve_network

        answer = solve_network(cast("pypsa.Network", model), options)
    elif _is(model, "linopy", "Model"):
        from ._linopy import solve_model

        answer = solve_model(cast("linopy.Model", model), options)
    elif _is(model, "pulp", "LpProblem"):
        from ._pulp import solve_problem

        answer = solve_problem(cast("pulp.LpProblem", model), options)
    else:
        raise TypeError(
            f"expected a pypsa.Network, a linopy.Model or a pulp.LpProblem, not {type(model).__name__}; "
            "in Pyomo, use SolverFactory('asl:hedgerow')"
        )
    if answer.was_interrupted:
        raise KeyboardInterrupt
    return answer.result


def _is(model: object, package: str, name: str) -> bool:
    """A package that is not imported yet has made no model, and may not be installed."""
    return package in sys.modules and isinstance(model, getattr(sys.modules[package], name))
