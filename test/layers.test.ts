import { resolve } from 'node:path';
import { Linter } from 'eslint';
import { expect, it } from 'vitest';
import { layers } from '../scripts/layers.js';

const config = { files: ['**/*.ts'], plugins: { own: { rules: { layers } } }, rules: { 'own/layers': 'error' } };

it.each([
  ['algorithms/cuts/a.ts', "import '../risk/b.js'", 0],
  ['algorithms/risk/a.ts', "import '../cuts/b.js'", 1],
  ['algorithms/methods/dual/a.ts', "export * from '../benders/b.js'", 1],
  ['algorithms/verify/a.ts', "import '../../model/b.js'", 0],
  ['algorithms/verify/a.ts', "import('../contracts/b.js')", 1],
  ['algorithms/elsewhere/a.ts', '', 1],
  ['model/a.ts', "import '../index.js'", 1],
])('in %s, the lint rule on layers finds in "%s" %i faults', (file, code, faults) =>
  expect(new Linter().verify(code, config, resolve('src', file))).toHaveLength(faults),
);
