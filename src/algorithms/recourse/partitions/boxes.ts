import type { Span } from '../../../model/vectors.js';

/** A span of scenarios as boxes, each a span of every factor's outcomes. There are under two for each factor. */
export function boxesOf(sizes: readonly number[], [from, to]: Span): Span[][] {
  const boxes: Span[][] = [];
  while (from < to) {
    // The last factors take all their outcomes, for as long as that fits; the one before them takes as many as fit.
    let ranging = sizes.length - 1;
    let stride = 1;
    while (ranging > 0 && from % (stride * sizes[ranging]) === 0 && from + stride * sizes[ranging] <= to)
      stride *= sizes[ranging--];
    const box = sizes.map((size): Span => [0, size]);
    let length = 1;
    for (let f = ranging, rest = from / stride; f >= 0; rest = Math.floor(rest / sizes[f--])) {
      const outcome = rest % sizes[f];
      if (f === ranging) length = Math.min(sizes[f] - outcome, Math.floor((to - from) / stride));
      box[f] = [outcome, outcome + (f === ranging ? length : 1)];
    }
    boxes.push(box);
    from += length * stride;
  }
  return boxes;
}
