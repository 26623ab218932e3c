"""Relief supplies are placed in warehouses of three sizes before a storm, which spoils some and cuts roads. Pyomo.

usage: relief.py FOLDER. Writes one LP file a scenario.
"""

import math
import random
import sys

import pyomo.environ as pyo

TOWNS, SCENARIOS = range(30), 40
# Fixed cost in dollars, and cubic feet.
SIZES = {"small": (19_600, 36_400), "medium": (188_400, 408_200), "large": (300_000, 780_000)}
# Price, cubic feet, cost a mile, and the need after a usual storm.
GOODS = {"water": (650, 145, 0.3, 2500), "food": (5400, 83, 0.04, 1500), "kits": (140, 1.2, 0.0006, 9000)}

layout = random.Random(1)
places = [(layout.uniform(0, 900), layout.uniform(0, 400)) for _ in TOWNS]
near = {(a, b) for a in TOWNS for b in sorted(TOWNS, key=lambda b: math.dist(places[a], places[b]))[1:5]}
ROADS = sorted(near | {(b, a) for a, b in near})


def scenario(draw: random.Random) -> pyo.ConcreteModel:
    eye, force = places[draw.choice(TOWNS)], draw.lognormvariate(0, 0.7)
    hit = [math.exp(-math.dist(place, eye) / 70) for place in places]
    m = pyo.ConcreteModel()
    m.Build = pyo.Var(TOWNS, SIZES, within=pyo.Binary)
    m.Stock = pyo.Var(TOWNS, GOODS, within=pyo.NonNegativeReals)
    m.ship = pyo.Var(ROADS, GOODS, within=pyo.NonNegativeReals)
    m.short = pyo.Var(TOWNS, GOODS, within=pyo.NonNegativeReals)
    m.left = pyo.Var(TOWNS, GOODS, within=pyo.NonNegativeReals)
    m.FirstCost, m.second_cost = pyo.Var(), pyo.Var()
    m.rows = pyo.ConstraintList()
    for t in TOWNS:
        m.rows.add(sum(m.Build[t, s] for s in SIZES) <= 1)
        m.rows.add(sum(GOODS[g][1] * m.Stock[t, g] for g in GOODS) <= sum(SIZES[s][1] * m.Build[t, s] for s in SIZES))
        for g in GOODS:
            gain = sum(m.ship[b, a, g] - m.ship[a, b, g] for a, b in ROADS if a == t)
            need = round(GOODS[g][3] * force * hit[t], 1)
            m.rows.add(round(1 - 0.9 * hit[t], 2) * m.Stock[t, g] + gain + m.short[t, g] - m.left[t, g] == need)
    for a, b in ROADS:
        m.rows.add(sum(GOODS[g][2] * m.ship[a, b, g] for g in GOODS) <= round(900 * (1 - hit[a] * hit[b] ** 0.5)))
    built = sum(SIZES[s][0] * m.Build[t, s] for t, s in m.Build)
    m.rows.add(m.FirstCost == built + sum(GOODS[g][0] * m.Stock[t, g] for t, g in m.Stock))
    hauled = sum(GOODS[g][2] * round(math.dist(places[a], places[b])) * m.ship[a, b, g] for a, b, g in m.ship)
    missed = sum(GOODS[g][0] * (10 * m.short[t, g] + 0.25 * m.left[t, g]) for t, g in m.short)
    m.rows.add(m.second_cost == hauled + missed)
    m.cost = pyo.Objective(expr=m.FirstCost + m.second_cost)
    return m


for k in range(SCENARIOS):
    scenario(random.Random(100 + k)).write(f"{sys.argv[1]}/s{k}.lp", io_options={"symbolic_solver_labels": True})
