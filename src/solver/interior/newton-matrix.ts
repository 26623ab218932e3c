import { rowEntries, type SparseMatrix } from '../../model/matrix.js';
import { sequence, sum } from '../../model/vectors.js';
import { SparseLdl } from './ldl.js';

/** The most multiplications that one factoring may take. A denser model is left to the simplex method. */
const MOST_WORK = 5e6;

/** [H A'; A -D], over the columns and then the rows, where H has a dense block for each set of columns given. */
export class NewtonMatrix {
  private readonly diagonalPlaces: Int32Array;
  private readonly rowPlaces: Int32Array;
  private readonly blockPlaces: Int32Array[];

  private constructor(
    private readonly rows: SparseMatrix,
    blocks: readonly Int32Array[],
    private readonly ldl: SparseLdl,
  ) {
    this.diagonalPlaces = Int32Array.from(sequence(0, rows.columns + rows.rows), (i) => ldl.placeOf(i, i));
    this.rowPlaces = Int32Array.from(pairsOf(rows), ([i, j]) => ldl.placeOf(i, j));
    this.blockPlaces = blocks.map((columns) =>
      Int32Array.from([...columns].flatMap((i, a) => Array.from(columns.subarray(0, a + 1), (j) => ldl.placeOf(i, j)))),
    );
  }

  static forPattern(rows: SparseMatrix, blocks: readonly Int32Array[]): NewtonMatrix | undefined {
    if (sum(blocks.map(({ length }) => length ** 2)) > MOST_WORK) return undefined;
    const ldl = SparseLdl.forPattern(rows.columns + rows.rows, [...blocks, ...pairsOf(rows)], MOST_WORK);
    return ldl && new NewtonMatrix(rows, blocks, ldl);
  }

  /** `addBlock` adds a block to zeros, as a lower triangle that is packed by rows. */
  factor(diagonal: Float64Array, addBlock: (block: number, triangle: Float64Array) => void): void {
    const { diagonalPlaces, rowPlaces, rows } = this;
    const { values } = this.ldl;
    values.fill(0);
    for (let i = 0; i < diagonal.length; i++) values[diagonalPlaces[i]] = diagonal[i];
    for (let k = 0; k < rowPlaces.length; k++) values[rowPlaces[k]] += rows.values[k];
    this.blockPlaces.forEach((places, block) => {
      const triangle = new Float64Array(places.length);
      addBlock(block, triangle);
      for (let k = 0; k < places.length; k++) values[places[k]] += triangle[k];
    });
    this.ldl.factor();
  }

  solve(vector: Float64Array): void {
    this.ldl.solve(vector);
  }
}

function pairsOf(matrix: SparseMatrix): number[][] {
  return sequence(0, matrix.rows).flatMap((i) => Array.from(rowEntries(matrix, i), ([j]) => [matrix.columns + i, j]));
}
