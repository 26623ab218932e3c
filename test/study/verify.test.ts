import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { InputError, solve, verify, writeSmps } from '../../src/index.js';
import { hedgerow } from '../support/command.js';
import { depots, warehouse, WAREHOUSE } from '../support/small-models.js';
import { expectNear, farmer, FARMER_OPTIMUM, scratchFolder } from '../support/run.js';

/** The content of the solution file that the command writes. */
async function written(problem, ...flags) {
  const [stem, file] = ['p', 'solution.json'].map((name) => join(scratchFolder(), name));
  await writeSmps(problem, stem);
  expect((await hedgerow('solve', stem, '--output', file, ...flags)).code).toBe(0);
  return JSON.parse(readFileSync(file, 'utf8'));
}

async function expectFalse(problem, solution, changes) {
  expect((await verify(problem, solution)).passed).toBe(true);
  for (const [change, cause] of changes) {
    const changed = structuredClone(solution);
    change(changed);
    expect(await verify(problem, changed), `${change}`).toMatchObject({
      passed: false,
      message: expect.stringMatching(cause),
    });
  }
}

describe('verify', () => {
  it('finds each false thing that a file says of an LP', async () => {
    const problem = await farmer();
    const solution = await written(problem, '--recourse', '--duals');
    const [crop] = Object.keys(solution.firstStage);
    const sold = Object.keys(solution.secondStage[0].recourse).find(
      (name) => solution.secondStage[0].recourse[name] > 0,
    );
    const [land] = Object.keys(solution.duals.firstStage.shadowPrices);
    await expectFalse(problem, solution, [
      [(own) => (own.firstStage[crop] += 1), /row '\w+' of the first stage is at 501, above its upper limit of 500/],
      [(own) => (own.firstStage[crop] = -1), /column '\w+' of the first stage is at -1, below its lower bound of 0/],
      [(own) => (own.secondStage[0].recourse[sold] += 1), /row '\w+' of scenario/],
      [(own) => (own.objective -= 10), /objective is given as -108400, and the decision is worth -108390/],
      [(own) => (own.objective += 10), /objective is given as -108380/],
      [(own) => (own.bound += 10), /bound of -108380 is false/],
      [(own) => (own.gap = 0.5), /the gap is given as 0.5/],
      [(own) => Object.assign(own, { bound: -2e5, gap: null }), /the status is optimal, and the gap/],
      [(own) => (own.sense = 'maximize'), /the solution is to maximize/],
      [(own) => (own.secondStage[1].objective += 5), /the objective of scenario/],
      [(own) => (own.secondStage[1].probability = 0.5), /the probability of scenario/],
      [(own) => (own.duals.firstStage.shadowPrices[land] *= 2), /shadow prices/],
      [(own) => (own.duals.firstStage.reducedCosts[crop] += 1), /the reduced cost of/],
    ]);
  });

  it('finds a fraction, a leak through a big M, and a decision that is not the best', async () => {
    const problem = depots({ bigM: 1e9 });
    const worse = { firstStage: { open0: 1, open1: 1 }, objective: 100, bound: 100, secondStage: undefined };
    await expectFalse(problem, await written(problem, '--recourse'), [
      [(own) => (own.firstStage.open1 = 0.5), /the integer column 'open1' of the first stage is at 0.5/],
      [(own) => (own.firstStage.open1 = 1e-7), /row 'gate1' of scenario/],
      [(own) => Object.assign(own, worse), /bound of 100 is false, since another decision is worth 70/],
      [(own) => Object.assign(own, worse, { bound: null, gap: null }), /another decision is worth 70/],
    ]);
  });

  it("checks a tree's nodes, in any units", async () => {
    const problem = warehouse({ unit: 1e-8, sign: -1 });
    await expectFalse(problem, await written(problem, '--recourse', '--duals', '--method', 'benders'), [
      [(own) => (own.nodes.at(-1).decision['rush[2]'] -= 1), /row 'demand\[2\]' of node ROOT_1_1/],
      [(own) => (own.nodes[1].decision['stock[1]'] += 1e-8), /row 'demand\[\d\]' of node ROOT_0/],
      [(own) => Object.assign(own, { nodes: undefined, objective: -100 }), /decision is worth -105/],
    ]);
  });

  it('takes the risk and the sample from the file', async () => {
    const problem = await farmer();
    for (const flags of ['--risk cvar --alpha 0.6 --risk-weight 0.5', '--risk var --alpha 0.5', '--sample 7 --seed 4'])
      await expectFalse(problem, await written(problem, ...flags.split(' ')), [
        [(own) => delete own.solvedWith, /the objective is given as|is false/],
      ]);
  });

  it('solves the recourse of a bare decision, and takes a result as it is', async () => {
    const check = await verify(warehouse(), { stock: WAREHOUSE.stock });
    expect(check).toMatchObject({ passed: true, objective: expect.closeTo(WAREHOUSE.optimum), bound: 'trusted' });
    const problem = await farmer();
    expect(await verify(problem, await solve(problem))).toMatchObject({ passed: true, bound: 'proven' });
  });

  it.each([
    [{ open0: 1 }, /open1/],
    [{ open0: 1, open1: 0, opne2: 1 }, /opne2/],
    [{ firstStage: { open0: 1, open1: 0 }, objective: 'low' }, /malformed at objective/],
    [{ firstStage: { open0: 1, open1: 0 }, secondStage: [{ scenario: 'bust' }] }, /'bust'.*'busy'/],
    [{ firstStage: { open0: 1, open1: 0 }, secondStage: [{ scenario: 'busy', recourse: {} }] }, /no value.*'ship0'/],
  ])('refuses %j as bad input', async (solution, cause) => {
    const error = await verify(depots(), solution).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(cause);
  });
});

describe('the command', () => {
  it.each(['format-1.solution.json', 'format-1.solution.csv', 'format-1.cvar.solution.csv'])(
    'finds the stored %s true',
    async (name) => {
      const outcome = await hedgerow('verify', 'examples/farmer', '--solution', `test/fixtures/${name}`, '--json');
      expect([outcome.code, outcome.json().passed]).toEqual([0, true]);
      if (!name.includes('cvar')) expectNear(outcome.json().objective, FARMER_OPTIMUM);
    },
  );

  it('exits with 3 on a changed CSV file, and names the row', async () => {
    const file = join(scratchFolder(), 'solution.csv');
    await hedgerow('solve', 'examples/farmer', '--output', file, '--recourse', '--duals');
    expect((await hedgerow('verify', 'examples/farmer', '--solution', file)).code).toBe(0);
    writeFileSync(file, readFileSync(file, 'utf8').replace(/^(recourse,.*),6000\b/m, '$1,7000'));
    const { code, stdout } = await hedgerow('verify', 'examples/farmer', '--solution', file);
    expect([code, stdout]).toEqual([3, expect.stringMatching(/false\nbecause +(row|column) '\w+' of scenario/)]);
  });
});
