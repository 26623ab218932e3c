"""The AMPL solver protocol, as Pyomo speaks it."""

import pyomo.environ as pyo
import pytest
from pyomo.common.errors import ApplicationError
from pytest import approx


def clinic(domain=pyo.NonNegativeReals):
    """Beds are set up before one of six winters is known."""
    model = pyo.ConcreteModel()
    model.winters = pyo.RangeSet(6)
    model.beds = pyo.Var(domain=domain)
    model.treated = pyo.Var(model.winters, bounds=(0, None))
    model.sent = pyo.Var(model.winters, bounds=(0, None))
    model.room = pyo.Constraint(model.winters, rule=lambda m, w: m.treated[w] <= m.beds)
    model.patients = pyo.Constraint(model.winters, rule=lambda m, w: (10 * w + 0.125, m.treated[w] + m.sent[w], 99))
    model.bill = pyo.Expression(expr=sum(model.treated[w] + (9 + w) * model.sent[w] for w in model.winters) / 6)
    model.surplus = pyo.Objective(expr=500 - 5 * model.beds - model.bill, sense=pyo.maximize)
    model.dual, model.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


def solved(model, solver="asl:hedgerow", **arguments):
    return pyo.SolverFactory(solver).solve(model, **arguments).solver


@pytest.mark.parametrize(
    "arguments", [{}, {"symbolic_solver_labels": True, "options": {"method": "benders", "first_stage": "beds"}}]
)
def test_values_and_prices_are_those_of_highs(arguments):
    ours, theirs = clinic(), clinic()
    assert solved(ours, **arguments).termination_condition == "optimal"
    solved(theirs, "appsi_highs")
    assert ours.surplus() == approx(theirs.surplus())
    for own in ours.component_data_objects(pyo.Var):
        other = theirs.find_component(own.name)
        assert (own.value, ours.rc[own]) == approx((other.value, theirs.rc[other]), abs=1e-7)
    for own in ours.component_data_objects(pyo.Constraint):
        assert ours.dual[own] == approx(theirs.dual[theirs.find_component(own.name)], abs=1e-7)


def test_integers_are_kept():
    model = clinic(pyo.NonNegativeIntegers)
    solved(model, options={"mipgap": 0, "time_limit": 60})
    assert model.beds.value == 40


def test_statuses_come_back():
    model = clinic()
    assert solved(model, options={"method": "benders", "max_iterations": 1}).termination_condition == "maxIterations"
    model.order = pyo.Constraint(expr=model.sent[1] >= 100)
    assert solved(model, load_solutions=False).termination_condition == "infeasible"
    model.order.deactivate()
    model.surplus.sense = pyo.minimize
    assert solved(model, load_solutions=False).termination_condition == "unbounded"


def test_a_nonlinear_row_is_refused_by_name(caplog):
    model = clinic()
    model.comfort = pyo.Constraint(expr=pyo.log(model.beds) >= 1)
    with pytest.raises(ApplicationError):
        solved(model, symbolic_solver_labels=True)
    assert "row 'comfort' is nonlinear" in caplog.text
