"""The README's lines, on models of these tests."""

import re

from conftest import ROOT, islands
from pytest import approx
from test_pyomo import clinic, solved

PYOMO, PYPSA = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL)


def test_the_lines_for_pyomo(capsys):
    model, reference = clinic(), clinic()
    exec(PYOMO, {"model": model})  # noqa: S102
    assert capsys.readouterr().out == "optimal\n"
    solved(reference, "appsi_highs")
    assert model.surplus() == approx(reference.surplus())


def test_the_lines_for_pypsa(capsys):
    network, reference = islands(), islands()
    exec(PYPSA, {"network": network})  # noqa: S102
    assert "north wind" in capsys.readouterr().out
    reference.optimize(log_to_console=False)
    assert network.buses_t.marginal_price.to_numpy() == approx(reference.buses_t.marginal_price.to_numpy())
