import { MatrixBuilder, multiply, type SparseMatrix } from '../../../model/matrix.js';
import { isMultistage, type Problem } from '../../../model/problem.js';
import { firstStage, hasIntegerRecourse, ScenarioCursor } from '../../../model/stages.js';
import { concatenate, filled } from '../../../model/vectors.js';
import type { Box } from '../../contracts/fields.js';
import { randomTechnologyRows } from '../scenarios/structure.js';

/**
 * The directions that a tree may branch along: the first-stage columns, and then the tenders, which are the fixed
 * rows of T x that sum several columns, a continuous one among them. An integer recourse's cost jumps where a tender
 * passes a threshold, so only a branch on the tender itself can part the two sides (Ahmed, Tawarmalani and Sahinidis).
 */
export class Directions {
  readonly tenders: SparseMatrix;
  readonly whole: Box;
  /** Whether an integer recourse feels each direction. The cost is convex along a continuous one that it does not. */
  readonly felt: readonly boolean[];

  constructor(problem: Problem) {
    const { integer, columnLower, columnUpper } = firstStage(problem);
    const hasTenders = hasIntegerRecourse(problem) && !isMultistage(problem);
    const technologyMatrix = hasTenders ? new ScenarioCursor(problem).technologyMatrix : new MatrixBuilder().build(0);
    const random = hasTenders ? randomTechnologyRows(problem) : [];
    const builder = new MatrixBuilder();
    const seen = new Set<string>();
    for (let i = 0; i < technologyMatrix.rows && seen.size < problem.firstColumns; i++) {
      const span = [technologyMatrix.starts[i], technologyMatrix.starts[i + 1]];
      const columns = technologyMatrix.indices.subarray(...span);
      const values = technologyMatrix.values.subarray(...span).map((value, _, all) => value / all[0]);
      const key = `${columns.join()} ${values.join()}`;
      if (random[i] || columns.length < 2 || columns.every((j) => integer?.[j]) || seen.has(key)) continue;
      seen.add(key);
      columns.forEach((column, k) => builder.add(column, values[k]));
      builder.endRow();
    }
    this.tenders = builder.build(problem.firstColumns);
    const linking = new Set(technologyMatrix.indices);
    this.felt = Array.from(
      { length: problem.firstColumns + seen.size },
      (_, j) => j >= problem.firstColumns || linking.has(j),
    );
    this.whole = {
      lower: concatenate(columnLower, filled(seen.size, -Infinity)),
      upper: concatenate(columnUpper, filled(seen.size, Infinity)),
    };
  }

  coordinates(point: Float64Array): Float64Array {
    return this.tenders.rows === 0 ? point : concatenate(point, multiply(this.tenders, point));
  }
}
