import type { Random } from '../../../model/random.js';
import { sequence } from '../../../model/vectors.js';
import type { Design } from './unit-cube.js';

export function monteCarlo(factors: number, size: number, random: Random): Design {
  return sequence(0, factors).map(() => new Float64Array(size).map(() => random.between(0, 1)));
}

/** Each factor has one draw in each of `size` equally likely strata, in an order of its own. */
export function latinHypercube(factors: number, size: number, random: Random): Design {
  return monteCarlo(factors, size, random).map((offsets) => {
    const shares = offsets.map((offset, stratum) => (stratum + offset) / size);
    for (let k = size - 1; k > 0; k--) {
      const other = random.whole(0, k);
      [shares[k], shares[other]] = [shares[other], shares[k]];
    }
    return shares;
  });
}

/** Every second draw mirrors the one before it. */
export function antithetic(factors: number, size: number, random: Random): Design {
  return monteCarlo(factors, size, random).map((shares) =>
    shares.map((share, k) => (k % 2 === 0 ? share : 1 - shares[k - 1])),
  );
}
