import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseModelFile } from '../../src/io/model-file.js';
import { extensiveFormLines } from '../../src/io/smps/write-extensive-form.js';
import { senseSign } from '../../src/model/problem.js';
import { awkwardData, toProblem, truth } from '../support/awkward.js';
import { hedgerow } from '../support/command.js';
import { instance, withInstances } from '../support/instances.js';
import { optimaElsewhere, withSolvers } from '../support/other-solvers.js';
import { expectNear, FARMER_OPTIMUM, parse, scratchFolder } from '../support/run.js';
import { forEachSeed } from '../support/seeded.js';
import { optimumOfText, times } from '../support/staged-files.js';
import { awkwardTree, reservoir, treeProblem, truthOf } from '../support/trees.js';

const FORMATS = ['mps', 'lp'];
const AWKWARD_NAMES = [
  ...`x y ab abcd abcdefgh name NAME _name _name_ RHS RHS1 RANGE BOUND BOUNDS ROWS ENDATA OBJSENSE QSECTION MARKER 'MARKER'
    max Min st s.t. subject to end free bin General integer semi sos inf inflow nano e1 E 1 1e5 .5 - + -a $a *a ;a /a \\a a\\b
    a:b a<b a=b =x a^b a|b x[1,2] x(1,2) x(1 x[a-b] x@1 x@ @up constant constant@ obj größe grosse 日本 本日 😀`.split(
    /\s+/,
  ),
  'two words',
  'two_words',
  'a\x01b',
  ...['a', 'b', 'c'].flatMap((last) => ['n'.repeat(300) + last, 'é'.repeat(90) + last, 'n'.repeat(158) + last]),
];

const exported = (problem, options = {}, form = 'shared') =>
  `${[...extensiveFormLines(problem, form, options)].join('\n')}\n`;
const readBack = (text) => parseModelFile({ file: 'model', text });

function renamed(problem, { pick, int }) {
  const draw = (count) => {
    const pool = [...AWKWARD_NAMES];
    return times(count, (k) => pool.splice(int(0, pool.length - 1), 1)[0] ?? `n${k}`);
  };
  const { core } = problem;
  const [objectiveName, ...rowNames] = draw(core.rowNames.length + 1);
  const columnNames = draw(core.columnNames.length);
  return { ...problem, name: pick(['', ...AWKWARD_NAMES]), core: { ...core, objectiveName, rowNames, columnNames } };
}

/** Every solver finds the optimum in both formats, and our readers find the same columns in both. */
function expectReadRightly(folder, problem, optimum, form = 'shared') {
  const [mps, lp] = FORMATS.map((format) => {
    const text = exported(problem, { format, minimized: format === 'mps' }, form);
    for (const [solver, value] of Object.entries(optimaElsewhere(folder, format, text))) {
      const expected = format === 'mps' ? senseSign(problem.sense) * optimum : optimum;
      expect(Math.abs(value - expected), `${solver} on ${format}`).toBeLessThan(1e-5 * Math.max(1, Math.abs(optimum)));
    }
    const { parsed, warnings } = readBack(text);
    expect(warnings).toEqual([]);
    const { cost, columnLower, columnUpper, integer } = parsed.core;
    return [cost.map((value) => senseSign(parsed.sense) * value + 0), columnLower, columnUpper, integer];
  });
  expect(lp).toEqual(mps);
}

/** Buy `x` at -1, at most 8; beyond 2 or 4 it costs 0.5 more. The least cost is -5.5. */
function small({ x = 'x', row = 'c', rows = '', columns = '', rhs = '', bounds = '', head = '' } = {}) {
  return parse(
    `NAME\n${head}ROWS\n N obj\n L ${row}\n G d\n${rows}COLUMNS\n ${x} obj -1 ${row} 1\n ${x} d -1\n y obj 0.5 d 1\n${columns}` +
      `RHS\n B ${row} 10\n${rhs}BOUNDS\n UP B ${x} 8\n${bounds}ENDATA`,
    `TIME\nPERIODS\n ${x} ${row} ONE\n y d TWO\nENDATA`,
    'STOCH\nINDEP DISCRETE\n B d -2 0.5\n B d -4 0.5\nENDATA',
  );
}

describe('HiGHS, CBC and GLPK find the optimum of an export', () => {
  withSolvers('of two stages, under awkward names', async () => {
    const folder = scratchFolder();
    let solved = 0;
    await forEachSeed(30, (dice, seed) => {
      const data = awkwardData(seed, { first: 'mixed', integerRecourse: dice.chance(0.3), scenarioRange: [1, 3] });
      const { status, objective } = truth(data);
      if (status !== 'optimal') return;
      expectReadRightly(folder, renamed(toProblem(data), dice), objective, dice.pick(['shared', 'explicit']));
      solved++;
    });
    expect(solved).toBeGreaterThan(5);
  });

  withSolvers('of a tree, under awkward names', async () => {
    const folder = scratchFolder();
    await forEachSeed(10, async (dice) => {
      const tree = awkwardTree(dice, { integers: dice.pick(['none', 'first']), stages: 3, complete: true });
      const { status, objective } = await truthOf(tree);
      if (status === 'optimal') expectReadRightly(folder, renamed(treeProblem(tree), dice), objective);
    });
  });

  const integer = (cost, bounds) => ({
    columns: ` M 'MARKER' 'INTORG'\n z obj ${cost}\n M 'MARKER' 'INTEND'\n`,
    bounds,
  });
  for (const [kind, parts, optimum] of [
    ['short names', {}, -5.5],
    ['a column called name', { x: 'name' }, -5.5],
    ['a column called BOUND', { x: 'BOUND' }, -5.5],
    ['a row called RHS', { row: 'RHS', bounds: ' UP B x 20\n' }, -6.5],
    ['a constant', { rhs: ' B obj -3\n' }, -2.5],
    ['an empty row and an empty column', { rows: ' E e\n', columns: ' z obj 0\n' }, -5.5],
    ['a free row', { rows: ' L e\n', columns: ' y e 1\n', rhs: ' B e 1e30\n' }, -5.5],
    ['a range from far below', { rhs: ' B obj 0\nRANGES\n B c 1e19\n', bounds: ' UP B x 20\n' }, -6.5],
    ['numbers of many digits', { columns: ' z obj -0.00012345678901234567\n', bounds: ' UP B z 1e4\n' }, -6.7345679],
    ['an integer with fractional bounds', integer(-1, ' LO B z 0.5\n UP B z 3.5\n'), -8.5],
    ['an integer below zero', integer(-1, ' MI B z\n UP B z -2\n'), -3.5],
    ['an integer without an upper bound', integer(1, ' LO B z 2\n'), -3.5],
  ]) {
    withSolvers(`with ${kind}`, () => expectReadRightly(scratchFolder(), small(parts), optimum));
  }

  withSolvers('with no row that binds', () => {
    const problem = small();
    const free = { ...problem.core, rhs: Float64Array.of(Infinity, -Infinity) };
    expectReadRightly(scratchFolder(), { ...problem, core: free, distribution: NOTHING_RANDOM }, -8);
  });

  withSolvers('of a tree too deep for its nodes to be named by their paths', () => {
    const problem = treeProblem(reservoir(90, 1));
    expectReadRightly(scratchFolder(), problem, optimumOfText('mps', exported(problem)));
  });

  withInstances('of a public problem', async () => {
    const { problem, optimum } = await instance('4node_32');
    expectReadRightly(scratchFolder(), problem, optimum);
  });
});

const NOTHING_RANDOM = { entries: [], discrete: [], continuous: [] };

describe('an export', () => {
  const noticesOf = (problem, options) => {
    const notices = [];
    return { text: exported(problem, { ...options, onNotice: (notice) => notices.push(notice) }), notices };
  };

  it('keeps the sense of a maximisation, and says who cannot read it', () => {
    const problem = small({ head: 'OBJSENSE MAX\n', bounds: ' UP B y 6\n' });
    const [plain, minimized, lp] = [{}, { minimized: true }, { format: 'lp' }].map((flags) =>
      noticesOf(problem, flags),
    );
    expect([plain, minimized].map(({ text }) => optimumOfText('mps', text))).toEqual([3, -3]);
    expect(plain.notices).toEqual([expect.stringMatching(/CBC ignores it.*--minimized/)]);
    expect(minimized.notices).toEqual([expect.stringMatching(/maximum is minus/)]);
    expect(minimized.text).toMatch(/^\* The objective is negated/);
    expect(lp.notices).toEqual([]);
    expect(noticesOf(small(), { minimized: true })).toEqual(noticesOf(small(), {}));
  });

  it('changes only the names that it must, and says so', () => {
    const namesIn = ({ text }) => [...readBack(text).parsed.core.columnNames, ...readBack(text).parsed.core.rowNames];
    const kept = noticesOf(small({ x: 'BOUND', row: 'RHS' }), {});
    expect([namesIn(kept), kept.notices]).toEqual([['BOUND', 'y@1', 'y@2', 'RHS', 'd@1', 'd@2'], []]);
    const changed = noticesOf(small({ x: 'x[é,2]', row: 'end' }), { format: 'lp' });
    expect(namesIn(changed)).toEqual(['x(e,2)', 'y@1', 'y@2', '_end', 'd@1', 'd@2']);
    expect(changed.notices).toEqual([expect.stringContaining("'x[é,2]' is written as 'x(e,2)', and 1 more")]);
  });

  it('is in LP format for a file that ends in .lp', async () => {
    const file = join(scratchFolder(), 'farmer.lp');
    await hedgerow('export', 'examples/farmer', '--output', file);
    expectNear(optimumOfText('lp', readFileSync(file, 'utf8')), FARMER_OPTIMUM);
  });
});
