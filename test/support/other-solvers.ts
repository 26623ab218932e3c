/** What other solvers make of a file, each through its own reader. */
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { needing } from './instances.js';
import { findProgram } from './nats.js';
import { optimumOfText } from './staged-files.js';

export const withSolvers = needing(
  findProgram('cbc') && findProgram('glpsol'),
  'install CBC and GLPK, for example with: apt-get install coinor-cbc glpk-utils',
);

export function optimaElsewhere(folder, format, text) {
  const [file, answer] = [join(folder, `model.${format}`), join(folder, 'answer')];
  writeFileSync(file, text);
  const run = (program, args, optimum) => {
    rmSync(answer, { force: true });
    const { stdout } = spawnSync(program, args, { encoding: 'utf8' });
    const found = existsSync(answer) && optimum.exec(readFileSync(answer, 'utf8'));
    // CBC marks with ### what it only half understands, and then solves all the same.
    if (!found || stdout.includes('###')) throw new Error(`${program} on ${format}: ${stdout.slice(-600)}`);
    return Number(found[1]);
  };
  return {
    highs: optimumOfText(format, text),
    cbc: run('cbc', [file, 'preprocess', 'off', 'solve', 'solution', answer], /^Optimal - objective value (\S+)/),
    glpk: run('glpsol', [format === 'lp' ? '--lp' : '--freemps', file, '-w', answer], /^s .* (?:o|f f) (\S+)$/m),
  };
}
