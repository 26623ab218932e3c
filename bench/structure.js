/** Flat models: those with nothing to split beside native HiGHS, and the time to find a structure by size. */
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect, readModel } from 'hedgerow';
import { example, hedgerow, here, PYTHON, scratch, table } from './measure.js';
import { covering, transport } from './unstructured.js';

const LIMIT = '60';

function fileOf(lines) {
  const file = join(scratch, 'model.lp');
  writeFileSync(file, [...lines].join('\n'));
  return file;
}

export function unsplit() {
  const print = table('model', 'Hedgerow', '`--solver native`', 'HiGHS');
  for (const [name, lines] of Object.entries({
    'covering LP': covering({ rows: 10_000, columns: 20_000, each: 10 }),
    'set covering': covering({ rows: 400, columns: 2000, each: 40, integer: true }),
    transport: transport({ places: 500 }),
  })) {
    const file = fileOf(lines);
    const ours = ['embedded', 'native'].map((solver) =>
      hedgerow('solve', file, '--solver', solver, '--time-limit', LIMIT),
    );
    const theirs = JSON.parse(execFileSync(PYTHON, [here('baseline.py'), file, LIMIT], { encoding: 'utf8' }));
    print(name, ...ours.map(({ wall }) => wall.toFixed(1)), theirs.seconds?.toFixed(1) ?? 'none');
  }
}

export async function finding() {
  const print = table('model', 'nonzeros', 'reading', 'finding', 'blocks');
  for (const size of [1, 10]) {
    for (const [name, write] of Object.entries({
      'covering LP': () => fileOf(covering({ rows: 1e5 * size, columns: 2e5 * size, each: 10 })),
      expansion: () => `${example('expansion', 1, { flat: 'shared', scenarios: 36 * size }).args[0]}.lp`,
    })) {
      const [file, started] = [write(), performance.now()];
      const [problem, read] = [await readModel(file), performance.now()];
      const { blocks } = inspect(problem).structure;
      const seconds = [read - started, performance.now() - read].map((own) => (own / 1000).toFixed(1));
      print(name, problem.core.matrix.values.length, ...seconds, blocks);
    }
  }
}
