import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { uniformInt } from 'pure-rand/distribution/uniformInt';
import { mersenne } from 'pure-rand/generator/mersenne';

/** A seeded stream of random numbers, the same on every machine. */
export interface Random {
  /** Uniform in [low, high). */
  between(low: number, high: number): number;
  /** Uniform on low, ..., high. */
  whole(low: number, high: number): number;
}

export function seededRandom(seed: number): Random {
  const generator = mersenne(seed);
  return {
    between: (low, high) => low + (high - low) * uniformFloat64(generator),
    whole: (low, high) => uniformInt(generator, low, high),
  };
}
