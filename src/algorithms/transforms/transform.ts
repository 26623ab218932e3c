import type { Problem } from '../../model/problem.js';
import { naturalSizes } from '../../model/sizes/natural-sizes.js';
import type { Origin, TransformChoices, Transformed } from '../contracts/origin.js';
import type { Transform } from '../contracts/policies.js';
import { TIGHT_MS } from './big-m.js';
import { NO_FAR_BOUNDS } from './far-bounds.js';
import { MILD_PENALTIES } from './penalties.js';
import { PRESOLVE } from './presolve/presolve.js';
import { SCALING } from './scaling.js';

/** In the order in which they are applied. */
export const TRANSFORMS: readonly Transform[] = [PRESOLVE, MILD_PENALTIES, NO_FAR_BOUNDS, SCALING, TIGHT_MS];

/** The problem that the engine is to solve. A tidy one comes back as it is. */
export function transform(stated: Problem, choices: TransformChoices = {}): Transformed {
  if (stated.distribution.continuous.length > 0) return { problem: stated };
  let [problem, shaped] = [stated, stated];
  let notes: Omit<Origin, 'problem'> = { relaxed: false, mildPenalties: false };
  for (const next of TRANSFORMS) {
    const { problem: after, ...own } = next(problem, { sizes: () => naturalSizes(shaped), choices });
    [problem, notes] = [after, { ...notes, ...own }];
    if (own.reduction ?? own.stageReductions) shaped = after;
  }
  return problem === stated ? { problem } : { problem, origin: { problem: stated, ...notes } };
}

/** The problem scaled and no more, for a decision from outside: that need not keep within the Ms that an optimum does. */
export function inEvenUnits(stated: Problem): Transformed {
  return transform(stated, { keepFarBounds: true, keepMs: true });
}
