/** usage: node scale-run.js BUNDLE PROBLEM TRIAL. One run of the set `scale`, simulated or real. TRIAL is JSON. */
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { deserialize } from 'node:v8';
import { simulateCluster } from './virtual-cluster.js';

const [bundle, file, json] = process.argv.slice(2);
const inner = await import(pathToFileURL(bundle));
const problem = deserialize(readFileSync(file));
const { options, real, ...cluster } = JSON.parse(json);

async function realRun({ threads, level = Infinity }) {
  const reached = new AbortController();
  const solving = inner.solve(problem, { ...options, workers: threads, signal: reached.signal });
  solving.progress.subscribe(({ bound }) => bound !== null && bound >= level && reached.abort());
  return solving;
}

const result = real
  ? await realRun(cluster)
  : await simulateCluster(inner, await inner.prepare(problem, { ...options, workers: 0, nats: 'simulated' }), cluster);
console.log(JSON.stringify(result));
