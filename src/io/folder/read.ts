import { basename, resolve } from 'node:path';
import * as z from 'zod';
import type { Given, Options } from '../../algorithms/planning/option.js';
import { checkProbabilitySum, type DiscreteFactor } from '../../model/distribution.js';
import { InputError, locate } from '../../model/errors.js';
import { settleLateData } from '../../model/late-data.js';
import type { Problem, Sense } from '../../model/problem.js';
import { inStageOrder } from '../../model/restage.js';
import { inspect } from '../../model/summary.js';
import { sequence, sum } from '../../model/vectors.js';
import { checkOptions } from '../check-options.js';
import { parseModelFile } from '../model-file.js';
import { listOfNames } from '../names.js';
import type { CoreFile } from '../smps/core-file.js';
import { READ_OPTIONS } from '../smps/read.js';
import { readTextFile } from '../text-file.js';
import { assemble } from './assemble.js';
import { requireFirstStageFits, warnOfUnlikeNames } from './fit.js';
import { listFolder, type Listing } from './listing.js';
import { NonantStaging } from './nonants.js';
import { stagingByPatterns } from './pattern-staging.js';
import { familiesOf } from './patterns.js';
import { isNamedForProbabilities } from './probabilities.js';
import { SharedCore } from './shared-core.js';
import type { Staging } from './staging.js';

const FOLDER_OPTIONS = {
  ...READ_OPTIONS,
  /** Shell-style patterns for the columns of the first stage. mpi-sppy's layout needs none. */
  firstStage: {
    schema: z.union([z.string(), z.array(z.string()).readonly()]),
    expected: 'a pattern or a list of them',
  },
} as const satisfies Options;

export type FolderOptions = Given<typeof FOLDER_OPTIONS>;

type Warn = (message: string) => void;

/** Reads a folder that holds one whole model for each scenario, in LP or MPS format. */
export async function readScenarioFolder(folder: string, options: FolderOptions = {}): Promise<Problem> {
  checkOptions(options, FOLDER_OPTIONS);
  const { firstStage = [], maximize, normalizeProbabilities, onWarning: warn = () => {} } = options;
  const listing = await listFolder(folder);
  const staging = await stagingOf(listing, [firstStage].flat(), warn);
  const shared = new SharedCore(staging.stages - 1);
  let sense: Sense | undefined;
  let largest = 0;
  for await (const { scenario, file, model } of modelsIn(listing, warn)) {
    const own = maximize ? 'maximize' : (model.sense ?? 'minimize');
    if (own !== (sense ??= own)) {
      const cause = `the objective is to ${own} here, but to ${sense} in ${basename(shared.files[0])}`;
      throw new InputError(`${cause}; give all scenarios one sense`, { file });
    }
    const { columnNames, rowNames } = model.core;
    shared.add(file, model.core, await staging.stagesIn(scenario, columnNames, shared));
    largest = Math.max(largest, columnNames.length + rowNames.length);
  }
  const { probabilities, paths, source } = staging.finish(shared);
  await requireFirstStageFits(shared, warn);
  warnOfUnlikeNames(shared, largest, warn);

  const { core, stages, entries, outcomes } = assemble(shared);
  if (shared.columns.every(({ stage }) => stage === 0))
    throw new InputError('every column is in the first stage, which leaves no recourse', { file: shared.files[0] });
  const factor: DiscreteFactor = {
    name: 'the scenarios',
    probabilities: checked(probabilities, source, normalizeProbabilities ?? false, warn),
    outcomes,
    outcomeNames: [...listing.models.keys()],
    ...(staging.stages > 2 && { paths }),
  };
  const distribution = { entries, discrete: [factor], continuous: [] };
  const stageNames = sequence(1, staging.stages + 1).map((stage) => `STAGE${stage}`);
  const staged = inStageOrder({ core, distribution }, stages, stageNames);
  const problem = settleLateData({ name: basename(resolve(folder)), sense: sense ?? 'minimize', ...staged });
  if (options.onWarning) for (const warning of inspect(problem).warnings) warn(locate(warning, { file: folder }));
  return problem;
}

async function stagingOf(listing: Listing, patterns: readonly string[], warn: Warn): Promise<Staging> {
  const { folder, models, twins, nonants, tables } = listing;
  if (models.size === 0) throw new InputError('there is no .lp or .mps file in this folder', { file: folder });
  if (nonants.size > 0) {
    const file = tables.find(isNamedForProbabilities);
    if (file !== undefined) warn(locate('is not read, since the _nonants.json files give the probabilities', { file }));
    return NonantStaging.open(listing, patterns, warn);
  }
  if (twins.length > 0)
    warn(locate('is not read, since another file holds a scenario of this name', { file: twins[0] }));
  if (patterns.length > 0) return stagingByPatterns(listing, patterns, warn);
  const [file] = models.values();
  const families = familiesOf(parseModelFile({ file, text: await readTextFile(file) }).parsed.core.columnNames);
  const cause = `name the first stage's columns with --first-stage PATTERN; the columns are ${listOfNames(families)}`;
  throw new InputError(cause, { file });
}

/** Files whose bytes are fetched while another is parsed. */
const READ_AHEAD = 2;

/** One at a time. Scenarios tend to share their oddities, so a warning is given only for the first file that earns it. */
async function* modelsIn(
  { models }: Listing,
  warn: Warn,
): AsyncGenerator<{ scenario: string; file: string; model: CoreFile }> {
  const files = [...models];
  const fetch = ([, file]: [string, string]): Promise<string> => {
    const text = readTextFile(file);
    // Its failure is met in its turn.
    text.catch(() => {});
    return text;
  };
  const texts = files.slice(0, READ_AHEAD).map(fetch);
  const given = new Set<string>();
  for (const [k, [scenario, file]] of files.entries()) {
    texts.push(...files.slice(k + READ_AHEAD, k + READ_AHEAD + 1).map(fetch));
    const { parsed, warnings } = parseModelFile({ file, text: (await texts.shift()) ?? '' });
    for (const warning of warnings) {
      const cause = warning.slice(file.length).replace(/^:\d+/, '');
      if (!given.has(cause)) warn(warning);
      given.add(cause);
    }
    yield { scenario, file, model: parsed };
  }
}

function checked(probabilities: Float64Array, file: string, normalize: boolean, warn: Warn): Float64Array {
  const total = sum(probabilities);
  if (normalize && total > 0) return probabilities.map((probability) => probability / total);
  const cure = total === 0 ? 'correct them' : 'correct them, or rescale with --normalize-probabilities';
  const warning = checkProbabilitySum('the scenarios', total, cure, { file });
  if (warning) warn(locate(`${warning}; --normalize-probabilities rescales them`, { file }));
  return probabilities;
}
