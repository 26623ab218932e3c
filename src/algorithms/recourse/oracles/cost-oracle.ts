import { hasIntegers } from '../../../model/linear-model.js';
import { joined, sum, type Span } from '../../../model/vectors.js';
import { resultOfLp, type MipResult } from '../../../solver/solver.js';
import { mostSlices, scenariosOfBatch } from '../../contracts/layout.js';
import type { CostSum, CostWork, Obstacle } from '../../contracts/scenario-tasks.js';
import { IntegerRecourse } from '../scenarios/integer-recourse.js';
import type { ScenarioTools, TaskKind } from './task-kind.js';

/** A MIP is dear enough for this many further rounds of cuts. */
const MIP_ROUNDS = 6;

/** The final check gets the recourse MIPs' solutions if all scenarios' together have at most this many numbers. */
const MOST_NOTED = 200_000;

/** The scenarios' side of evaluating a decision: their true recourse cost. */
class CostOracle {
  private readonly integer?: IntegerRecourse;

  constructor(private readonly tools: ScenarioTools) {
    if (hasIntegers(tools.cursor.recourse)) this.integer = new IntegerRecourse(tools.cursor, tools.solvers);
  }

  answer([from, to]: Span, work: CostWork): CostSum | Obstacle {
    const integer = work.relaxed ? undefined : this.integer;
    const { atPoint } = integer ?? this.tools.linear();
    const { cursor } = atPoint;
    atPoint.setPoint(work.point, { costs: work.feasibilityOnly ? 'never' : 'if-probable' });
    let value = 0;
    let bound = 0;
    let unbounded: number | undefined;
    const integers: number[] = [];
    const width = cursor.recourse.cost.length;
    const isNoted = integer && !work.feasibilityOnly && cursor.count * width <= MOST_NOTED;
    const [columns, gaps] = [width, 1].map((each) => new Float64Array(isNoted ? each * (to - from) : 0));
    for (let scenario = from; scenario < to; scenario++) {
      const result = integer
        ? (this.solveTightened(scenario, work) ?? integer.result(scenario, work.absoluteGap))
        : this.solveLinear(scenario);
      if (result.bound === Infinity) return { kind: 'infeasible', scenario };
      if (result.objective === -Infinity) unbounded ??= scenario;
      if (isNoted && result.solution) {
        columns.set(result.solution.subarray(0, width), (scenario - from) * width);
        gaps[scenario - from] = result.objective - result.bound;
      }
      if (work.withIntegers)
        result.solution?.forEach((y, j) => cursor.recourse.integer?.[j] && integers.push(Math.round(y)));
      value += cursor.probability * (cursor.constant + result.objective);
      bound += cursor.probability * (cursor.constant + result.bound);
    }
    if (unbounded !== undefined) return { kind: 'unbounded', scenario: unbounded };
    if (isNoted) this.tools.noteRecourse({ point: work.point, from, columns, gaps });
    return { kind: 'cost', value, bound, integers: work.withIntegers ? Int32Array.from(integers) : undefined };
  }

  private solveLinear(scenario: number): MipResult {
    const recourse = this.tools.linear();
    return resultOfLp(recourse.lp, this.tools.actorOf(scenario).solve(recourse));
  }

  /** The MIP with the scenario's rounding cuts. Nothing, unless that finds an optimum. */
  private solveTightened(
    scenario: number,
    { point, tightening, feasibilityOnly, absoluteGap }: CostWork,
  ): MipResult | undefined {
    const { cursor, solvers, linear, tightened } = this.tools;
    cursor.moveTo(scenario);
    if (tightening === undefined || feasibilityOnly || cursor.probability === 0) return undefined;
    linear().atPoint.setPoint(point);
    const solved =
      tightened().solve(scenario, point, tightening + MIP_ROUNDS) ??
      (this.solveLinear(scenario).solution && tightened().begin(scenario, point, tightening + MIP_ROUNDS));
    if (!solved) return undefined;
    const mip = solvers.mip({ ...solved.lp.model, integer: cursor.recourse.integer });
    try {
      const result = mip.solve({ relativeGap: 0, absoluteGap });
      return result.solution && result;
    } finally {
      mip.dispose();
    }
  }
}

function joinCosts(slices: readonly CostSum[]): CostSum {
  return {
    kind: 'cost',
    value: sum(slices.map(({ value }) => value)),
    bound: sum(slices.map(({ bound }) => bound)),
    integers: slices[0].integers && Int32Array.from(joined(slices.map(({ integers = [] }) => integers))),
  };
}

/** Asks what a decision truly costs, with integer recourse as it is. */
export const COST_TASK: TaskKind<CostWork, CostSum> = {
  serve(tools) {
    const oracle = new CostOracle(tools);
    return (work, batch, slice) => oracle.answer(scenariosOfBatch(tools.layout, batch, slice), work);
  },
  slicing: { most: mostSlices, join: joinCosts },
};
