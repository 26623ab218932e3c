import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CLI, hedgerow, median, named, percent, scratch, table } from './measure.js';

const PLUMBING =
  /src\/(actors|protocol|machines|run|io\/(transport|log))\/|node_modules\/(xstate|rxjs|zod|@msgpack)\/|node:internal\/(worker\/io|event_target)/;

/** The source file of each line of a bundle, by the comments that the bundler leaves. */
function sourcesOf(url, cache) {
  if (!cache.has(url)) {
    let source = '';
    const lines = readFileSync(fileURLToPath(url), 'utf8').split('\n');
    cache.set(
      url,
      lines.map((line) => (source = line.match(/^\/\/ ((?:src|node_modules)\/\S+)$/)?.[1] ?? source)),
    );
  }
  return cache.get(url);
}

/** Microseconds that are not idle, and those in the plumbing. Built-in functions count towards their caller. */
function split({ nodes, samples, timeDeltas }, cache) {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  for (const node of nodes) for (const child of node.children ?? []) byId.get(child).parent = node;
  const sourceOf = ({ callFrame: { url, lineNumber }, parent }) => {
    if (url.startsWith('file:') && url.includes('/dist/')) return sourcesOf(url, cache)[lineNumber];
    return (url === '' || url.startsWith('node:')) && !PLUMBING.test(url) && parent ? sourceOf(parent) : url;
  };
  const totals = { busy: 0, plumbing: 0 };
  samples.forEach((id, k) => {
    if (byId.get(id).callFrame.functionName === '(idle)') return;
    totals.busy += timeDeltas[k];
    if (PLUMBING.test(sourceOf(byId.get(id)))) totals.plumbing += timeDeltas[k];
  });
  return totals;
}

/** The profiler samples by the clock, so it uses one worker: with two, the third thread's waits for a core would count. */
export function overhead() {
  const folder = join(scratch, 'profiles');
  const flags = ['--workers', '1', '--quiet', '--log', join(scratch, 'profiled.log')];
  execFileSync(process.execPath, [
    '--cpu-prof',
    `--cpu-prof-dir=${folder}`,
    CLI,
    'solve',
    ...named('rand0_2000')[0].args,
    ...flags,
  ]);
  const cache = new Map();
  const threads = readdirSync(folder).map((file) => split(JSON.parse(readFileSync(join(folder, file), 'utf8')), cache));
  const total = (part) => threads.reduce((sum, thread) => sum + thread[part], 0);
  const share = total('plumbing') / total('busy');
  const { wall } = median(() => hedgerow('solve', fileURLToPath(new URL('../examples/farmer', import.meta.url))));
  const print = table('measure', 'value');
  print('actors, streams, validation and logging, in a profile of rand0_2000', percent(share, 1));
  print('the farmer, start-up included', `${wall.toFixed(2)} s`);
}
