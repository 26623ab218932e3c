import { afterAll, describe, expect, it } from 'vitest';
import { boxesOf } from '../../src/algorithms/recourse/partitions/boxes.js';
import { Partition, suitsPartitions } from '../../src/algorithms/recourse/partitions/partition.js';
import { buildProblem } from '../../src/index.js';
import { scenarioCount } from '../../src/model/distribution.js';
import { copyModel } from '../../src/model/linear-model.js';
import { MatrixBuilder, multiply } from '../../src/model/matrix.js';
import { coreValue } from '../../src/model/problem.js';
import { ScenarioCursor } from '../../src/model/stages.js';
import { dot, sequence, sum } from '../../src/model/vectors.js';
import { loadSolvers } from '../../src/solver/solvers.js';
import { awkwardData, toProblem } from '../support/awkward.js';
import { values } from '../support/linear-models.js';
import { expectNear, expectOptimal, solveHere } from '../support/run.js';
import { forEachSeed } from '../support/seeded.js';

const kernel = await loadSolvers();
const highs = await loadSolvers({ kernel: false });
afterAll(() => [kernel, highs].forEach((solvers) => solvers.dispose()));

it('the boxes of a span hold each of its scenarios once, and are few', () =>
  forEachSeed(300, ({ int }) => {
    const sizes = sequence(0, int(0, 4)).map(() => int(1, 5));
    const count = sizes.reduce((product, size) => product * size, 1);
    const from = int(0, count);
    const to = int(from, count);
    const boxes = boxesOf(sizes, [from, to]);
    const scenariosOf = (box) =>
      box.reduce((heads, span, f) => heads.flatMap((head) => sequence(...span).map((k) => head * sizes[f] + k)), [0]);
    expect(boxes.flatMap(scenariosOf)).toEqual(sequence(from, to));
    expect(boxes.flatMap((box) => box.filter(([, end], f) => end > sizes[f]))).toEqual([]);
    expect(boxes.length).toBeLessThan(2 * Math.max(1, sizes.length));
  }));

/** Random sides and technology in up to three factors, which may share rows, and whose outcomes leave entries out. */
function withFactors(problem, { int, chance, pick, unit }, scales) {
  const { core, firstRows, firstColumns } = problem;
  const entries = sequence(firstRows, core.matrix.rows).flatMap((row) => [
    ...(chance(0.7) ? [{ kind: 'rhs', row, column: -1 }] : []),
    ...sequence(0, firstColumns).flatMap((column) => (chance(0.15) ? [{ kind: 'matrix', row, column }] : [])),
  ]);
  const sizes = pick([[int(10, 60)], [int(2, 9), int(2, 9)], [int(1, 4), int(2, 4), int(2, 5)]]);
  const owners = entries.map(() => int(0, sizes.length - 1));
  const reach = pick([0.2, 1, 3]);
  const discrete = sizes.map((size, f) => {
    const outcomes = new MatrixBuilder();
    for (let outcome = 0; outcome < size; outcome++) {
      entries.forEach((entry, e) => {
        const change = reach * scales[entry.row] * pick([int(-1, 1), 2 * unit() - 1]);
        if (owners[e] === f && chance(0.85)) outcomes.add(e, coreValue(core, entry) + change);
      });
      outcomes.endRow();
    }
    const weights = values(size, () => 0.1 + unit());
    const probabilities = weights.map((weight) => weight / sum(weights));
    return { name: `F${f}`, probabilities, outcomes: outcomes.build(entries.length) };
  });
  return { ...problem, distribution: { entries, discrete, continuous: [] } };
}

/** The weighted sum of the scenarios' optima, each by HiGHS; NaN if one has none. */
function sumOneByOne(problem, [from, to], point) {
  const cursor = new ScenarioCursor(problem);
  const lp = highs.lp(copyModel(cursor.recourse));
  let total = 0;
  for (let scenario = from; scenario < to && !Number.isNaN(total); scenario++) {
    cursor.moveTo(scenario);
    const tender = multiply(cursor.technologyMatrix, point);
    for (const side of ['rowLower', 'rowUpper']) lp.model[side].set(cursor.recourse[side].map((h, i) => h - tender[i]));
    total += lp.solve() === 'optimal' ? cursor.probability * lp.objective : NaN;
  }
  lp.dispose();
  return total;
}

/** An order of up to 10 units at 1 each. They sell at 3, up to each scenario's limit. */
const sales = (limits) =>
  buildProblem({
    firstStage: (stage) => stage.variable('order', { upper: 10, cost: 1 }),
    recourse(stage, order, limit) {
      const sold = stage.variable('sold', { cost: -3 });
      const bought = stage.variable('bought', { cost: 4 });
      stage.constraint('stock', sold.minus(bought).atMost(order));
      stage.constraint('limit', sold.minus(bought).atMost(limit));
    },
    scenarios: limits.map((data) => ({ data })),
  });

describe('a partition', () => {
  it('gives the sum of the scenarios and a cut below it, and nothing where one has no optimum', async () => {
    const counts = { summed: 0, split: 0, declined: 0, impossible: 0 };
    await forEachSeed(50, (d, seed) => {
      const data = awkwardData(seed + 1e6, { scenarioRange: [1, 1] });
      const scales = data.core.rows.map(({ scale }) => scale);
      const problem = withFactors(toProblem(data), d, scales);
      if (!suitsPartitions(problem)) return;
      const partition = new Partition(problem, kernel);
      const count = scenarioCount(problem.distribution);
      const witness = values(data.n1, (j) => data.core.columns[j].witness);
      for (let round = 0; round < 2; round++) {
        const from = d.pick([0, d.int(0, count - 1)]);
        const span = [from, d.pick([count, d.int(from + 1, count)])];
        const point = witness.map((x) => x + d.pick([0, d.unit() - 0.5]));
        const gradient = new Float64Array(data.n1);
        const expected = sumOneByOne(problem, span, point);
        const before = kernel.solves;
        partition.setPoint(point);
        if (!partition.sum(span, gradient)) {
          counts[Number.isNaN(expected) ? 'impossible' : 'declined']++;
          expect(gradient.some(Boolean)).toBe(false);
          continue;
        }
        counts.summed++;
        counts.split += Number(kernel.solves - before > 5);
        expectNear(partition.value, expected, 1e-7);
        const step = witness.map(() => d.pick([0.01, 1]) * (d.unit() - 0.5));
        for (const sign of [1, -1]) {
          const elsewhere = sumOneByOne(
            problem,
            span,
            point.map((x, j) => x + sign * step[j]),
          );
          expect(partition.value + sign * dot(gradient, step) > elsewhere + 1e-7 * (1 + Math.abs(elsewhere))).toBe(
            false,
          );
        }
      }
    });
    expect(Math.min(counts.split, counts.impossible)).toBeGreaterThan(8);
    expect(counts.declined).toBeLessThan(0.2 * counts.summed);
  });

  it('takes three solves for a thousand scenarios with two dual solutions', () => {
    const partition = new Partition(sales(sequence(0, 1000).map((k) => ((k * 37) % 1000) / 100)), kernel);
    const [gradient, before] = [new Float64Array(1), kernel.solves];
    partition.setPoint(Float64Array.of(3.995));
    expect([partition.sum([0, 1000], gradient), kernel.solves - before]).toEqual([true, 3]);
    expectNear(partition.value, -3 * (0.4 * 1.995 + 0.6 * 3.995), 1e-12);
    expectNear(gradient[0], -3 * 0.6, 1e-12);
  });

  it.each([
    [1e19, 'first'],
    [1e19, 'last'],
    [1e14, 'first'],
  ])('keeps the digits of small sides beside some of %d, which come %s', async (huge, place) => {
    const limits = sequence(0, 400).map((k) => (k % 4 === (place === 'first' ? 0 : 3) ? huge * (1 + k / 400) : 3.3));
    expectOptimal(await solveHere(sales(limits), { method: 'benders', cuts: 'single' }), -6.6, 1e-7);
  });
});
