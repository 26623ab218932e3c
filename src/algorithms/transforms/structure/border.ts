/**
 * Finds the columns without which a matrix falls into blocks. Columns are admitted by the number of pieces that each
 * would join, fewest first. A scenario thus grows together, its dense columns included, before any column that
 * reaches into all scenarios has its turn.
 */
import { TUNING } from '../../tuning.js';
import { degreeOf, Pieces, type Incidence } from './pieces.js';

const GROWTH = 1.5;
/** Admitting a column lowers the count of others, so each level looks again. */
const SWEEPS = 3;

/** The best border among these candidates, as flags by vertex. Nothing, if none leaves blocks worth having. */
export function findBorder(graph: Incidence, isCandidate: (column: number) => boolean): Uint8Array | undefined {
  const { largestBlock, borderShare, borderWeight } = TUNING.structure;
  const apart = new Uint8Array(graph.vertices);
  let open: number[] = [];
  let [columns, whole] = [0, 0];
  for (let v = graph.rows; v < graph.vertices; v++) {
    if (degreeOf(graph, v) === 0) continue;
    columns++;
    whole += 1 + degreeOf(graph, v);
    if (degreeOf(graph, v) > 1 && isCandidate(v - graph.rows)) apart[open[open.push(v) - 1]] = 1;
  }
  const pieces = new Pieces(graph, apart);
  let best: { score: number; border: readonly number[] } | undefined;
  for (let most = 1; pieces.largest <= largestBlock * whole; most = Math.ceil(GROWTH * most)) {
    for (let sweep = 0, before = Infinity; sweep < SWEEPS && open.length < before; sweep++) {
      before = open.length;
      open = open.filter((v) => pieces.beside(v, most).length > most || void pieces.admit(v));
    }
    const [largest, share] = [pieces.largest / pieces.total, open.length / columns];
    const score = largest + borderWeight * share;
    if (largest <= largestBlock && share <= borderShare && !(best && best.score <= score))
      best = { score, border: open };
    if (open.length === 0) break;
  }
  if (!best) return undefined;
  apart.fill(0);
  for (const v of best.border) apart[v] = 1;
  return apart;
}
