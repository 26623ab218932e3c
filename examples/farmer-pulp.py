"""Writes the farmer's problem as one file a scenario: python3 farmer-pulp.py FOLDER [lp|mps]"""
import sys
from pathlib import Path

import pulp

CROPS = ["wheat", "corn", "beets"]
PLANTING = {"wheat": 150, "corn": 230, "beets": 260}
MEAN_YIELD = {"wheat": 2.5, "corn": 3, "beets": 20}
FEED = {"wheat": 200, "corn": 240, "beets": 0}
SELLING = {"wheat": 170, "corn": 150, "beets": 36}
BUYING = {"wheat": 238, "corn": 210}
WEATHER = {"poor": 0.8, "fair": 1.0, "good": 1.2}


def farm(factor):
    model = pulp.LpProblem("farm", pulp.LpMaximize)
    acres = pulp.LpVariable.dicts("acres", CROPS, lowBound=0)
    sell = pulp.LpVariable.dicts("sell", CROPS, lowBound=0)
    buy = pulp.LpVariable.dicts("buy", list(BUYING), lowBound=0)
    surplus = pulp.LpVariable("surplus_beets", lowBound=0)
    sell["beets"].upBound = 6000
    model += 10 * surplus + pulp.lpSum(
        SELLING[c] * sell[c] - PLANTING[c] * acres[c] - BUYING.get(c, 0) * buy.get(c, 0) for c in CROPS
    )
    model += pulp.lpSum(acres.values()) <= 500, "land"
    for c in CROPS:
        used = FEED[c] + sell[c] + (surplus if c == "beets" else 0)
        model += factor * MEAN_YIELD[c] * acres[c] + buy.get(c, 0) >= used, f"harvest_{c}"
    return model


folder = Path(sys.argv[1])
folder.mkdir(parents=True, exist_ok=True)
for name, factor in WEATHER.items():
    if sys.argv[2:] == ["mps"]:
        farm(factor).writeMPS(folder / f"{name}.mps")
    else:
        farm(factor).writeLP(folder / f"{name}.lp")
