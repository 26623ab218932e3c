import { filled } from '../../model/vectors.js';
import type { Listing } from './listing.js';
import { Patterns } from './patterns.js';
import { readProbabilities } from './probabilities.js';
import type { Staging } from './staging.js';

/** Two stages, of which the first is named by patterns. */
export async function stagingByPatterns(
  listing: Listing,
  firstStage: readonly string[],
  warn: (message: string) => void,
): Promise<Staging> {
  const { folder, models } = listing;
  const patterns = new Patterns(firstStage);
  const written = await readProbabilities(listing, warn);
  return {
    stages: 2,
    stagesIn(_, columns) {
      patterns.meet(columns);
      return Promise.resolve((name) => (patterns.matches(name) ? 0 : 1));
    },
    finish({ columnNames, files }) {
      patterns.requireAllMet(columnNames, files[0]);
      return written ?? { probabilities: filled(models.size, 1 / models.size), source: folder };
    },
  };
}
