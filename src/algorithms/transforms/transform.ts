import type { Problem } from '../../model/problem.js';
import { naturalSizes } from '../../model/sizes/natural-sizes.js';
import { withTightMs } from './big-m.js';
import { withoutFarBounds } from './far-bounds.js';
import { withMildPenalties } from './penalties.js';
import { hasOddSizes, scaled, unitsFor, type Units } from './scaling.js';

/** The user's problem, and what has been done to it. Every row and column keeps its place. */
export interface Origin {
  readonly problem: Problem;
  /** For each of its parts, if it is scaled. */
  readonly units?: readonly Units[];
  /** Whether far bounds are left out. */
  readonly relaxed: boolean;
  /** Whether huge penalties are lowered. The engine's objectives are then not the user's until they are checked. */
  readonly mildPenalties: boolean;
}

export interface Transformed {
  readonly problem: Problem;
  /** Absent if the problem is the user's own. */
  readonly origin?: Origin;
}

export interface TransformChoices {
  readonly keepFarBounds?: boolean;
  readonly keepMs?: boolean;
  readonly mildPenalties?: boolean;
  /** Scale even if the sizes are not odd. */
  readonly alwaysScale?: boolean;
}

/** The problem that the engine is to solve. A tidy one comes back as it is. */
export function transform(stated: Problem, choices: TransformChoices = {}): Transformed {
  if (stated.distribution.continuous.length > 0) return { problem: stated };
  const sizes = naturalSizes(stated);
  const mild = choices.mildPenalties ? withMildPenalties(stated) : stated;
  const near = choices.keepFarBounds ? mild : withoutFarBounds(mild, sizes);
  const units = choices.alwaysScale || hasOddSizes(sizes) ? sizes.map(unitsFor) : undefined;
  const even = units ? scaled(near, units) : near;
  const problem = choices.keepMs ? even : withTightMs(even);
  if (problem === stated) return { problem };
  return { problem, origin: { problem: stated, units, relaxed: near !== mild, mildPenalties: mild !== stated } };
}

/** The problem scaled and no more, for a decision from outside: that need not keep within the Ms that an optimum does. */
export function inEvenUnits(stated: Problem): Transformed {
  return transform(stated, { keepFarBounds: true, keepMs: true });
}
