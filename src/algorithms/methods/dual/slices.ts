import { rowEntries } from '../../../model/matrix.js';
import type { Problem, RowType } from '../../../model/problem.js';
import { firstStage, hasIntegerRecourse, ScenarioCursor } from '../../../model/stages.js';
import { dot } from '../../../model/vectors.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import type { Mixture } from '../../cuts/dual/column-pool.js';
import { FEASIBILITY, type Cut } from '../../contracts/fields.js';
import { scenariosOfGroup, type Layout } from '../../contracts/layout.js';

/** Eliminating may take this many steps for each entry of the equalities. What is found by then is used. */
const STEPS_PER_ENTRY = 50;
/** A plane lies this many tolerances from its slice, so that one half loses that. More would leave a slab whose width holds the gap open. */
const MARGIN = 2;

interface Plane {
  readonly level: number;
  /** From its slice to the consensus. */
  readonly distance: number;
}

/** A recourse row: T by its columns, and after those the continuous part of W. */
type Row = Map<number, number>;

/**
 * If some sum u of a scenario's equalities T x + W y = h is free of continuous y, then u'T x = u'(h - W y) takes
 * only discrete values: the decisions that the scenario accepts lie on parallel slices. A box has to become tiny to
 * part two oblique slices, but one branch along u'T does it.
 */
export class Slices {
  /** Only where there may be slices. */
  private readonly cursor?: ScenarioCursor;
  private readonly integer?: Uint8Array;

  constructor(
    private readonly problem: Problem,
    private readonly layout: Layout,
  ) {
    this.integer = firstStage(problem).integer;
    if (!hasIntegerRecourse(problem)) return;
    const cursor = new ScenarioCursor(problem);
    const tiesContinuous = (type: RowType, i: number): boolean =>
      type === 'E' && [...rowEntries(cursor.technologyMatrix, i)].some(([j]) => !this.integer?.[j]);
    if (problem.core.rowTypes.slice(problem.firstRows).some(tiesContinuous)) this.cursor = cursor;
  }

  /** The two sides of a plane that parts the consensus from a bundle's slices, where those are farthest from it. */
  split(mixture: Mixture, consensus: Float64Array): [Cut, Cut] | undefined {
    const { cursor } = this;
    if (!cursor) return undefined;
    let best: (Plane & { normal: Float64Array }) | undefined;
    for (const [bundle, shares] of mixture.entries()) {
      const points = [...shares].filter(([{ ray }]) => !ray);
      const [from, to] = scenariosOfGroup(this.layout, bundle);
      for (let scenario = from; scenario < to && points.length > 0; scenario++) {
        cursor.moveTo(scenario);
        for (const normal of this.normals(cursor)) {
          const plane = planeBeside(
            points.map(([{ point }]) => dot(normal, point)),
            dot(normal, consensus),
          );
          if (plane && plane.distance > (best?.distance ?? 0)) best = { ...plane, normal };
        }
      }
    }
    return (
      best && [
        { group: FEASIBILITY, constant: -best.level, gradient: best.normal },
        { group: FEASIBILITY, constant: best.level, gradient: best.normal.map((value) => -value) },
      ]
    );
  }

  /** Each u'T that holds a continuous column, at unit length, by Gaussian elimination. */
  private normals({ recourse, technologyMatrix }: ScenarioCursor): Float64Array[] {
    const width = this.problem.firstColumns;
    const pivots: { column: number; row: Row }[] = [];
    const normals: Float64Array[] = [];
    let steps = STEPS_PER_ENTRY * (recourse.matrix.values.length + technologyMatrix.values.length);
    for (let i = 0; i < recourse.matrix.rows && steps > 0; i++) {
      if (recourse.rowLower[i] !== recourse.rowUpper[i]) continue;
      const row: Row = new Map(rowEntries(technologyMatrix, i));
      for (const [j, value] of rowEntries(recourse.matrix, i)) {
        if (!recourse.integer?.[j] && value !== 0 && recourse.columnLower[j] < recourse.columnUpper[j])
          row.set(width + j, value);
      }
      for (const pivot of pivots) steps -= 1 + eliminate(row, pivot.row, pivot.column);
      const [pivot] = [...row].filter(([j]) => j >= width).sort(([, a], [, b]) => Math.abs(b) - Math.abs(a));
      if (pivot) pivots.push({ column: pivot[0], row });
      else if ([...row].some(([j, value]) => value !== 0 && !this.integer?.[j])) {
        const normal = new Float64Array(width);
        for (const [j, value] of row) normal[j] = value;
        const length = Math.sqrt(dot(normal, normal));
        normals.push(normal.map((value) => value / length));
      }
    }
    return normals;
  }
}

/**
 * Just beside the slice that is nearest the consensus, and on its side. One half then loses the slice, and the other
 * the consensus, as with x <= 2 and x >= 3 for an integer column at 2.4.
 */
function planeBeside(slices: readonly number[], consensus: number): Plane | undefined {
  const slice = slices.reduce((a, b) => (Math.abs(b - consensus) < Math.abs(a - consensus) ? b : a));
  const margin = MARGIN * TOLERANCES.feasibility * (1 + Math.abs(slice));
  const distance = Math.abs(consensus - slice);
  return distance > 2 * margin ? { level: slice + Math.sign(consensus - slice) * margin, distance } : undefined;
}

/** Takes a multiple of `source` from `row` so that a column goes, and returns the entries that this touched. */
function eliminate(row: Row, source: Row, column: number): number {
  const factor = (row.get(column) ?? 0) / (source.get(column) ?? 1);
  if (factor === 0) return 0;
  for (const [j, value] of source) {
    const rest = (row.get(j) ?? 0) - factor * value;
    if (Math.abs(rest) <= TOLERANCES.cancellation * Math.abs(factor * value)) row.delete(j);
    else row.set(j, rest);
  }
  row.delete(column);
  return source.size;
}
