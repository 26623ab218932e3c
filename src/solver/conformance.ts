/** Models with known answers, which any solver behind the seam must get right. */
import { messageOf } from '../model/errors.js';
import { copyModel, hasIntegers, satisfies, type LinearModel } from '../model/linear-model.js';
import { MatrixBuilder } from '../model/matrix.js';
import { seededRandom } from '../model/random.js';
import { dot, filled, sequence } from '../model/vectors.js';
import type { Backend, RunStatus } from './backends/backend.js';
import { dualBound } from './duality.js';
import { TOLERANCES } from './tolerances.js';

type Row = readonly [lower: number, coefficients: readonly number[], upper: number];

interface Trial {
  readonly name: string;
  readonly model: LinearModel;
  /** Infinity if it is infeasible, and -Infinity if it is unbounded. */
  readonly optimum: number;
  readonly constant?: number;
}

export interface Finding {
  readonly name: string;
  readonly fault?: string;
}

const KNAPSACKS = { count: 5, items: 12 };

/** Columns are from zero up, unless `changes` say otherwise. */
function modelOf(cost: readonly number[], rows: readonly Row[], changes: Partial<LinearModel> = {}): LinearModel {
  const matrix = new MatrixBuilder();
  for (const [, coefficients] of rows) {
    matrix.addDense(coefficients);
    matrix.endRow();
  }
  return {
    cost: Float64Array.from(cost),
    columnLower: filled(cost.length, 0),
    columnUpper: filled(cost.length, Infinity),
    rowLower: Float64Array.from(rows, ([lower]) => lower),
    rowUpper: Float64Array.from(rows, ([, , upper]) => upper),
    matrix: matrix.build(cost.length),
    ...changes,
  };
}

const atMost = (coefficients: readonly number[], side: number): Row => [-Infinity, coefficients, side];
const atLeast = (coefficients: readonly number[], side: number): Row => [side, coefficients, Infinity];

/** Its optimum is found by trying every choice. */
function knapsack(seed: number): Trial {
  const random = seededRandom(seed);
  const { items } = KNAPSACKS;
  const [weights, cost] = [1, -1].map((sign) => sequence(0, items).map(() => sign * Math.floor(random.between(5, 50))));
  const capacity = 10 * items;
  const total = (values: number[], choice: number): number =>
    values.reduce((sum, own, j) => sum + own * ((choice >> j) & 1), 0);
  const fitting = sequence(0, 2 ** items).filter((choice) => total(weights, choice) <= capacity);
  const binary = { columnUpper: filled(items, 1), integer: new Uint8Array(items).fill(1) };
  return {
    name: `knapsack ${seed}`,
    model: modelOf(cost, [atMost(weights, capacity)], binary),
    optimum: Math.min(...fitting.map((choice) => total(cost, choice))),
  };
}

function trials(): Trial[] {
  const corner = [atMost([2, 1], 10), atMost([1, 3], 12)];
  const free = { columnLower: filled(2, -Infinity) };
  const whole = { integer: Uint8Array.of(1, 1) };
  const boxed = { columnLower: Float64Array.of(-3, 1), columnUpper: Float64Array.of(4, 2) };
  return [
    { name: 'rows that bind from above', model: modelOf([-3, -4], corner), optimum: -22 },
    {
      name: 'rows that bind from below',
      model: modelOf([3, 4], [atLeast([2, 1], 10), atLeast([1, 3], 12)]),
      optimum: 22,
    },
    {
      name: 'an equation, a range and free columns',
      model: modelOf(
        [1, 2],
        [
          [-4, [1, 1], -4],
          [-2, [1, -1], 6],
        ],
        free,
      ),
      optimum: -9,
    },
    { name: 'no rows', model: modelOf([1, -1], [], boxed), optimum: -5 },
    {
      name: 'an empty row and a free one',
      model: modelOf([1, -1], [atMost([0, 0], 1), atMost([1, 1], Infinity)], boxed),
      optimum: -5,
    },
    { name: 'an infeasible LP', model: modelOf([1, 1], [atMost([1, 1], 1), atLeast([1, 1], 2)]), optimum: Infinity },
    { name: 'an unbounded LP', model: modelOf([-1, 0], [atMost([1, -1], 1)]), optimum: -Infinity },
    { name: 'general integers and a constant', model: modelOf([-3, -4], corner, whole), constant: 100, optimum: 79 },
    { name: 'mixed integers', model: modelOf([-3, -4], corner, { integer: Uint8Array.of(0, 1) }), optimum: -21 },
    { name: 'an infeasible MIP', model: modelOf([1, 1], [[1, [2, -2], 1]], { ...boxed, ...whole }), optimum: Infinity },
    ...sequence(1, KNAPSACKS.count + 1).map(knapsack),
  ];
}

function faultIn(backend: Backend, { model: given, optimum, constant = 0 }: Trial): string | undefined {
  const model = copyModel(given);
  const session = backend.open(model);
  const differs = (value: number): boolean =>
    !(Math.abs(value - optimum) <= TOLERANCES.feasibility * Math.abs(optimum));
  try {
    const status = session.run({ relativeGap: 0, constant });
    const verdict = Number.isFinite(optimum) ? 'optimal' : optimum > 0 ? 'infeasible' : 'unbounded';
    const allowed: RunStatus[] = verdict === 'optimal' ? [verdict] : [verdict, 'infeasible-or-unbounded'];
    if (!allowed.includes(status)) return `the status is ${status}, and should be ${verdict}`;
    const fields = ['cost', 'columnLower', 'columnUpper', 'rowLower', 'rowUpper'] as const;
    if (fields.some((field) => model[field].join() !== given[field].join())) return 'the model has been changed';
    if (status !== 'optimal') return undefined;
    const { primal, duals } = session.optimum();
    if (!satisfies(model, primal, TOLERANCES.feasibility)) return `the values ${primal.join(', ')} are not feasible`;
    const objective = constant + dot(model.cost, primal);
    if (differs(objective)) return `the values are worth ${objective}, and the optimum is ${optimum}`;
    if (hasIntegers(model))
      return differs(session.bound()) ? `the bound is ${session.bound()}, and the optimum is ${optimum}` : undefined;
    return differs(dualBound(model, duals, model.cost))
      ? `the duals ${duals.join(', ')} do not prove the optimum; one is positive where its row's lower side binds`
      : undefined;
  } catch (error) {
    return messageOf(error);
  } finally {
    session.dispose();
  }
}

export function conformanceOf(backend: Backend): Finding[] {
  return trials().map((trial) => ({ name: trial.name, fault: faultIn(backend, trial) }));
}
