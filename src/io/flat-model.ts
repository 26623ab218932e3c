import { basename } from 'node:path';
import type { Given } from '../algorithms/contracts/option.js';
import { locate } from '../model/errors.js';
import { flatProblem, type Problem } from '../model/problem.js';
import { inspect } from '../model/summary.js';
import { sequence } from '../model/vectors.js';
import { checkOptions } from './check-options.js';
import { Patterns } from './folder/patterns.js';
import { FOLDER_OPTIONS } from './folder/read.js';
import { parseModelFile } from './model-file.js';
import { isNlPath, readNl } from './nl/read.js';
import type { CoreFile } from './smps/core-file.js';
import { readTextFile } from './text-file.js';

const { maximize, firstStage, onWarning } = FOLDER_OPTIONS;
const MODEL_OPTIONS = { maximize, firstStage, onWarning };

export type ModelOptions = Given<typeof MODEL_OPTIONS>;

/** Reads one model without scenarios, in LP, MPS or NL format. `solve` finds its structure. */
export async function readModel(file: string, options: ModelOptions = {}): Promise<Problem> {
  checkOptions(options, MODEL_OPTIONS);
  const { parsed, warnings } = isNlPath(file)
    ? await readNl(file)
    : parseModelFile({ file, text: await readTextFile(file) });
  for (const warning of warnings) options.onWarning?.(warning);
  return modelOf(parsed, file, options);
}

export function modelOf(
  { name, sense, core }: Pick<CoreFile, 'name' | 'sense' | 'core'>,
  file: string,
  options: ModelOptions,
): Problem {
  const { columnNames } = core;
  const patterns = options.firstStage === undefined ? undefined : new Patterns([options.firstStage].flat());
  patterns?.meet(columnNames);
  patterns?.requireAllMet(columnNames, file, '');
  const first = patterns && sequence(0, columnNames.length).filter((j) => patterns.matches(columnNames[j]));
  const problem = flatProblem(
    name || basename(file),
    options.maximize ? 'maximize' : (sense ?? 'minimize'),
    core,
    first,
  );
  for (const warning of options.onWarning ? inspect(problem).warnings : [])
    options.onWarning?.(locate(warning, { file }));
  return problem;
}
