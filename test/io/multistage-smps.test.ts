import { describe, expect, it } from 'vitest';
import { extensiveFormLines } from '../../src/io/smps/write-extensive-form.js';
import { smpsLines, writeSmps } from '../../src/io/smps/write-smps.js';
import { inspect } from '../../src/model/summary.js';
import { hedgerow } from '../support/command.js';
import { expectNear, parse, scratchFolder } from '../support/run.js';
import { forEachSeed } from '../support/seeded.js';
import { exported, exportedOptimum, optimumOf, stagedFiles, times } from '../support/staged-files.js';

/** X, Y and Z cost 1, 1.5 and 4, and together meet the demand D3. So X reaches over a stage. */
const CORE =
  'NAME T\nROWS\n N COST\n L D1\n G D2\n G D3\nCOLUMNS\n X COST 1 D1 1\n X D3 1\n Y COST 1.5 D2 1\n Y D3 1\n Z COST 4 D3 1\nRHS\n RHS D1 100\nENDATA';
const TIME = 'TIME\nPERIODS\n X D1 ONE\n Y D2 TWO\n Z D3 THREE\nENDATA';
const read = (body, time = TIME, options = {}) => parse(CORE, time, `STOCH\n${body}\nENDATA`, options);
const demand = (period, [low, high] = [0.5, 0.5]) =>
  `INDEP DISCRETE\n RHS D3 0 ${period} ${low}\n RHS D3 10 ${period} ${high}`;
const nodesOf = (problem) => inspect(problem).stages.map(({ nodes }) => nodes);
const textsOf = (problem) => Object.values(smpsLines(problem)).map((lines) => [...lines].join('\n'));
const rewritten = (problem) => parse(...textsOf(problem));

describe('SMPS of more than two periods', () => {
  it('has the nodes and the optimum of its scenarios, also once written and read again', () =>
    forEachSeed(40, (dice) => {
      const { core, scenarios, files } = stagedFiles(dice);
      const problem = parse(...files);
      const optimum = optimumOf(core, scenarios);
      const nodes = times(core.stages, (t) => new Set(scenarios.map(({ history }) => history[t])).size);
      for (const version of [problem, rewritten(problem)]) {
        expect([nodesOf(version), version.periods]).toEqual([nodes, problem.periods]);
        expectNear(exportedOptimum(version), optimum, 1e-7);
      }
    }));

  it.each([
    ['', 10],
    ['THREE', 10],
    ['TWO', 7.5],
  ])('reveals an element in the period %j', (period, optimum) =>
    expectNear(exportedOptimum(read(demand(period))), optimum),
  );

  it('reveals in the second period what names the first, and warns', () => {
    const warnings = [];
    expect(nodesOf(read(demand('ONE'), TIME, { onWarning: (w) => warnings.push(w) }))).toEqual([1, 2, 2]);
    expect(warnings).toEqual([expect.stringMatching(/^p\.sto:3: the first stage cannot be random.*'TWO'/)]);
  });

  it('weighs a node by its branches as written', () =>
    expectNear(exportedOptimum(read(demand('TWO', [0.5, 0.49]))), 0.49 * 15));

  it('keeps the constraints of a scenario of probability zero', () => {
    const body = 'SCENARIOS\n SC A ROOT 1 TWO\n UP BND Z 0\n SC B A 0 THREE\n RHS D3 7';
    expectNear(exportedOptimum(read(body)), 7);
  });

  it('lets a scenario repeat the data of a node that it shares', () =>
    expect(nodesOf(read('SCENARIOS\n SC A ROOT 0.5 TWO\n RHS D2 1\n SC B A 0.5 THREE\n RHS D2 1'))).toEqual([1, 1, 2]));

  it.each([
    [demand('TREE'), TIME, /^p\.sto:3: unknown period 'TREE'; did you mean 'THREE'/],
    [
      'INDEP DISCRETE\n RHS D3 0 TWO 0.5\n RHS D3 1 THREE 0.5',
      TIME,
      /^p\.sto:4: .* period 'TWO' above, and in 'THREE' here/,
    ],
    [
      'INDEP DISCRETE\n RHS D2 0 THREE 1',
      TIME,
      /^p\.sto:3: .* D2 belongs to period 'TWO', and cannot be revealed as late/,
    ],
    ['INDEP NORMAL\n RHS D2 0 THREE 1', TIME, /^p\.sto:3: .* cannot be revealed as late as 'THREE'/],
    ['BLOCKS\n BL B 0.5\n RHS D2 1\n BL B THREE 0.5', TIME, /^p\.sto:5: block 'B' has a value in period 'TWO'/],
    ['INDEP DISCRETE\n Z D2 1 1', TIME, /^p\.sto:3: .* puts a column of a later period in a row of period 'TWO'/],
    ['SCENARIOS\n SC A ROOT 1', TIME, /^p\.sto:3: expected "SC name parent probability period"/],
    [
      'SCENARIOS\n SC A ROOT 0.5 TWO\n SC B A 0.5 THREE\n RHS D2 1',
      TIME,
      /^p\.sto:4: scenario 'B' differs from 'A' in the right-hand side of D2/,
    ],
    [
      'SCENARIOS\n SC A ROOT 0.5 THREE\n RHS D2 1\n SC B ROOT 0.5 THREE',
      TIME,
      /^p\.sto:5: scenario 'B' differs from 'A'/,
    ],
    ['', TIME.replace('THREE', 'TWO'), /^p\.tim:5: period 'TWO' is declared twice/],
    ['', TIME.replace('Z D3', 'X D3'), /^p\.tim:5: period 'THREE' starts before 'TWO'/],
  ])('refuses mistake %#', (body, time, message) => expect(() => read(body, time)).toThrow(message));

  it('refuses a row that holds a later column', () =>
    expect(() => parse(CORE.replace('RHS\n', ' Z D2 1\nRHS\n'), TIME, 'STOCH\nENDATA')).toThrow(
      /^p\.tim:5: row 'D2' of period 'TWO' holds column 'Z' of the later period 'THREE'/,
    ));
});

describe('writing more than two periods', () => {
  it('keeps periods without rows or columns', () => {
    const time = 'PERIODS EXPLICIT\n A\n B\n C\n D\n E\nROWS\n D1 A\n D2 D\n D3 E\nCOLUMNS\n X A\n Y C\n Z D\nENDATA';
    const problem = read(demand('B'), time);
    expect(inspect(rewritten(problem))).toEqual(inspect(problem));
    expectNear(exportedOptimum(rewritten(problem)), 7.5);
  });

  it('keeps the period of a continuous element, which has no extensive form', () => {
    const problem = rewritten(read('INDEP NORMAL\n RHS D3 5 TWO 1\nINDEP UNIFORM\n Z COST 3 5'));
    expect(problem.distribution.continuous.map(({ stage }) => stage)).toEqual([1, 2]);
    expect(nodesOf(problem)).toEqual([1, null, null]);
    expect(() => exported(problem)).toThrow(/continuous distribution/);
  });

  it("names the extensive form's rows and columns by their nodes", () => {
    const text = exported(read(demand('TWO')));
    for (const line of ['X D3@ROOT_1_0 1', 'Y@ROOT_1 D3@ROOT_1_0 1', 'Z@ROOT_0_0 COST 2', 'RHS D3@ROOT_1_0 10'])
      expect(text).toContain(line);
  });

  it('refuses explicit nonanticipativity', () =>
    expect(() => extensiveFormLines(read(''), 'explicit')).toThrow(
      /--nonanticipativity explicit applies only to two-stage/,
    ));
});

describe('inspecting more than two periods', () => {
  it("tells a stage's own coefficients from those of earlier columns", () => {
    const { random } = inspect(read('BLOCKS\n BL B TWO 1\n Y D2 2\n Y D3 2\n X D2 2\n Z D3 2\n X D3 3'));
    expect(random).toMatchObject({ technologyMatrix: 3, recourseMatrix: 2 });
  });

  it('prints the sizes by stage', async () => {
    const stem = `${scratchFolder()}/three`;
    await writeSmps(read(demand('THREE')), stem);
    expect((await hedgerow('inspect', stem)).stdout.replace(/ +/g, ' ')).toContain(
      'stage rows columns integers nonzeros nodes states\nONE 1 1 0 1 1 1\nTWO 1 1 0 1 1 2\nTHREE 1 1 0 3 2 0\n',
    );
  });
});
