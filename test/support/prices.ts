/** Checks a result's prices against an extensive form that is built from plain data, with no code of the product. */
import { expect } from 'vitest';
import { isMultistage } from '../../src/model/problem.js';
import { nodeRecords, scenarioRecords } from '../../src/study/recourse.js';
import { rowBounds } from './awkward.js';
import { expectNear } from './run.js';
import { formOfTree } from './trees.js';

/** Each column and row has its `owner` and `name`, and a cost is the user's own. `weights` are the owners' probabilities. */
export function formOfScenarios({ n1, m1, maximize, core, scenarios }) {
  const form = { sign: maximize ? -1 : 1, columns: [], rows: [], weights: new Map(), constants: new Map() };
  const add = (owner, weight, constant, { columns, rows }, isFirst) => {
    const offset = isFirst ? 0 : form.columns.length - n1;
    form.weights.set(owner, weight);
    form.constants.set(owner, constant);
    columns.forEach((column, j) => j < n1 === isFirst && form.columns.push({ ...column, owner, name: `C${j}` }));
    rows.forEach((row, i) => {
      if (i < m1 !== isFirst) return;
      const [lower, upper] = rowBounds(row).map((side) => side * row.scale);
      const entries = row.values.flatMap((value, j) => (value ? [[j < n1 ? j : j + offset, value * row.scale]] : []));
      form.rows.push({ owner, name: `R${i}`, entries, lower, upper });
    });
  };
  add('ROOT', 1, 0, core, true);
  scenarios.forEach((scenario, s) => add(`S${s}`, scenario.probability, scenario.constant, scenario, false));
  return form;
}

export function formOfNodes(tree) {
  const { sign, nodes, variables, constraints, constant } = formOfTree(tree);
  const names = new Map(nodes.flatMap(({ at }) => [...at].map(([j, place]) => [place, `C${j}`])));
  return {
    sign,
    columns: variables.map((column, j) => ({ ...column, name: names.get(j), cost: sign * column.ownCost })),
    rows: constraints.map((row) => {
      const [, name, owner] = /^'(.*)' of (.*)$/.exec(row.name);
      return { ...row, name, owner };
    }),
    weights: new Map(nodes.map(({ name, weight }) => [name, weight])),
    constants: new Map([['ROOT', constant]]),
  };
}

/** The decisions that a solution file would hold. */
async function decisionsOf(problem, result) {
  const later = isMultistage(problem)
    ? [...(await nodeRecords(problem, result, {}))].map(({ node, decision }) => [node, decision])
    : [...(await scenarioRecords(problem, result, {}))].map(({ scenario, recourse }) => [scenario, recourse]);
  return new Map([...later, ['ROOT', result.firstStage]]);
}

/** The decisions are feasible and give the objective, and the prices are dual feasible and complementary to them. */
export async function expectSupported(problem, result, { sign, columns, rows, weights, constants }) {
  const { duals } = result;
  expect(duals, result.dualsMessage).toBeTruthy();
  expect(duals.integersHeld).toBe(columns.some(({ integer }) => integer));
  const later = (duals.nodes ?? duals.scenarios).map((own) => [own.node ?? own.scenario, own]);
  for (const [owner, { probability }] of later) expectNear(probability, weights.get(owner), 1e-12);
  const prices = new Map([...later, ['ROOT', duals.firstStage]]);
  expect([...prices.keys()].sort()).toEqual([...weights.keys()].sort());
  const decisions = await decisionsOf(problem, result);
  const costWeight = (owner) => weights.get(owner) * (prices.get(owner).riskWeight ?? 1);
  const values = columns.map(({ owner, name }) => decisions.get(owner)[name]);
  const expectComplementary = ({ owner, name, lower, upper }, value, price) => {
    const label = `${name} of ${owner} is ${value} in [${lower}, ${upper}], with the price ${price}`;
    const slack = 1e-6 * Math.max(1, Math.abs(value));
    expect(value >= lower - slack && value <= upper + slack, label).toBe(true);
    if (price !== 0)
      expect(Math.abs(price) * (sign * price > 0 ? value - lower : upper - value), label).toBeLessThan(1e-6);
  };

  const reduced = columns.map(({ owner, cost }) => costWeight(owner) * cost);
  for (const row of rows) {
    const price = prices.get(row.owner).shadowPrices[row.name];
    const activity = row.entries.reduce((total, [j, value]) => total + value * values[j], 0);
    expectComplementary(row, activity, price);
    for (const [j, value] of row.entries) reduced[j] -= (weights.get(row.owner) || 1) * price * value;
  }
  columns.forEach((column, j) => {
    const price = prices.get(column.owner).reducedCosts[column.name];
    expectNear(price, reduced[j] / (weights.get(column.owner) || 1), 1e-6);
    expectComplementary(column, values[j], column.integer ? 0 : price);
    if (column.integer) expectNear(values[j], Math.round(values[j]), 1e-9);
  });
  const constant = [...constants].reduce((total, [owner, value]) => total + costWeight(owner) * value, 0);
  const objective = columns.reduce(
    (total, { owner, cost }, j) => total + costWeight(owner) * cost * values[j],
    constant,
  );
  expectNear(result.objective, objective, 2e-6);
}
