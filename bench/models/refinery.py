"""A refinery signs crude contracts for a year, and then buys spot, stores and blends, week by week. Pyomo, maximised.

usage: refinery.py FOLDER. Writes one LP file a scenario.
"""

import random
import sys

import pyomo.environ as pyo

CRUDES, WEEKS, SCENARIOS = range(8), range(52), 60
# Dollars a barrel, barrels a week, and the most sulphur.
PRODUCTS = {"petrol": (105, 4e5, 0.9), "diesel": (112, 3e5, 1.2), "jet": (118, 1e5, 1.0), "fuel": (62, 3e5, 3.0)}
RUN, TANKS = 1.1e6, 2.5e6

assay = random.Random(2)
sulphur = [round(assay.uniform(0.2, 2.8), 2) for _ in CRUDES]
shares = [[assay.uniform(0.5, 1.5) * own[1] for own in PRODUCTS.values()] for _ in CRUDES]
yields = [{p: round(0.97 * part / sum(own), 3) for p, part in zip(PRODUCTS, own)} for own in shares]


def scenario(draw: random.Random) -> pyo.ConcreteModel:
    m = pyo.ConcreteModel()
    m.Contract = pyo.Var(CRUDES, range(4), bounds=(0, 1e9))
    m.spot, m.run, m.tank = (pyo.Var(CRUDES, WEEKS, within=pyo.NonNegativeReals) for _ in range(3))
    m.blend = pyo.Var(CRUDES, PRODUCTS, WEEKS, within=pyo.NonNegativeReals)
    m.sold, m.margin = pyo.Var(PRODUCTS, WEEKS), pyo.Var(WEEKS)
    m.spill = pyo.Var(WEEKS, within=pyo.NonNegativeReals)
    m.rows = pyo.ConstraintList()
    market = 1.0
    for w in WEEKS:
        market *= draw.lognormvariate(0, 0.03)
        m.rows.add(sum(m.run[c, w] for c in CRUDES) <= RUN * (0.4 if draw.random() < 0.05 else 1))
        m.rows.add(sum(m.tank[c, w] for c in CRUDES) <= TANKS + m.spill[w])
        for c in CRUDES:
            before = m.tank[c, w - 1] if w > 0 else 5e4
            m.rows.add(m.tank[c, w] == before + m.Contract[c, w // 13] + m.spot[c, w] - m.run[c, w])
            m.rows.add(m.spot[c, w] <= 1.2e5)
            for p in PRODUCTS:
                m.rows.add(m.blend[c, p, w] <= yields[c][p] * m.run[c, w])
        for p, (_, demand, most) in PRODUCTS.items():
            m.rows.add(m.sold[p, w] == sum(m.blend[c, p, w] for c in CRUDES))
            m.rows.add(m.sold[p, w] <= round(demand * draw.uniform(0.7, 1.2)))
            m.rows.add(sum(sulphur[c] * m.blend[c, p, w] for c in CRUDES) <= most * m.sold[p, w])
        sales = sum(round(PRODUCTS[p][0] * market**0.8, 2) * m.sold[p, w] for p in PRODUCTS)
        spot = sum(round((85 - 4 * sulphur[c]) * market, 2) * m.spot[c, w] + 0.1 * m.tank[c, w] for c in CRUDES)
        m.rows.add(m.margin[w] == sales - spot - 1e4 * m.spill[w])
    signed = sum(13 * (82 - 4 * sulphur[c]) * m.Contract[c, q] for c, q in m.Contract)
    m.profit = pyo.Objective(expr=sum(m.margin[w] for w in WEEKS) - signed, sense=pyo.maximize)
    return m


for k in range(SCENARIOS):
    scenario(random.Random(200 + k)).write(f"{sys.argv[1]}/s{k}.lp", io_options={"symbolic_solver_labels": True})
