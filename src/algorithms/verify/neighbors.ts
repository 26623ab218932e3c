import { ROOT_NODE } from '../../model/graph/tree.js';
import type { Problem } from '../../model/problem.js';
import { seededRandom } from '../../model/random.js';
import { sequence } from '../../model/vectors.js';
import { ALLOWED } from './limits.js';
import { NodeCheck } from './node-check.js';

/** For each neighbour that is wanted, this many moves are tried. */
const TRIES = 20;

/** Decisions that meet the first stage and differ by a step in one integer column, or else by opposite steps in two. */
export function* neighborsOf(problem: Problem, point: Float64Array, most: number): Generator<Float64Array> {
  const { integer, columnLower, columnUpper } = problem.core;
  const random = seededRandom(1);
  const shuffled = (columns: number[]): number[] =>
    columns
      .map((j) => [random.between(0, 1), j])
      .sort(([a], [b]) => a - b)
      .map(([, j]) => j);
  const integers = sequence(0, point.length).filter((j) => integer[j]);
  const ups = shuffled(integers.filter((j) => point[j] + 1 <= columnUpper[j] + ALLOWED.fraction));
  const downs = shuffled(integers.filter((j) => point[j] - 1 >= columnLower[j] - ALLOWED.fraction));
  function* moves(): Generator<[up?: number, down?: number]> {
    for (let k = 0; k < Math.min(Math.max(ups.length, downs.length), (TRIES * most) / 4); k++) {
      if (k < downs.length) yield [undefined, downs[k]];
      if (k < ups.length) yield [ups[k], undefined];
    }
    for (const up of ups) for (const down of downs) if (up !== down) yield [up, down];
  }
  const check = new NodeCheck(problem);
  let [found, tried] = [0, 0];
  for (const [up, down] of moves()) {
    if (found === most || tried++ === TRIES * most) return;
    const neighbor = point.map((value, j) => value + Number(j === up) - Number(j === down));
    if (!check.admits(ROOT_NODE, neighbor)) continue;
    found++;
    yield neighbor;
  }
}
