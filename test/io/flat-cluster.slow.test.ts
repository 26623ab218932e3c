import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { hedgerow } from '../support/command.js';
import { natsServer, natsWorker, withNats } from '../support/nats.js';
import { expectOptimal } from '../support/run.js';
import { optimumOfText } from '../support/staged-files.js';

withNats("a cluster solves a flat model's blocks, and its log there has their values", async () => {
  const { url } = await natsServer();
  await natsWorker(url);
  const run = await hedgerow(
    'solve',
    'examples/ferry.lp',
    '--nats',
    url,
    '--workers',
    '0',
    '--method',
    'benders',
    '--json',
  );
  const result = run.json();
  expectOptimal(result, optimumOfText('lp', readFileSync('examples/ferry.lp', 'utf8')));
  expect(Object.keys(result.values)).toHaveLength(14);
  const [log] = /nats:\/\/\S+\/[\w-]+/.exec(run.stderr);
  expect((await hedgerow('replay', log, '--json')).json().values).toEqual(result.values);
});
