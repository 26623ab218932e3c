/** The AMPL solver protocol, by which AMPL, Pyomo and JuMP call a solver: `hedgerow STUB -AMPL`. */
import { modelOf } from '../io/flat-model.js';
import { isNlPath, readNl, stubOf } from '../io/nl/read.js';
import { solLines } from '../io/nl/write-sol.js';
import { requireReplaceable } from '../io/replace-file.js';
import { writeLines } from '../io/write-lines.js';
import { InputError } from '../model/errors.js';
import { hasIntegers } from '../model/linear-model.js';
import type { Result } from '../protocol/results.js';
import { SolveError } from '../run/result.js';
import { solve } from '../run/solve.js';
import { describeOptions, parseOptions } from './ampl-options.js';
import { formatGap, formatNumber, print, table, warn } from './output.js';
import { ProgressTable } from './progress.js';
import { hostOptions } from './running.js';

const MARK = '-AMPL';

export function isAmplCall(args: readonly string[]): boolean {
  return args.includes(MARK) || args[0] === '-v' || args[0] === '-=';
}

function describe({ status, message, objective, gap, dualsMessage }: Result): string {
  const figures = objective === null ? '' : `; objective ${formatNumber(objective)}, gap ${formatGap(gap)}`;
  return `${status} (${message})${figures}${dualsMessage && objective !== null ? `; no duals, since ${dualsMessage}` : ''}`;
}

/** The caller learns the status from STUB.sol, so the exit code is 0 whenever that is written. */
export async function answerAmplCall(args: readonly string[], version: string): Promise<void> {
  const title = `Hedgerow ${version}`;
  if (args[0] === '-v') return print(title);
  if (args[0] === '-=') return print(table(describeOptions()));
  const [path, ...words] = args.filter((word) => word !== MARK) as [string | undefined, ...string[]];
  if (path === undefined) throw new InputError(`name the model, as in: hedgerow STUB ${MARK}`);
  const { firstStage, quiet, ...options } = parseOptions(process.env.hedgerow_options ?? '', words);
  const [file, answer] = [isNlPath(path) ? path : `${path}.nl`, `${stubOf(path)}.sol`];
  const nl = await readNl(file);
  await requireReplaceable(answer);
  nl.warnings.forEach(warn);
  const progress = quiet ? undefined : new ProgressTable(process.stderr);
  const solving = solve(modelOf(nl.parsed, file, { firstStage, onWarning: warn }), {
    duals: !hasIntegers(nl.parsed.core),
    ...options,
    ...hostOptions(quiet),
    onActivity: progress?.fillSilence,
  });
  if (progress) solving.progress.subscribe(progress);
  const lines = await solving.then(
    (result) => solLines(nl, `${title}: ${describe(result)}`, result.status, result),
    (error: unknown) => {
      if (!(error instanceof SolveError)) throw error;
      return solLines(nl, `${title}: failure (${error.message})`, 'failure', {});
    },
  );
  await writeLines(lines, answer);
}
