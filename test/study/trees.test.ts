import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readDecision } from '../../src/io/solution/read.js';
import { analyze } from '../../src/study/analyze.js';
import { estimate } from '../../src/study/estimate.js';
import { evaluate } from '../../src/study/evaluate.js';
import { nodeRecords } from '../../src/study/recourse.js';
import { hedgerow } from '../support/command.js';
import { expectNear, expectOptimal, scratchFolder, solveHere } from '../support/run.js';
import { forEachSeed } from '../support/seeded.js';
import { awkwardTree, formOfTree, reservoir, solveForm, treeProblem, treeText, truthOf } from '../support/trees.js';

function fixedAt(form, values) {
  const variables = form.variables.map((variable, j) =>
    j < values.length ? { ...variable, lower: values[j], upper: values[j] } : variable,
  );
  return { ...form, variables };
}

/** The tree cut down to one path, at a time, with that path's probability. */
function* pathsOf(node, probability = 1) {
  if (node.children.length === 0) yield [{ ...node, probability: 1 }, probability];
  for (const child of node.children) {
    for (const [rest, weight] of pathsOf(child, probability * child.probability))
      yield [{ ...node, probability: 1, children: [rest] }, weight];
  }
}

describe('studies of a tree', () => {
  it("each node's record is feasible in the extensive form, and together they cost the objective", async () => {
    let checked = 0;
    await forEachSeed(40, async (dice, seed) => {
      const method = seed % 2 ? 'benders' : 'ef';
      const tree = awkwardTree(dice, { integers: seed % 20 === 0 ? 'any' : 'none' });
      const problem = treeProblem(tree);
      const result = await solveHere(problem, method === 'ef' ? { method } : { method, batches: dice.int(1, 5) });
      if (result.status !== 'optimal') return;
      const records = [...(await nodeRecords(problem, result, {}))];
      const { nodes, variables, constraints, constant, sign } = formOfTree(tree);
      expect(records.map(({ node, parent, stage }) => [node, parent, stage])).toEqual(
        nodes.map(({ name, parent, stage }) => [name, parent?.name ?? null, `T${stage}`]),
      );
      const values = [];
      records.forEach(({ decision, probability }, n) => {
        expectNear(probability, nodes[n].weight, 1e-12);
        for (const [name, value] of Object.entries(decision)) values[nodes[n].at.get(Number(name.slice(1)))] = value;
      });
      const within = (value, { lower, upper }) => expect(Math.max(lower - value, value - upper)).toBeLessThan(1e-5);
      variables.forEach((variable, j) => within(values[j], variable));
      for (const row of constraints)
        within(
          row.entries.reduce((total, [j, value]) => total + value * values[j], 0),
          row,
        );
      expectNear(
        constant + sign * variables.reduce((total, { cost }, j) => total + cost * values[j], 0),
        result.objective,
        1e-5,
      );
      expectNear(
        records.reduce((total, { probability, objective }) => total + probability * objective, 0),
        result.objective,
        1e-5,
      );
      checked++;
    });
    expect(checked).toBeGreaterThan(15);
  });

  it('analyze gives the mean of the paths solved alone, and the cost of the best policy after the decision at the means', async () => {
    let checked = 0;
    await forEachSeed(20, async (dice) => {
      const tree = awkwardTree(dice, { stages: 3 });
      const { status, objective, waitAndSee, evpi, expectedValue, vss } = await analyze(treeProblem(tree));
      if (status !== 'optimal') return;
      let foresight = 0;
      for (const [root, probability] of pathsOf(tree.root)) {
        if (probability > 0)
          foresight += probability * ((await truthOf({ ...tree, root })).objective ?? -tree.sign * Infinity);
      }
      if (!Number.isFinite(foresight)) return expect(evpi).toBe(Infinity);
      expectNear(waitAndSee, foresight);
      expectNear(evpi, Math.abs(objective - foresight), 1e-4);
      const after =
        expectedValue && (await solveForm(fixedAt(formOfTree(tree), Object.values(expectedValue.firstStage))));
      if (after?.status !== 'optimal') return expect(vss).toBe(Infinity);
      expectNear(expectedValue.result, after.objective);
      checked++;
    });
    expect(checked).toBeGreaterThan(5);
  });

  it('evaluate names the scenarios below the nodes that a decision leaves infeasible', async () => {
    const tree = reservoir(3, 3);
    // Without dear power the second stage needs 6 from the reservoir, which the driest inflow of 1.1 does not bring.
    tree.columns[7].upper = 0;
    const evaluation = await evaluate(treeProblem(tree), { C0: 2, C1: 9, C2: 0, C3: 0 });
    expect(evaluation).toMatchObject({ status: 'infeasible', scenarios: 9, infeasible: ['1', '2', '3'], mean: null });
    expectNear(evaluation.infeasibleProbability, 1 / 3);
  });

  it('the command writes every node, and draws the stages', async () => {
    const folder = scratchFolder();
    const tree = reservoir(3, 2);
    treeText(tree).forEach((text, k) => writeFileSync(join(folder, `p.${['cor', 'tim', 'sto'][k]}`), text));
    const [stem, output, log] = ['p', 'out.csv', 'run.log'].map((name) => join(folder, name));
    const { code, json } = await hedgerow(
      'solve',
      stem,
      '--method',
      'benders',
      '--recourse',
      '-o',
      output,
      '--log',
      log,
      '--json',
    );
    expect(code).toBe(0);
    expectOptimal(json(), (await truthOf(tree)).objective);
    expect(readFileSync(output, 'utf8')).toMatch(
      /^node,ROOT_1_0,parent,ROOT_1\nnode,ROOT_1_0,stage,T2\nnode,ROOT_1_0,scenario,3\nnode,ROOT_1_0,probability,0.25$/m,
    );
    expect(await readDecision(output)).toEqual(json().firstStage);
    await hedgerow('report', log);
    const { stages } = JSON.parse(readFileSync(`${log}.html`, 'utf8').match(/id="data"[^>]*>(.*)<\/script>/)[1]);
    expect(stages.map(({ name, columns }) => [name, columns.length])).toEqual([
      ['T1', 4],
      ['T2', 4],
    ]);
    await hedgerow('replay', log, '--export-master', join(folder, 'master.mps'));
    // The top is the root and its two children, with 6 rows, and each of the four thetas below them has a cut.
    expect(readFileSync(join(folder, 'master.mps'), 'utf8')).toMatch(
      / G R10\n[^]* FR BOUND C16\n FX BOUND constant@ 1\nENDATA/,
    );
  });

  it('estimate is refused', async () => {
    await expect(estimate(treeProblem(reservoir(3, 2)))).rejects.toThrow(
      'estimate applies only to problems of two stages',
    );
  });
});
