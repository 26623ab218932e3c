import type { Incidence } from './pieces.js';

const SOURCE = -1;

/**
 * The fewest columns that part the sources from the sinks, and of those the nearest to the sources: a maximum flow in
 * which a column carries one unit and a row any number. Nothing, if that takes more than `most`.
 */
export function narrowestCut(
  { rows, starts, neighbors }: Incidence,
  sources: readonly number[],
  isInside: (vertex: number) => boolean,
  isSink: (row: number) => boolean,
  most: number,
): number[] | undefined {
  /** For each column with a flow, the rows that it comes from and goes to. */
  const flows = new Map<number, [from: number, to: number]>();
  for (let flow = 0; flow <= most; flow++) {
    /** For each row that can be reached, the row before it and the column between them. */
    const steps = new Map<number, [row: number, column: number]>(sources.map((row) => [row, [SOURCE, SOURCE]]));
    const entered = new Set<number>();
    let sink: number | undefined;
    for (const row of steps.keys()) {
      if (isSink(row)) {
        sink = row;
        break;
      }
      for (let k = starts[row]; k < starts[row + 1]; k++) {
        const column = neighbors[k];
        if (!isInside(column)) continue;
        entered.add(column);
        const [from, to] = flows.get(column) ?? [];
        // A column in use leads back to where its flow comes from. Only at its far end can that flow be sent elsewhere.
        for (let n = starts[column]; n < starts[column + 1]; n++) {
          const next = neighbors[n];
          const isOpen = from === undefined || to === row || next === from;
          if (isOpen && next < rows && isInside(next) && !steps.has(next)) steps.set(next, [row, column]);
        }
      }
    }
    if (sink === undefined) return [...entered].filter((column) => !steps.has(flows.get(column)?.[1] ?? sources[0]));
    const path: [row: number, column: number, next: number][] = [];
    for (let next = sink, step; (step = steps.get(next)) && step[0] !== SOURCE; next = step[0])
      path.push([...step, next]);
    for (const [row, column, next] of path.reverse()) {
      const [from, to] = flows.get(column) ?? [];
      if (from === undefined || to === undefined) flows.set(column, [row, next]);
      else if (to !== row) flows.set(column, [row, to]);
      else if (next !== from) flows.set(column, [from, next]);
      else flows.delete(column);
    }
  }
  return undefined;
}
