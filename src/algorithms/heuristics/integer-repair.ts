import * as z from 'zod';
import { joinedSize, joinScenarios } from '../../model/extensive-form.js';
import { LIMITS } from '../../model/limits.js';
import type { Problem } from '../../model/problem.js';
import { firstStage, ScenarioCursor } from '../../model/stages.js';
import { clamp } from '../../model/vectors.js';
import { ReusableMip } from '../../solver/reusable-mip.js';
import type { Solvers } from '../../solver/solver.js';
import { indexVector, vector } from '../messages/fields.js';
import { suggestion, type TaskKind } from '../messages/task-kind.js';
import type { RunCore } from '../shared/run-core.js';
import { nearestTo } from './nearest.js';

const integerRepairWork = z.strictObject({
  kind: z.literal('integer-repair'),
  point: vector,
  scenarios: indexVector,
  seconds: z.number(),
  /** Whether only the point's close surroundings are searched, which costs about as much as evaluating it. */
  near: z.boolean(),
});
type IntegerRepairWork = z.infer<typeof integerRepairWork>;

/** Any near decision will do. */
const REPAIR_GAP = 0.1;
/** Seconds for the first MIP. They double whenever one finds nothing. */
const FIRST_SECONDS = 0.25;
/** While wide searches have had more than this share of the run's time, only near ones are made. */
const TIME_SHARE = 0.2;
/** A near search moves no column by more than this, relatively. A tree's consensus comes that close to its slices. */
const NEAR_REACH = 1e-3;

/**
 * Where equalities tie an integer recourse to continuous columns, the feasible decisions lie on thin slices that a
 * guess all but never hits, and that no cut from an LP can see. So a point that a scenario refuses for integrality alone
 * is moved to the nearest one that it accepts. Each scenario that refuses the result joins the MIP, for this point and later ones.
 */
export class IntegerRepairs {
  private readonly refusers = new Set<number>();
  private seconds = FIRST_SECONDS;
  private spent = 0;
  private wideSince?: number;

  constructor(private readonly run: RunCore) {}

  /** The work for a point that a scenario has refused, unless that scenario was in the MIP that gave the point. */
  ask(point: Float64Array, scenario: number, isRepeat: boolean): IntegerRepairWork | undefined {
    const { run, refusers, seconds } = this;
    if (isRepeat && refusers.has(scenario)) return undefined;
    if (joinedSize(run.problem, refusers.size + 1) <= LIMITS.solvedFormSize) refusers.add(scenario);
    if (!refusers.has(scenario)) return undefined;
    const near = this.spent > TIME_SHARE * run.time;
    this.wideSince = near ? undefined : run.time;
    return { kind: 'integer-repair', point, scenarios: Int32Array.from(refusers), seconds, near };
  }

  noteAnswer(found: boolean): void {
    if (this.wideSince === undefined) return;
    const taken = this.run.time - this.wideSince;
    this.spent += taken;
    if (!found && taken >= this.seconds) this.seconds *= 2;
  }
}

function repair(problem: Problem, work: IntegerRepairWork, solvers: Solvers): Float64Array | undefined {
  const { point, scenarios, seconds, near } = work;
  const cursor = new ScenarioCursor(problem);
  const { model } = joinScenarios(firstStage(problem), cursor, scenarios.length, (position) => {
    cursor.moveTo(scenarios[position]);
    return 0;
  });
  for (let j = 0; near && j < point.length; j++) {
    const [lower, upper] = [model.columnLower[j], model.columnUpper[j]];
    const center = clamp(model.integer?.[j] ? Math.round(point[j]) : point[j], lower, upper);
    const reach = model.integer?.[j] ? 0 : NEAR_REACH * (1 + Math.abs(center));
    model.columnLower[j] = Math.max(lower, center - reach);
    model.columnUpper[j] = Math.min(upper, center + reach);
  }
  const mip = new ReusableMip(solvers);
  try {
    const { solution } = mip.solve(nearestTo(model, [...point.entries()]), { relativeGap: REPAIR_GAP, seconds });
    return solution?.slice(0, point.length);
  } finally {
    mip.dispose();
  }
}

export const INTEGER_REPAIR_TASK: TaskKind<IntegerRepairWork, z.infer<typeof suggestion>> = {
  work: integerRepairWork,
  answer: suggestion,
  serve:
    ({ cursor, solvers }) =>
    (work) => ({ kind: 'suggestion', point: repair(cursor.problem, work, solvers) }),
};
