import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { launch } from './support/command.js';
import { expectOptimal, FARMER_OPTIMUM, scratchFolder } from './support/run.js';

it('the packed files, with the declared dependencies alone, solve on threads as a command and as a silent library', async () => {
  const cwd = scratchFolder();
  const installed = join(cwd, 'node_modules/hedgerow');
  const { files, dependencies, bin } = JSON.parse(readFileSync('package.json', 'utf8'));
  mkdirSync(installed, { recursive: true });
  execFileSync('cp', ['-r', 'package.json', ...files, installed]);
  for (const name of Object.keys(dependencies)) {
    mkdirSync(dirname(join(cwd, 'node_modules', name)), { recursive: true });
    symlinkSync(resolve('node_modules', name), join(cwd, 'node_modules', name));
  }
  const farmer = join(installed, 'examples/farmer');
  const command = await launch(
    join(installed, bin.hedgerow),
    ['solve', farmer, '--method', 'benders', '--workers', '2', '--json'],
    { cwd },
  ).done;
  expectOptimal(command.json(), FARMER_OPTIMUM);

  const program = `import { readSmps, solve } from 'hedgerow';
    console.log(JSON.stringify(await solve(await readSmps(process.argv[1]), { method: 'benders', workers: 2, sample: 3 })));`;
  const library = await launch(process.execPath, ['--input-type=module', '--eval', program, farmer], { cwd }).done;
  expect([library.code, library.stderr]).toEqual([0, '']);
  expectOptimal(library.json(), FARMER_OPTIMUM);
});
