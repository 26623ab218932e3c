import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { writeSmps } from '../../src/io/smps/write-smps.js';
import { simulate } from '../../src/study/simulate.js';
import { hedgerow } from '../support/command.js';
import { natsServer, natsWorker, withNats } from '../support/nats.js';
import { scratchFile, store, trained } from '../support/policies.js';
import { expectNear, scratchFolder } from '../support/run.js';
import { read, shop } from '../support/sof.js';

it('a policy simulates to the same numbers on threads, and writes each stage with its names as text', async () => {
  const problem = store({ stages: 5, demands: [1, 3, 8], stock: '=stock' });
  const { file, result } = await trained(problem, { maxIterations: 2, paths: 130 });
  const stem = join(scratchFolder(), 'store');
  await writeSmps(problem, stem);
  const { code, json } = await hedgerow('simulate', stem, '--policy', file, '--json', '-o', `${stem}.csv`);
  expect([code, json()]).toMatchObject([0, { mean: result.mean, interval: result.interval, paths: 130 }]);
  const lines = readFileSync(`${stem}.csv`, 'utf8').split('\n');
  expect(lines[0]).toBe('\ufeffpath,step,stage,record,name,value');
  expect(lines.filter((line) => /^\d+,4,4,decision,'=stock,/.test(line))).toHaveLength(130);
  expect((await hedgerow('simulate', stem, '--policy', file, '-o', file)).stderr).toContain('is in use');
});

withNats('a policy simulates to the same numbers on NATS', async () => {
  const problem = store({ stages: 5, demands: [1, 3, 8] });
  const { url } = await natsServer();
  const [{ file, result }] = await Promise.all([trained(problem, { maxIterations: 2, paths: 130 }), natsWorker(url)]);
  const { mean, interval } = result;
  expect(await simulate(problem, file, { nats: url, workers: 0 })).toMatchObject({ mean, interval });
});

it("validation scenarios give StochOptFormat's result file", async () => {
  const model = shop();
  model.nodes.buy.successors.sell = 0.9;
  model.subproblems.sell.subproblem.constraints[1].name = 'market';
  model.validation_scenarios = [3, 12].map((demand) => [{ node: 'buy' }, { node: 'sell', support: { demand } }]);
  const text = JSON.stringify(model);
  const [path, { file }] = [scratchFile('shop.sof.json', text), await trained(read(model).problem)];
  const { json } = await hedgerow('simulate', path, '--policy', file, '--json', '--validation', `${path}.out`);
  expectNear(json().mean, 20 - 0.9 * 32.5);
  const { problem_sha256_checksum: checksum, scenarios } = JSON.parse(readFileSync(`${path}.out`, 'utf8'));
  expect(checksum).toBe(createHash('sha256').update(text).digest('hex'));
  const near = (value) => expect.closeTo(value);
  expect(scenarios[0]).toEqual([
    { objective: near(20), primal: { had: 0, has: near(10) }, dual: {} },
    {
      objective: near(-15),
      primal: { had: near(10), has: near(7), demand: 3, sold: near(3) },
      dual: { market: near(-5) },
    },
  ]);
});

it('history in a cyclic Markov chain goes by the names of its random variables and nodes', async () => {
  const model = shop();
  const node = (demand, successors) => ({
    subproblem: 'sell',
    successors,
    realizations: [{ probability: 1, support: { demand } }],
  });
  model.nodes = {
    buy: { subproblem: 'buy', successors: { slow: 0.5, busy: 0.5 } },
    slow: node(4, { buy: 0.5 }),
    busy: node(10, { buy: 0.25 }),
  };
  const { problem } = read(model);
  const { file } = await trained(problem, { maxIterations: 3, paths: 2 });
  const history = scratchFile('h.csv', 'path,node,demand\na,,5\na,,\na,slow,9\nb,,9\nb,buy,\nb,busy,');
  const { records } = await simulate(problem, file, { history, records: true, workers: 1 });
  expect(records.map(({ stages }) => stages.map(({ stage, discount }) => `${stage} ${discount}`).join())).toEqual([
    'buy 1,slow 1,buy 0.5,slow 0.5',
    'buy 1,busy 1,buy 0.25,busy 0.25',
  ]);
});
