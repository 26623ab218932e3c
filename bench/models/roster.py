"""A ward rosters like nurses for a week, and then calls in agency staff for the patients who come. PuLP.

usage: roster.py FOLDER. Writes one LP file a scenario.
"""

import random
import sys

import pulp

NURSES, DAYS, SCENARIOS = range(14), range(7), 30
# What one pays, and the nurses that it usually needs.
SHIFTS = {"early": (240, 4.4), "late": (260, 3.4), "night": (330, 2.2)}
BIG_M = 1000


def scenario(draw: random.Random) -> pulp.LpProblem:
    ward = pulp.LpProblem("roster")
    hired = pulp.LpVariable.dicts("Hired", NURSES, cat="Binary")
    works = pulp.LpVariable.dicts("Works", (NURSES, DAYS, SHIFTS), cat="Binary")
    agency = pulp.LpVariable.dicts("agency", (DAYS, SHIFTS), 0, cat="Integer")
    called = pulp.LpVariable.dicts("called", DAYS, cat="Binary")
    slots = [(d, s) for d in DAYS for s in SHIFTS]
    wages = pulp.lpSum(SHIFTS[s][0] * works[n][d][s] for n in NURSES for d, s in slots)
    extra = pulp.lpSum(2.2 * SHIFTS[s][0] * agency[d][s] for d, s in slots)
    ward += 350 * pulp.lpSum(hired.values()) + wages + extra + 150 * pulp.lpSum(called.values())
    for n in NURSES:
        week = pulp.lpSum(works[n][d][s] for d, s in slots)
        ward += week <= 5 * hired[n]
        ward += week >= 3 * hired[n]
        for d in DAYS:
            ward += pulp.lpSum(works[n][d].values()) <= 1
            ward += works[n][d]["night"] + works[n][(d + 1) % 7]["early"] + works[n][(d + 1) % 7]["late"] <= 1
    load = draw.lognormvariate(0, 0.15)
    for d in DAYS:
        ward += pulp.lpSum(agency[d].values()) <= BIG_M * called[d]
        for s in SHIFTS:
            need = round(SHIFTS[s][1] * load * draw.uniform(0.7, 1.3))
            ward += pulp.lpSum(works[n][d][s] for n in NURSES) + agency[d][s] >= need
    return ward


for k in range(SCENARIOS):
    scenario(random.Random(300 + k)).writeLP(f"{sys.argv[1]}/s{k}.lp")
