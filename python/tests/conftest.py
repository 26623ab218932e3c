import os
from pathlib import Path

import numpy as np
import pandas as pd
import pypsa
import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def command_on_path(tmp_path, monkeypatch):
    """As `npm install -g .` leaves it."""
    folder = tmp_path / "bin"
    folder.mkdir()
    (folder / "hedgerow").write_text(f'#!/bin/sh\nexec node "{ROOT / "dist" / "cli.js"}" "$@"\n')
    (folder / "hedgerow").chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.delenv("HEDGEROW_HIGHS", raising=False)


def islands(hours=24, scenarios=0):
    """Two islands with a cable, wind, diesel under a cap, and a battery. The data are uneven, so most prices are unique."""
    random = np.random.default_rng(7)
    network = pypsa.Network()
    network.set_snapshots(pd.date_range("2030-01-01", periods=hours, freq="h"))
    network.add("Carrier", ["AC", "wind", "battery"])
    network.add("Carrier", "diesel", co2_emissions=0.27)
    for k, bus in enumerate(["north", "south"]):
        network.add("Bus", bus, carrier="AC")
        network.add("Load", f"{bus} town", bus=bus, p_set=random.uniform(20, 60, hours))
        extendable = {"bus": bus, "p_nom_extendable": True}
        breeze = random.uniform(0.02, 0.9, hours)
        network.add(
            "Generator", f"{bus} wind", carrier="wind", capital_cost=(31 + k) * hours, p_max_pu=breeze, **extendable
        )
        fuel = random.uniform(70, 90, hours)
        network.add(
            "Generator", f"{bus} diesel", carrier="diesel", capital_cost=5 * hours, marginal_cost=fuel, **extendable
        )
    network.add(
        "StorageUnit",
        "battery",
        bus="north",
        carrier="battery",
        p_nom_extendable=True,
        capital_cost=6 * hours,
        max_hours=3,
        efficiency_store=0.93,
        standing_loss=0.01,
        cyclic_state_of_charge=True,
    )
    network.add("Link", "cable", bus0="north", bus1="south", carrier="AC", p_nom=25, p_min_pu=-1)
    network.add("GlobalConstraint", "cap", carrier_attribute="co2_emissions", sense="<=", constant=3.0 * hours)
    if scenarios:
        network.set_scenarios({f"year {s}": 1 / scenarios for s in range(scenarios)})
        network.loads_t.p_set *= random.uniform(0.8, 1.2, network.loads_t.p_set.shape)
    return network
