import * as z from 'zod';
import { scenarioProbability } from '../../model/distribution.js';
import { addScaled, dot } from '../../model/vectors.js';
import { dualBound } from '../../solver/duality.js';
import { SolverError, type LpStatus } from '../../solver/solver.js';
import { TOLERANCES } from '../../solver/tolerances.js';
import { count, vector } from '../messages/fields.js';
import type { Obstacle, TaskKind } from '../messages/task-kind.js';
import type { LinearRecourse } from '../recourse/linear-recourse.js';
import type { MemoryOf } from '../recourse/scenario-memory.js';
import { groupsOfBatch, scenariosOfBatch, scenariosOfGroup, type Layout } from '../shared/layout.js';
import { sampleOfSpan } from './batch-sample.js';
import { BinaryLifting } from './binary-lifting.js';
import { SlopeSpace } from './slope-space.js';

const cutWork = z.strictObject({
  kind: z.literal('cuts'),
  point: vector,
  /** `estimate` answers from stored duals; `ray` takes the point as a direction; `feasibility` ignores costs. */
  oracle: z.enum(['exact', 'estimate', 'ray', 'feasibility']),
  /** The point is integral, and the cuts need hold only at integral points. */
  integral: z.boolean().optional(),
  /** Let this many of the batch's scenarios stand for all of them. */
  sample: count.optional(),
  /** Of the cuts that are tight at the point, prefer the highest here. */
  corePoint: vector.optional(),
});
export type CutWork = z.infer<typeof cutWork>;

const cutSums = z.strictObject({
  kind: z.literal('cuts'),
  values: vector,
  constants: vector,
  gradients: vector,
  /** The sums bound the batch's true recourse cost, which those of a sample, or without costs, do not. */
  proven: z.boolean().optional(),
});
/** For each group in the batch, the batch's probability-weighted share of its value and of its cut. */
export type CutSums = z.infer<typeof cutSums>;

/** How far towards the core point a Pareto-optimal cut is sought (the perturbation of Sherali and Lunday). */
const CORE_WEIGHT = 1e-5;

/** The scenarios' side of Benders: sums their cuts at a point, group by group. */
class CutOracle {
  private readonly space: SlopeSpace;
  private lifting?: BinaryLifting;
  private readonly samples = new Map<string, Map<number, number>>();
  /** The last scenario's value, and its cut as offset + slope'coordinates. */
  private value = 0;
  private offset = 0;
  private readonly slope: Float64Array;
  private readonly spareSlope: Float64Array;

  constructor(
    private readonly recourse: LinearRecourse,
    private readonly layout: Layout,
    private readonly memoryOf: MemoryOf,
    private readonly storedDuals: number,
  ) {
    this.space = new SlopeSpace(recourse.cursor);
    this.slope = new Float64Array(this.space.size);
    this.spareSlope = new Float64Array(this.space.size);
  }

  answer(batch: number, work: CutWork): CutSums | Obstacle {
    const { layout, space, recourse } = this;
    const { distribution } = recourse.cursor.problem;
    const [firstGroup, endGroup] = groupsOfBatch(layout, batch);
    const span = scenariosOfBatch(layout, batch);
    const columns = work.point.length;
    const values = new Float64Array(endGroup - firstGroup);
    const constants = new Float64Array(values.length);
    const gradients = new Float64Array(values.length * columns);
    const coordinates = space.coordinates(work.point);
    const sample = work.sample === undefined ? undefined : this.sample(batch, work.sample);
    this.setPoint(work);

    for (let g = 0; g < values.length; g++) {
      const [from, to] = values.length > 1 ? scenariosOfGroup(layout, firstGroup + g) : span;
      const scenarios = sample && [...sample.keys()].filter((scenario) => scenario >= from && scenario < to);
      const slopeSum = new Float64Array(space.size);
      for (let k = 0, count = scenarios?.length ?? to - from; k < count; k++) {
        const scenario = scenarios ? scenarios[k] : from + k;
        const status = this.visit(scenario, work, coordinates);
        if (status === 'infeasible') return { kind: 'infeasible', scenario, cut: recourse.feasibilityCut };
        if (status === 'unbounded') return { kind: 'unbounded', scenario };
        const weight = sample?.get(scenario) ?? scenarioProbability(distribution, scenario);
        values[g] += weight * this.value;
        constants[g] += weight * this.offset;
        addScaled(slopeSum, weight, this.slope);
      }
      space.writeGradient(slopeSum, gradients.subarray(g * columns, (g + 1) * columns));
    }
    return { kind: 'cuts', values, constants, gradients, proven: !sample && work.oracle !== 'feasibility' };
  }

  private setPoint({ point, oracle }: CutWork): void {
    this.recourse.atPoint.setPoint(point, {
      receding: oracle === 'ray',
      costs: oracle === 'feasibility' ? 'never' : 'if-probable',
    });
  }

  private visit(scenario: number, work: CutWork, coordinates: Float64Array): LpStatus {
    const { recourse, slope } = this;
    const { lp, cursor } = recourse;
    const memory = this.memoryOf(scenario);
    if (work.oracle === 'estimate' && memory?.hasMinorants) {
      this.value = memory.estimate(coordinates, slope);
      this.offset = this.value - dot(slope, coordinates);
      return 'optimal';
    }
    const status = recourse.solve(scenario, memory?.basis);
    if (status !== 'optimal') return status;
    const lifting = work.integral ? (this.lifting ??= new BinaryLifting(cursor)) : undefined;
    this.space.writeSlope(lifting?.lift(lp.model, lp.duals, work.point) ?? lp.duals, slope);
    if (work.oracle === 'ray') {
      this.value = lp.objective;
      this.offset = cursor.constant + dualBound(cursor.recourse, lp.duals, lp.model.cost);
      if (this.offset === -Infinity) throw new SolverError('the duals of a scenario prove no bound', lp.model);
      return status;
    }
    this.value = cursor.constant + lp.objective;
    this.offset = this.value - dot(slope, coordinates);
    if (memory) memory.basis = lp.getBasis(memory.basis);
    if (work.corePoint) this.preferParetoCut(scenario, work, work.corePoint, coordinates);
    if (memory && this.storedDuals > 0 && work.oracle !== 'feasibility') {
      const gain = this.value - memory.estimate(coordinates, this.spareSlope);
      if (gain > TOLERANCES.cutViolation * Math.abs(this.value)) memory.remember(this.offset, slope, this.storedDuals);
    }
    return status;
  }

  /** Solves again a hair's breadth towards the core point, and takes that cut if it is still tight at the point. */
  private preferParetoCut(scenario: number, work: CutWork, core: Float64Array, coordinates: Float64Array): void {
    const { recourse, space, spareSlope } = this;
    const nearby = work.point.map((value, j) => value + CORE_WEIGHT * (core[j] - value));
    this.setPoint({ ...work, point: nearby });
    if (recourse.solve(scenario) === 'optimal') {
      space.writeSlope(recourse.lp.duals, spareSlope);
      const offset = recourse.cursor.constant + recourse.lp.objective - dot(spareSlope, space.coordinates(nearby));
      if (offset + dot(spareSlope, coordinates) >= this.value - TOLERANCES.cutViolation * (1 + Math.abs(this.value))) {
        this.offset = offset;
        this.slope.set(spareSlope);
      }
    }
    this.setPoint(work);
  }

  private sample(batch: number, size: number): Map<number, number> {
    const key = `${batch} ${size}`;
    let sample = this.samples.get(key);
    if (!sample) {
      sample = sampleOfSpan(this.recourse.cursor.problem.distribution, scenariosOfBatch(this.layout, batch), size);
      this.samples.set(key, sample);
    }
    return sample;
  }
}

/** Asks for cuts from the linear recourse at a point. */
export const CUT_TASK: TaskKind<CutWork, CutSums> = {
  work: cutWork,
  answer: cutSums,
  serve({ linear, layout, memoryOf, storedDuals }) {
    const oracle = new CutOracle(linear(), layout, memoryOf, storedDuals);
    return (work, batch) => oracle.answer(batch, work);
  },
  variant: ({ oracle, sample }) => `${oracle} ${sample}`,
  needsMemory: ({ oracle }) => oracle === 'estimate',
};
