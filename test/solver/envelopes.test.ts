import { afterAll, describe, expect, it } from 'vitest';
import { recede, satisfies } from '../../src/model/linear-model.js';
import { dot, gather, maxNorm, sequence } from '../../src/model/vectors.js';
import { EnvelopeMinimizer } from '../../src/solver/interior/envelope-minimizer.js';
import { NewtonMatrix } from '../../src/solver/interior/newton-matrix.js';
import { loadSolvers } from '../../src/solver/solvers.js';
import { dice } from '../support/awkward.js';
import { feasibleModel, modelOf, modelWithEnvelopes, sumOfEnvelopes, values } from '../support/linear-models.js';
import { expectNear } from '../support/run.js';
import { forEachSeed } from '../support/seeded.js';

const solvers = await loadSolvers({ kernel: false });
afterAll(() => solvers.dispose());

const minimumOf = (model) => solvers.solveOnce(model, { relativeGap: 0 }).objective;
const statusOf = (minimum) => (minimum === Infinity ? 'infeasible' : minimum === -Infinity ? 'unbounded' : 'optimal');
const valueAt = (cost, pieces, point) =>
  dot(cost, point) + sumOfEnvelopes(pieces, ({ constant, gradient }) => constant + dot(gradient, point));

describe('the tall LP with envelopes', () => {
  function expectRay(ray, cost, box, rows, pieces) {
    const direction = ray.map((rate) => rate / maxNorm(ray));
    const cone = modelOf(
      cost,
      { lower: box.lower.map(recede), upper: box.upper.map(recede) },
      rows.map((row) => ({ ...row, lower: recede(row.lower), upper: recede(row.upper) })),
    );
    expect(satisfies(cone, direction, 1e-6)).toBe(true);
    expect(dot(cost, direction) + sumOfEnvelopes(pieces, ({ gradient }) => dot(gradient, direction))).toBeLessThan(
      -1e-9,
    );
  }

  it('agrees with HiGHS as pieces, rows and bounds change, and answers nearly always', async () => {
    const counts = { optimal: 0, infeasible: 0, unbounded: 0, unanswered: 0 };
    await forEachSeed(70, (d) => {
      const [n, envelopes, openness] = [d.int(1, 10), d.int(1, 8), d.pick([0, 0.2, 0.8])];
      const { cost, box: firstBox, rows: drawn, witness } = feasibleModel(d, d.int(0, n), n, { openness });
      const scales = values(envelopes, () => d.pick([1, 1, 0.1, 0.01, 100]));
      const drawPiece = (envelope) => ({
        envelope,
        constant: scales[envelope] * d.int(-9, 9),
        gradient: values(n, () => (d.chance(0.6) ? scales[envelope] * d.int(-4, 4) : 0)),
      });
      let [box, rows, pieces] = [firstBox, drawn, sequence(0, envelopes).map(drawPiece)];
      const lp = solvers.tall(modelWithEnvelopes(cost, box, rows, envelopes, pieces), envelopes);
      const handles = new Map(rows.map((row) => [row, lp.addRow(row.coefficients, row.lower, row.upper)]));
      for (let round = 0; round < 6; round++) {
        for (const piece of pieces)
          if (!handles.has(piece)) handles.set(piece, lp.addPiece(piece.envelope, piece.constant, piece.gradient));
        lp.lower.set(box.lower);
        lp.upper.set(box.upper);
        const minimum = minimumOf(modelWithEnvelopes(cost, box, rows, envelopes, pieces));
        const cutoff = d.chance(0.3) && Number.isFinite(minimum) ? minimum - d.unit() : Infinity;
        const status = lp.solve(cutoff);
        counts[status ?? 'unanswered']++;
        if (status) expect(status).toBe(statusOf(minimum));
        if (status === 'unbounded') expectRay(lp.primal, cost, box, rows, pieces);
        if (status === 'optimal') expect(lp.objective).toBeLessThanOrEqual(minimum + 1e-7 * (1 + Math.abs(minimum)));
        if (status === 'optimal' && lp.objective < cutoff) {
          for (const value of [lp.objective, valueAt(cost, pieces, lp.primal)])
            expectNear(value, minimum, lp.isRough ? 1e-3 : 1e-6);
          expect(satisfies(modelOf(cost, box, rows), lp.primal, 1e-6)).toBe(true);
        }
        const stays = (own) => d.chance(0.8) || void lp.removeRow(handles.get(own));
        rows = rows.filter(stays);
        pieces = pieces.filter((piece) => lp.isInUse(handles.get(piece)) || stays(piece));
        pieces.push(...sequence(0, d.pick([0, 3, 40])).map(() => drawPiece(d.int(0, envelopes - 1))));
        const centers = d.chance(0.3) ? witness.map((x) => x + d.int(-4, 4)) : witness;
        const room = () => (d.chance(openness) ? Infinity : d.int(0, 4));
        box = { lower: centers.map((x) => x - room()), upper: centers.map((x) => x + room()) };
      }
      lp.dispose();
    });
    expect(Math.min(counts.optimal, counts.infeasible, counts.unbounded)).toBeGreaterThan(8);
    expect(counts.unanswered).toBeLessThan(0.1 * counts.optimal);
  });

  it.each([1, -1])('takes no slope for a ray that is only what rounding leaves of zero (%d)', (sign) => {
    const cost = Float64Array.of(-0.3 * sign);
    const pieces = [0.1, 0.2].map((slope, envelope) => ({
      envelope,
      constant: 1,
      gradient: Float64Array.of(sign * slope),
    }));
    const box = { lower: Float64Array.of(-Infinity), upper: Float64Array.of(Infinity) };
    const lp = solvers.tall(modelWithEnvelopes(cost, box, [], 2, pieces), 2);
    for (const { envelope, constant, gradient } of pieces) lp.addPiece(envelope, constant, gradient);
    expect(lp.solve()).not.toBe('unbounded');
  });

  it('finds a ray whose slope is small beside the other costs', () => {
    const box = { lower: Float64Array.of(0, 0), upper: Float64Array.of(1, Infinity) };
    const lp = solvers.tall(modelOf(Float64Array.of(1, -1e-7), box, []));
    expect([lp.solve(), lp.primal[0], lp.primal[1] > 0]).toEqual(['unbounded', 0, true]);
  });
});

describe('the interior-point method for envelopes', () => {
  /** The problem in other units, which leave its minimum as it is but for the factor `money`. */
  function inUnits({ cost, box, rows, pieces }, units, money) {
    const per = (vector, factor = 1) => vector.map((value, j) => (factor * value) / units[j]);
    const times = (vector) => vector.map((value, j) => value * units[j]);
    return {
      cost: per(cost, money),
      box: { lower: times(box.lower), upper: times(box.upper) },
      rows: rows.map((row) => ({ ...row, coefficients: per(row.coefficients) })),
      pieces: pieces.map((own) => ({ ...own, constant: money * own.constant, gradient: per(own.gradient, money) })),
    };
  }

  /** Counts the problem's status, and whether there was an answer. */
  function check(d, isScaled, counts) {
    const n = d.int(1, 24);
    const drawn = feasibleModel(d, d.int(0, n / 2), n, { perRow: 3, openness: d.pick([0, 0.1, 0.3]) });
    if (d.chance(0.2))
      for (const row of drawn.rows) [row.lower, row.upper] = [row.lower + 5 * row.scale, row.upper + 5 * row.scale];
    const felt = sequence(0, d.int(1, 8)).map(() => Int32Array.from(sequence(0, n).filter(() => d.chance(4 / n))));
    const envelopes = felt.length * d.int(1, 3);
    const drawnPieces = sequence(0, envelopes).flatMap((envelope) =>
      sequence(0, d.int(1, 8)).map(() => ({
        envelope,
        constant: d.int(-9, 9),
        gradient: values(n, (j) => (felt[envelope % felt.length].includes(j) ? d.int(-4, 4) : 0)),
      })),
    );
    const truth = minimumOf(modelWithEnvelopes(drawn.cost, drawn.box, drawn.rows, envelopes, drawnPieces));
    const units = values(n, () => (isScaled ? d.pick([1, 2 ** -10, 2 ** 14]) : 1));
    const money = isScaled ? d.pick([1e-4, 1, 1e6]) : 1;
    const { cost, box, rows, pieces } = inUnits({ ...drawn, pieces: drawnPieces }, units, money);
    const far = truth > -Infinity ? d.pick([Infinity, 1e10, 1e20]) : Infinity;
    const near = (bounds) => bounds.map((bound) => (Number.isFinite(bound) ? bound : Math.sign(bound) * far));
    const model = modelOf(cost, { lower: near(box.lower), upper: near(box.upper) }, rows);
    const blocks = felt.map((columns, block) =>
      sequence(0, envelopes)
        .filter((envelope) => envelope % felt.length === block)
        .map((envelope) => ({
          columns,
          pieces: pieces
            .filter((piece) => piece.envelope === envelope)
            .map(({ constant, gradient }) => ({ constant, gradient: gather(gradient, columns) })),
        })),
    );
    const guess = d.chance(0.3) ? new Float64Array(n) : units.map((unit) => unit * d.int(-9, 9));
    const gap = d.pick([0.1, 1e-6]) * (money + Math.abs(money * truth) || 1);
    const minimizer = new EnvelopeMinimizer(model, blocks, NewtonMatrix.forPattern(model.matrix, felt));
    const found = minimizer.minimize(guess, () => (gap < Infinity ? gap : money));
    counts[statusOf(truth)]++;
    if (!found) return;
    counts.answered++;
    expect(statusOf(truth)).toBe('optimal');
    expect(found.bound / money).toBeLessThanOrEqual(truth + 1e-8 * (1 + Math.abs(truth)));
    expect(satisfies(model, found.point, 1e-7)).toBe(true);
    expect(valueAt(cost, pieces, found.point) - found.bound).toBeLessThanOrEqual(1.001 * gap);
    expect(found.shares.filter((share) => share > 0)).toHaveLength(pieces.length);
  }

  const noCounts = () => ({ optimal: 0, infeasible: 0, unbounded: 0, answered: 0 });

  async function follow(count, { isScaled }) {
    const counts = noCounts();
    await forEachSeed(count, (d) => check(d, isScaled, counts));
    expect(Math.min(counts.infeasible, counts.unbounded)).toBeGreaterThan(1);
    return counts.answered / counts.optimal;
  }

  it('gives a valid bound and a feasible point near it, nearly always where there is a minimum', async () =>
    expect(await follow(100, { isScaled: false })).toBeGreaterThan(0.88));

  it('does so in bad units too', async () => expect(await follow(100, { isScaled: true })).toBeGreaterThan(0.8));

  it.each([
    ['rows without an interior blow up the multipliers', 8640, false],
    ['blown-up multipliers hide the cost of a far-bounded column', 1796, true],
    ['rounding alone would lift the bound', 3461, true],
    ['the point runs far out along a level ray', 6582, false],
  ])('gives no wrong answer where %s', (_, seed, isScaled) => check(dice(seed), isScaled, noCounts()));
});
