import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { inspect, readScenarioFolder, readSmps } from '../../src/index.js';
import { smpsLines } from '../../src/io/smps/write-smps.js';
import { decisionNames } from '../../src/model/problem.js';
import { hedgerow, launch } from '../support/command.js';
import { needing } from '../support/instances.js';
import { findProgram } from '../support/nats.js';
import { expectNear, expectOptimal, farmer, parse, scratchFolder, solveHere } from '../support/run.js';
import { forEachSeed } from '../support/seeded.js';
import {
  lpOfScenario,
  mpsOfScenario,
  smpsOfScenarios,
  truthOfScenarios,
  wholeScenarios,
} from '../support/whole-scenarios.js';

const FARMER = 'examples/farmer-scenarios';
const PROFIT = 108390;
const ACRES = { firstStage: 'acres_*' };
const PYTHON = '/usr/bin/python3';
const withPulp = needing(spawnSync(PYTHON, ['-c', 'import pulp']).status === 0, 'install python3-pulp');
const withGlpsol = needing(findProgram('glpsol'), 'install glpk-utils');

function folderOf(files, from?) {
  const folder = scratchFolder();
  if (from) cpSync(from, folder, { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

const farmText = (name) => readFileSync(join(FARMER, name), 'utf8');
const farmWith = (files) => folderOf(files, FARMER);
const edited = (name, ...change) => ({ [name]: farmText(name).replaceAll(...change) });

async function warningsOf(folder, options = ACRES) {
  const warnings = [];
  await readScenarioFolder(folder, { ...options, onWarning: (warning) => warnings.push(warning) });
  return warnings;
}

const nonants = (scenProb, nodes) =>
  JSON.stringify({ scenarioData: { name: 'unknown', scenProb }, treeData: { nodes } });

function nonantsOf({ nodes, probability, columns }, scenarios) {
  const weightOf = (node = 'ROOT') => scenarios.reduce((sum, s) => sum + s.nodes.includes(node) * s.probability, 0);
  const listed = nodes.map((node, t) => [
    node,
    {
      condProb: weightOf(node) / weightOf(nodes[t - 1]),
      nonAnts: Object.keys(columns).filter((name) => columns[name].stage === t),
    },
  ]);
  return nonants(probability, Object.fromEntries(listed.reverse()));
}

describe('the farmer', () => {
  it('has the shape of its SMPS form', async () => {
    const shape = ({ scenarios, firstStage, random }) => ({ scenarios, firstStage, random });
    expect(shape(inspect(await readScenarioFolder(FARMER, ACRES)))).toEqual(shape(inspect(await farmer())));
    expect(await warningsOf(FARMER)).toEqual([]);
  });

  withPulp('is solved as PuLP writes it, in both formats', async () => {
    for (const format of ['lp', 'mps']) {
      const folder = scratchFolder();
      execFileSync(PYTHON, ['examples/farmer-pulp.py', folder, format]);
      expectOptimal(await solveHere(await readScenarioFolder(folder, ACRES)), PROFIT);
    }
  });

  withPulp("is solved by the manual's Python, from the model to the result", async () => {
    const blocks = [...readFileSync('docs/folders.md', 'utf8').matchAll(/```python\n([^]*?)```/g)].map(
      ([, code]) => code,
    );
    const [writing, reading] = [/import pulp/, /import json/].map((sign) => blocks.find((code) => sign.test(code)));
    const cwd = scratchFolder();
    const command = `#!/bin/sh\nexec "${process.execPath}" "${join(process.cwd(), 'dist/cli.js')}" "$@"\n`;
    writeFileSync(join(cwd, 'hedgerow'), command, { mode: 0o755 });
    const env = { ...process.env, PATH: `${cwd}:${process.env.PATH}` };
    const { stdout, stderr } = await launch(PYTHON, ['-c', writing + reading], { cwd, env }).done;
    // The 60th unit earns 9 with probability 0.7, and the 61st with 0.2, at a cost of 4.
    expect(stdout, stderr).toMatch(/^optimal 219(\.0)? \{'build_plant': 60(\.0)?\}/);
  });

  withGlpsol('is solved as glpsol writes it, in both formats', async () => {
    const model = `set C; param weather; param plant{C}; param mean{C}; param feed{C}; param price{C}; param dear{C};
      var acres{C} >= 0; var sell{c in C} >= 0; var buy{C} >= 0; var surplus >= 0;
      maximize profit: 10 * surplus + sum{c in C} (price[c] * sell[c] - plant[c] * acres[c] - dear[c] * buy[c]);
      land: sum{c in C} acres[c] <= 500; quota: sell['beets'] <= 6000;
      use{c in C}: weather * mean[c] * acres[c] + buy[c] >= feed[c] + sell[c] + if c = 'beets' then surplus;
      data; param: C: plant mean feed price dear := wheat 150 2.5 200 170 238 corn 230 3 240 150 210 beets 260 20 0 36 99;`;
    // glpsol writes no sense into MPS, and round brackets into LP.
    for (const [flag, ending, options] of [
      ['--wlp', 'lp', { firstStage: 'acres(*)' }],
      ['--wfreemps', 'mps', { firstStage: 'acres[*]', maximize: true }],
    ]) {
      const cwd = scratchFolder();
      for (const weather of [0.8, 1, 1.2]) {
        writeFileSync(join(cwd, 'farm.mod'), `${model} param weather := ${weather}; end;\n`);
        execFileSync('glpsol', ['--check', '-m', 'farm.mod', flag, `${weather}.${ending}`], { cwd });
      }
      expectOptimal(await solveHere(await readScenarioFolder(cwd, options)), PROFIT);
    }
  });
});

describe('shuffled files in which anything may differ', () => {
  function write(data, { chance, unit }, mpiSppy) {
    const shuffled = (list) =>
      list
        .map((item) => [unit(), item])
        .sort(([a], [b]) => a - b)
        .map(([, item]) => item);
    const files = {};
    // The order of the files is not that of the tree.
    for (const [k, scenario] of shuffled(data.scenarios).entries()) {
      const [ending, writer] = chance(0.5) ? ['lp', lpOfScenario] : ['mps', mpsOfScenario];
      const text = writer(scenario, data.sign, shuffled);
      if (chance(0.2)) files[`f${k}.${ending}.gz`] = gzipSync(text);
      else files[`f${k}.${ending}`] = text;
      if (mpiSppy) files[`f${k}_nonants.json`] = nonantsOf(scenario, data.scenarios);
      else files['odds.csv'] = `${files['odds.csv'] ?? 'scenario,probability'}\nf${k},${scenario.probability}`;
    }
    return readScenarioFolder(folderOf(files), mpiSppy ? {} : { firstStage: 'x0*' });
  }

  it.each([2, 3, 4])('give the optimum of the extensive form in %i stages, also once exported', (stages) =>
    forEachSeed(stages === 2 ? 20 : 8, async (dice) => {
      const data = wholeScenarios(dice, { stages, ragged: true });
      const problem = await write(data, dice, stages > 2 || dice.chance(0.3));
      const risk = stages === 2 && dice.chance(0.3) ? { risk: 'cvar', alpha: 0.6, riskWeight: 0.7 } : {};
      const truth = await truthOfScenarios(data, risk);
      const exported = parse(...Object.values(smpsLines(problem)).map((lines) => [...lines].join('\n')));
      const method = problem.core.integer.includes(1) ? 'auto' : 'benders';
      for (const result of [
        await solveHere(problem, { method, gap: 1e-7, ...risk }),
        await solveHere(exported, { method: 'ef', gap: 1e-7, ...risk }),
      ]) {
        expect(result.status).toBe(truth.status);
        if (truth.status === 'optimal') expectNear(result.objective, truth.objective);
      }
    }),
  );

  it("have the tree and the optimum of their SMPS form, in mpi-sppy's layout", () =>
    forEachSeed(5, async (dice) => {
      const data = wholeScenarios(dice, { stages: 3 });
      const problems = [await write(data, dice, true), parse(...smpsOfScenarios(data))];
      const [own, other] = problems.map((problem) => inspect(problem).stages.map(({ nodes }) => nodes));
      expect(own).toEqual(other);
      const [result, expected] = [await solveHere(problems[0]), await solveHere(problems[1])];
      expect(result.status).toBe(expected.status);
      if (expected.status === 'optimal') expectNear(result.objective, expected.objective, 1e-4);
    }));
});

describe('the shared core', () => {
  it('holds only what differs, whatever the order', async () => {
    const reordered = farmText('good.lp').replace(/(Subject To\n)([^]*?)(land:.*\n)/, '$1$3$2');
    expect(reordered).not.toBe(farmText('good.lp'));
    const { distribution } = await readScenarioFolder(farmWith({ 'good.lp': reordered }), ACRES);
    expect(distribution.discrete[0].outcomes.values).toHaveLength(6);
  });

  it('grows only in line with files that share no names, and warns of those', async () => {
    const own = (s) => [`s${s}.lp`, `min\n o: x + 3 y${s}\nst\n r${s}: x + y${s} >= ${s}\nend`];
    const folder = folderOf(Object.fromEntries(Array.from({ length: 30 }, (_, s) => own(s + 1))));
    const problem = await readScenarioFolder(folder, { firstStage: 'x' });
    expect(problem.distribution.discrete[0].outcomes.values.length).toBeLessThanOrEqual(4 * 30);
    expect(problem.distribution.discrete[0].outcomeNames.slice(8, 11)).toEqual(['s9', 's10', 's11']);
    expectOptimal(await solveHere(problem), 20 + (3 * 55) / 30);
    expect(await warningsOf(folder, { firstStage: 'x' })).toEqual([
      expect.stringMatching(/61 names .* name them alike/),
    ]);
  });

  it.each([
    ['a', 'b'],
    ['b', 'a'],
  ])('takes a first-stage column that a writer has left out as unused (%s)', async (using, idle) => {
    const folder = folderOf({
      [`${using}.lp`]: 'min\n o: x + 9 y\nst\n r: x + spare + y >= 5\nbounds\n spare <= 2\nend',
      [`${idle}.lp`]: 'min\n o: x + 9 y\nst\n r: x + y >= 1\nend',
    });
    const options = { firstStage: ['x', 'spare'] };
    expectOptimal(await solveHere(await readScenarioFolder(folder, options)), 3);
    expect(await warningsOf(folder, options)).toEqual([expect.stringContaining(`${idle}.lp: the file lacks`)]);
  });
});

it.each([
  ['x[*]', 'x[1] x[12] x[1,2]'],
  ['x[12]', 'x[12]'],
  ['x[21]', 'x1 x2'],
  ['x[!1]', 'x2'],
  ['x[[]1*', 'x[1] x[12] x[1,2]'],
  ['x\\[?]', 'x[1]'],
  ['x?', 'x1 x2'],
  ['x.(*)', 'x.(a)'],
  [['x1', 'x[1,2]'], 'x[1,2] x1'],
])('the pattern %s names %s', async (firstStage, expected) => {
  const columns = ['x[1]', 'x[12]', 'x[1,2]', 'x1', 'x2', 'x.(a)', 'xy(a)', 'ax1'].map((name) => ` ${name} o 1`);
  const folder = folderOf({ 'a.mps': ['NAME', 'ROWS', ' N o', 'COLUMNS', ...columns, 'ENDATA'].join('\n') });
  expect(decisionNames(await readScenarioFolder(folder, { firstStage })).join(' ')).toBe(expected);
});

describe('probabilities', () => {
  it.each([
    [{ 'p.csv': 'scenario,probability\npoor,0.5\nfair,0.3\ngood,0.2' }],
    [{ 'p.csv': 'poor,0.5\nfair,0.3\ngood,0.2' }],
    [{ 'p.csv': '\ufeffOur odds\r\nProb;File\r\n50%;poor.lp\r\n0,3;out/fair.lp\r\n0,2;good.lp\r\n' }],
    [{ 'p.csv': 'year,weight\npoor,5\nfair,3\ngood,2', 'prices.csv': 'crop,p\nwheat,1' }, true],
    [{ 'probabilities.csv': 'poor,0.5\nfair,0.3\ngood,0.2', 'old.csv': 'name,prob\npoor,1\nfair,0\ngood,0' }],
  ])('are read from %j', async (files, normalizeProbabilities = false) => {
    const { distribution } = await readScenarioFolder(farmWith(files), { ...ACRES, normalizeProbabilities });
    expect([...distribution.discrete[0].probabilities]).toEqual([0.3, 0.2, 0.5]);
  });

  it('are not passed over in silence', async () => {
    const folder = farmWith({ 'odds.csv': 'scenario,chance\npoor,0.5\nfair,0.3\ngood,0.2' });
    expect(await warningsOf(folder)).toEqual([expect.stringMatching(/equally likely: no column .* in 'odds.csv'/)]);
  });
});

describe("mpi-sppy's layout", () => {
  const ROOT = { condProb: 1, nonAnts: ['acres(wheat)', 'acres(corn)', 'acres(beets)'] };
  const layout = (nodesOf = () => ({ ROOT })) =>
    Object.fromEntries(
      ['poor', 'fair', 'good'].flatMap((name, s) => [
        [`${name}.lp`, farmText(`${name}.lp`).replace(/acres_\w+/g, '$&_')],
        [`${name}.mps`, 'the same model, which is not read'],
        [`${name}_nonants.json`, nonants(1 / 3, nodesOf(s))],
        [`${name}_rho.csv`, 'varname,rho\nacres(wheat),1'],
      ]),
    );

  it('needs no flag, and may have underscores for parentheses', async () => {
    const folder = folderOf(layout());
    expect(await warningsOf(folder, {})).toEqual([]);
    expectNear((await hedgerow('solve', folder, '--json')).json().objective, PROFIT);
  });

  it('may list the leaves too', async () => {
    const nonAnts = ['sell_wheat', 'sell_corn', 'sell_beets', 'buy_wheat', 'buy_corn', 'surplus_beets'];
    const folder = folderOf(layout((s) => ({ ROOT, [`ROOT_${s}`]: { condProb: 0.5, nonAnts } })));
    for (const method of ['ef', 'benders'])
      expectOptimal(await solveHere(await readScenarioFolder(folder), { method }), PROFIT);
    expect(await warningsOf(folder, {})).toEqual([
      expect.stringMatching(/'ROOT_1' has a condProb of 0.5, .* 0.333333/),
    ]);
  });

  it("refuses a later node's column that one file has under another name", () => {
    const files = layout(() => ({ ROOT, ROOT_0: { nonAnts: ['buy_corn'] } }));
    const folder = folderOf({ ...files, 'good.lp': files['good.lp'].replaceAll('buy_corn', 'buy_korn') });
    return expect(readScenarioFolder(folder)).rejects.toThrow(/good.lp: .* stage 2's column 'buy_corn' .* 'buy_korn'/);
  });

  it.each([
    [{ ROOT: { nonAnts: ROOT.nonAnts.slice(1) } }, /'acres_wheat_' is in stage 2 here, but in stage 1 of fair.lp/],
    [{ ROOT: { nonAnts: [...ROOT.nonAnts, 'sel_corn'] } }, /fit good.lp: unknown column 'sel_corn'; .* 'sell_corn'/],
    [{ ROOT, ROOT_0: { nonAnts: [] } }, /has 3 stages, and fair.lp has 2/],
    [{ ROOT, ROOT_0_1: { nonAnts: [] } }, /'ROOT_0_1' is no child of 'ROOT'/],
    [{ TOP: ROOT }, /there is no node 'ROOT'/],
    [{ ROOT: {} }, /nodes.ROOT.nonAnts: is missing/],
  ])('refuses the nodes %j', async (nodes, cause) => {
    const folder = folderOf({ ...layout(), 'good_nonants.json': nonants(1 / 3, nodes) });
    const error = { file: join(folder, 'good_nonants.json'), message: expect.stringMatching(cause) };
    await expect(readScenarioFolder(folder)).rejects.toMatchObject(error);
  });

  it.each([
    [{ 'dry.lp': farmText('poor.lp') }, {}, /dry_nonants.json: is missing/],
    [{ 'dry_nonants.json': '{}' }, {}, /there is no dry.lp or dry.mps/],
    [{}, { firstStage: 'acres_w*' }, /ROOT and --first-stage disagree on column 'acres_beets_'/],
  ])('refuses files that do not go together (%#)', (files, options, cause) =>
    expect(readScenarioFolder(folderOf({ ...layout(), ...files }), options)).rejects.toThrow(cause),
  );
});

it.each([
  [{}, /fair.lp: --first-stage 'acre_\*' matches no column.* did you mean 'acres_\*'/, ['acres_*', 'acre_*']],
  [{}, /fair.lp: name the first stage's columns with --first-stage .* 'acres_\*', 'buy_\*'/, []],
  [{}, /every column is in the first stage/, '*'],
  [edited('good.lp', 'acres_corn', 'acres_maize'), /good.lp: .* 'acres_corn' of fair.lp; it has 'acres_maize'/],
  [edited('fair.lp', 'acres_corn', 'maize'), /fair.lp: .* 'acres_corn' of good.lp; in its place are 'maize'/],
  [edited('good.lp', 'End', 'Generals\nbuy_corn\nEnd'), /good.lp: column 'buy_corn' is integer here, but continuous/],
  [edited('poor.lp', 'Maximize', 'Minimize'), /poor.lp: the objective is to minimize here, but to maximize in fair/],
  [edited('poor.lp', '<= 500', '<= <='), /poor.lp:\d+: /],
  [{ 'p.csv': 'name,prob\npoor,0.5\nfair,0.5' }, /p.csv: there is no probability for 'good'/],
  [{ 'p.csv': 'name,prob\npoor,0.5\nfiar,0.3' }, /p.csv:3: unknown scenario file 'fiar'; did you mean 'fair'/],
  [{ 'p.csv': 'name,prob\npoor,0.5\npoor.lp,0.3' }, /p.csv:3: scenario 'poor.lp' is listed twice/],
  [{ 'p.csv': 'name,prob\n' }, /p.csv: there are no scenarios below the header/],
  [{ 'p.csv': 'name,prob\npoor,-1' }, /p.csv:2: a probability cannot be negative/],
  [{ 'p.csv': 'name,prob\n1,0.5\n2,0.5' }, /p.csv:1: no column names the scenarios as their files do: 'fair'/],
  [{ 'p.csv': 'poor,5\nfair,3\ngood,2' }, /p.csv: .* sum to 10; .* --normalize-probabilities/],
  [{ 'probabilities.csv': 'a,b,c\n1,2,3' }, /probabilities.csv: expected the columns/],
  [{ 'a.csv': 'poor,1', 'b.csv': 'poor,1' }, /'a.csv', 'b.csv' all give probabilities/],
])('a faulty folder is refused (%#)', (files, cause, firstStage = 'acres_*') =>
  expect(readScenarioFolder(farmWith(files), { firstStage })).rejects.toThrow(cause),
);

describe('the command', () => {
  it('takes patterns on either side of the folder, and exports SMPS, which a folder then means without them', async () => {
    const folder = farmWith({});
    const patterns = ['--first-stage', 'acres_w*', 'acres_c*', folder, '--first-stage', 'acres_b*'];
    const { code, stderr } = await hedgerow('export', ...patterns, '--format', 'smps', '-o', join(folder, 'farm'));
    expect(code, stderr).toBe(0);
    expectOptimal(await solveHere(await readSmps(join(folder, 'farm.cor'))), PROFIT);
    expect((await hedgerow('inspect', folder, '--json')).json().firstStage.columns).toBe(3);
  });

  it('asks for the folder in place of its files', async () => {
    const { stderr } = await hedgerow(
      'solve',
      join(FARMER, 'good.lp'),
      join(FARMER, 'poor.lp'),
      '--first-stage',
      'acres_*',
    );
    expect(stderr).toMatch(/good.lp: is a file; name a folder/);
  });

  it("does not write over a scenario's file", async () => {
    const folder = farmWith({});
    const { stderr } = await hedgerow('solve', folder, '--first-stage', 'acres_*', '-o', join(folder, 'good.lp'));
    expect(stderr).toMatch(/good.lp: is in use/);
  });
});

describe('a column that a file does not use', () => {
  /** Hires at 3 and serves at 7 up to a demand, so 8 are best, for -18. */
  const crew = (demand, { head = '', serves = 'serve - hire <= 0', wage = '- 3 hire >= 0' } = {}) =>
    `${head}min\nobj: pay - 7 serve\ns.t.\nwage: pay ${wage}\ncrew: ${serves}\nwant: serve <= ${demand}\nend\n`;
  const fixedAt4 = (head) => ({
    'a.lp': crew(4, { head, serves: 'serve <= 4', wage: '>= 12' }),
    'b.lp': crew(8, { head }),
  });
  const HIRE = { firstStage: ['hire', 'pay'] };

  it('is refused if Pyomo may have fixed it, with the cure', () =>
    expect(readScenarioFolder(folderOf(fixedAt4('\\* Source Pyomo model name=m *\\\n')), HIRE)).rejects.toThrow(
      /a\.lp: the file lacks .*'hire'.*equal bounds/,
    ));

  it('gets a warning from other writers', async () =>
    expect((await warningsOf(folderOf(fixedAt4('')), HIRE)).join()).toMatch(
      /a\.lp: the file lacks .*'hire'.*equal bounds/,
    ));

  const listing = (...nonAnts) => {
    const nodes = nonants(0.5, { ROOT: { condProb: 1, nonAnts: ['pay', ...nonAnts] } });
    return folderOf({ 'a.lp': crew(4), 'b.lp': crew(8), 'a_nonants.json': nodes, 'b_nonants.json': nodes });
  };

  it('is left out of nonAnts if no file has it, with a warning', async () => {
    expect((await warningsOf(listing('hire', 'vans'), {})).join()).toContain("no model has 'vans'");
    expectOptimal(await solveHere(await readScenarioFolder(listing('hire', 'vans'))), -18);
  });

  it('of nonAnts is refused if it looks like a slip', () =>
    expect(readScenarioFolder(listing('hire', 'serv'))).rejects.toThrow("did you mean 'serve'"));

  it.each(['', ' FX B hire 2.5\n'])('is no integer for lying between markers, with the bounds %j', async (bounds) => {
    const mps = (entries, marker = " M 'MARKER' 'INTEND'\n") =>
      `NAME\nROWS\n N obj\n L crew\nCOLUMNS\n M 'MARKER' 'INTORG'\n van obj 1\n${entries ? marker + entries : ` hire obj 0\n${marker}`}` +
      ` serve obj -7 crew 1\nRHS\n R crew 0\nBOUNDS\n UP B van 1\n UP B serve 2.5\n${bounds}ENDATA\n`;
    const folder = folderOf({ 'a.mps': mps(''), 'b.mps': mps(' hire obj 3 crew -1\n') });
    expectOptimal(
      await solveHere(await readScenarioFolder(folder, { firstStage: ['hire', 'van'] })),
      0.5 * 2.5 * (3 - 7),
    );
  });
});
