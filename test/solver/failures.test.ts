import { readFileSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import loadHighs from 'highs';
import { describe, it, onTestFinished } from 'vitest';
import { describeFailure } from '../../src/run/failure.js';
import { extensiveForm } from '../../src/model/extensive-form.js';
import { HighsLp } from '../../src/solver/highs/lp.js';
import { HighsMip } from '../../src/solver/highs/mip.js';
import { resultOfLp } from '../../src/solver/solver.js';
import { expectNear, farmer, FARMER_OPTIMUM } from '../support/run.js';

const highs = await loadHighs();
const { model } = extensiveForm(await farmer());

/** The real HiGHS, except that it reports a solve error unless `works` likes its options. */
const fussy = (works) => ({
  createModel() {
    const native = highs.createModel();
    const run = native.run.bind(native);
    return Object.assign(native, { run: (...args) => (works(native.options) ? run(...args) : { modelStatus: 4 }) });
  },
});

describe.each([
  [
    'a subproblem',
    (runtime) => {
      const lp = new HighsLp(runtime, model);
      return resultOfLp(lp, lp.solve());
    },
  ],
  ['a model that is solved once', (runtime) => new HighsMip(runtime, model).solve({ relativeGap: 0 })],
])('%s that HiGHS fails on', (_, solveOn) => {
  it('is tried with other settings', () =>
    expectNear(solveOn(fussy((options) => options.get('solver') === 'ipm')).objective, FARMER_OPTIMUM));

  it('is saved as MPS, with advice, if none helps', async () => {
    const message = await Promise.resolve(fussy(() => false))
      .then(solveOn)
      .catch(describeFailure);
    const [, file] = message.match(/HiGHS failed .* saved as (.+\.mps)\. .*rescale the model/);
    onTestFinished(() => rmSync(dirname(file), { recursive: true }));
    highs.withModel({ format: 'mps', data: readFileSync(file, 'utf8') }, (saved) => {
      saved.options.set('output_flag', false);
      saved.run();
      expectNear(saved.getObjectiveValue(), FARMER_OPTIMUM);
    });
  });
});
