import type { Command } from 'commander';
import { findSolver } from '../io/find-solver.js';
import { BACKENDS } from '../solver/backends/backends.js';
import { conformanceOf } from '../solver/conformance.js';
import { EXIT_FAILURE } from './output.js';

export function addCheckSolver(program: Command): void {
  program
    .command('check-solver')
    .description('try a solver on models whose answers are known')
    .argument('<solver>', 'embedded, native or your own FILE.js')
    .action(async (name: string) => {
      const { backend, file } = await findSolver(name);
      const solver = await BACKENDS[backend]({ quadratic: false, file });
      const findings = conformanceOf(solver);
      const passed = findings.filter(({ fault }) => fault === undefined).length;
      const lines = findings.map(({ name: trial, fault }) =>
        fault ? `FAILED  ${trial}: ${fault}` : `ok      ${trial}`,
      );
      const verdict = `${solver.name} (${file ?? backend}) passes ${passed} of ${findings.length} trials`;
      process.stdout.write(`${[...lines, verdict].join('\n')}\n`);
      if (passed < findings.length) process.exitCode = EXIT_FAILURE;
    });
}
