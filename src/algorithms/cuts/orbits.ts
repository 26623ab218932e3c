import type { Box } from '../contracts/fields.js';
import type { Permutation } from './symmetry.js';

/**
 * Orbital branching (Ostrowski, Linderoth, Rossi and Smriglio). If a symmetry keeps a box, then for each point of it with
 * a column's image above some value there is one of the same cost with the column itself above it. So the lower branch may
 * hold all those images down.
 */
export class Orbits {
  /** For each column: its images, and with each the pairs of a column and its image under the same symmetry. */
  private readonly images = new Map<number, { image: number; pairs: Int32Array }[]>();

  constructor(symmetries: readonly Permutation[]) {
    for (const symmetry of symmetries) {
      const pairs = Int32Array.from([...symmetry].flat());
      for (const [column, image] of symmetry)
        if (!this.images.get(column)?.push({ image, pairs })) this.images.set(column, [{ image, pairs }]);
    }
  }

  /** The other columns that can stand for this one within a box. */
  of(column: number, { lower, upper }: Box): number[] {
    const keepsBox = (pairs: Int32Array): boolean => {
      for (let k = 0; k < pairs.length; k += 2)
        if (lower[pairs[k]] !== lower[pairs[k + 1]] || upper[pairs[k]] !== upper[pairs[k + 1]]) return false;
      return true;
    };
    return this.images.get(column)?.flatMap(({ image, pairs }) => (keepsBox(pairs) ? [image] : [])) ?? [];
  }
}
