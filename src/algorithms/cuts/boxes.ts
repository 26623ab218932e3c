import type { LinearModel } from '../../model/linear-model.js';
import type { Box } from '../contracts/fields.js';
import type { SearchNode } from '../contracts/queries.js';

export function boxOf({ ranges }: SearchNode, { columnLower, columnUpper }: LinearModel): Box {
  const box = { lower: columnLower.slice(), upper: columnUpper.slice() };
  for (let k = 0; k < ranges.length; k += 3) {
    box.lower[ranges[k]] = ranges[k + 1];
    box.upper[ranges[k]] = ranges[k + 2];
  }
  return box;
}

export function nodeOf({ lower, upper }: Box, bound: number, { columnLower, columnUpper }: LinearModel): SearchNode {
  const ranges: number[] = [];
  for (let j = 0; j < lower.length; j++) {
    if (lower[j] !== columnLower[j] || upper[j] !== columnUpper[j]) ranges.push(j, lower[j], upper[j]);
  }
  return { ranges, bound };
}

/** Boxes that hold every integer point of a box but one: the k-th agrees with it in k columns, and not in the next. */
export function boxesAround(point: Float64Array, box: Box, integer: Uint8Array): Box[] {
  const boxes: Box[] = [];
  point.forEach((value, j) => {
    if (!integer[j]) return;
    boxes.push(...splitBox(box, j, value - 1, value + 1).filter(({ lower, upper }) => lower[j] <= upper[j]));
    box = { lower: box.lower.with(j, value), upper: box.upper.with(j, value) };
  });
  return boxes;
}

/** The two halves of a box: x[column] <= below, and x[column] >= above. */
export function splitBox(box: Box, column: number, below: number, above: number): [Box, Box] {
  return [
    { lower: box.lower, upper: box.upper.with(column, below) },
    { lower: box.lower.with(column, above), upper: box.upper },
  ];
}
