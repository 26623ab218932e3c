/** Sets that measure parts below the public API. They are bundled from the source, and run in this process. */

import { pathToFileURL } from 'node:url';
import { named, table } from './measure.js';
import { bundleSources } from './sources.js';

async function loadInternals() {
  const modules = [
    'algorithms/recourse/scenarios/linear-recourse',
    'algorithms/recourse/oracles/outcome-oracle',
    'algorithms/transforms/sampling/additive-model',
    'algorithms/contracts/option',
    'algorithms/transforms/sampling/samplers',
    'run/decisions',
    'run/prepare',
    'io/smps/read',
    'model/random',
    'model/stages',
    'solver/solvers',
  ];
  return import(pathToFileURL(bundleSources('internals', modules)));
}

async function withDecision(inner, name) {
  const [entry] = named(name);
  const problem = await inner.readSmps(entry.args);
  const { firstStage } = await inner.solve(problem, { sample: 50, gap: 1e-3 });
  return { problem, point: inner.pointByNames(problem, firstStage) };
}

/** Microseconds per recourse LP, going from scenario to scenario at a good decision. */
export async function kernel() {
  const inner = await loadInternals();
  const print = table('instance', 'rows', 'columns', 'kernel', 'HiGHS');
  for (const name of ['lands_million', 'rand0_2000', 'rand2_2000', '20term', 'ssn', 'storm']) {
    const { problem, point } = await withDecision(inner, name);
    const sample = inner.drawSample(problem, 400, 'monte-carlo', inner.seededRandom(1)).problem;
    const times = [];
    for (const useKernel of [true, false]) {
      const recourse = new inner.LinearRecourse(
        new inner.ScenarioCursor(sample),
        await inner.loadSolvers({ kernel: useKernel }),
      );
      recourse.atPoint.setPoint(point);
      let started;
      for (let k = 0; k < 800; k++) {
        if (k === 400) started = performance.now();
        recourse.solve(k % 400);
      }
      times.push(((performance.now() - started) / 0.4).toFixed(0));
    }
    print(
      name,
      problem.core.matrix.rows - problem.firstRows,
      problem.core.matrix.columns - problem.firstColumns,
      ...times,
    );
  }
}

/** Monte Carlo's variance over each sampler's, for a good decision's value on 100 scenarios, from 60 samples. */
export async function samplers() {
  const inner = await loadInternals();
  const others = inner.SAMPLERS.filter((sampler) => sampler !== 'monte-carlo');
  const print = table('instance', ...others);
  const solvers = await inner.loadSolvers();
  for (const name of ['gbd', 'lands_million', '20term', 'storm', 'ssn']) {
    const { problem, point } = await withDecision(inner, name);
    const costsOf = (sample) => {
      const cursor = new inner.ScenarioCursor(sample);
      const costs = new inner.OutcomeOracle(cursor, solvers).costs([0, cursor.count], point);
      solvers.dispose();
      return costs;
    };
    const model = new inner.AdditiveModel(problem);
    model.fit(costsOf(model.probes));
    const random = inner.seededRandom(1);
    const variance = (sampler) => {
      const values = Array.from({ length: 60 }, () => {
        const { problem: sample, correction } = inner.drawSample(problem, 100, sampler, random, model);
        return costsOf(sample).reduce(
          (total, cost, s) => total + cost * sample.distribution.discrete[0].probabilities[s],
          correction,
        );
      });
      const mean = values.reduce((a, b) => a + b) / values.length;
      return values.reduce((total, value) => total + (value - mean) ** 2, 0);
    };
    const plain = variance('monte-carlo');
    print(
      name,
      ...others
        .map((sampler) => plain / variance(sampler))
        .map((ratio) => (ratio > 1e9 ? 'exact' : Number(ratio.toPrecision(2)))),
    );
  }
}
