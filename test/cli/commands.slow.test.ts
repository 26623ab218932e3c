import loadHighs from 'highs';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { buildProblem, readSmps, writeSmps } from '../../src/index.js';
import { readDecision } from '../../src/io/solution/read.js';
import { eventually, hedgerow, launch, start } from '../support/command.js';
import { capacities, farms, optimumOf } from '../support/problems.js';
import { expectNear, expectOptimal, FARMER_OPTIMUM, scratchFolder } from '../support/run.js';

const FARMER = 'examples/farmer';

async function saved(problem) {
  const stem = join(scratchFolder(), 'p');
  await writeSmps(problem, stem);
  return stem;
}

async function valueOfMps(data) {
  return (await loadHighs()).withModel({ format: 'mps', data }, (model) => {
    model.options.set('output_flag', false);
    model.run();
    return model.getObjectiveValue();
  });
}

const oneRow = (name, bounds, cost) =>
  buildProblem({
    firstStage: (stage) => stage.variable(name, { ...bounds, cost }),
    recourse: (stage, x, demand) => stage.constraint('meet', x.plus(stage.variable('y', { upper: 1 })).atLeast(demand)),
    scenarios: [
      { name: '@low', data: 1 },
      { name: 'high', data: 5 },
    ],
  });

describe('solve', () => {
  it('prints one JSON object with the fields of the contract, and its progress apart', async () => {
    const outcome = await hedgerow('solve', FARMER, '--method', 'benders', '--json');
    const number = expect.any(Number);
    expect(outcome.json()).toMatchObject({
      sense: 'minimize',
      bound: number,
      gap: number,
      method: 'benders',
      scenarios: 3,
      iterations: number,
      seconds: number,
    });
    expectOptimal(outcome.json(), FARMER_OPTIMUM);
    expectNear(outcome.json().firstStage.WHEAT, 170);
    expect([outcome.code, outcome.stderr]).toEqual([
      0,
      expect.stringMatching(/iteration +objective +bound +gap +seconds.*\n +1 /),
    ]);
  });

  it.each([
    ['--lp-algorithm', 'ipm'],
    ['--lp-algorithm', 'simplex'],
    ['--nonanticipativity', 'explicit'],
  ])('takes %s %s', async (...flags) =>
    expect((await hedgerow('solve', FARMER, ...flags)).stdout).toMatch(/objective +-108390 [^]*method +ef/),
  );

  it.each([
    [['nowhere/p.cor'], /^nowhere\/p\.cor: no such file/],
    [
      [FARMER, '--method', 'ef', '--cuts', 'multi'],
      /--cuts applies only to benders, sddp, and cannot go with --method ef/,
    ],
    [[FARMER, '--cuts', '2', '--rho', '1'], /--rho applies only to ph, and cannot go with --cuts/],
    [[FARMER, '--method', 'simplex'], /--method must be one of auto, ef, benders, dd, ph, sddp, not 'simplex'/],
    [[FARMER, '--gap', 'small'], /not a number/],
    [[FARMER, '--workers', '0'], /needs --nats/],
    [[FARMER, '--seed', '1'], /need --sample/],
    [[FARMER, '--speed'], /unknown option/],
  ])('refuses %j with exit code 2 and no stack trace', async (args, message) => {
    const { code, stdout, stderr } = await hedgerow('solve', ...args);
    expect([code, stdout, stderr]).toEqual([2, '', expect.stringMatching(message)]);
    expect(stderr).not.toMatch(/\n +at /);
  });

  it.each([
    ['infeasible', oneRow('x', { upper: 1 }, 1)],
    ['unbounded', oneRow('x', {}, -1)],
  ])('exits with 3 when %s', async (status, problem) => {
    const outcome = await hedgerow('solve', await saved(problem), '--json');
    expect([outcome.code, outcome.json()]).toMatchObject([3, { status, objective: null, bound: null, gap: null }]);
  });

  it('writes over neither its input nor a log', async () => {
    const stem = await saved(farms(3));
    await hedgerow('solve', stem, '--log', `${stem}.log`);
    const contents = () => ['cor', 'sto', 'log'].map((ending) => readFileSync(`${stem}.${ending}`, 'hex'));
    const before = contents();
    const outcomes = await Promise.all([
      hedgerow('solve', stem, '--output', `${stem}.sto`),
      hedgerow('solve', stem, '--output', `${stem}.new`, '--log', `${stem}.new`),
      hedgerow('export', stem, '--output', `${stem}.cor`),
      hedgerow('export', stem, '--format', 'smps', '--sample', '2', '--output', stem),
      hedgerow('report', `${stem}.log`, '--output', `${stem}.log`),
    ]);
    for (const { code, stderr } of outcomes)
      expect([code, stderr]).toEqual([2, expect.stringContaining('choose another name')]);
    expect(contents()).toEqual(before);
  });

  it('ends at a time limit inside one long solve', async () => {
    const outcome = await hedgerow(
      'solve',
      await saved(capacities(3000)),
      '--method',
      'ef',
      '--gap',
      '0',
      '--time-limit',
      '1',
      '--json',
    );
    expect([outcome.code, outcome.json().status]).toEqual([4, 'limit']);
  });

  it('prints the best decision and bound on Ctrl-C, and resumes after kill -9', async () => {
    const problem = farms(400, 5);
    const stem = await saved(problem);
    const slowly = ['--stabilization', 'none', '--cuts', 'single', '--json'];
    const interrupted = start('solve', stem, ...slowly);
    await interrupted.until(/\n +5 /);
    interrupted.child.kill('SIGINT');
    const outcome = await interrupted.done;
    expect([outcome.code, outcome.json()]).toMatchObject([
      4,
      { status: 'interrupted', objective: expect.any(Number), bound: expect.any(Number) },
    ]);

    const killed = start('solve', stem, ...slowly, '--log', `${stem}.log`);
    await killed.until(/\n +5 /);
    await eventually(() => readFileSync(`${stem}.log`).includes('progress'));
    killed.child.kill('SIGKILL');
    await killed.done;
    expectOptimal(
      (await hedgerow('resume', `${stem}.log`, '--json')).json(),
      await optimumOf(problem, { lpAlgorithm: 'ipm' }),
    );
  });

  it.each(['json', 'csv'])('writes a solution as %s that evaluate reads, with no formulas', async (ending) => {
    const stem = await saved(oneRow('=1+1', {}, 2));
    const file = `${stem}.${ending}`;
    await hedgerow('solve', stem, '--output', file, '--recourse');
    const text = readFileSync(file, 'utf8');
    if (ending === 'csv')
      expect([text.includes('recourse,high,y,1\n'), /(^|,)"?[=@]/m.test(text)]).toEqual([true, false]);
    else
      expect(JSON.parse(text).secondStage[1]).toEqual({
        scenario: 'high',
        probability: 0.5,
        objective: 8,
        recourse: { y: 1 },
      });
    expect((await hedgerow('evaluate', stem, '--solution', file, '--json')).json()).toMatchObject({
      status: 'feasible',
      mean: 8,
      standardDeviation: 0,
    });
  });

  it.each(['json', 'csv'])('reads solution format 1 as %s', async (ending) => {
    const { WHEAT, CORN, BEETS } = await readDecision(`test/fixtures/format-1.solution.${ending}`);
    [WHEAT, CORN, BEETS].forEach((acres, k) => expectNear(acres, [170, 80, 250][k]));
  });
});

describe('replay', () => {
  async function logged() {
    const log = join(scratchFolder(), 'run.log');
    return {
      log,
      result: (
        await hedgerow('solve', FARMER, '--stabilization', 'none', '--accuracy', 'exact', '--log', log, '--json')
      ).json(),
    };
  }

  it('stops at an iteration or an event, and shows the machine', async () => {
    const { log } = await logged();
    expect((await hedgerow('replay', log, '--iteration', '2', '--json')).json()).toMatchObject({
      iterations: 2,
      machine: { state: 'relaxation.solvingMaster', cuts: 18 },
    });
    expect((await hedgerow('replay', log, '--event', '1')).stdout).toMatch(/state +solvingExpectedValue/);
  });

  it('lists the messages of one scenario and type', async () => {
    const { log, result } = await logged();
    const lines = (await hedgerow('replay', log, '--scenario', 'BAD', '--type', 'task')).stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(lines).toHaveLength(result.iterations);
    for (const line of lines) expect(line).toMatchObject({ type: 'task', scenarios: [3, 3], work: { kind: 'cuts' } });
  });

  it('exports the master and a subproblem of a moment', async () => {
    const { log } = await logged();
    await hedgerow('replay', log, '--export-master', `${log}.master`);
    expectNear(await valueOfMps(readFileSync(`${log}.master`)), FARMER_OPTIMUM);
    await hedgerow('replay', log, '--iteration', '1', '--scenario', 'AVERAGE', '--export-subproblem', `${log}.sub`);
    expectNear(await valueOfMps(readFileSync(`${log}.sub`)), -233000);
  });

  it('tries a stopping rule on a past run', async () => {
    const { log } = await logged();
    writeFileSync(`${log}.mjs`, 'export default { stop: ({ iteration }) => iteration === 2 };');
    expect((await hedgerow('replay', log, '--plugin', `${log}.mjs`, '--json')).json()).toMatchObject({
      status: 'converged',
      iterations: 2,
    });
  });
});

it('inspect, export, analyze and estimate answer for the farmer', async () => {
  expect((await hedgerow('inspect', FARMER)).stdout).toMatch(/scenarios +3\n[^]*technology matrix \(3\)/);
  expectNear(await valueOfMps((await hedgerow('export', FARMER)).stdout), FARMER_OPTIMUM);
  expect((await hedgerow('analyze', FARMER)).stdout).toMatch(/EVPI +7015\.55\d+\nVSS +1150\n/);
  const { interval } = (await hedgerow('estimate', FARMER, '--sample', '50', '--seed', '2', '--json')).json();
  expect([interval[0] < FARMER_OPTIMUM, FARMER_OPTIMUM < interval[1]]).toEqual([true, true]);
});

it.each(['sslp', 'sslpr', 'dcap', 'farmer'])(
  'generate %s is seeded, and gives a problem of the size asked',
  async (family) => {
    const folder = scratchFolder();
    const stems = ['a', 'b', 'c'].map((name) => join(folder, name));
    await Promise.all(
      stems.map((stem, k) => hedgerow('generate', family, '--scenarios', '7', '--seed', k < 2 ? '4' : '5', '-o', stem)),
    );
    const [a, b, c] = await Promise.all(stems.map((stem) => readSmps(stem)));
    expect(a).toEqual(b);
    expect(a).not.toEqual(c);
    expect(a.distribution.discrete[0].probabilities).toHaveLength(7);
  },
);

describe('the example', () => {
  const run = async (name) =>
    (await launch(process.execPath, [`examples/${name}.js`]).done).stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));

  it('farmer gives the textbook figures', async () => {
    const [{ objective, evpi, vss }] = await run('farmer');
    [objective, evpi, vss].forEach((value, k) => expect(value).toBeCloseTo([FARMER_OPTIMUM, 7015.56, 1150][k], 2));
  });

  it('capacity-planning pays in the mean for a lighter tail', async () => {
    const [neutral, averse] = await run('capacity-planning');
    expect([averse.mean > neutral.mean, averse.conditionalValueAtRisk < neutral.conditionalValueAtRisk]).toEqual([
      true,
      true,
    ]);
  });

  it('facility-location opens some depots, and not all', async () => {
    const [{ status, open }] = await run('facility-location');
    expect([status, open.length > 0 && open.length < 5]).toEqual(['optimal', true]);
  });
});
