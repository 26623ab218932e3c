import type { Numbers } from '../vectors.js';

/** The geometric mean of the magnitudes above zero and under `below`; NaN if there are none. */
export function typicalMagnitude(values: Numbers, below = Infinity): number {
  let logarithms = 0;
  let product = 1;
  let count = 0;
  for (let i = 0; i < values.length; i++) {
    const size = Math.abs(values[i]);
    if (!(size > 0 && size < below)) continue;
    count++;
    // Logarithms are slow, so one is taken only when the product is about to leave the range of a number.
    const longer = product * size;
    if (longer > 1e-200 && longer < 1e200) product = longer;
    else {
      logarithms += Math.log2(product) + Math.log2(size);
      product = 1;
    }
  }
  return 2 ** ((logarithms + Math.log2(product)) / count);
}
