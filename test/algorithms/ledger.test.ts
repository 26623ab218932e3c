import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { Outbox } from '../../src/algorithms/contracts/outbox.js';
import { Ledger } from '../../src/algorithms/recourse/ledger.js';
import { solve, SolveError } from '../../src/index.js';
import { replayed, resumed } from '../support/logs.js';
import { expectOptimal, farmer, FARMER_OPTIMUM, scratchFolder } from '../support/run.js';

afterEach(() => vi.restoreAllMocks());

const point = new Float64Array(1);
const decide = (objective) => (ledger) => ledger.offerDecision(point, objective, 'test');
const prove = (bound) => (ledger) => ledger.offerBound(bound);
const conclude = (status) => (ledger) => ledger.conclude(status, '');

function after(...steps) {
  const ledger = new Ledger(0.1, new Outbox(), () => 1);
  for (const step of steps) step(ledger);
  return ledger;
}

describe('the ledger', () => {
  it('takes a bound that passes the objective by noise', () =>
    expect(after(decide(100), prove(100 + 1e-7))).toMatchObject({ verdict: { status: 'optimal' }, bound: 100 }));

  it.each([
    ['a bound above the decision, even within the gap', decide(100), prove(101)],
    ['a decision below the bound', prove(101), decide(100)],
    ['an infinite bound', decide(100), prove(Infinity)],
    ['infeasibility after a decision', decide(100), conclude('infeasible')],
    ['unboundedness after a bound', decide(100), prove(0), conclude('unbounded')],
  ])('fails on %s, and keeps the decision', (_, ...steps) =>
    expect(after(...steps)).toMatchObject({
      faulty: true,
      verdict: { status: 'interrupted' },
      objective: 100,
      bound: -Infinity,
    }),
  );
});

it.each(['ef', 'benders', 'dd', 'ph'])(
  'with its bound inflated by 5%%, %s fails with the best decision, and a resume proves afresh',
  async (method) => {
    const { offerBound } = Ledger.prototype;
    const inflation = vi.spyOn(Ledger.prototype, 'offerBound').mockImplementation(function (bound) {
      offerBound.call(this, bound + 0.05 * Math.abs(bound));
    });
    const log = join(scratchFolder(), 'run.log');
    const error = await solve(await farmer(), { method, log }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(SolveError);
    expect(error.message).toMatch(/the bound has passed the best decision's objective by .*rescale the model/);
    expect(error.result).toMatchObject({ status: 'interrupted', objective: expect.any(Number), bound: null });
    expect((await replayed(log)).result).toEqual(error.result);

    inflation.mockRestore();
    const { result, notices } = await resumed(log);
    expect(notices).toEqual(['the run ended in a contradiction; the method restarts, and keeps the best decision']);
    expectOptimal(result, FARMER_OPTIMUM);
  },
);
