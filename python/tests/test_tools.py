"""Each tool's own objects, solved by Hedgerow and by HiGHS."""

import hedgerow
import linopy
import numpy as np
import pandas as pd
import pulp
import pytest
from conftest import islands
from pytest import approx


def bound_by_duals(model):
    """What a minimisation's duals prove, or minus infinity if they are not feasible."""
    by_label = {}
    for name in model.constraints:
        rows = model.constraints[name]
        by_label.update(zip(rows.labels.values.flat, rows.dual.values.flat))
    lp = model.matrices
    duals = np.array([by_label[label] for label in lp.clabels])
    if (duals[lp.sense == "<"] > 1e-6).any() or (duals[lp.sense == ">"] < -1e-6).any():
        return -np.inf
    reduced = lp.c - lp.A.T @ duals
    binds = np.abs(reduced) > 1e-6 * (1 + np.abs(lp.c))
    return duals @ lp.b + reduced[binds] @ np.where(reduced > 0, lp.lb, lp.ub)[binds]


@pytest.mark.parametrize(("hours", "scenarios"), [(24, 4), (900, 0)])
def test_a_network_gets_the_solution_and_prices_of_highs(hours, scenarios):
    ours, theirs = islands(hours, scenarios), islands(hours, scenarios)
    result = hedgerow.solve(ours, quiet=True)
    assert theirs.optimize(log_to_console=False) == ("ok", "optimal")
    assert (result.status, ours.model.termination_condition) == ("optimal", "optimal")
    assert result.blocks >= 3
    assert ours.objective == approx(theirs.objective, rel=1e-8)
    assert ours.generators.p_nom_opt.to_numpy() == approx(theirs.generators.p_nom_opt.to_numpy(), rel=1e-3, abs=1e-3)
    assert ours.global_constraints.mu.to_numpy() == approx(theirs.global_constraints.mu.to_numpy(), rel=1e-3, abs=1e-3)
    # In a few hours several prices are right, and HiGHS's own algorithms differ there. So ours must also prove its optimum.
    assert np.isclose(ours.buses_t.marginal_price, theirs.buses_t.marginal_price, rtol=1e-3, atol=1e-3).mean() > 0.95
    assert bound_by_duals(ours.model) == approx(theirs.objective, rel=1e-7)


def test_a_network_keeps_rows_that_wait_in_its_model_and_is_built_afresh_once_solved():
    def limit(network, _snapshots=None):
        network.model.add_constraints(network.model["StorageUnit-p_nom"] >= 500, name="reserve")

    network = islands()
    network.optimize.create_model()
    limit(network)
    hedgerow.solve(network, quiet=True)
    assert network.storage_units.p_nom_opt.item() == approx(500)
    hedgerow.solve(network, quiet=True)
    assert network.storage_units.p_nom_opt.item() < 400
    seen = []
    hedgerow.solve(
        network, quiet=True, snapshots=network.snapshots[:12], extra_functionality=lambda *own: seen.append(own)
    )
    assert list(seen[0][1]) == list(network.snapshots[:12])


def kiosk(integer=False):
    """Papers are bought before one of five days is known. One day is masked out."""
    model, days = linopy.Model(), pd.RangeIndex(6, name="day")
    demand = pd.Series([10.5, 20.5, 30.25, 40.5, 50.5, 0], days)
    bought = model.add_variables(0, name="bought", integer=integer)
    sold = model.add_variables(0, coords=[days], name="sold", mask=demand > 0)
    model.add_constraints(sold <= bought, name="stock", mask=demand > 0)
    model.add_constraints(sold <= demand, name="demand", mask=demand > 0)
    model.add_objective(0.4 * sold.sum() - bought, sense="max")
    return model


@pytest.mark.parametrize("options", [{}, {"solver": "embedded", "method": "benders", "first_stage": "bought"}])
def test_a_linopy_model_gets_the_values_and_duals_of_highs(options):
    ours, theirs = kiosk(), kiosk()
    assert hedgerow.solve(ours, quiet=True, **options).blocks == 5
    theirs.solve("highs", log_to_console=False)
    assert (ours.status, ours.objective.value) == ("ok", approx(theirs.objective.value))
    for kind in ("solution", "dual"):
        for name, expected in getattr(theirs, kind).items():
            np.testing.assert_allclose(getattr(ours, kind)[name], expected, atol=1e-7)


def test_integers_are_kept():
    model = kiosk(integer=True)
    hedgerow.solve(model, quiet=True)
    assert model.solution["bought"].item() == 30


def test_a_conflict_is_told_in_the_names_of_the_model():
    model = kiosk()
    model.add_constraints(model["sold"].loc[2] >= 99, name="contract")
    result = hedgerow.solve(model, quiet=True)
    assert (result.status, model.status, model.termination_condition) == ("infeasible", "warning", "infeasible")
    assert "'demand[2]'" in result.message and "'contract" in result.message


def bakery():
    """The optimum is 2 loaves and 6 cakes, where an hour of the oven is worth 1.5 and a sack of flour 1."""
    problem = pulp.LpProblem("bakery", pulp.LpMaximize)
    loaves, cakes, buns = (problem.add_variable(name, 0) for name in ("loaves", "free", "2 buns"))
    problem += 3 * loaves + 5 * cakes + 0.25 * buns + 7
    rows = [loaves <= 4, 2 * cakes <= 12, 3 * loaves + 2 * cakes + buns <= 18]
    for name, row in zip(("tins", "oven", "flour"), rows):
        problem += row, name
    return problem, (loaves, cakes, buns), rows


def test_a_pulp_problem_gets_its_values_prices_and_slacks():
    problem, columns, rows = bakery()
    assert hedgerow.solve(problem, quiet=True).objective == approx(43)
    assert (pulp.LpStatus[problem.status], pulp.value(problem.objective)) == ("Optimal", approx(43))
    assert [column.value() for column in columns] == approx([2, 6, 0])
    assert [column.dj for column in columns] == approx([0, 0, -0.75])
    assert [row.pi for row in rows] == approx([0, 1.5, 1])
    assert [row.slack for row in rows] == approx([2, 0, 0])


def test_a_pulp_problem_without_a_solution_loses_its_old_one():
    problem, (loaves, _, _), _ = bakery()
    hedgerow.solve(problem, quiet=True)
    problem += loaves >= 5, "order"
    message = hedgerow.solve(problem, quiet=True).message
    assert (pulp.LpStatus[problem.status], loaves.value()) == ("Infeasible", None)
    assert "'tins'" in message and "'order'" in message
