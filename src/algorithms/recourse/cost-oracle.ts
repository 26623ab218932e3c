import * as z from 'zod';
import { hasIntegers } from '../../model/linear-model.js';
import type { ScenarioCursor } from '../../model/stages.js';
import type { Span } from '../../model/vectors.js';
import { resultOfLp, type MipResult, type Solvers } from '../../solver/solver.js';
import { extended, indexVector, vector } from '../messages/fields.js';
import type { Obstacle, TaskKind } from '../messages/task-kind.js';
import { scenariosOfBatch } from '../shared/layout.js';
import { IntegerRecourse } from './integer-recourse.js';
import type { LinearRecourse } from './linear-recourse.js';
import type { MemoryOf } from './scenario-memory.js';

const costWork = z.strictObject({
  kind: z.literal('cost'),
  point: vector,
  absoluteGap: z.number(),
  feasibilityOnly: z.boolean(),
  withIntegers: z.boolean(),
  /** Only the bound of the LP relaxation is wanted. */
  relaxed: z.boolean(),
});
export type CostWork = z.infer<typeof costWork>;

const costSum = z.strictObject({
  kind: z.literal('cost'),
  value: z.number(),
  bound: extended,
  /** If asked for: the values of the integer recourse columns, scenario after scenario. */
  integers: indexVector.optional(),
});
/** The batch's probability-weighted recourse cost: that of solutions found, and a proven bound. */
type CostSum = z.infer<typeof costSum>;

/** The scenarios' side of evaluating a decision: their true recourse cost. */
class CostOracle {
  private readonly integer?: IntegerRecourse;

  constructor(
    cursor: ScenarioCursor,
    private readonly linear: () => LinearRecourse,
    private readonly memoryOf: MemoryOf,
    solvers: Solvers,
  ) {
    if (hasIntegers(cursor.recourse)) this.integer = new IntegerRecourse(cursor, solvers);
  }

  answer([from, to]: Span, work: CostWork): CostSum | Obstacle {
    const integer = work.relaxed ? undefined : this.integer;
    const { atPoint } = integer ?? this.linear();
    const { cursor } = atPoint;
    atPoint.setPoint(work.point, { costs: work.feasibilityOnly ? 'never' : 'if-probable' });
    let value = 0;
    let bound = 0;
    let unbounded: number | undefined;
    const integers: number[] = [];
    for (let scenario = from; scenario < to; scenario++) {
      const result = integer?.result(scenario, work.absoluteGap) ?? this.solveLinear(scenario);
      if (result.bound === Infinity) return { kind: 'infeasible', scenario };
      if (result.objective === -Infinity) unbounded ??= scenario;
      if (work.withIntegers)
        result.solution?.forEach((y, j) => cursor.recourse.integer?.[j] && integers.push(Math.round(y)));
      value += cursor.probability * (cursor.constant + result.objective);
      bound += cursor.probability * (cursor.constant + result.bound);
    }
    if (unbounded !== undefined) return { kind: 'unbounded', scenario: unbounded };
    return { kind: 'cost', value, bound, integers: work.withIntegers ? Int32Array.from(integers) : undefined };
  }

  private solveLinear(scenario: number): MipResult {
    const recourse = this.linear();
    const memory = this.memoryOf(scenario);
    const result = resultOfLp(recourse.lp, recourse.solve(scenario, memory?.basis));
    if (memory && result.solution) memory.basis = recourse.lp.getBasis(memory.basis);
    return result;
  }
}

/** Asks what a decision truly costs, with integer recourse as it is. */
export const COST_TASK: TaskKind<CostWork, CostSum> = {
  work: costWork,
  answer: costSum,
  serve({ cursor, layout, linear, memoryOf, solvers }) {
    const oracle = new CostOracle(cursor, linear, memoryOf, solvers);
    return (work, batch) => oracle.answer(scenariosOfBatch(layout, batch), work);
  },
};
