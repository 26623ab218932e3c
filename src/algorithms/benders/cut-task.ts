import { hasIntegers } from '../../model/linear-model.js';
import type { TaskKind } from '../messages/task-kind.js';
import { CutOracle } from './cut-oracle.js';
import { type CutSums, cutSums, type CutWork, cutWork } from './cut-sums.js';
import { PartsOracle } from './parts-oracle.js';

/** Asks for cuts from the linear recourse at a point. */
export const CUT_TASK: TaskKind<CutWork, CutSums> = {
  work: cutWork,
  answer: cutSums,
  serve(tools) {
    const inParts = tools.layout.blocks && !hasIntegers(tools.cursor.problem.core);
    const oracle = inParts ? new PartsOracle(tools) : new CutOracle(tools);
    return (work, batch) => oracle.answer(batch, work);
  },
  variant: ({ oracle, sample, tightening }) => `${oracle} ${sample} ${tightening}`,
  needsMemory: ({ oracle }) => oracle === 'estimate',
};
