import { TOLERANCES } from '../../../solver/tolerances.js';
import type { StoppingRule } from '../../contracts/plugins.js';

/** Iterations without a better objective or bound. Hedging converges on a convex problem, so there it gets long. */
const MOST_IDLE_ITERATIONS = { integer: 5, frankWolfe: 40, convex: 400 };
/** A problem that has no bound by then is likely to be unbounded, which hedging cannot prove. */
const ITERATIONS_WITHOUT_BOUND = 100;

export function hedgingStop(convex: boolean, frankWolfe: boolean, inTree: boolean): StoppingRule {
  const mostIdle = MOST_IDLE_ITERATIONS[convex ? 'convex' : frankWolfe ? 'frankWolfe' : 'integer'];
  return ({ hedging, bound, objective }) => {
    if (!hedging) return false;
    const { iteration, stalledFor, columns } = hedging;
    if (bound === null && iteration >= ITERATIONS_WITHOUT_BOUND) return 'the weights prove no bound';
    // A tree has no proof of infeasibility but another method's.
    if (inTree && objective === null && iteration >= ITERATIONS_WITHOUT_BOUND) return 'no policy has been found';
    const settled = columns.every(
      ({ deviation, consensus, previousConsensus }) =>
        deviation + Math.abs(consensus - previousConsensus) <= TOLERANCES.settledColumn * (1 + Math.abs(consensus)),
    );
    if (!convex && !frankWolfe && settled) return 'the scenarios agree';
    return stalledFor >= mostIdle && 'the objective and the bound have stopped improving';
  };
}
