"""Has native HiGHS read a model, hold every column at a result's value, and say what it makes of that.

usage: accept.py MODEL VALUES.json. Prints one JSON object, with `status` and `objective`.
"""

import json
import sys
from pathlib import Path

from highspy import Highs

TOLERANCE = 1e-6

highs = Highs()
highs.setOptionValue("output_flag", False)
highs.setOptionValue("primal_feasibility_tolerance", TOLERANCE)
highs.readModel(sys.argv[1])
lp, given = highs.getLp(), json.loads(Path(sys.argv[2]).read_text(encoding="utf-8"))
values = [given[name] for name in lp.col_names_]
lower = [max(value, bound - TOLERANCE) for value, bound in zip(values, lp.col_lower_)]
upper = [min(value, bound + TOLERANCE) for value, bound in zip(values, lp.col_upper_)]
highs.changeColsBounds(len(values), range(len(values)), lower, upper)
highs.run()
print(json.dumps({"status": highs.modelStatusToString(highs.getModelStatus()), "objective": highs.getObjectiveValue()}))
