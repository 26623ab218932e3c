/** A scenario's costs are written times its probability, which must be divided out before blocks can share them. */
import type { Members } from './members.js';

/** Beyond this, a ratio of costs is not one of probabilities. */
const FARTHEST = 1e9;

/** The magnitudes of a block's costs, each once, in rising order. */
function costsOf(members: Members, block: number): Float64Array {
  const { cost } = members.model.core;
  const found = new Set<number>();
  for (const j of members.columnsOf(block)) if (cost[j] !== 0) found.add(Math.abs(cost[j]));
  return Float64Array.from(found).sort();
}

/** For each block, the factor on the template's costs that gives most of its own. */
export function weigherFor(members: Members, template: number): (block: number) => number {
  const { cost } = members.model.core;
  const usual = costsOf(members, template);
  const known = new Set(Array.from(usual, Math.fround));
  return (block) => {
    if (members.columnsOf(block).every((j) => cost[j] === 0 || known.has(Math.fround(Math.abs(cost[j]))))) return 1;
    const own = costsOf(members, block);
    const ratios = [0, 0.5, 1].map(
      (share) => own[Math.floor(share * (own.length - 1))] / usual[Math.floor(share * (usual.length - 1))],
    );
    const hits = (ratio: number): number => own.filter((value) => known.has(Math.fround(value / ratio))).length;
    // Any ratio explains the one cost that it was taken from.
    let [best, most] = [1, Math.max(hits(1), Number(own.length > 1))];
    for (const ratio of ratios.filter((value) => value < FARTHEST && value > 1 / FARTHEST))
      if (hits(ratio) > most) [best, most] = [ratio, hits(ratio)];
    return best;
  };
}
