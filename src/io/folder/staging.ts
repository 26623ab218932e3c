import type { DiscreteFactor } from '../../model/distribution.js';
import type { SharedCore } from './shared-core.js';

/** What tells, for the scenarios of a folder, which columns they share and how likely each is. */
export interface Staging {
  /** With the last. */
  readonly stages: number;
  /** For each scenario in turn. It gives the stage of each of its columns. */
  stagesIn(scenario: string, columns: readonly string[], shared: SharedCore): Promise<(column: string) => number>;
  /** After the last scenario. The probabilities are as written, in `source`. */
  finish(shared: SharedCore): Pick<DiscreteFactor, 'probabilities' | 'paths'> & { readonly source: string };
}
